"""Linear programs that are built once and solved many times from the last basis."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, Self

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from seiscore._arrays import Floats, Ints
from seiscore.errors import InfeasibleError, SolverError

_Status = highspy.HighsModelStatus
_DECIDED = (_Status.kOptimal, _Status.kUnbounded, _Status.kInfeasible)
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4


@dataclass(frozen=True, eq=False)
class Rows:
    """The constraints lower <= matrix @ x <= upper."""

    matrix: Floats
    lower: Floats
    upper: Floats

    @classmethod
    def between(
        cls, matrix: ArrayLike, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf
    ) -> Self:
        """Rows with either limit left open, or given once for all."""
        rows = np.atleast_2d(np.asarray(matrix, dtype=float))
        low, high = (np.broadcast_to(limit, len(rows)).astype(float) for limit in (lower, upper))
        return cls(rows, low, high)

    @classmethod
    def stack(cls, blocks: Iterable["Rows"]) -> Self:
        parts = [(block.matrix, block.lower, block.upper) for block in blocks]
        return cls(*(np.concatenate(part) for part in zip(*parts, strict=True)))


class Optimum(NamedTuple):
    """The best value, and a point that attains it. An unbounded value is infinite, at no point."""

    value: float
    x: Floats | None


class LinearProgram:
    """Optimise one cost after another over x >= 0 subject to `rows`.

    `scale` is a typical size of x (one value, or one per unknown). The solver's tolerances are
    absolute, so it is given a problem in which unknowns and rows are of order one.
    """

    def __init__(self, rows: Rows, scale: ArrayLike = 1.0) -> None:
        count = rows.matrix.shape[1]
        self._scale = np.broadcast_to(scale, count).astype(float)
        self._columns = np.arange(count, dtype=np.int32)
        self._row_scale: Floats = np.empty(0)
        self._limits_changed = False
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("simplex_scale_strategy", 0)
        self._highs.addVars(count, np.zeros(count), np.full(count, np.inf))
        self.add_rows(rows)

    def add_rows(self, rows: Rows) -> Ints:
        """Append constraints, and return their row numbers."""
        matrix = rows.matrix * self._scale
        size = np.abs(matrix).max(axis=1)
        size[size == 0] = 1
        packed = sparse.csr_array(matrix / size[:, None])
        status = self._highs.addRows(
            len(size),
            rows.lower / size,
            rows.upper / size,
            packed.nnz,
            packed.indptr[:-1],
            packed.indices,
            packed.data,
        )
        if status == highspy.HighsStatus.kError:
            raise SolverError("the linear-programming solver could not load the constraints")
        first = len(self._row_scale)
        self._row_scale = np.concatenate([self._row_scale, size])
        self._limits_changed = True
        return np.arange(first, len(self._row_scale))

    def set_limits(self, rows: Ints, lower: ArrayLike, upper: ArrayLike) -> None:
        """Replace the limits of the numbered rows."""
        size = self._row_scale[rows]
        self._highs.changeRowsBounds(  # type: ignore[attr-defined]  # missing from the stubs
            len(rows), rows.astype(np.int32), np.divide(lower, size), np.divide(upper, size)
        )
        self._limits_changed = True

    def minimise(self, cost: Floats) -> Optimum:
        """Least cost @ x. Raises InfeasibleError if no x is allowed, SolverError if undecided."""
        scaled = cost * self._scale
        size = np.abs(scaled[scaled != 0]).min() if scaled.any() else 1.0
        size = max(size, 1e-6 * np.abs(scaled).max())
        self._highs.changeColsCost(len(self._columns), self._columns, scaled / size)
        status = self._solve()
        if status == _Status.kOptimal:
            x = np.maximum(self._highs.getSolution().col_value, 0) * self._scale
            return Optimum(float(cost @ x), x)
        if status == _Status.kUnbounded:
            return Optimum(-np.inf, None)
        if status == _Status.kInfeasible:
            raise InfeasibleError("no model satisfies the data and the assumptions together")
        raise SolverError(
            "the linear-programming solver stopped without an answer "
            f"({self._highs.modelStatusToString(status)}); this says nothing about the data. "
            "Try another number of cells"
        )

    def maximise(self, gain: Floats) -> Optimum:
        value, x = self.minimise(-gain)
        return Optimum(0.0 - value, x)

    def _solve(self) -> highspy.HighsModelStatus:
        # New costs leave the last basis primal feasible; new limits leave it dual feasible.
        warm = _DUAL_SIMPLEX if self._limits_changed else _PRIMAL_SIMPLEX
        self._limits_changed = False
        for strategy in (warm, _DUAL_SIMPLEX, _PRIMAL_SIMPLEX):
            self._highs.setOptionValue("simplex_strategy", strategy)
            self._highs.run()
            status = self._highs.getModelStatus()
            if status in _DECIDED:
                break
            self._highs.clearSolver()
        return status
