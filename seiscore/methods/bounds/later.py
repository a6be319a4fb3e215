"""Arrivals after the first: further branches of turning rays, and primary reflections."""

from dataclasses import dataclass, field

import numpy as np

from seiscore import limits
from seiscore._arrays import Floats, Ints, Mask
from seiscore._words import count_picks
from seiscore.methods.bounds.arrivals import MOST_ROWS, LaterBranch, arrives_after
from seiscore.methods.bounds.cells import Cells
from seiscore.methods.bounds.curve import Curve
from seiscore.methods.bounds.problem import Constraint
from seiscore.methods.curves.concavity import TimeLimits, highest_intercept
from seiscore.methods.curves.conflicts import screen
from seiscore.solvers.linear_program import Rows


@dataclass(frozen=True, eq=False)
class Reflection:
    """Rays from one level reflector at an unknown depth, before or past the critical distance.

    Their time is T(x) = max over p of [tau(p) + p x], with tau summed down to the reflector. The
    least slowness above it is at least the curve's steepest slope, and at most `base` (s/km).
    """

    curve: TimeLimits
    base: float

    @property
    def slownesses(self) -> Floats:
        return np.array([max(self.base, 1 / limits.MAX_VELOCITY)])

    def rows(self, cells: Cells) -> Rows:
        curve = self.curve
        picks = np.arange(0, len(curve.offset), 1 + 3 * len(curve.offset) // MOST_ROWS)
        late_enough = arrives_after(cells, curve, picks)
        may_be_above = cells.slow >= curve.least_slope.max()
        surely_above = cells.fast >= self.base
        p = curve.least_slope[picks]
        allowed = curve.latest[picks] - p * curve.offset[picks]
        return Rows.stack(
            [
                Rows.between(late_enough.matrix * may_be_above, lower=1.0),
                Rows.between(cells.least_delay(p) * surely_above, upper=allowed),
            ]
        )


@dataclass(frozen=True, eq=False)
class UnbrokenBranch(LaterBranch):
    """A branch known to bend one way, which therefore has a ray of every slope that it spans.

    On a forward branch tau(p) = max over x of [T(x) - p x], and `concave` is the curve itself. On
    a reverse one tau is the min, and `concave` is `mirror` x - T(x).
    """

    concave: TimeLimits = field(kw_only=True)
    mirror: float | None = field(default=None, kw_only=True)

    def rows(self, cells: Cells) -> Rows:
        concave = self.concave
        slope = cells.slow if self.mirror is None else self.mirror - cells.slow
        spanned = (concave.greatest_slope[-1] < slope) & (slope < concave.least_slope[0])
        p, slope, corners = cells.slow[spanned], slope[spanned], concave.ceiling_corners()
        low = highest_intercept(concave.offset, concave.earliest, slope)
        high = highest_intercept(corners, concave.ceiling(corners), slope)
        if self.mirror is not None:
            low, high = -high, -low
        delays = [
            Rows.between(cells.greatest_delay(p), lower=low),
            Rows.between(cells.least_delay(p), upper=high),
        ]
        return Rows.stack([super().rows(cells), *delays])


@dataclass
class LaterArrivals:
    """The constraints of later picks, the rows `used` and in `conflict`, and what they assume."""

    constraints: list[Constraint] = field(default_factory=list)
    used: list[int] = field(default_factory=list)
    conflict: list[int] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)

    def add(self, rows: Ints, kept: Mask, constraint: Constraint | None, assumption: str) -> None:
        self.conflict += rows[~kept].tolist()
        if constraint is not None:
            self.constraints.append(constraint)
            self.used += rows[kept].tolist()
            self.assumptions.append(assumption)


def later_arrivals(curve: Curve) -> LaterArrivals:
    """Each label is one branch, except that a pick with a ray parameter stands by itself."""
    picks, selection, found = curve.picks, curve.selection, LaterArrivals()
    label = np.full(len(picks), "") if picks.phase is None else picks.phase
    steepest = 1 / curve.surface_velocity
    for name in np.unique(label[selection.reflected]):
        rows = selection.reflected[label[selection.reflected] == name]
        said = f"The picks labelled {name} are primary reflections from one level."
        found.add(rows, *_reflection(curve, rows, steepest), said)
    turning = selection.turning
    if picks.ray_parameter is not None:
        p = picks.ray_parameter * picks.distance / np.maximum(selection.offset, 1e-300)
        given = p[turning] >= 1 / limits.MAX_VELOCITY
        rows, turning = turning[given], turning[~given]
        if len(rows):
            rays = TimeLimits(*_limits(curve, rows), p[rows], p[rows])
            said = (
                f"The ray parameters of {count_picks(len(rows))} after the first are exact, and "
                "those rays turn or are totally reflected."
            )
            found.add(rows, np.ones(len(rows), dtype=bool), LaterBranch(rays, exact=True), said)
    for name in np.unique(label[turning]):
        rows = turning[label[turning] == name]
        said = (
            f"The later picks labelled {name or 'with nothing'} lie on one branch, with no cusp, "
            "of rays that turn or are totally reflected."
        )
        found.add(rows, *_branch(curve, rows, steepest), said)
    return found


def _limits(curve: Curve, rows: Ints) -> tuple[Floats, Floats, Floats]:
    return curve.offset[rows], curve.earliest[rows], curve.latest[rows]


def _concave(x: Floats, low: Floats, high: Floats, steepest: float) -> tuple[Mask, TimeLimits]:
    kept = screen(x, low, high, steepest, anchored=False, seek_ties=False).kept
    return kept, TimeLimits.bracket(x[kept], low[kept], high[kept], steepest)


def _branch(curve: Curve, rows: Ints, steepest: float) -> tuple[Mask, LaterBranch]:
    """A forward branch is concave and a reverse one convex. If either fits, allow for both."""
    x, low, high = _limits(curve, rows)
    forward, concave = _concave(x, low, high, steepest)
    reverse, mirror = _concave(x, steepest * x - high, steepest * x - low, steepest)
    line = steepest * mirror.offset
    times = (mirror.offset, line - mirror.latest, line - mirror.earliest)
    convex = TimeLimits(*times, steepest - mirror.greatest_slope, steepest - mirror.least_slope)
    if np.array_equal(forward, reverse):
        least = np.minimum(concave.least_slope, convex.least_slope)
        greatest = np.maximum(concave.greatest_slope, convex.greatest_slope)
        return forward, LaterBranch(TimeLimits(*times, least, greatest))
    if forward.sum() >= reverse.sum():
        return forward, UnbrokenBranch(concave, concave=concave)
    return reverse, UnbrokenBranch(convex, concave=mirror, mirror=steepest)


def _reflection(curve: Curve, rows: Ints, steepest: float) -> tuple[Mask, Reflection | None]:
    """T² is concave in x², with slope p T / x: one over a mean of v² above the reflector."""
    x, low, high = _limits(curve, rows)
    kept, squared = _concave(x**2, low.clip(min=0) ** 2, high.clip(min=1e-12) ** 2, steepest**2)
    x, low, high = np.sqrt([squared.offset, squared.earliest, squared.latest])
    most = np.minimum.accumulate(np.minimum(squared.greatest_slope, (high / x) ** 2))
    # The ray parameter of a reflection rises with offset.
    least = np.maximum.accumulate(squared.least_slope * x / high)
    greatest = np.minimum(most * x / np.maximum(low, 1e-12), steepest)
    greatest = np.minimum.accumulate(greatest[::-1])[::-1]
    if np.any(least > greatest * (1 + 1e-9)):
        return np.zeros(len(rows), dtype=bool), None
    base = float(np.sqrt(max(most[-1], 1e-12)))
    return kept, Reflection(TimeLimits(x, low, high, least, greatest), base)
