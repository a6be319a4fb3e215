"""A reflector with its rays and reflection points, and the times that it was fitted to."""

import numpy as np

from seiscore.methods.reflectors import Reflector, ReflectorFit, Segment
from seiscore.methods.reflectors.gathers import positions
from seiscore.plots import colours
from seiscore.plots.cross_section import MAX_RAYS, CrossSection, Line
from seiscore.plots.figure import Drawing, Figure, paths, points, thinned
from seiscore.plots.fits import keys, picked, zero_line


def main(fit: ReflectorFit) -> list[Figure]:
    return [each.figure(fit) for each in (section, times, residuals)]


@Drawing
def section(fit: ReflectorFit, truth: Reflector | None = None) -> Figure:
    """Each segment where rays touch it, with its 95% interval."""
    (x, z), (shot, receiver) = fit.points.T, positions(fit.picks)
    outlines = [fit.outline(k) for k in range(len(fit.reflector.segments))]
    along, bottom = np.concatenate([shot, receiver, x]), 1.3 * z.max()
    view = CrossSection(
        fit.picks.units, along.min(), max(along.max(), along.min() + bottom), bottom
    )
    rows = thinned(np.arange(len(x)), MAX_RAYS)
    rays = [([shot[k], x[k], receiver[k]], [0.0, z[k], 0.0]) for k in rows]
    known = zip(truth.segments if truth else (), outlines, strict=False)
    layers = [
        view.rays(rays, rows, series=fit.segment_of_pick[rows]),
        *view.interfaces([each[:2] for each in outlines], [each[2] for each in outlines]),
        view.truth([_around(segment, outline[0], bottom) for segment, outline in known]),
        points(*view.shown(x[rows], z[rows]), size=4, colour=colours.BEST_FIT, name="points"),
        *view.survey((np.unique(shot), 0.0), (receiver[rows], 0.0)),
    ]
    return view.figure("Reflector, rays and reflection points", layers)


@Drawing
def times(fit: ReflectorFit) -> Figure:
    """The picks of each segment over their predictions."""
    units, (segment, x, time) = fit.picks.units, zip(*fit.curves(), strict=True)
    receiver = positions(fit.picks)[1] * units.per_km
    layers = [
        paths(
            list(np.multiply(x, units.per_km)),
            list(np.multiply(time, units.per_second)),
            series=segment,
        ),
        picked(receiver, fit.picks.time * units.per_second, fit.segment_of_pick, name="picks"),
        *keys([gather.label[:8] for gather in fit.unknowns.gathers]),
    ]
    axes = units.label("Receiver", "km"), units.label("Time", "s")
    return Figure("Times", *axes, layers, legend="top_left")


@Drawing
def residuals(fit: ReflectorFit) -> Figure:
    """In standard deviations."""
    units = fit.picks.units
    x, deviates = positions(fit.picks)[1] * units.per_km, fit.step.residual / fit.step.problem.sigma
    layers = [zero_line(x), picked(x, deviates, fit.segment_of_pick)]
    return Figure("Residuals", units.label("Receiver", "km"), "Residual (σ)", layers)


def _around(segment: Segment, touched: np.ndarray, bottom: float) -> Line:
    """The true segment, a little beyond the part that rays touch."""
    margin = 0.1 * np.ptp(touched) + 0.1 * bottom
    x = np.linspace(touched[0] - margin, touched[-1] + margin, 60)
    z = segment.depth_at(x)
    return x[z > 0], z[z > 0]
