"""What hard limits on a concave curve imply about its values and slopes.

First-arrival time is the least of the straight lines tau(p) + p x, so it is concave in offset
whether or not the curve triplicates. Offsets are in rising order throughout this module.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from seiscore._arrays import Floats, Ints
from seiscore._jit import kernel


@kernel
def _scan_hull(x: Floats, floor: Floats, ceiling: Floats) -> tuple[Ints, Floats]:
    """Upper hull of `floor`, and the least slope from any earlier floor to each ceiling."""
    hull = np.empty(len(x), np.intp)
    tangent = np.full(len(x), np.inf)
    size = 0
    for i in range(len(x)):
        if size:
            # Seen from a point to their right, slopes to the hull's vertices fall, then rise.
            low, high = 0, size - 1
            while low < high:
                middle = (low + high) // 2
                left, right = hull[middle], hull[middle + 1]
                from_left = (ceiling[i] - floor[left]) / (x[i] - x[left])
                if (ceiling[i] - floor[right]) / (x[i] - x[right]) < from_left:
                    low = middle + 1
                else:
                    high = middle
            tangent[i] = (ceiling[i] - floor[hull[low]]) / (x[i] - x[hull[low]])
        while size >= 2:
            left, right = hull[size - 2], hull[size - 1]
            rise = (floor[right] - floor[left]) * (x[i] - x[left])
            if rise > (floor[i] - floor[left]) * (x[right] - x[left]):
                break
            size -= 1
        hull[size] = i
        size += 1
    return hull[:size], tangent


def _scan(x: Floats, floor: Floats, ceiling: Floats) -> tuple[Ints, Floats]:
    # Fresh writable copies give the kernel one signature, so it is compiled once.
    return _scan_hull(*(np.array(values, dtype=float) for values in (x, floor, ceiling)))


def upper_hull(x: Floats, y: Floats) -> Ints:
    """Indices of the corners of the least concave curve above the points (x distinct)."""
    return _scan(x, y, y)[0]


def highest_intercept(x: Floats, y: Floats, slopes: Floats) -> Floats:
    """max over the points of y - p x, for each slope p (x distinct)."""
    corners = upper_hull(x, y)
    hull_slopes = np.diff(y[corners]) / np.diff(x[corners])
    touching = corners[np.searchsorted(-hull_slopes, -slopes)]
    return y[touching] - slopes * x[touching]


@dataclass(frozen=True, eq=False)
class TimeLimits:
    """Hard limits on a concave curve at distinct offsets, and on its slope at each of them.

    With limits T- and T+, the slope at offset i lies between
    max over j > i of (Tj- - Ti+)/(xj - xi) and min over j < i of (Ti+ - Tj-)/(xi - xj).
    """

    offset: Floats
    earliest: Floats
    latest: Floats
    least_slope: Floats
    greatest_slope: Floats

    @classmethod
    def bracket(
        cls,
        offset: Floats,
        earliest: Floats,
        latest: Floats,
        steepest: float,
        flattest: float = 0.0,
    ) -> Self:
        """Intersect the limits at repeated offsets, and find the slopes that they allow."""
        order = np.argsort(offset, kind="stable")
        starts = np.flatnonzero(np.diff(offset[order], prepend=-np.inf) > 0)
        x = offset[order][starts]
        floor = np.maximum.reduceat(earliest[order], starts)
        ceiling = np.minimum.reduceat(latest[order], starts)
        greatest = np.minimum.accumulate(np.minimum(_scan(x, floor, ceiling)[1], steepest))
        mirrored = -_scan(-x[::-1], floor[::-1], ceiling[::-1])[1]
        least = np.maximum.accumulate(np.maximum(mirrored, flattest))[::-1]
        return cls(x, floor, ceiling, least, greatest)

    @property
    def consistent(self) -> bool:
        """Whether some concave curve passes within all the limits."""
        return bool(
            np.all(self.earliest <= self.latest + 1e-12 * np.abs(self.latest).max())
            and np.all(self.least_slope <= self.greatest_slope + 1e-10 * self._slope_scale)
        )

    @property
    def _slope_scale(self) -> float:
        return max(abs(self.greatest_slope[0]), abs(self.least_slope[-1]))

    def floor(self, x: Floats) -> Floats:
        """The lowest allowed curve, at offsets `x`. It is itself concave."""
        steepest, flattest = self.greatest_slope[0], self.least_slope[-1]
        first = np.argmax(self.earliest - steepest * self.offset)
        last = np.argmax(self.earliest - flattest * self.offset)
        span = slice(first, max(first, last) + 1)
        corners = first + upper_hull(self.offset[span], self.earliest[span])
        start, end = self.offset[corners[[0, -1]]]
        return (
            np.interp(x, self.offset[corners], self.earliest[corners])
            + steepest * np.minimum(x - start, 0)
            + flattest * np.maximum(x - end, 0)
        )

    def ceiling(self, x: Floats) -> Floats:
        """A time that no allowed curve exceeds at offsets `x`: the neighbours' tangents."""
        before = np.maximum(np.searchsorted(self.offset, x, side="right") - 1, 0)
        after = np.minimum(np.searchsorted(self.offset, x), len(self.offset) - 1)
        return np.minimum(self._tangent(before, x), self._tangent(after, x))

    def _tangent(self, pick: Ints, x: Floats) -> Floats:
        step = x - self.offset[pick]
        slope = np.where(step > 0, self.greatest_slope[pick], self.least_slope[pick])
        return self.latest[pick] + slope * step

    def ceiling_corners(self) -> Floats:
        """The offsets at which `ceiling` can bend: the picks, and where their tangents cross."""
        gap = np.diff(self.offset)
        turn = self.greatest_slope[:-1] - self.least_slope[1:]
        lead = np.diff(self.latest) - self.least_slope[1:] * gap
        crossing = np.divide(lead, turn, out=np.zeros_like(gap), where=turn > 0)
        return np.union1d(self.offset, self.offset[:-1] + crossing.clip(0, gap))

    def tightest(self, count: int) -> Ints:
        """At most about `count` picks, spread along the curve, that cap it most closely."""
        total = len(self.offset)
        if total <= count:
            return np.arange(total)
        slack = self.latest - self.floor(self.offset)
        groups = np.array_split(np.arange(total), count)
        return np.union1d([group[np.argmin(slack[group])] for group in groups], [total - 1])


def from_source(offset: Floats, earliest: Floats, latest: Floats, steepest: float) -> TimeLimits:
    """Limits on a curve that starts at the source: x = T = 0 becomes its first pick."""
    x, floor, ceiling = (np.append(0.0, values) for values in (offset, earliest, latest))
    return TimeLimits.bracket(x, floor, ceiling, steepest)
