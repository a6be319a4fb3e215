"""A linear system split by its singular values, and the ways to choose its damping.

With A = U diag(l) Vᵀ and damping β, the filter factors are f = l² / (l² + β²), and
y = V diag(f / l) Uᵀ b minimises |A y − b|² + β² |y|².
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import svd
from scipy.optimize import brentq

from seiscore._arrays import Floats
from seiscore.errors import SolverError

# Above the noise of a Jacobian made by central differences, relative to the largest singular value.
DEFAULT_TRUNCATION = 1e-8


class LCurve(NamedTuple):
    """|A y − b| and |y| for each damping, and the curvature of their log-log plot."""

    damping: Floats
    misfit: Floats
    size: Floats
    curvature: Floats


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A = `left` diag(`values`) `right`ᵀ, largest value first, after truncation.

    `all_values` also has those dropped, and a zero for each unknown more than there are rows.
    """

    left: Floats
    values: Floats
    right: Floats
    all_values: Floats

    @classmethod
    def of(cls, matrix: Floats, truncation: float = DEFAULT_TRUNCATION) -> "Spectrum":
        """Drop the singular values at or below `truncation` times the largest."""
        if not np.isfinite(matrix).all():
            raise SolverError("a derivative of the data is not a number; try another start")
        try:
            left, values, right = np.linalg.svd(matrix, full_matrices=False)
        except np.linalg.LinAlgError:
            left, values, right = svd(matrix, full_matrices=False, lapack_driver="gesvd")
        rank = np.count_nonzero(values > truncation * values[:1])
        padded = np.zeros(matrix.shape[1])
        padded[: len(values)] = values
        return cls(left[:, :rank], values[:rank], right[:rank].T, padded)

    def filter_factors(self, damping: ArrayLike) -> Floats:
        """One row for each damping, if there are several."""
        return self.values**2 / np.add.outer(np.square(damping), self.values**2)

    def solve(self, target: Floats, damping: float = 0.0) -> Floats:
        return self.right @ (self.filter_factors(damping) / self.values * (target @ self.left))

    def damping_range(self) -> tuple[float, float]:
        """From a damping that changes next to nothing to one that leaves next to nothing."""
        if not len(self.values):
            return 0.1, 10.0
        return float(self.values[-1] / 30), float(self.values[0] * 10)

    def l_curve(self, target: Floats, count: int = 120) -> LCurve:
        """The trade-off of misfit against size, with the exact curvature (Hansen, 2001)."""
        damping = np.geomspace(*self.damping_range(), count)
        along, floor = self._split(target)
        kept = self.filter_factors(damping)
        misfit = ((1 - kept) ** 2 * along**2).sum(axis=1) + floor
        terms = (kept * along / self.values) ** 2
        size = terms.sum(axis=1)
        slope = -4 / damping * ((1 - kept) * terms).sum(axis=1)
        with np.errstate(divide="ignore", invalid="ignore"):
            bend = damping**2 * slope * misfit + 2 * damping * size * misfit
            bend += damping**4 * size * slope
            curvature = -2 * size * misfit / slope * bend
            curvature /= (damping**4 * size**2 + misfit**2) ** 1.5
        return LCurve(damping, np.sqrt(misfit), np.sqrt(size), np.nan_to_num(curvature))

    def corner(self, target: Floats) -> float:
        """The damping at the L-curve's sharpest corner; 0 if it has none."""
        curve = self.l_curve(target)
        sharpest = np.argmax(curve.curvature)
        return float(curve.damping[sharpest]) if curve.curvature[sharpest] > 0 else 0.0

    def discrepancy(self, target: Floats, allowed: float) -> float:
        """The greatest damping that keeps |A y − b|² within `allowed`; 0 if none does."""
        along, floor = self._split(target)

        def excess(log_damping: float) -> float:
            lost = (1 - self.filter_factors(np.exp(log_damping))) * along
            return float(lost @ lost) + floor - allowed

        least, greatest = np.log(self.damping_range()) + np.array([-5.0, 2.0])
        if excess(least) >= 0:
            return 0.0
        return float(np.exp(greatest if excess(greatest) <= 0 else brentq(excess, least, greatest)))

    def hoerl(self, target: Floats, variance: float | None = None) -> float:
        """β² = n s² / |y|² for the undamped y (Hoerl, Kennard and Baldwin, 1975).

        Without a `variance`, s² comes from the undamped misfit.
        """
        along, floor = self._split(target)
        if variance is None:
            variance = floor / max(len(target) - len(along), 1)
        size = np.sum((along / self.values) ** 2)
        return float(np.sqrt(len(along) * variance / size)) if size > 0 else 0.0

    def _split(self, target: Floats) -> tuple[Floats, float]:
        """The part of `target` along each left vector, and the square of what none can fit."""
        along = target @ self.left
        rest = target - self.left @ along
        return along, float(rest @ rest)
