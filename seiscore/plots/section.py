"""A layered section, its depth band, and its fit to the picks."""

from collections.abc import Callable, Collection, Sequence

import numpy as np

from seiscore._arrays import Floats
from seiscore.methods.section import Crust, Section
from seiscore.methods.section.words import answer_name
from seiscore.plots import colours, crust
from seiscore.plots.figure import (
    Drawing,
    Figure,
    Layer,
    band,
    image,
    joined,
    line,
    points,
    segments,
    thinned,
)
from seiscore.plots.shot_line import LineFit, stations

_MOST_RAYS, _SAMPLES = 150, 12
_INK = "#1f2328"


def main(section: Section | Crust) -> list[Figure]:
    if isinstance(section, Crust):
        return crust.main(section)
    return [each.figure(section) for each in (cross_section, times, depths, residuals)]


@Drawing
def cross_section(
    section: Section,
    show: Collection[str] = ("rays", "classical"),
    *,
    truth: tuple[Floats, Floats] | None = None,
    selected: Sequence[int] = (),
) -> Figure:
    """Velocity against position and elevation, with the answer and the interfaces in their bands.

    `show` may hold "rays", "classical" and "samples". `truth` is a pair of positions and depths
    (km). The rays of the `selected` rows of the picks are drawn whatever is shown.
    """
    units, layout = section.picks.units, section.layout
    scale, floor = units.per_km, _floor(section)

    def shown(x: Floats, depth: Floats | float) -> tuple[Floats, Floats]:
        return x * scale, -(layout.ground(x) + depth) * scale

    layers = [_velocities(section, floor)]
    every = thinned(np.arange(section.picks_used), _MOST_RAYS if "rays" in show else 0)
    layers.append(line(*_rays(section, every), colour=_INK, alpha=0.22, width=0.7, framed=False))
    others = section.interfaces[: None if section.settings.velocity else -1]
    for number, each in enumerate(others):
        edges = (shown(each.x, np.minimum(d, floor))[1] for d in (each.low, each.high))
        layers.append(band(each.x * scale, *edges, colour=colours.VP, fill=0.2, width=0))
        label = "" if number else "interfaces"
        layers.append(line(*shown(each.x, _finite(each.depth)), width=1.3, label=label))
    layers += _answer(section, shown, floor, show, truth)
    chosen = np.flatnonzero(np.isin(section.rows, selected))[:_MOST_RAYS]
    layers.append(line(*_rays(section, chosen), colour=colours.SELECTED, name="selected rays"))
    surface = np.column_stack([layout.x, layout.ground(layout.x)])
    layers += stations(surface, layout.line.shots, layout.line.receivers, units)
    ground = -layout.ground(layout.x) * scale
    return Figure(
        "Section",
        units.label("Distance", "km"),
        units.label("Elevation", "km"),
        layers,
        xlim=_span(section),
        ylim=(ground.min() - floor * scale, ground.max() + 0.08 * floor * scale),
        legend="row",
    )


@Drawing
def depths(
    section: Section,
    show: Collection[str] = ("samples", "classical"),
    *,
    truth: tuple[Floats, Floats] | None = None,
) -> Figure:
    """The answer alone, as depth below the ground."""
    units, floor = section.picks.units, _floor(section)
    scale = units.per_km
    layers = _answer(section, lambda x, depth: (x * scale, depth * scale), floor, show, truth)
    return Figure(
        f"Depth to {answer_name(section).replace('top of', 'the top of')}",
        units.label("Distance", "km"),
        units.label("Depth", "km"),
        layers,
        xlim=_span(section),
        ylim=(0, floor * scale / 1.25),
        y_down=True,
        legend="",
        hint="" if np.isfinite(section.depth).any() else "No ray reaches it.",
    )


@Drawing
def times(section: Section) -> Figure:
    """The picks, coloured by shot, with the computed times as lines."""
    figure = _line_fit(section).times("Picked and computed times; blunders ringed")
    return figure.plus(
        _blunders(section, section.layout.picks.time), xlim=_span(section), legend=""
    )


@Drawing
def residuals(section: Section) -> Figure:
    """Observed less computed times, after each shot's trigger term."""
    figure = _line_fit(section).residuals(float(np.median(section.best.deviation)))
    return figure.plus(_blunders(section, section.residuals), xlim=_span(section), legend="")


def _line_fit(section: Section) -> LineFit:
    layout = section.layout
    ends = layout.line.shots[:, 0], layout.line.receivers[:, 0]
    times = layout.picks.time, section.predicted
    return LineFit(*ends, *times, section.rows, layout.shot_of, section.picks.units)


def _blunders(section: Section, seconds: Floats) -> Layer:
    units, bad = section.picks.units, section.outliers
    x, y = section.layout.line.receivers[bad, 0] * units.per_km, seconds[bad] * units.per_second
    return points(x, y, colour=colours.REJECTED, size=11, fill=0)


def _answer(
    section: Section,
    shown: Callable[[Floats, Floats], tuple[Floats, Floats]],
    floor: float,
    show: Collection[str],
    truth: tuple[Floats, Floats] | None,
) -> list[Layer]:
    """The band, its median and what they are compared with; `shown` places depths on the plot."""
    answer, units, x = section.answer, section.picks.units, section.x
    edges = [shown(x, np.minimum(depth, 2 * floor))[1] for depth in (answer.low, answer.high)]
    layers = [
        band(x * units.per_km, *edges, colour=colours.BOUNDS, fill=0.3, width=0, label="90% band")
    ]
    inside = section.layout.inside
    drawn = _finite(section.bands.samples(_SAMPLES))[: None if "samples" in show else 0, inside]
    pieces = [shown(section.layout.x[inside], each) for each in drawn]
    samples = (joined(piece[axis] for piece in pieces) for axis in (0, 1))
    layers.append(line(*samples, colour=colours.BOUNDS, alpha=0.5, width=0.8, label="samples"))
    if "classical" in show and (check := section.classical) is not None:
        layers += [
            line(*shown(x, check.plus_minus), colour=colours.VS, dash="dotted", label="plus-minus"),
            line(*shown(x, check.grm), colour=colours.SMOOTH, dash="dashed", label="GRM"),
        ]
    if truth is not None:
        layers.append(line(*shown(*truth), colour=colours.TRUTH, dash="dashed", label="truth"))
    depth = _finite(answer.depth)
    hover = {
        units.label(name, "km"): values * units.per_km
        for name, values in (
            ("Distance", x),
            ("Depth", depth),
            ("Least", answer.low),
            ("Greatest", _finite(answer.high)),
        )
    }
    holes = np.array([row[:2] for row in section.settings.boreholes]).reshape(-1, 2).T
    return [
        *layers,
        line(
            *shown(x, depth),
            colour=colours.BOUNDS,
            width=2.5,
            label=answer_name(section),
            name="answer",
        ),
        points(*shown(x, depth), colour=colours.BOUNDS, size=3, hover=hover),
        segments(
            *shown(holes[0], 0 * holes[1]),
            *shown(*holes),
            colour=colours.SELECTED,
            width=3,
            label="borehole",
        ),
        # The blank last mark keeps the layer on a page, for the tool that drags the others.
        points(
            *shown(*np.c_[holes, [np.nan] * 2]),
            colour=colours.SELECTED,
            size=11,
            marker="square",
            name="boreholes",
        ),
    ]


def _velocities(section: Section, floor: float) -> Layer:
    """The model down to `floor` below the ground, blank where no ray is near."""
    units, layout, model = section.picks.units, section.layout, section.model
    first, last = layout.x[[0, -1]]
    top, base = model.z[0].min(), model.z[0].max() + floor
    x = first + (np.arange(360) + 0.5) / 360 * (last - first)
    z = top + (np.arange(110)[:, None] + 0.5) / 110 * (base - top)
    velocity = model.velocity(x, z) * units.per_km
    depth = z - layout.ground(x)
    velocity[(depth < 0) | (depth > np.interp(x, layout.x, section.ray_depth))] = np.nan
    corners = np.array([first, last, -base, -top]) * units.per_km
    title = units.label("Velocity", "km/s")
    return image(
        velocity[::-1],
        tuple(corners[:2]),
        tuple(corners[2:]),
        palette=colours.ROCK,
        colourbar=title,
    )


def _rays(section: Section, rows: np.ndarray) -> tuple[Floats, Floats]:
    layout, scale = section.layout, section.picks.units.per_km
    paths = [section.best.rays.path(row) for row in rows]
    x, z = (joined(path[:, axis] for path in paths) for axis in (0, 1))
    ground = layout.ground(x)
    return x * scale, -(ground + (z - ground) * np.interp(x, layout.x, section.stretch)) * scale


def _floor(section: Section) -> float:
    """How far below the ground (km) to draw."""
    known = [band.high[np.isfinite(band.high)] for band in (section.answer, *section.interfaces)]
    drilled = [row[1] for row in section.settings.boreholes]
    deepest = np.percentile(np.concatenate([*known, [0]]), 98) or section.ray_depth.max()
    return 1.45 * max(deepest, *drilled, section.layout.spacing / 2)


def _span(section: Section) -> tuple[float, float]:
    first, last = section.layout.x[[0, -1]] * section.picks.units.per_km
    return first - 0.015 * (last - first), last + 0.015 * (last - first)


def _finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, np.nan)
