"""A section of labelled phases: its interfaces in their bands, its rays and its reduced times.

A `station` is the position (km) of a shot on land, or of an instrument at sea. Without one, all
are shown, or a few evenly spread ones if they are many. A phase has one colour in every plot.
"""

from collections.abc import Sequence

import numpy as np

from seiscore._arrays import Floats, Ints
from seiscore.methods.section import Crust
from seiscore.methods.section.crust.words import answer_name
from seiscore.plots import colours
from seiscore.plots.figure import (
    Drawing,
    Figure,
    Layer,
    band,
    image,
    joined,
    key,
    line,
    paths,
    points,
    segments,
    thinned,
)
from seiscore.units import round_figures

_MOST_RAYS, _MOST_PICKS, _MOST_STATIONS = 160, 3000, 8
_INK = "#1f2328"


def main(crust: Crust) -> list[Figure]:
    return [each.figure(crust) for each in (cross_section, times, velocities, residuals)]


@Drawing
def cross_section(
    crust: Crust,
    station: float | None = None,
    phase: str | None = None,
    *,
    rays: bool = True,
    truth: tuple[Floats, Floats] | None = None,
) -> Figure:
    """Velocity where rays have been, and each interface in its 90% band.

    An interface is a heavy line where reflections touch it, and dashed elsewhere. `truth` is a pair
    of positions and depths (km).
    """
    units, arrivals = crust.picks.units, crust.fit.arrivals
    x, z = _grid(crust)
    velocity = _covered(crust, x, z, crust.model.velocity(x, z))
    title = units.label("Velocity", "km/s")
    rock = _image(crust, velocity, palette=colours.ROCK, colourbar=title)
    shown = np.flatnonzero(np.isin(arrivals.rows, _chosen(crust, station, phase)))
    shown = thinned(shown, _MOST_RAYS * rays)
    xs, zs = (
        [arrivals.paths[ray][:, axis] * units.per_km for ray in shown.tolist()] for axis in (0, 1)
    )
    series = crust.profile.phase[arrivals.rows[shown]]
    drawn = paths(xs, zs, series=series, alpha=0.55, width=0.7, framed=False, name="rays")
    figure = _section(crust, "Section", [rock, drawn])
    if truth is None:
        return figure
    scaled = (each * units.per_km for each in truth)
    return figure.plus(line(*scaled, colour=colours.SELECTED, dash="dotted", label="truth"))


@Drawing
def uncertainty(crust: Crust) -> Figure:
    """Half the 90% band of the velocity. It is large at an interface whose depth is in doubt."""
    x, z = (each[::2] for each in _grid(crust))
    half = _covered(crust, x, z, 1.645 * crust.velocity_error(x, z))
    most = np.quantile(np.append(half[np.isfinite(half)], 1e-3), 0.95) * crust.picks.units.per_km
    title = crust.picks.units.label("±", "km/s")
    shades = _image(crust, half, palette="Oranges", colourbar=title, clim=(0, most or 1.0))
    return _section(crust, "Uncertainty of the velocity (90%)", [shades]).plus(legend="")


@Drawing
def times(
    crust: Crust,
    station: float | None = None,
    phase: str | None = None,
    reduced_by: float | None = None,
) -> Figure:
    """Picks with their errors, and the computed times as lines, as t − offset / `reduced_by`."""
    units, profile = crust.picks.units, crust.profile
    rows, speed = _chosen(crust, station, phase), reduced_by or reduction_velocity(crust)
    x, series = profile.far[rows, 0] * units.per_km, profile.phase[rows]
    picked, computed = (
        (each[rows] - np.abs(profile.offset[rows]) / speed) * units.per_second
        for each in (profile.picks.time, crust.predicted)
    )
    error, branch = profile.errors[rows] * units.per_second, profile.branch[rows]
    gaps = (
        np.flatnonzero((np.diff(branch) != 0) | (np.abs(np.diff(x)) > np.ptp(np.append(x, 0)) / 8))
        + 1
    )
    curves = (joined(np.split(each, gaps)) for each in (x, computed))
    return Figure(
        "Picks, and computed times as lines",
        units.label("Distance", "km"),
        units.label(f"Time − offset / {units.format_velocity(speed)}", "s"),
        [
            segments(x, picked - error, x, picked + error, series=series, width=1),
            _dots(crust, rows, x, picked, "picks"),
            line(*curves, colour=colours.PICKS, width=1.2, name="computed"),
            *_keys(crust),
        ],
        xlim=_span(crust) if station is None else None,
        legend="row",
    )


@Drawing
def residuals(crust: Crust, station: float | None = None, phase: str | None = None) -> Figure:
    """Picked less computed times against offset, with dashes at ± a typical error."""
    units, rows = crust.picks.units, _chosen(crust, station, phase, every=True)
    offset = crust.profile.offset * units.per_km
    levels = np.median(crust.profile.errors) * units.per_second * np.array([-1, 1])
    return Figure(
        "Picked − computed; dashes at ±1 error",
        units.label("Offset", "km"),
        units.label("Residual", "s"),
        [
            _dots(crust, rows, offset[rows], crust.residuals[rows] * units.per_second, "residuals"),
            segments(
                offset.min(), levels, offset.max(), levels, colour=colours.GUIDE, dash="dashed"
            ),
            *_keys(crust),
        ],
        legend="row",
    )


@Drawing
def velocities(crust: Crust) -> Figure:
    """Each solid layer's mean velocity, and the deepest one's at its top, where rays enter them."""
    units, layers = crust.picks.units, []
    x = crust.model.x * units.per_km
    for layer in range(1 + crust.profile.at_sea, crust.layers + 1):
        where = "top" if layer == crust.layers else "mean"
        rows = np.where(crust.entered(layer), crust.velocity_band(layer, where), np.nan)
        best, low, high = rows * units.per_km
        colour = colours.SERIES[-layer % len(colours.SERIES)]
        layers.append(band(x, low, high, colour=colour, fill=0.25, width=0))
        layers.append(line(x, best, colour=colour, label=f"layer {layer}, {where}"))
    axes = units.label("Distance", "km"), units.label("Velocity", "km/s")
    return Figure(
        "Velocities in their 90% bands", *axes, layers, xlim=_span(crust), y_down=True, legend="row"
    )


def reduction_velocity(crust: Crust) -> float:
    """A round velocity (km/s) at which the far picks lie about level."""
    profile = crust.profile
    mean = np.abs(profile.offset) / profile.picks.time
    speed = 1.1 * float(np.quantile(mean, 0.95))
    return float(round(speed)) if speed > 3 else round_figures(speed, 2)


def _section(crust: Crust, title: str, under: Sequence[Layer]) -> Figure:
    units, profile, x = crust.picks.units, crust.profile, crust.model.x
    scale, solid = units.per_km, int(profile.at_sea)
    ground, datum = crust.model.z[solid] * scale, crust.datum(x)
    water = band(
        x * scale, crust.model.z[0] * scale, ground, colour=colours.WATER, fill=0.35, width=0
    )
    numbers = range(1 + solid, crust.layers)
    depth, low, high = (
        joined((datum + getattr(crust.boundaries[n - 1], name)) * scale for n in numbers)
        for name in ("depth", "low", "high")
    )
    along = joined(x * scale for _ in numbers)
    touched = np.where(joined(crust.reflecting(n, x) for n in numbers) == 1, depth, np.nan)
    hover = {
        units.label(name, "km"): values
        for name, values in (
            ("Distance", along),
            ("Depth", depth),
            ("Least", low),
            ("Greatest", high),
        )
    }
    layers = [
        *under,
        water,
        line(x * scale, ground, colour=colours.PICKS, width=1.2),
        band(
            along,
            low,
            high,
            colour=_INK,
            fill=0.18 * (not crust.only_traced),
            width=0,
            label="90% band" * (not crust.only_traced),
        ),
        line(along, depth, colour=_INK, dash="dashed", width=1, label="no reflections"),
        line(along, touched, colour=_INK, width=2.5, label="reflections", name="reflections"),
        points(along, depth, size=4, alpha=0.0, fill=0, hover=hover),
        points(
            *(np.unique(profile.near, axis=0) * scale).T,
            colour=colours.VS,
            marker="inverted_triangle",
            size=8,
        ),
    ]
    if crust.settings.velocity:
        edges = (
            np.minimum(datum + each, _floor(crust))
            for each in (crust.contour.low, crust.contour.high)
        )
        contour = np.where(np.isfinite(crust.contour.depth), datum + crust.contour.depth, np.nan)
        layers.append(
            band(
                x * scale,
                *(each * scale for each in edges),
                colour=colours.SMOOTH,
                fill=0.3,
                width=0,
            )
        )
        layers.append(
            line(x * scale, contour * scale, colour=colours.SMOOTH, label=answer_name(crust))
        )
    top, floor = crust.model.z[0].min() * scale, _floor(crust) * scale
    axes = units.label("Distance", "km"), units.label("Depth", "km")
    ylim = top - 0.04 * (floor - top), floor
    return Figure(title, *axes, layers, xlim=_span(crust), ylim=ylim, y_down=True, legend="row")


def _chosen(crust: Crust, station: float | None, phase: str | None, every: bool = False) -> Ints:
    """Rows of the profile, in order along each branch."""
    profile, rows = crust.profile, crust.arrivals.rows
    stations = profile.stations
    if station is not None:
        stations = stations[[np.abs(stations - station).argmin()]]
    elif len(stations) > _MOST_STATIONS and not every:
        stations = thinned(stations, _MOST_STATIONS // 2 + 2)[1:-1]
    rows = rows[np.isin(profile.near[rows, 0], stations)]
    if phase is not None and phase in profile.rays:
        rows = rows[profile.phase[rows] == list(profile.rays).index(phase)]
    return rows if len(rows) <= _MOST_PICKS else rows[np.isin(rows, crust.fit.arrivals.rows)]


def _dots(crust: Crust, rows: Ints, x: Floats, y: Floats, name: str) -> Layer:
    units, profile = crust.picks.units, crust.profile
    hover = {
        "Phase": np.array(list(profile.rays))[profile.phase[rows]],
        units.label("Station", "km"): profile.near[rows, 0] * units.per_km,
        units.label("Offset", "km"): profile.offset[rows] * units.per_km,
        units.label("Residual", "s"): crust.residuals[rows] * units.per_second,
    }
    about = {"hover": hover, "link": "selection", "ids": crust.rows[rows], "name": name}
    return points(x, y, series=profile.phase[rows], size=3, **about)


def _keys(crust: Crust) -> list[Layer]:
    shades = colours.SERIES
    return [key(code, shades[n % len(shades)]) for n, code in enumerate(crust.profile.rays)]


def _floor(crust: Crust) -> float:
    """How far down to draw (km below elevation zero)."""
    top = crust.model.z[0].min()
    deepest = max(
        crust.ray_depth.max(), crust.model.z[crust.named[-2]].max(), top + crust.profile.spacing
    )
    return float(top + 1.15 * (deepest - top))


def _grid(crust: Crust) -> tuple[Floats, Floats]:
    """The centres of an image's cells, as a row of x and a column of z."""
    edges = (
        np.linspace(*crust.profile.ends, 401),
        np.linspace(crust.model.z[0].min(), _floor(crust), 161),
    )
    x, z = ((each[1:] + each[:-1]) / 2 for each in edges)
    return x, z[:, None]


def _covered(crust: Crust, x: Floats, z: Floats, values: Floats) -> Floats:
    """Blank above the ground, and below the deepest rays."""
    deepest = np.interp(x, crust.model.x, crust.ray_depth)
    ground = crust.profile.ground(x)
    return np.where((z >= ground) & (z <= deepest + 0.06 * (deepest - ground)), values, np.nan)


def _image(crust: Crust, velocity: Floats, **look: object) -> Layer:
    scale, (first, last) = crust.picks.units.per_km, crust.profile.ends
    z = crust.model.z[0].min() * scale, _floor(crust) * scale
    return image(velocity * scale, (first * scale, last * scale), z, **look)


def _span(crust: Crust) -> tuple[float, float]:
    first, last = np.array(crust.profile.ends) * crust.picks.units.per_km
    return first - 0.01 * (last - first), last + 0.01 * (last - first)
