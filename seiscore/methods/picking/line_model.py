"""A delay-time section fitted to all the picks of a line, to say where each onset should be.

    t = c(shot) + f(x) + g(x, midpoint) + w(x) [d(shot) + d(receiver) + e(shot) + e(receiver)]

x is the offset and c a trigger error. The curve f is the line's mean, and g its slow change along
the line. d and e are the delays under a place: d varies smoothly, and e from one station to the
next. w rises from 0 at the shot to 1. All but c is the same from A to B as from B to A.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import isotonic_regression
from scipy.sparse.linalg import splu

from seiscore._arrays import Floats, Ints, Mask

_OFFSET_KNOTS, _COARSE_KNOTS = 14, 5
_ITERATIONS = 6


class LineFit(NamedTuple):
    """The predicted `time` of each trace, the typical `scatter` of picks about it, and the
    `trigger` error of each gather; all in s."""

    time: Floats
    scatter: float
    trigger: Floats


def _hats(values: Floats, knots: Floats) -> sparse.csr_array:
    """The matrix that interpolates linearly from `knots` to `values`."""
    place = np.interp(values, knots, np.arange(len(knots)))
    left, rows = place.astype(np.intp), np.arange(len(values))
    weights, columns = np.r_[1 - (place - left), place - left], np.r_[left, left + 1]
    return sparse.csr_array((weights, (np.r_[rows, rows], columns)), (len(values), len(knots) + 1))


def _evenly(values: Floats, spacing: float) -> Floats:
    count = int(np.clip(np.ptp(values) / max(spacing, 1e-9), 1, len(values)))
    return np.linspace(values.min(), values.max() + 1e-9, count + 1)


def _share_of_delay(offset: Floats, time: Floats, known: Mask) -> Floats:
    """The mean curve's intercept time at each offset, as a share of the greatest.

    A time changes with the depths below in proportion to its intercept, which is 0 for the direct
    wave.
    """
    parts = np.array_split(np.flatnonzero(known)[np.argsort(offset[known])], min(known.sum(), 12))
    x, t = (
        np.array([0, *(np.median(values[part]) for part in parts)]) for values in (offset, time)
    )
    apart = np.diff(x) > 0
    if not apart.any():
        return np.ones(len(offset))
    slope = isotonic_regression(np.diff(t)[apart] / np.diff(x)[apart], increasing=False).x
    x, t = ((values[1:] + values[:-1])[apart] / 2 for values in (x, t))
    intercept = np.maximum.accumulate(np.maximum(t - slope * x, 0))
    return np.interp(offset, x, 0.15 + 0.85 * intercept / max(intercept[-1], 1e-12))


def fit_line(
    shot_x: Floats,
    receiver_x: Floats,
    offset: Floats,
    gather: Ints,
    time: Floats,
    error: Floats,
    period: float,
) -> LineFit:
    """Fit the times (s; NaN for none) robustly. Late picks are distrusted more than early ones."""
    known = np.isfinite(time)
    time, error = np.where(known, time, 0.0), np.where(known, error, np.inf)
    typical = max(float(np.median(np.abs(time[known]))), period)
    stations = np.unique(np.r_[shot_x, receiver_x])
    gaps = np.diff(max(np.unique(receiver_x), np.unique(shot_x), key=len))
    spacing, reach = float(np.median(gaps)) if len(gaps) else 1.0, max(offset.max(), 1e-9)
    knots = np.unique(
        np.r_[0, offset.min() + np.ptp(offset) * np.linspace(0, 1, _OFFSET_KNOTS) ** 2]
    )
    grows = sparse.diags_array(_share_of_delay(offset, time, known))
    middle = (shot_x + receiver_x) / 2
    across = _hats(middle, _evenly(middle, reach / 6))
    down = _hats(offset, reach * np.linspace(0, 1, _COARSE_KNOTS) ** 2)
    local = sparse.hstack([down[:, [k]].multiply(across) for k in range(1, _COARSE_KNOTS)])
    smooth = _evenly(stations, max(2.5 * spacing, reach / 100))
    terms = [
        (_hats(offset, knots), 100 * typical),
        (local, 0.05 * typical),
        (grows @ (_hats(shot_x, smooth) + _hats(receiver_x, smooth)), 0.1 * typical),
        (grows @ (_hats(shot_x, stations) + _hats(receiver_x, stations)), period / 30),
        (_hats(gather.astype(float), np.arange(gather.max() + 1.0)), period / 10),
    ]
    design = sparse.hstack([term for term, _ in terms], format="csr")
    prior = np.concatenate([np.full(term.shape[1], size) for term, size in terms])
    triggers = slice(-terms[-1][0].shape[1], None)
    # Where there are no picks, the mean curve goes on straight.
    slopes = np.diff(np.eye(len(knots)), axis=0) / np.diff(knots)[:, None]
    bends = np.diff(slopes, axis=0) * (knots[1:-1, None] + spacing) / (0.5 * typical)
    stiff = sparse.csr_array(bends)
    stiff.resize((len(bends), len(prior)))

    residual, scatter = np.zeros(len(time)), period
    for _ in range(_ITERATIONS):
        variance = error**2 + scatter**2
        weight = 1 / (variance + np.where(residual > 0, 0.5, 0.2) * residual**2)
        weighted = design.T @ sparse.diags_array(weight)
        normal = weighted @ design + sparse.diags_array(prior**-2.0) + stiff.T @ stiff
        factors = splu(normal.tocsc(), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
        solution = factors.solve(weighted @ time)
        residual = time - design @ solution
        scatter = max(1.5 * float(np.median(np.abs(residual[known]))), period / 50)
        # Most triggers are good, and a bad one can be very bad.
        prior[triggers] = np.hypot(period / 20, solution[triggers])
    return LineFit(design @ solution, scatter, solution[triggers][:-1])
