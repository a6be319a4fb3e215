"""Following the first arrival from trace to trace, outward from the shot. Times are in samples."""

import numpy as np
from scipy.ndimage import maximum_filter1d

from seiscore._arrays import Floats, Ints
from seiscore._jit import kernel
from seiscore.methods.picking.conditioning import PERIOD

# The slopes that a branch may have, in s/km: from slightly backward to slower than any soil.
_SLOWNESSES = np.r_[-0.05, 0.0, 0.04, np.geomspace(0.08, 10, 29)]
# Costs, in log odds. A first-arrival curve steepens much less readily than it flattens.
_STEEPER, _FLATTER = 0.9, 0.12
_JUMP_PER_PERIOD = 7.0
# km. On a line this long, the nearest arrivals may be a water wave's hyperbola, which steepens.
_APEX = 4.0
_MOST_CELLS = 400_000

LAGS = np.arange(-3 * PERIOD // 2, 3 * PERIOD // 2 + 1, 2)
# The odds that one trace is reversed, and that the polarity changes for good.
_REVERSED, _FLIP = 0.04, 0.008


def free_track(odds: Floats, offset: Floats, start: Floats, step: float) -> Floats:
    """The sample on each trace of the likeliest curve, found with no prediction.

    Rows are in order of `offset` (km), begin at `start` and are sampled every `step` (s).
    """
    cell = max(PERIOD // 8, odds.size // _MOST_CELLS)
    pooled = maximum_filter1d(odds, cell + 1, axis=1)[:, ::cell]
    along = np.rint((np.outer(offset, _SLOWNESSES) - start[:, None]) / (cell * step))
    shifts = np.clip(np.diff(along, axis=0), -1e6, 1e6).astype(np.intp)
    # Between traces that are periods apart, a slope foretells the next time only roughly.
    jumps = (
        _JUMP_PER_PERIOD
        * cell
        / PERIOD
        / (1 + np.abs(np.outer(np.diff(offset), _SLOWNESSES)) / (PERIOD * step))
    )
    steeper = np.where((offset < _APEX) & (offset.max() > _APEX), _FLATTER, _STEEPER)
    return cell * _best_path(np.ascontiguousarray(pooled), shifts, jumps, steeper).astype(float)


@kernel
def _best_path(odds: Floats, shifts: Ints, jumps: Floats, steeper: Floats) -> Ints:
    """Viterbi's search over time and slope. Both costs are linear, so two sweeps apply each."""
    traces, count = odds.shape
    slopes = shifts.shape[1]
    score = np.zeros((traces, slopes, count), np.float32)
    for row in range(traces):
        now = score[row]
        if row:
            bent = score[row - 1].copy()
            for k in range(1, slopes):
                for at in range(count):
                    bent[k, at] = max(bent[k, at], bent[k - 1, at] - steeper[row])
            for k in range(slopes - 2, -1, -1):
                for at in range(count):
                    bent[k, at] = max(bent[k, at], bent[k + 1, at] - _FLATTER)
            for k in range(slopes):
                jump = jumps[row - 1, k]
                for at in range(1, count):
                    bent[k, at] = max(bent[k, at], bent[k, at - 1] - jump)
                for at in range(count - 2, -1, -1):
                    bent[k, at] = max(bent[k, at], bent[k, at + 1] - jump)
                for at in range(count):
                    origin = at - shifts[row - 1, k]
                    inside = min(max(origin, 0), count - 1)
                    now[k, at] = bent[k, inside] - jump * abs(origin - inside)
        for k in range(slopes):
            for at in range(count):
                now[k, at] += odds[row, at]
    path = np.zeros(traces, np.intp)
    slope = 0
    for row in range(traces - 1, -1, -1):
        best, came = -np.inf, slope
        for k in range(slopes):
            for at in range(count):
                value = float(score[row, k, at])
                if row < traces - 1:
                    value -= jumps[row, slope] * abs(path[row + 1] - shifts[row, slope] - at)
                    value -= max(steeper[row + 1] * (slope - k), _FLATTER * (k - slope))
                if value > best:
                    best, came, path[row] = value, k, at
        slope = came
    return path


def guided_track(odds: Floats, expected: Floats, spread: float, step: Floats) -> Floats:
    """The probability of each polarity and of each lag in `LAGS`, for every trace.

    The arrival lies about `spread` from `expected`, and its lag changes by about `step` from one
    trace to the next. This is the forward-backward algorithm for a hidden Markov chain.
    """
    rows = np.arange(odds.shape[1])[:, None]
    index = np.rint(expected).astype(np.intp)[:, None] + LAGS
    inside = np.clip(index, 0, odds.shape[2] - 1)
    likely = np.exp(np.where(index == inside, odds[:, rows, inside], -5.0)).transpose(1, 0, 2)
    likely = likely + _REVERSED * likely[:, ::-1]
    likely *= (1 + (LAGS / spread) ** 2) ** -0.5
    change = (LAGS[:, None] - LAGS) ** 2
    moves = {width: (1 + change / (3 * width**2)) ** -1.5 for width in np.unique(np.ceil(step))}
    flips = np.array([[1, _FLIP], [_FLIP, 1]])
    chance = likely.copy()
    for order, later in ((rows[1:, 0], 0), (rows[-2::-1, 0], 1)):
        carried = likely[-later]
        for row in order:
            passed = flips @ carried @ moves[np.ceil(step[row + later])]
            passed /= passed.max()
            chance[row] *= passed
            carried = passed * likely[row]
    return chance / chance.sum(axis=(1, 2), keepdims=True)
