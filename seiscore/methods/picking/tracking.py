"""The line through a gather's candidate arrivals that looks most like a first-arrival curve."""

import numpy as np

from seiscore._arrays import Floats, Ints

# The cost, per period, of arriving later than the last two traces foretell, and earlier. A
# first-arrival curve is concave, so it may bend down much more readily than up.
_LATER, _EARLIER, _BACKWARD = 1.0, 0.15, 1.0
_FREE = 0.1
_MOST = 2.0


def best_track(offset: Floats, time: Floats, reward: Floats) -> Ints:
    """One column per row of `time` (in periods), for the greatest reward less the cost of bends.

    Rows are in order of `offset`. The search is exact, by dynamic programming over pairs.
    """
    if len(offset) < 3:
        return reward.argmax(axis=1)
    total = reward[0][:, None] + reward[1] - _backward(time[0], time[1])
    steps = []
    for row in range(2, len(offset)):
        before, last, now = time[row - 2 : row + 1]
        gap, next_gap = np.diff(offset[row - 2 : row + 1])
        stretch = min(next_gap / gap, 3.0) if gap > 0 else 0.0
        foretold = last + stretch * np.maximum(last - before[:, None], 0)
        late = now - foretold[:, :, None]
        bend = _LATER * np.maximum(late - _FREE, 0) + _EARLIER * np.maximum(-late - _FREE, 0)
        options = total[:, :, None] - _capped(bend)
        steps.append(options.argmax(axis=0))
        total = options.max(axis=0) + reward[row] - _backward(last, now)
    track = list(np.unravel_index(total.argmax(), total.shape))[::-1]
    for step in reversed(steps):
        track.append(step[track[-1], track[-2]])
    return np.array(track[::-1])


def _backward(last: Floats, now: Floats) -> Floats:
    return _capped(_BACKWARD * np.maximum(last[:, None] - now - _FREE, 0))


def _capped(cost: Floats) -> Floats:
    """One bad trace must not drag its neighbours with it."""
    return _MOST * np.log1p(cost / _MOST)
