"""Bounds at a stated confidence for Gaussian errors, which narrow as picks are added.

The mean error of a run of m picks is within k σ / √m. With k from Šidák's inequality, that holds
for runs of every length at once with the chance asked for. The concave curves that pass all those
tests then give limits on time and slope, which take the place of the hard ones. The idea is that
of Dümbgen (2003, Bernoulli 9, 423-449).
"""

from dataclasses import dataclass, replace

import numpy as np

from seiscore._arrays import Floats, Ints
from seiscore.errors import InfeasibleError, InputError
from seiscore.methods.bounds.assemble import Assembly
from seiscore.methods.bounds.curve import Curve
from seiscore.methods.bounds.envelope import Envelope, NodeDepths
from seiscore.methods.bounds.knowledge import known_constraints
from seiscore.methods.bounds.settings import BoundsSettings
from seiscore.methods.curves.concavity import TimeLimits
from seiscore.methods.curves.scatter import covering_multiple
from seiscore.solvers.linear_program import LinearProgram, Rows

_MOST_BINS = 64


@dataclass(frozen=True, eq=False, repr=False)
class ConfidenceBounds:
    """An `envelope` that holds the whole true profile with a chance of at least `level`.

    `assumption` takes the place of the hard limit on errors; the other assumptions stand.
    """

    level: float
    assumption: str
    _nodes: NodeDepths

    @property
    def envelope(self) -> Envelope:
        return self._nodes.envelope()

    def at(self, velocity: Floats | float) -> Envelope:
        """The bounds at any velocities (km/s)."""
        return self._nodes.at(velocity)

    def __repr__(self) -> str:
        return f"<ConfidenceBounds at {100 * self.level:g}%>"


def confidence_bounds(
    curve: Curve, assembly: Assembly, settings: BoundsSettings, level: float
) -> ConfidenceBounds:
    if not 0.5 <= level < 1:
        raise InputError(f"the confidence must be from 0.5 to below 1, as in 0.95; got {level:g}")
    try:
        first = _curve_limits(curve, assembly.first, level)
        # Later picks and amplitudes come with hard limits, which have no chance attached.
        known = known_constraints(settings, first.least_slope[0], curve.selection.radius)
        problem = replace(assembly.problem, first=first, others=known)
        least, greatest = problem.depth_ranges()
    except InfeasibleError:
        raise InfeasibleError(
            f"there are no {100 * level:g}% confidence bounds: runs of picks stray from every "
            "allowed curve by more than independent errors would. The errors are larger than "
            "stated or systematic, or the ground is not 1-D"
        ) from None
    size = curve.picks.units.format_time(float(np.median(curve.gaussian.sigma[assembly.first])))
    origin = f"from {curve.gaussian.origin}"
    return ConfidenceBounds(
        level,
        f"For the {100 * level:g}% confidence bounds, the errors of the first arrivals in use are "
        f"independent, Gaussian and unbiased, with a standard error of about {size}, {origin}.",
        NodeDepths(1 / problem.cells.slow, least, greatest, curve.selection.radius),
    )


def _runs(count: int) -> Floats:
    """Which bins (columns) are in each run: lengths 1, 2, 4…, overlapping by half."""
    index, runs = np.arange(count), []
    for length in (1 << power for power in range(count.bit_length())):
        starts = np.union1d(np.arange(0, count - length, max(length // 2, 1)), [count - length])
        runs.append((starts[:, None] <= index) & (index < starts[:, None] + length))
    return np.concatenate(runs).astype(float)


def _curve_limits(curve: Curve, rows: Ints, level: float) -> TimeLimits:
    x, weight = curve.offset[rows], curve.gaussian.sigma[rows] ** -2.0
    distinct, rank = np.unique(x, return_inverse=True)
    # Bins are narrower near the source, where curves bend most.
    share = (np.arange(len(distinct)) / len(distinct)) ** 0.75
    place = (share * _MOST_BINS).astype(int) if len(distinct) > _MOST_BINS else share
    member = np.unique(place, return_inverse=True)[1][rank]

    def total(values: Floats) -> Floats:
        return np.bincount(member, weight * values).astype(float)

    mass = np.bincount(member, weight)
    centre, runs = total(x) / mass, _runs(len(mass))
    knots = np.append(centre[centre < x.max() * (1 - 1e-9)], x.max())
    # T = Σ c_k min(x, knot_k) with c >= 0 is any concave curve's chords. They lie below it at the
    # picks, while its value at a bin's centre lies above its mean there.
    chords = np.column_stack([total(np.minimum(x, knot)) for knot in knots])
    centres = mass[:, None] * np.minimum.outer(centre, knots)
    margin = covering_multiple(len(runs), curve.gaussian.freedom, level) * np.sqrt(runs @ mass)
    early, late = (curve.earliest + curve.limit)[rows], (curve.latest - curve.limit)[rows]
    steepest = 1 / curve.surface_velocity
    tests = [
        Rows.between(runs @ centres, lower=runs @ total(early) - margin),
        Rows.between(runs @ chords, upper=runs @ total(late) + margin),
        Rows.between(np.ones(len(knots)), upper=steepest),
    ]
    program = LinearProgram(Rows.stack(tests), steepest * 1e-3)

    def extremes(costs: Floats) -> tuple[Floats, Floats]:
        least = [program.minimise(cost).value for cost in costs]
        return np.array(least), np.array([program.maximise(cost).value for cost in costs])

    earliest, latest = extremes(np.minimum.outer(knots, knots))
    least, greatest = extremes(np.triu(np.ones((len(knots), len(knots)))))
    # The slope at a knot lies between those of the chords on its two sides.
    slopes = np.append(least, 0.0), np.append(steepest, greatest)
    knots, earliest, latest = (np.append(0.0, values) for values in (knots, earliest, latest))
    return TimeLimits(knots, earliest, latest, *slopes)
