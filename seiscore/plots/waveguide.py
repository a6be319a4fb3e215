"""A broken curve: its depth bounds and twins, its times, and the rays that leave its shadows."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from seiscore.earth import Model
from seiscore.methods.waveguide import Profile, Waveguides
from seiscore.plots import colours
from seiscore.plots.depth import DepthAxes
from seiscore.plots.figure import (
    Drawing,
    Figure,
    Layer,
    boxes,
    joined,
    labels,
    line,
    points,
    thinned,
)
from seiscore.plots.fits import MAX_PICKS_DRAWN
from seiscore.units import round_figures

_FAR = 1e4
_BLUES = ("#deebf7", "#c6dbef", "#9ecae1", "#6baed6", "#4292c6", "#2171b5", "#08519c", "#08306b")


def main(result: Waveguides) -> list[Figure]:
    twins = result.twins() if result.waveguides else []
    return [envelope.figure(result, twins), times.figure(result), rays.figure(result)]


@Drawing
def envelope(
    result: Waveguides,
    twins: Sequence[Profile] = (),
    other: Profile | None = None,
    truth: Model | None = None,
) -> Figure:
    """The depth bounds and one model, with its `twins` and one `other` model that fits."""
    axes, others = _depth_axes(result), [other.model] if other else []
    layers = [
        axes.band(result.envelope, colour=colours.BOUNDS, fill=0.15, label="conditional bounds"),
        axes.profiles(
            [t.model for t in twins], colour=colours.SMOOTH, width=1, label="twins", name="twins"
        ),
        axes.profiles(
            [truth] if truth else [], colour=colours.TRUTH, dash="dashed", label="true model"
        ),
        axes.profiles([result.profile.model], colour=colours.BEST_FIT, label="one model of many"),
        axes.profiles(others, colour=colours.SELECTED, label="shuffled or twin", name="other"),
    ]
    return axes.figure("Where each velocity is first reached", layers)


@Drawing
def times(result: Waveguides, other: Profile | None = None) -> Figure:
    """The picks in reduced time, with the splines and the times traced through each model."""
    units, table = result.picks.units, result.pick_table()
    table = table.iloc[thinned(np.arange(len(table)), MAX_PICKS_DRAWN)]
    x, time, unused = (
        np.asarray(c) for c in (table["distance"], table["time"], table["branch"] == 0)
    )
    far = np.argmax(x * ~unused)
    speed = round_figures(x[far] / time[far], 2)

    def shown(x: np.ndarray, time: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return x * units.per_km, (time - x / speed) * units.per_second

    def curves(pieces: Sequence[tuple[np.ndarray, np.ndarray]], **look: Any) -> Layer:
        return line(*shown(joined(x for x, _ in pieces), joined(t for _, t in pieces)), **look)

    across, reduced = shown(x, time)
    low, high = min(reduced[~unused].min(), 0), reduced[~unused].max()
    room = high - low or result.error * units.per_second
    smooth = [(x := np.linspace(*each.span, 60), each.time(x)) for each in result.splines]
    names = [{"waveguide": "shadow", "gap": "gap"}.get(b.kind, "corner") for b in result.breaks]
    marks: dict[str, Any] = {"series": unused, "palette": (colours.PICKS, colours.REJECTED)}
    layers = [
        _shadows(result),
        labels(_spans(result).mean(axis=0), high + 0.17 * room, names, size=12),
        points(across, reduced, size=5, name="picks", **marks),
        curves(smooth, colour=colours.SMOOTH, width=5, alpha=0.5, label="splines"),
        curves(result.profile.refractions.curves, colour=colours.BEST_FIT, label="one model"),
        curves(
            other.refractions.curves if other else [],
            colour=colours.SELECTED,
            dash="dashed",
            label="shuffled or twin",
        ),
    ]
    quantity = units.label(f"Time − offset / {units.format_velocity(speed)}", "s")
    view: dict[str, Any] = {"xlim": _reach(result), "ylim": (low - 0.22 * room, high + 0.25 * room)}
    return Figure(
        "Travel time",
        units.label("Offset", "km"),
        quantity,
        layers,
        legend="bottom_left",
        legend_row=True,
        **view,
    )


@Drawing
def rays(result: Waveguides, other: Profile | None = None) -> Figure:
    """The earliest refractions of the model, or of an `other`, with its waveguides shaded."""
    profile, units = other or result.profile, result.picks.units
    top, bottom = np.reshape(profile.zones, (-1, 2)).T * units.per_km
    x, z = (joined(path[k] for path in profile.refractions.paths) * units.per_km for k in (0, 1))
    reach = _reach(result)
    layers = [
        _shadows(result),
        boxes(0, top, reach[1], bottom, colour=colours.WATER, fill=0.25, name="zones"),
        line(x, z, colour=colours.SELECTED if other else colours.BEST_FIT, width=1, name="rays"),
    ]
    axes = units.label("Offset", "km"), units.label("Depth", "km")
    depths = 0, _depth_axes(result).deepest * units.per_km
    return Figure(
        f"Rays: {profile.model.name}", *axes, layers, xlim=reach, ylim=depths, y_down=True
    )


@Drawing
def misfit_map(result: Waveguides, index: int | None = None) -> Figure:
    """How well the branch past a break is fitted, for each range of velocity in its waveguide."""
    units = result.picks.units
    axes = (
        "Misfit by range of velocity",
        units.label("Fastest", "km/s"),
        units.label("Slowest", "km/s"),
    )
    if not result.waveguides or index not in (None, *result.waveguides):
        return Figure(*axes, [], hint="There is no waveguide to map.")
    velocity, misfit = result.misfit_map(index)
    (x, y), half = velocity[np.array(np.nonzero(np.isfinite(misfit)))], np.diff(velocity)[0] / 2
    corners = np.array([x - half, y - half, x + half, y + half]) * units.per_km
    cells = boxes(
        *corners,
        value=np.minimum(misfit[np.isfinite(misfit)], result.error) * units.per_second,
        palette=_BLUES,
        clim=(0, result.error * units.per_second),
        colourbar=units.label("RMS", "s"),
    )
    return Figure(*axes, [cells], hint="Pale cells all fit.")


def _depth_axes(result: Waveguides) -> DepthAxes:
    deepest = 1.1 * result.profile.model.depth[-1] or result.profile.distance.max() / 5
    velocity = result.envelope.velocity
    return DepthAxes(
        result.picks.units, (min(velocity[0], result.min_velocity), velocity[-1]), deepest
    )


def _reach(result: Waveguides) -> tuple[float, float]:
    return 0, 1.02 * result.profile.distance.max() * result.picks.units.per_km


def _spans(result: Waveguides) -> np.ndarray:
    ends = [(each.start, max(each.start, each.end)) for each in result.breaks]
    return np.reshape(ends, (-1, 2)).T * result.picks.units.per_km


def _shadows(result: Waveguides) -> Layer:
    start, end = _spans(result)
    return boxes(start, -_FAR, end, _FAR, colour=colours.GUIDE, fill=0.18, name="shadows")
