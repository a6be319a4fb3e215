"""A tomogram: its velocity, its error, its rays and tests, and its fit to the picks."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from seiscore._arrays import Floats
from seiscore.methods.tomography import Checkerboard, Spread, Tomogram
from seiscore.methods.tomography.solution import Solution
from seiscore.plots import colours
from seiscore.plots.figure import (
    Drawing,
    Figure,
    band,
    image,
    joined,
    labels,
    line,
    points,
    thinned,
)
from seiscore.plots.shot_line import LineFit, stations

MOST_RAYS = 250
_PIXELS = (420, 150)
_MOST_SIGNS = 40
# Times of a line with longer offsets (km) are drawn reduced by this velocity (km/s).
_CRUSTAL_OFFSET, _CRUSTAL_REDUCTION = 50.0, 7.0


def main(tomogram: Tomogram) -> list[Figure]:
    sections = velocity.figure(tomogram), error.figure(tomogram), coverage.figure(tomogram)
    tests = *map(checkerboard.figure, tomogram.boards), *map(spread.figure, tomogram.spreads)
    return [*sections, times.figure(tomogram), *tests]


def _section(
    tomogram: Solution,
    title: str,
    values: Floats | None,
    *,
    everywhere: bool = False,
    **style: Any,
) -> Figure:
    """Node `values` under the ground, framed down to the deepest ray."""
    survey, units = tomogram.problem.mesh.line, tomogram.picks.units
    (left, right), scale = survey.ends, units.per_km
    top, lowest = tomogram.elevation.max(), -tomogram.ray_sketch[..., 1].max()
    at_sea = survey.water_velocity is not None
    top = max(top, 0.0) if at_sea else top
    height = max(top - lowest, 3 * tomogram.depth[1])
    low = top - 1.12 * height
    x, y = (
        start + (end - start) * (np.arange(count) + 0.5) / count
        for start, end, count in zip((left, low), (right, top), _PIXELS, strict=True)
    )
    nodes = np.full(tomogram.log_velocity.shape, np.nan) if values is None else values
    pixels = tomogram.sample(nodes, x, y[:, None], everywhere=everywhere)
    along, floor = (survey.surface * scale).T
    layers = [
        image(
            pixels, (left * scale, right * scale), (low * scale, top * scale), name="image", **style
        ),
        band(
            along,
            -floor,
            np.where(at_sea & (floor >= 0), 0, np.nan),
            colour=colours.WATER,
            fill=0.4,
        ),
        *stations(survey.surface, survey.shots, survey.receivers, units),
    ]
    margin = 0.012 * (right - left)
    return Figure(
        title,
        units.label("Distance", "km"),
        units.label("Elevation", "km"),
        layers,
        xlim=((left - margin) * scale, (right + margin) * scale),
        ylim=(low * scale, (top + 0.06 * height) * scale),
    )


def _usual_range(tomogram: Solution, values: Floats, percentiles: Sequence[float]) -> Any:
    """Over the nodes with rays, widened to a tenth of its size so that noise is not magnified."""
    known = values[tomogram.covered & np.isfinite(values)]
    low, high = np.percentile(known, percentiles) if known.size else (0.0, 1.0)
    extra = max(0.1 * high - (high - low), 0) / 2 or 1e-9
    return float(low - extra), float(high + extra)


def _amount(tomogram: Solution, title: str, unit: str, values: Floats, palette: str) -> Figure:
    clim = 0.0, _usual_range(tomogram, values, [0, 97])[1]
    return _section(tomogram, title, values, palette=palette, clim=clim, colourbar=unit)


def with_rays(figure: Figure, tomogram: Solution, rows: Sequence[int], **style: Any) -> Figure:
    """A section with the rays of the picks at these `rows` of the data."""
    chosen = np.flatnonzero(np.isin(tomogram.problem.mesh.line.rows, rows))
    rays = tomogram.ray_sketch[thinned(chosen, MOST_RAYS)] * tomogram.picks.units.per_km
    return figure.plus(line(joined(rays[..., 0]), joined(-rays[..., 1]), **style))


@Drawing
def velocity(tomogram: Tomogram, rays: bool = False, unmasked: bool = False) -> Figure:
    """The section where rays pass, or `unmasked`, everywhere."""
    figure = other_model.figure(tomogram, np.exp(tomogram.log_velocity), "Velocity", unmasked)
    rows = tomogram.problem.mesh.line.rows.tolist() if rays else []
    return with_rays(figure, tomogram, rows, colour="#ffffff", alpha=0.35, width=0.6, name="rays")


@Drawing
def other_model(tomogram: Tomogram, km_per_s: Floats, title: str, unmasked: bool = True) -> Figure:
    """Any velocity at the tomogram's nodes, in its colours. Their edges serve as contours."""
    units = tomogram.picks.units
    clim = _usual_range(tomogram, np.exp(tomogram.log_velocity) * units.per_km, [0, 99])
    style = {"palette": colours.VELOCITY_BANDS, "clim": clim, "colourbar": units.velocity}
    return _section(tomogram, title, km_per_s * units.per_km, everywhere=unmasked, **style)


@Drawing
def error(tomogram: Tomogram) -> Figure:
    """One standard deviation of the velocity, as a percentage of it."""
    title = "Error of the velocity (one standard deviation)"
    return _amount(tomogram, title, "%", 100 * tomogram.deviation, "YlOrBr")


@Drawing
def coverage(tomogram: Tomogram) -> Figure:
    """Length of ray in a unit area, so that thick rows do not look better covered than thin."""
    units = tomogram.picks.units
    area = (tomogram.x[1] - tomogram.x[0]) * np.gradient(tomogram.depth)
    unit = f"{units.length} of ray per {units.length}²"
    return _amount(
        tomogram, "Ray coverage", unit, tomogram.coverage / area / units.per_km, "YlGnBu"
    )


@Drawing
def spread(found: Spread) -> Figure:
    """The part of the error that other starts, or other samples of the picks, reveal."""
    title = f"Spread over {found.over} (only a part of the error)"
    return _amount(found.tomogram, title, "%", 100 * found.deviation, "YlOrBr")


@Drawing
def pending(tomogram: Tomogram, title: str) -> Figure:
    """An empty section, for a test that has yet to run."""
    empty = _section(tomogram, title, None, palette="YlOrBr", colourbar="%")
    return empty.plus(hint="Drawn once the inversion and its test have run.")


@Drawing
def checkerboard(board: Checkerboard) -> Figure:
    """What came back of a checkerboard, with the true squares outlined."""
    tomogram, width = board.tomogram, board.width
    ground, scale = tomogram.problem.mesh.line.ground, tomogram.picks.units.per_km
    bottom, most = tomogram.depth_reached, round(100 * float(np.abs(board.true).max()))
    edges, levels = np.arange(tomogram.x[0], tomogram.x[-1], width), np.arange(0, bottom, width / 2)
    xs = [*(np.full(2, x) for x in edges[1:]), *(tomogram.x for _ in levels[1:])]
    zs = [
        *(np.add([0, bottom], ground(x)) for x in edges[1:]),
        *(ground(tomogram.x) + z for z in levels[1:]),
    ]
    column, row = np.indices((len(edges), len(levels))).reshape(2, -1)
    x = edges[column] + width / 2
    height = -ground(x) - levels[row] - width / 4
    seen = np.isfinite(tomogram.velocity_at(x, height)) & (len(edges) <= _MOST_SIGNS)
    signs = np.where((column + row) % 2, "−", "+")[seen]
    title = "Checkerboard recovered: + should be faster, − slower"
    style: dict[str, Any] = {"palette": "RdBu", "clim": (-most, most), "colourbar": "%"}
    return _section(tomogram, title, 100 * board.recovered, **style).plus(
        line(scale * joined(xs), -scale * joined(zs), colour=colours.PICKS, alpha=0.7, width=0.8),
        labels(scale * x[seen], scale * height[seen], signs, colour="#3c4650", size=13),
    )


def _line_fit(tomogram: Tomogram) -> LineFit:
    """At sea the gathers are those of the instruments, whichever end the file calls the shot."""
    survey, picks = tomogram.problem.mesh.line, tomogram.picks
    near, far = survey.shots[:, 0], survey.receivers[:, 0]
    if survey.afloat[0].mean() > 0.5:
        near, far = far, near
    gather = np.unique(near, return_inverse=True)[1]
    return LineFit(near, far, picks.time, tomogram.predicted, survey.rows, gather, picks.units)


@Drawing
def times(tomogram: Tomogram) -> Figure:
    """Picks as dots, coloured by shot, and the section's times as lines. A cross is an outlier."""
    fit, far, picks = _line_fit(tomogram), tomogram.outliers, tomogram.picks
    speed = _CRUSTAL_REDUCTION if picks.distance.max() > _CRUSTAL_OFFSET else None
    time = (fit.time - picks.distance / (speed or np.inf))[far] * fit.units.per_second
    x = fit.receiver_x[far] * fit.units.per_km
    crosses = points(x, time, colour=colours.REJECTED, marker="x", size=9)
    return fit.times("Picks and computed times", speed).plus(crosses)


@Drawing
def residuals(tomogram: Tomogram) -> Figure:
    """Picked less computed times, against signed offset."""
    aim = float(np.median(tomogram.problem.noise.aim))
    return _line_fit(tomogram).residuals(aim, by_offset=True)


@Drawing
def shot_delays(tomogram: Tomogram) -> Figure:
    """The trigger delay that was solved for at each shot."""
    units, shots = tomogram.picks.units, tomogram.shot_table()
    x, delay = shots["shot_x"] * units.per_km, shots["delay"] * units.per_second
    layers = [
        line([x.min(), x.max()], [0, 0], colour=colours.GUIDE, width=1),
        points(x, delay, colour=colours.VS, marker="star", size=10),
    ]
    return Figure("Trigger delays", units.label("Shot", "km"), units.label("Delay", "s"), layers)
