"""Find a corner in a concave curve: a break in slope with none in time."""

import numpy as np

from seiscore._arrays import Floats, Ints
from seiscore.methods.flat_curve import FlatCurve

# A corner loses at least this share of the slope, and this many standard errors of it.
_DROP, _CERTAINTY = 0.05, 3.5
_MOST_TRIED = 150


def find_corner(curve: FlatCurve, rows: Ints, fewest: int) -> float | None:
    """The offset (km) of the surest corner with `fewest` offsets on each side, if there is one."""
    rows, _ = curve.agreeing(rows, anchored=False)
    rows = rows[np.argsort(curve.offset[rows])]
    x, time = curve.offset[rows], curve.time[rows]
    distinct = np.unique(x)
    if len(distinct) < 2 * fewest + 2:
        return None
    reach, sigma = max(8, len(distinct) // 5), float(np.median(curve.limit[rows])) / 3
    best, found = _CERTAINTY, None
    for at in range(fewest, len(distinct) + 1 - fewest, 1 + len(distinct) // _MOST_TRIED):
        window = distinct[max(at - reach, 0) : at + reach]
        near = slice(np.searchsorted(x, window[0]), np.searchsorted(x, window[-1], side="right"))
        cut = float(distinct[at - 1] + distinct[at]) / 2
        if (certainty := _certainty((x[near] - cut) / np.ptp(window), time[near], sigma)) > best:
            best, found = certainty, cut
    return found


def _certainty(x: Floats, time: Floats, sigma: float) -> float:
    """The drop in slope at x = 0, beyond what a parabola explains, in standard errors."""
    design = np.column_stack([np.ones_like(x), x, x**2, -np.maximum(x, 0)])
    inverse = np.linalg.pinv(design)
    terms = inverse @ time
    scatter = np.linalg.norm(design @ terms - time) / np.sqrt(len(x) - 4)
    if terms[3] < _DROP * terms[1]:
        return 0.0
    return float(terms[3] / (max(sigma, scatter) * np.linalg.norm(inverse[3])))
