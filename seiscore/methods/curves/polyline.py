"""Concave polylines fitted to times. Each is the first-arrival curve of a stack of layers."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import solve_triangular

from seiscore._arrays import Floats, Mask
from seiscore.errors import InfeasibleError
from seiscore.forward.delay import vertical_slowness
from seiscore.methods.curves.concavity import TimeLimits, upper_hull
from seiscore.solvers.least_squares import constrained_least_squares
from seiscore.solvers.robust import huber_weight

_MOST_KNOTS = 40


@dataclass(frozen=True, eq=False)
class Polyline:
    """Times (s) at knots (km), straight between them and beyond the ends."""

    knots: Floats
    times: Floats

    @property
    def slopes(self) -> Floats:
        return np.diff(self.times) / np.diff(self.knots)

    def time_at(self, x: Floats) -> Floats:
        segment = np.searchsorted(self.knots[1:-1], x)
        return self.times[segment] + self.slopes[segment] * (x - self.knots[segment])

    def slope_at(self, x: Floats) -> Floats:
        return self.slopes[np.searchsorted(self.knots[1:-1], x)]

    def straightened(self) -> "Polyline":
        """The same curve without the knots at which it does not bend."""
        bends = -np.diff(self.slopes) > 1e-6 * np.abs(self.slopes).max()
        corners = np.concatenate([[True], bends, [True]])
        return Polyline(self.knots[corners], self.times[corners])

    def without(self, segment: int) -> "Polyline":
        """The curve with a segment other than the first dropped, and its neighbours extended."""
        slope = np.delete(self.slopes, segment)
        intercept = np.delete(self.times[:-1] - self.slopes * self.knots[:-1], segment)
        corners = np.r_[self.knots[0], -np.diff(intercept) / np.diff(slope), self.knots[-1]]
        line = np.minimum(np.arange(len(corners)), len(slope) - 1)
        return Polyline(corners, intercept[line] + slope[line] * corners)

    def layers(self) -> tuple[Floats, Floats]:
        """Slowness (s/km) of each layer, and thickness (km) of all but the half-space.

        Segment k is the head wave on layer k, with intercept 2 Σ h_j √(u_j² - u_k²) over j < k.
        """
        curve = self.straightened()
        slowness = curve.slopes
        intercept = curve.times[:-1] - slowness * curve.knots[:-1]
        if len(slowness) == 1:
            return slowness, np.empty(0)
        delay = 2 * vertical_slowness(slowness[None, :-1], slowness[1:, None])
        return slowness, np.maximum(solve_triangular(delay, intercept[1:], lower=True), 0)


def _interpolation(knots: Floats, x: Floats) -> sparse.csr_array:
    """The matrix that takes values at the knots to values at `x`."""
    segment = np.searchsorted(knots[1:-1], x)
    share = (x - knots[segment]) / np.diff(knots)[segment]
    weights = np.column_stack([1 - share, share]).ravel()
    columns = np.column_stack([segment, segment + 1]).ravel()
    starts = np.arange(0, len(weights) + 1, 2)
    return sparse.csr_array((weights, columns, starts), shape=(len(x), len(knots)))


def spread_knots(offset: Floats, most: int) -> Floats:
    """Up to `most` of the offsets, ends included, closer together where curves bend most."""
    distinct = np.unique(offset)
    if len(distinct) <= most:
        return distinct
    ranks = np.linspace(0, 1, most) ** 1.5 * (len(distinct) - 1)
    return distinct[np.unique(ranks.round().astype(int))]


def _apart(knots: Floats) -> Floats:
    """Drop knots so close to the next that the slope between them would be rounding noise."""
    return knots[np.diff(knots, append=np.inf) > 1e-6 * knots[-1]]


def fit_concave(
    offset: Floats,
    time: Floats,
    weight: Floats,
    *,
    anchored: bool = True,
    slopes: tuple[float, float] = (0.0, np.inf),
    knots: Floats | None = None,
    within: tuple[Floats, Floats, Floats] | None = None,
) -> Polyline:
    """The concave polyline that minimises Σ weight × residual².

    Its slopes stay within `slopes`. If `anchored` it starts at x = T = 0. `within` holds
    offsets with the earliest and latest time allowed at each.
    """
    if knots is None:
        knots = spread_knots(offset, _MOST_KNOTS)
    knots = _apart(np.union1d(knots, [0.0] if anchored or len(knots) < 2 else []))
    slope = np.diff(np.eye(len(knots)), axis=0) / np.diff(knots)[:, None]
    blocks = [(-np.diff(slope, axis=0), np.zeros(len(knots) - 2)), (slope[-1:], slopes[:1])]
    blocks.append((-slope[:1], np.array([-slopes[1]])))
    if within is not None:
        at_limits = _interpolation(knots, within[0]).toarray()
        blocks += [(at_limits, within[1]), (-at_limits, -within[2])]
    free = slice(1 if anchored else 0, None)
    rows = np.concatenate([matrix for matrix, _ in blocks])[:, free]
    least = np.concatenate([limit for _, limit in blocks])
    binding = np.isfinite(least) & rows.any(axis=1)

    design = _interpolation(knots, offset)
    weighted = design.T.multiply(weight)
    gram, moment = (weighted @ design).toarray(), weighted @ time
    times = np.zeros(len(knots))
    times[free] = constrained_least_squares(
        gram[free, free], moment[free], rows[binding], least[binding]
    )
    return Polyline(knots, times)


def _better_knots(curve: Polyline, offset: Floats, time: Floats, weight: Floats) -> Floats:
    """The curve's corners, and between each pair the offset where a new bend helps most.

    Bending at t changes the misfit in proportion to Σ weight × residual × min(x, t). This finds a
    crossover that falls between evenly spread knots.
    """
    x, member = np.unique(offset, return_inverse=True)
    pull = np.bincount(member, weight * (time - curve.time_at(offset)))
    gain = np.cumsum(pull * x) + x * (pull.sum() - np.cumsum(pull))
    corners = curve.straightened().knots
    stretches = [part for part in np.split(np.arange(len(x)), x.searchsorted(corners)) if len(part)]
    best = np.array([part[np.argmax(gain[part])] for part in stretches])
    return np.union1d(corners, x[best[np.argsort(-gain[best])[:10]]])


def fit_robustly(
    offset: Floats,
    time: Floats,
    scale: Floats,
    *,
    anchored: bool = True,
    slopes: tuple[float, float] = (0.0, np.inf),
) -> Polyline:
    """A concave polyline that blunders barely move; `scale` is each time's ordinary error (s)."""
    knots = spread = spread_knots(offset, _MOST_KNOTS)
    weight = scale**-2.0
    for step in range(8):
        curve = fit_concave(offset, time, weight, anchored=anchored, slopes=slopes, knots=knots)
        trust = huber_weight(time - curve.time_at(offset), 2 * scale)
        if trust.min() == 1 and (step > 1 or len(spread) < _MOST_KNOTS - 5):
            break
        # Huber's weights find the neighbourhood; steeper ones then shut the blunders out.
        weight = scale**-2.0 * trust ** (1 if step < 4 else 3)
        knots = np.union1d(spread, _better_knots(curve, offset, time, weight))
    return curve


def fit_within_limits(
    offset: Floats, time: Floats, weight: Floats, limits: TimeLimits, flattest: float
) -> Polyline:
    """The best-fitting concave polyline from the source that passes within all of `limits`."""
    corners = limits.offset[upper_hull(limits.offset, limits.earliest)]
    free = fit_robustly(offset, time, weight**-0.5).straightened()
    knots = np.union1d(spread_knots(offset, _MOST_KNOTS), free.knots)
    # A knot among the last few picks would let their noise set the deepest velocity.
    steady = knots[(knots <= np.quantile(offset, 0.85)) | (knots == knots[-1])]
    slopes = (flattest, limits.greatest_slope[0])
    tolerance = 1e-7 * limits.latest.max()
    for trial in (steady, np.union1d(knots, spread_knots(corners, 3 * _MOST_KNOTS))):
        enforced: Mask = np.zeros(len(limits.offset), dtype=bool)
        for _ in range(30):
            within = (limits.offset[enforced], limits.earliest[enforced], limits.latest[enforced])
            try:
                curve = fit_concave(offset, time, weight, slopes=slopes, knots=trial, within=within)
            except InfeasibleError:
                break
            predicted = curve.time_at(limits.offset)
            overshoot = np.maximum(predicted - limits.latest, limits.earliest - predicted)
            if overshoot.max() <= tolerance:
                return _pruned(curve.straightened(), offset, time, weight, limits)
            worst = np.argsort(-overshoot)[:50]
            enforced[worst[overshoot[worst] > 0]] = True
    # The limits leave almost no room, so the lowest curve that they allow is as good as any.
    floor = TimeLimits.bracket(limits.offset, limits.earliest, limits.latest, slopes[1], flattest)
    knots = np.union1d(corners, limits.offset[[0, -1]])
    return Polyline(knots, floor.floor(knots))


def _pruned(
    curve: Polyline, offset: Floats, time: Floats, weight: Floats, limits: TimeLimits
) -> Polyline:
    """Drop each segment that fits little but noise, since it would become a layer."""

    def misfit(candidate: Polyline) -> float:
        times = np.interp(limits.offset, candidate.knots, candidate.times)
        if np.any(times > limits.latest + 1e-7 * limits.latest.max()):
            return np.inf
        return float(weight @ (time - np.interp(offset, candidate.knots, candidate.times)) ** 2)

    current = misfit(curve)
    # A segment has two parameters, which lower the misfit by twice the variance by chance alone.
    allowance = 4 * current / len(time) + 1e-6
    for segment in range(len(curve.knots) - 2, 0, -1):
        shorter = curve.without(segment)
        if (trial := misfit(shorter)) <= current + allowance:
            curve, current = shorter, trial
    return curve
