"""The x(p) method: curves in the p-x plane, their depths, and their synthetics."""

import numpy as np

from seiscore.earth import Model
from seiscore.methods.envelope import ExtremalInversion
from seiscore.methods.envelope.sweep import Which
from seiscore.observations.range_limits import RangeLimits
from seiscore.plots import colours
from seiscore.plots.depth import DepthAxes
from seiscore.plots.figure import Drawing, Figure, area, line, points
from seiscore.plots.records import SectionAxes, by_rows
from seiscore.units import round_figures

CURVE_COLOURS = {"smoothest": colours.BEST_FIT, "shallowest": colours.VS, "deepest": colours.SMOOTH}
# As a multiple of the greatest offset: where a side of the p(x) envelope with no limit is drawn.
EDGE = 1.5


def main(result: ExtremalInversion) -> list[Figure]:
    return [depths.figure(result, result.asked[0]), ranges.figure(result, result.asked[0])]


def drawn_limits(result: ExtremalInversion) -> RangeLimits:
    """The p(x) envelope at the nodes, which is wide open if there is none."""
    nodes = result.smoothest.ray_parameter
    return result.limits or RangeLimits(nodes, np.zeros(len(nodes)), np.full(len(nodes), np.inf))


def sides(result: ExtremalInversion) -> np.ndarray:
    """The nearest and the farthest distance (km) that is drawn for each node."""
    limits = drawn_limits(result)
    free = np.maximum(EDGE * result.reach, limits.nearest)
    return np.array([limits.nearest, np.where(np.isinf(limits.farthest), free, limits.farthest)])


@Drawing
def ranges(result: ExtremalInversion, velocity: float) -> Figure:
    """Every extremal curve inside the p(x) envelope, with those of `velocity` (km/s) in colour."""
    units, (near, far) = result.units, sides(result)
    per_km, p = units.per_km, result.smoothest.ray_parameter * units.scale("s/km")
    every = np.array([each.distance for each in (*result.shallowest, *result.deepest) if each])
    faint = {"colour": colours.GUIDE, "alpha": 0.3, "width": 1, "label": "extremal curves"}
    layers = [
        area(
            np.r_[near, far[::-1]] * per_km, np.r_[p, p[::-1]], fill=0.1, width=1, label="envelope"
        ),
        line(by_rows(every * per_km), by_rows(np.tile(p, (len(every), 1))), **faint),
    ]
    for name, curve in result.curves(velocity).items():
        layers.append(line(curve.distance * per_km, p, colour=CURVE_COLOURS[name]))
    if (rays := result.rays) is not None:
        shown = rays.distance * per_km, rays.ray_parameter * units.scale("s/km")
        size = 10 if len(result.delays) < 30 else 6
        layers.append(
            points(*shown, colour=colours.PICKS, marker="diamond", size=size, label="picks")
        )
    edge, margin = EDGE * result.reach * per_km, 0.03 * np.ptp(p)
    return Figure(
        "Ray parameter p(x)",
        units.label("Distance", "km"),
        units.label("Ray parameter", "s/km"),
        layers,
        xlim=(-0.03 * edge, 1.03 * edge) if rays else None,
        ylim=(p[-1] - margin, p[0] + margin),
        legend="top_right",
    )


@Drawing
def depths(result: ExtremalInversion, velocity: float, truth: Model | None = None) -> Figure:
    """The extremal depths, the bounds around them, and the models for `velocity` (km/s)."""
    envelope, node = result.envelope, result.node(velocity)
    deepest = 1.5 * result.smoothest.depth[-1] or result.reach / 5
    axes = DepthAxes(result.units, (envelope.velocity[0], envelope.velocity[-1]), deepest)
    outer = {"colour": colours.BOUNDS, "fill": 0.08, "width": 1, "label": "bounds if p is exact"}
    layers = [axes.band(each, **outer) for each in [result.bounds] if each]
    layers.append(axes.band(envelope, label=result.kind))
    if truth is not None:
        layers.append(
            axes.profiles([truth], colour=colours.TRUTH, dash="dashed", label="true model")
        )
    for name, curve in result.curves(velocity).items():
        layers.append(axes.profiles([curve.model], True, colour=CURVE_COLOURS[name], label=name))
    asked = axes.shown(
        envelope.velocity[node], [envelope.depth_min[node], envelope.depth_max[node]]
    )
    layers.append(points(*asked, colour=colours.SELECTED, fill=0.3, size=7))
    return axes.figure("Velocity v(z)", layers)


@Drawing
def synthetics(
    result: ExtremalInversion,
    velocity: float,
    which: Which = "smoothest",
    frequency: float | None = None,
) -> Figure:
    """The disc-ray section of one curve for `velocity` (km/s); `frequency` is in Hz."""
    sections = result.synthetics(velocity, frequency)
    which = which if which in sections else "smoothest"
    section, curve, rays = sections[which][0], result.curve(velocity, which), result.rays
    # The view follows the data alone, so that it holds still while the envelope is edited.
    x = np.append(0, result.reach if rays is None else rays.distance)
    latest = result.delays.greatest.max() + result.delays.slownesses[0] * x[1:]
    time = np.append(0, latest if rays is None else rays.time)
    speed = round_figures(x.max() / time[np.argmax(x)], 2)
    reduced = time - x / speed
    early, late = reduced.min() - 0.2 * result.duration, reduced.max() + 0.45 * result.duration
    section = section.select(np.arange(len(section))[::-2])
    section = section.window(early + section.offset / speed, late - early)
    axes = SectionAxes(section, reduction_velocity=speed, gain=1.5, time_span=(early, late))

    def shown(offset: np.ndarray, arrival: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return offset * section.units.per_km, (arrival - offset / speed) * section.units.per_second

    layers = [
        axes.wiggles(),
        line(*shown(curve.distance, curve.time), colour=CURVE_COLOURS[which], width=1.2),
    ]
    if rays is not None:
        layers.append(points(*shown(x[1:], time[1:]), marker="diamond", size=8))
    return axes.figure(f"Disc rays of the {which} curve", layers)


@Drawing
def amplitudes(
    result: ExtremalInversion, velocity: float, frequency: float | None = None
) -> Figure:
    """Each curve's peaks, relative to the smoothest's and scaled to suit the observed ones."""
    found = {name: each for name, (_, each) in result.synthetics(velocity, frequency).items()}
    per_km, smoothest = result.units.per_km, found["smoothest"]
    level = np.median(smoothest.observed if len(smoothest.observed) else smoothest.peak)
    observed = smoothest.observed / level
    layers = [
        line(
            each.distance * per_km,
            each.peak / (np.median(each.observed) if len(observed) else level),
            colour=CURVE_COLOURS[name],
            name=name,
        )
        for name, each in found.items()
    ]
    marks = {"marker": "diamond", "size": 10, "label": "observed"}
    layers.append(points(smoothest.observed_distance * per_km, observed, **marks))
    seen = observed if len(observed) else smoothest.peak[len(smoothest.peak) // 10 :] / level
    return Figure(
        "Peak amplitude" + " (none in the picks)" * (not len(observed)),
        result.units.label("Distance", "km"),
        "Amplitude (relative)",
        layers,
        xlim=(0, 1.03 * result.reach * per_km),
        ylim=(max(seen.min(initial=0.3) / 4, 1e-3), 5 * seen.max(initial=3)),
        logy=True,
        legend="top_right",
    )
