"""Non-negative least squares from the normal equations, for many similar problems in a row."""

import numpy as np
from scipy.linalg import cho_factor, cho_solve, solve_triangular

from seiscore._arrays import Floats, Mask
from seiscore.solvers.least_squares import non_negative_least_squares

_MOST_EXCHANGES = 40


def solve_non_negative(normal: Floats, pull: Floats, free: Mask | None = None) -> Floats:
    """The x ≥ 0 that minimises xᵀ `normal` x − 2 xᵀ `pull`, for a positive definite `normal`.

    `free` guesses which unknowns are positive. All those on the wrong side are exchanged at once
    (block pivoting), which takes a few factorisations where Lawson and Hanson's method takes a step
    for each unknown. That method finishes the rare problem in which the exchanges go in a circle.
    """
    free = pull > 0 if free is None else free.copy()
    least = -1e-10 * np.abs(pull).max()
    for _ in range(_MOST_EXCHANGES):
        x, rows = np.zeros(len(pull)), np.flatnonzero(free)
        if len(rows):
            factor = cho_factor(normal[np.ix_(rows, rows)], overwrite_a=True, check_finite=False)
            x[rows] = cho_solve(factor, pull[rows], check_finite=False)
        wrong = np.where(free, x < 0, normal @ x - pull < least)
        if not wrong.any():
            return x
        free ^= wrong
    lower = np.linalg.cholesky(normal).astype(float, copy=False)
    return non_negative_least_squares(lower.T, solve_triangular(lower, pull, lower=True))
