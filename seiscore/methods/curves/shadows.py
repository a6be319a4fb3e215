"""Split a curve of earliest visible arrivals where a low-velocity zone may cast a shadow."""

from itertools import pairwise

import numpy as np

from seiscore._arrays import Floats, Ints
from seiscore.methods.curves.concavity import TimeLimits, from_source
from seiscore.methods.curves.conflicts import screen

_WIDE_GAP = 3.0
_MOST_TRIED = 6
_MOST_BRANCHES = 8


def split_at_shadows(
    offset: Floats, earliest: Floats, latest: Floats, steepest: float, saving: int = 2
) -> list[Ints]:
    """Indices of the picks on each branch, from the source outward (km, s and s/km).

    A branch ends at a gap much wider than those around it, or at a jump to later times that
    keeps `saving` or more picks from being set aside. A lone late pick is a blunder, not a branch.
    """
    order = np.argsort(offset, kind="stable")
    x, low, high = offset[order], earliest[order], latest[order]

    def conflicts(start: int, stop: int, cap: float = steepest) -> tuple[int, float]:
        """How many of these picks must go, and the steepest that the rest can end."""
        here, floor, ceiling = (values[start:stop] for values in (x, low, high))
        kept = screen(here, floor, ceiling, cap, anchored=not start, seek_ties=False).kept
        if not kept.any():
            return len(kept), cap
        bracket = TimeLimits.bracket if start else from_source
        rest = bracket(here[kept], floor[kept], ceiling[kept], cap)
        return int((~kept).sum()), float(rest.greatest_slope[-1])

    def conflicts_if_cut(start: int, jump: int, stop: int) -> int:
        # Rays past a shadow are flatter than those before it. Those past an early blunder are not.
        before, slope = conflicts(start, jump)
        return before + conflicts(jump, stop, slope)[0]

    cuts = [0, *_gaps(x)[: _MOST_BRANCHES - 1], len(x)]
    pending = list(pairwise(cuts))
    while pending and len(cuts) <= _MOST_BRANCHES:
        start, stop = pending.pop()
        whole = conflicts(start, stop)[0]
        if whole < saving:
            continue
        jumps = start + _jumps(x[start:stop], (low + high)[start:stop] / 2, saving)
        costs = [conflicts_if_cut(start, jump, stop) for jump in jumps]
        if costs and min(costs) <= whole - saving:
            jump = int(jumps[np.argmin(costs)])
            cuts.append(jump)
            pending += [(start, jump), (jump, stop)]
    return np.split(order, sorted(cuts)[1:-1])


def _gaps(x: Floats) -> list[int]:
    """Where picks resume after a gap much wider than the few on either side of it."""
    distinct, first = np.unique(x, return_index=True)
    gap = np.diff(distinct)
    wide = np.flatnonzero(gap > max(_WIDE_GAP * np.median(gap), 0.02 * x[-1]) * (1 - 1e-9))
    return [
        int(first[at + 1])
        for at in wide
        if at > 0
        and gap[at] * (1 + 1e-9)
        >= _WIDE_GAP * np.median(np.append(gap[max(at - 3, 0) : at], gap[at + 1 : at + 4]))
    ]


def _jumps(x: Floats, time: Floats, saving: int) -> Ints:
    """The few picks whose times most exceed the trend of the picks before them."""
    distinct, first = np.unique(x, return_index=True)
    if len(distinct) < 4:
        return np.empty(0, dtype=np.intp)
    t = np.add.reduceat(time, first) / np.diff(first, append=len(x))
    after = np.arange(2, len(distinct) + 1 - saving)
    back = np.maximum(after - 1 - max(1, len(distinct) // 20), 0)
    trend = (t[after - 1] - t[back]) / (distinct[after - 1] - distinct[back])
    rise = t[after] - t[after - 1] - trend * (distinct[after] - distinct[after - 1])
    best = np.argsort(-rise)[:_MOST_TRIED]
    return first[after[best[rise[best] > 0]]]
