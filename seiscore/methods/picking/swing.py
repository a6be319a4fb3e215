"""Timing the first swing of an arrival on one trace. Everything is in samples."""

from typing import NamedTuple

import numpy as np

from seiscore._arrays import Floats

# The weight of motion against the gather's polarity: low, yet a reversed geophone is still picked.
OPPOSITE_WEIGHT = 0.2
# The first swing is at least this share of the largest near it.
_LEAST_SWING = 0.1
# The share of its height at which a swing is marked; clear of the noise, and early in the wave.
_MARK = 0.2
# Variations under this share of a swing count as silence.
_SILENCE = 0.005
# Slopes, as multiples of the noise's, of an arrival on a clean trace and of a plain swing.
_CLEAN, _PLAIN = 20, 3.5


class Swing(NamedTuple):
    """Where a swing starts, and its `mark`. `rise` is the time to its extreme; all NaN if flat."""

    onset: float
    mark: float
    rise: float
    spread: float
    sign: float


def first_swing(raw: Floats, smooth: Floats, near: int, period: float, polarity: float) -> Swing:
    """The first sizeable swing from about sample `near`, of `polarity` if there is one."""
    base = max(near - round(period / 6), 0)
    slope = np.diff(smooth[base : near + round(0.75 * period) + 2])
    if not slope.any():
        return Swing(*[np.nan] * 5)
    edges = np.r_[0, np.flatnonzero(np.diff(np.sign(slope))) + 1, len(slope)]
    height = np.add.reduceat(slope, edges[:-1])
    size = np.abs(height) * np.where(height * polarity < 0, OPPOSITE_WEIGHT, 1.0)
    quiet = np.diff(smooth[max(base - round(period), 0) : base + 1])
    noise = period / 4 * np.sqrt(np.mean(quiet**2)) if len(quiet) else 0.0
    lobe = int(np.argmax(size >= np.clip(noise, _LEAST_SWING * size.max(), size.max() / 2)))
    foot, peak = base + edges[lobe : lobe + 2]
    climbed = (smooth[foot : peak + 1] - smooth[foot]) / height[lobe]
    mark = float(foot + np.interp(_MARK, climbed, np.arange(len(climbed))))
    start = max(round(mark - 0.8 * period), 0)
    split, scatter = _best_split(raw[start : peak + 1])
    rise = peak - start - split
    return Swing(start + split, mark, rise, min(4 * scatter, 1.0) * rise, np.sign(height[lobe]))


def mark_near(smooth: Floats, expected: float, reach: float, polarity: float) -> float | None:
    """The mark of a weak swing within `reach` of `expected`, to follow in place of a later one.

    A clean trace must show it plainly; a noisy one, which could hide it, follows its neighbours.
    """
    first, last = max(round(expected - reach), 2), max(round(expected + reach) + 2, 0)
    slope = polarity * np.diff(smooth[: last + round(4 * reach)])
    if not len(window := slope[first : last - 1]) or window.max() <= 0:
        return None
    noise = np.sqrt(np.mean(slope[:first] ** 2))
    if np.abs(slope[first:]).max() > _CLEAN * noise and window.max() <= _PLAIN * noise:
        return None
    return float(first + np.argmax(window > 0.7 * window.max()))


def _best_split(stretch: Floats) -> tuple[int, float]:
    """Where a stretch divides into two stationary ones, and the first's share of its range.

    This minimises Akaike's criterion, k ln var(before) + (n − k) ln var(after).
    """
    if len(stretch) < 4 or not np.ptp(stretch):
        return 0, 0.0
    stretch = (stretch - stretch[0]) / np.ptp(stretch)
    before, after = _variances(stretch)[:-1], _variances(stretch[::-1])[::-1][1:]
    count = np.arange(1, len(stretch))
    criterion = count * np.log(before + _SILENCE**2) + count[::-1] * np.log(after + _SILENCE**2)
    best = int(criterion[:-2].argmin())
    return best, float(np.sqrt(before[best]))


def _variances(values: Floats) -> Floats:
    """Of the first one, two, … values."""
    count = np.arange(1, len(values) + 1)
    return np.maximum(np.cumsum(values**2) / count - (np.cumsum(values) / count) ** 2, 0)
