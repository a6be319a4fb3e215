"""The variance to add to picks that their event's other picks do not bear out.

It has two parts: one for each blunder, and a multiple of every pick's own variance where the whole
event is poorly picked. Arrays have a row for each event of a batch.
"""

import numpy as np

from seiscore._arrays import Floats, Ints
from seiscore.methods.earthquakes.batches import diagonal, separated, whitening
from seiscore.methods.earthquakes.weights import doubt_of

_PASSES = 3
# The median of the square of a standard normal variable.
_MEDIAN_SQUARE = 0.455
# An event is poor if its median square exceeds that by this part, over the root of its spare picks.
_POOR = 5.0
# A scatter that n spare picks have measured is enlarged by this part over n, for its own error.
_UNCERTAIN_SCATTER = 4.0


def judge(
    covariance: Floats,
    picking: Floats,
    design: Floats,
    residual: Floats,
    doubt: Floats,
    *,
    events_too: bool,
) -> Floats:
    """A better `doubt` (s²), for residuals of this `covariance`, of which `picking` is their own.

    Without `events_too`, no further event is found to be poor.
    """

    def misses(rows: Ints | slice) -> tuple[Floats, Floats]:
        """How far (s) the others are from predicting each pick, and the variance that is usual."""
        added = factor[rows] * picking[rows] + own[rows]
        rest = separated(design[rows], whitening(covariance[rows] + diagonal(added)))[1]
        precision = np.maximum((rest**2).sum(axis=1), 1e-12)
        miss = (rest.mT @ (rest @ residual[rows][..., None]))[..., 0] / precision
        return miss, np.maximum(1 / precision - own[rows], (1 + factor[rows]) * picking[rows])

    factor, own = _parts(picking, doubt)
    for _ in range(_PASSES):
        miss, variance = misses(slice(None))
        wanted = doubt_of(miss, variance)
        # One blunder makes good picks look bad, so only the worst gains doubt at a time.
        growth = wanted / (2 * own + variance)
        worst = growth >= growth.max(axis=1, keepdims=True)
        own, before = np.where(worst, wanted, np.minimum(wanted, own)), own
        if np.allclose(own, before, rtol=0.2, atol=0):
            break

    # Setting a poor event's picks aside in turn would leave a few that agree by chance.
    spare = picking.shape[1] - design.shape[2]
    if events_too and spare >= 2:
        is_poor = (factor > 0) | (_excess(miss, variance) > 1 + _POOR / np.sqrt(spare))
        poor = np.flatnonzero(is_poor)
        for _ in range(_PASSES * bool(len(poor))):
            miss, variance = misses(poor)
            growth = np.clip(_excess(miss, variance) * (1 + _UNCERTAIN_SCATTER / spare), 0.3, 30)
            change = np.maximum((1 + factor[poor]) * growth - 1, 0) - factor[poor]
            factor[poor] += change
            wanted = doubt_of(miss, variance + change * picking[poor])
            own[poor] = np.minimum(wanted, own[poor])
    return factor * picking + own


def scatter_and_blunders(picking: Floats, doubt: Floats) -> tuple[Floats, Ints]:
    """The variance (s²) of each pick that is no blunder, and how many of each event's are."""
    factor, own = _parts(picking, doubt)
    variance = (1 + factor) * picking
    return variance, (own > 3 * variance).sum(axis=1)


def _parts(picking: Floats, doubt: Floats) -> tuple[Floats, Floats]:
    """The multiple of `picking` that all of an event's picks have, and the rest."""
    factor = (doubt / picking).min(axis=1, keepdims=True)
    return factor, np.maximum(doubt - factor * picking, 0)


def _excess(miss: Floats, variance: Floats) -> Floats:
    return np.median(miss**2 / variance, axis=1, keepdims=True) / _MEDIAN_SQUARE
