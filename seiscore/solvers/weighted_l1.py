"""Asymmetric weighted L1 fitting (Claerbout and Muir, 1973), as a linear program."""

import numpy as np
from numpy.typing import ArrayLike

from seiscore._arrays import Floats
from seiscore.solvers.linear_program import LinearProgram, Rows


class WeightedL1:
    """Over x >= 0, minimise Σ below·(shortfall of a row) + above·(its excess), plus a linear cost.

    A row costs nothing between its limits. An infinite weight makes that limit a true constraint,
    and a zero one removes it. `scale` is a typical size of x.
    """

    def __init__(self, rows: Rows, below: ArrayLike, above: ArrayLike, scale: float = 1.0) -> None:
        count, self._unknowns = rows.matrix.shape
        weights = np.concatenate([np.broadcast_to(side, count) for side in (below, above)])
        limits = np.where(
            weights > 0, np.r_[rows.lower, rows.upper], np.repeat([-1, 1], count) * np.inf
        )
        soft = np.flatnonzero(np.isfinite(weights) & np.isfinite(limits))
        slack = np.zeros((count, len(soft)))
        slack[soft % count, np.arange(len(soft))] = np.where(soft < count, 1, -1)
        needed = np.isfinite(limits).reshape(2, count).any(axis=0)
        matrix = np.hstack([rows.matrix, slack])[needed]
        size = scale * np.abs(rows.matrix).max(axis=1)[soft % count]
        self._weights = weights[soft]
        self._program = LinearProgram(
            Rows(matrix, limits[:count][needed], limits[count:][needed]),
            np.append(np.full(self._unknowns, scale), np.where(size > 0, size, 1.0)),
        )

    def solve(self, cost: ArrayLike = 0.0) -> Floats | None:
        """The best x with `cost` @ x added to the misfit; None if that falls without limit."""
        full = np.append(np.broadcast_to(cost, self._unknowns), self._weights)
        x = self._program.minimise(full).x
        return None if x is None else x[: self._unknowns]
