"""Find the fewest picks to set aside so that a concave curve passes through the rest."""

from dataclasses import dataclass, field

import numpy as np

from seiscore._arrays import Floats, Ints, Mask
from seiscore._jit import kernel
from seiscore.methods.curves.concavity import TimeLimits, upper_hull
from seiscore.methods.curves.polyline import fit_robustly

# The exact search takes time in proportion to the cube of the count.
_EXACT_UP_TO = 700
_MOST_TIES_SOUGHT = 30


@dataclass(frozen=True, eq=False)
class Screening:
    """Which picks are kept, and whether no larger consistent set exists.

    `alternatives` maps a dropped pick to the kept ones that could be dropped in its place.
    """

    kept: Mask
    fewest: bool = True
    alternatives: dict[int, tuple[int, ...]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class _Candidates:
    """Picks in order of offset. If `anchored`, the first is the source and is never dropped."""

    offset: Floats
    earliest: Floats
    latest: Floats
    steepest: float
    anchored: bool

    def limits(self, kept: Mask) -> TimeLimits:
        return TimeLimits.bracket(
            self.offset[kept], self.earliest[kept], self.latest[kept], self.steepest
        )


def screen(
    offset: Floats,
    earliest: Floats,
    latest: Floats,
    steepest: float,
    *,
    anchored: bool = True,
    seek_ties: bool = True,
) -> Screening:
    """Keep the most picks whose limits (s) admit one concave curve with slopes in [0, steepest].

    An `anchored` curve starts at x = T = 0. Among equally large sets, the one that drops the
    picks farthest from a robust fit is chosen.
    """
    order = np.argsort(offset, kind="stable")
    source = [0.0] if anchored else []
    x, low, high = (np.append(source, values[order]) for values in (offset, earliest, latest))
    picks = _Candidates(x, low, high, steepest, anchored)
    if picks.limits(np.ones(len(x), dtype=bool)).consistent:
        return Screening(np.ones(len(offset), dtype=bool))

    stray = _distance_from_fit(picks)
    exact = len(x) <= _EXACT_UP_TO
    kept = _keep_most(picks, stray) if exact else _keep_greedily(picks, stray)
    dropped = np.flatnonzero(~kept).tolist()
    original = np.append([-1] * len(source), order).astype(int)
    alternatives = {
        int(original[pick]): tuple(original[swaps].tolist())
        for pick in (dropped if seek_ties and len(dropped) <= _MOST_TIES_SOUGHT else ())
        if len(swaps := _swaps(picks, kept, pick))
    }
    unsorted = np.empty(len(offset), dtype=bool)
    unsorted[order] = kept[len(source) :]
    return Screening(unsorted, exact, alternatives)


def _distance_from_fit(picks: _Candidates) -> Floats:
    """Each pick's distance from a robust concave fit, as a share of its half-width."""
    real = slice(int(picks.anchored), None)
    x = picks.offset[real]
    centre = (picks.earliest + picks.latest)[real] / 2
    half_width = (picks.latest - picks.earliest)[real] / 2
    curve = fit_robustly(
        x, centre, half_width / 3, anchored=picks.anchored, slopes=(0.0, picks.steepest)
    )
    stray = np.zeros(len(picks.offset))
    stray[real] = np.abs(centre - curve.time_at(x)) / half_width
    return stray


@kernel
def _best_chain(
    x: Floats,
    low: Floats,
    high: Floats,
    worth: Floats,
    opening: Floats,
    closing: Floats,
    cap: float,
) -> tuple[int, int, Ints]:
    """The concave chain of lower limits that threads picks of the greatest total worth.

    A chain's value is `opening` at its first corner, plus the picks threaded by each link, plus
    `closing` at its last. Returns its last link, and for every link the corner before it.
    """
    count = len(x)
    value = np.full((count, count), -np.inf)
    before = np.full((count, count), -1, np.intp)
    best, last_i, last_j = -np.inf, -1, 0
    for j in range(count):
        if opening[j] + closing[j] > best:
            best, last_i, last_j = opening[j] + closing[j], -1, j
        for i in range(j):
            slope = (low[j] - low[i]) / (x[j] - x[i])
            if x[i] == x[j] or not 0 <= slope <= cap:
                continue
            total = opening[i]
            for k in range(i):
                if value[i, k] > total and low[i] - low[k] >= slope * (x[i] - x[k]):
                    total, before[j, i] = value[i, k], k
            for k in range(i + 1, count):
                if x[k] > x[j]:
                    break
                line = low[j] + slope * (x[k] - x[j])
                if x[k] > x[i] and low[k] - 1e-13 <= line <= high[k] + 1e-13:
                    total += worth[k]
            value[j, i] = total
            if total + closing[j] > best:
                best, last_i, last_j = total + closing[j], i, j
    return last_i, last_j, before


def _keep_most(picks: _Candidates, stray: Floats) -> Mask:
    """Exact: the lowest curve through any consistent set is a chain of its lower limits."""
    x, low, high = picks.offset, picks.earliest, picks.latest
    worth = 1 + 1 / ((1 + stray) * 2 * len(x))
    if picks.anchored:
        worth[0] = 2 * len(x)
    step = x[None, :] - x[:, None]
    ends = low[:, None] + picks.steepest * np.minimum(step, 0)
    threaded = (low <= ends + 1e-13) & (ends <= high + 1e-13)
    opening, closing = (threaded & (step <= 0)) @ worth, (threaded & (step > 0)) @ worth
    i, j, before = _best_chain(x, low, high, worth, opening, closing, float(picks.steepest))
    chain = [j]
    while i >= 0:
        chain.insert(0, i)
        i, j = before[j, i], i
    curve = np.interp(x, x[chain], low[chain]) + picks.steepest * np.minimum(x - x[chain[0]], 0)
    return (low <= curve + 2e-13) & (curve <= high + 2e-13)


def _keep_greedily(picks: _Candidates, stray: Floats) -> Mask:
    """Keep what the fit threads, then take back the others, nearest first, in growing batches."""
    kept = stray <= 1 - 1e-4
    kept[np.argmin(stray)] = True
    waiting = np.flatnonzero(~kept)
    waiting = waiting[np.argsort(stray[waiting])]
    limits, batch = picks.limits(kept), 1
    for _ in range(200):
        x = picks.offset[waiting]
        late = picks.earliest[waiting] > limits.ceiling(x)
        waiting = waiting[~late & (picks.latest[waiting] >= limits.floor(x))]
        if not len(waiting):
            break
        trial = kept.copy()
        trial[waiting[:batch]] = True
        if (widened := picks.limits(trial)).consistent:
            kept, limits, waiting, batch = trial, widened, waiting[batch:], 2 * batch
        elif batch > 1:
            batch //= 2
        else:
            waiting = waiting[1:]
    return kept


def _swaps(picks: _Candidates, kept: Mask, dropped: int) -> Ints:
    """Kept picks whose removal would let `dropped` back in."""
    trial = kept.copy()
    trial[dropped] = True
    # A conflict is one pick below a chord of two others, and a swap must break every conflict.
    limits = picks.limits(trial)
    under = limits.offset[np.argmax(limits.floor(limits.offset) - limits.latest)]
    corners = limits.offset[upper_hull(limits.offset, limits.earliest)]
    suspects = set()
    for x in {under, *corners[np.argsort(np.abs(corners - under))[:12]]}:
        here = np.flatnonzero(trial & (picks.offset == x))
        suspects |= {here[np.argmax(picks.earliest[here])], here[np.argmin(picks.latest[here])]}
    suspects -= {dropped, 0} if picks.anchored else {dropped}
    index = np.arange(len(kept))
    swaps = [pick for pick in sorted(suspects) if picks.limits(trial & (index != pick)).consistent]
    return np.array(swaps, dtype=np.intp)
