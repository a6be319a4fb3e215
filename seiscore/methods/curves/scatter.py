"""Estimates from the scatter of first arrivals about a concave curve."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from seiscore._arrays import Floats, Ints, Mask
from seiscore.methods.curves.polyline import Polyline, fit_robustly
from seiscore.solvers.robust import robust_spread

_BLUNDER = 4.5
_ENOUGH_FREEDOM = 10
_MOST_GATHERS_FITTED = 40


@dataclass(frozen=True, eq=False)
class Scatter:
    """A robust concave fit and the standard deviation (s) of the `ordinary` picks about it."""

    curve: Polyline
    sigma: float
    freedom: float
    ordinary: Mask


def measure_scatter(offset: Floats, time: Floats) -> Scatter:
    """Fit a concave curve from the source, and measure the spread about it, blunders aside."""
    noise = roughness(offset, time)
    least = max(_resolution(time) / math.sqrt(12), 1e-4 * np.abs(time).max(), 1e-9)
    scale = max(noise, least)
    for _ in range(2):
        curve = fit_robustly(offset, time, np.full(len(time), scale))
        residual = time - curve.time_at(offset)
        spread = robust_spread(residual)
        settled, scale = spread < 1.5 * scale, max(scale, spread)
        if settled:
            break
    ordinary = np.abs(residual) <= _BLUNDER * scale
    # Choosing where to bend costs about half a degree of freedom more per segment
    # (Meyer and Woodroofe, 2000, Annals of Statistics 28, 1083-1104).
    freedom = max(ordinary.sum() - 1.5 * len(curve.straightened().slopes), 1.0)
    sigma = math.sqrt(np.sum(residual[ordinary] ** 2) / freedom)
    if freedom < _ENOUGH_FREEDOM:
        sigma = max(sigma, noise)
    return Scatter(curve, max(sigma, least), freedom, ordinary)


def roughness(offset: Floats, time: Floats) -> float:
    """Noise level from third differences, which a smooth curve barely enters and no fit hides."""
    x, first = np.unique(offset, return_index=True)
    if len(x) < 4:
        return 0.01 * float(np.abs(time).max())
    window = sliding_window_view(x, 4)
    gaps = window[:, :, None] - window[:, None, :] + np.eye(4)
    stencil = 1 / gaps.prod(axis=2)
    stencil /= np.linalg.norm(stencil, axis=1, keepdims=True)
    differences = (stencil * sliding_window_view(time[first], 4)).sum(axis=1)
    return robust_spread(differences)


def _resolution(time: Floats) -> float:
    """The last decimal place (s) to which the times were written."""
    for places in range(7):
        if np.allclose(time, time.round(places), rtol=0, atol=1e-9):
            return 10.0**-places
    return 0.0


def covering_multiple(count: int, freedom: float = np.inf, chance: float = 0.95) -> float:
    """How many standard deviations hold all of `count` Gaussian errors with the given chance.

    `freedom` is the degrees of freedom behind the standard deviation, when it is an estimate.
    """
    quantile = (1 + chance ** (1 / count)) / 2
    return float(special.stdtrit(np.clip(freedom, 6, 1e9), quantile))


def chance_all_within(multiple: float, count: int) -> float:
    """The chance that `count` Gaussian errors all lie within `multiple` standard deviations."""
    return math.erf(multiple / math.sqrt(2)) ** count


def surface_slowness(offset: Floats, time: Floats, scatter: Scatter) -> float:
    """A generous slowness (s/km) for the surface: a quarter more than the nearest picks show.

    Picks cannot exclude a thin skin that is slower still, so this is an assumption.
    """
    # Nearer picks than these are mostly noise, and one of them alone would set the slope.
    clear = scatter.curve.time_at(offset) >= 3 * scatter.sigma
    x = np.array([offset[clear].min() if clear.any() else offset.max()])
    apparent = (scatter.curve.time_at(x) + scatter.sigma) / x
    nearest = np.argsort(offset, kind="stable")[:3]
    nearest = nearest[scatter.ordinary[nearest] & (offset[nearest] <= x)]
    seen = np.max((time[nearest] - scatter.sigma) / offset[nearest], initial=0.0)
    return 1.25 * max(float(apparent[0]), float(seen))


@dataclass(frozen=True)
class ShotScatter:
    """Scatter (s) of `count` picks `within` their own gathers, and about the `pooled` curve."""

    within: float
    freedom: float
    pooled: float
    count: float

    def disagree(self, stated_sigma: float) -> bool:
        """An F test of one curve against one per gather, by the larger of the two errors (s)."""
        ratio = (self.pooled / max(self.within, stated_sigma)) ** 2
        return bool(ratio > max(1.7, special.fdtri(self.count, self.freedom, 0.999)))


def compare_shots(
    offset: Floats, time: Floats, gather: Ints, pooled: Scatter
) -> ShotScatter | None:
    """Fit each gather (one side of one shot) by itself; None unless two have picks enough."""
    labels, counts = np.unique(gather, return_counts=True)
    labels = labels[counts >= 5]
    if len(labels) < 2:
        return None
    about_pooled = time - pooled.curve.time_at(offset)
    within = between = freedom = count = 0.0
    for label in labels[:: math.ceil(len(labels) / _MOST_GATHERS_FITTED)]:
        rows = gather == label
        own = measure_scatter(offset[rows], time[rows])
        within += own.sigma**2 * own.freedom
        between += np.sum(about_pooled[rows][own.ordinary] ** 2)
        freedom += own.freedom
        count += own.ordinary.sum()
    return ShotScatter(math.sqrt(within / freedom), freedom, math.sqrt(between / count), count)
