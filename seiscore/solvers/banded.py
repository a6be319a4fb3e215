"""Least squares in which each equation joins only unknowns that lie near each other."""

import numpy as np
from scipy import linalg, sparse

from seiscore._arrays import Floats, Ints
from seiscore._jit import kernel
from seiscore.errors import SolverError


class BandedNormal:
    """The Cholesky factor of N = Aᵀ W A, for `rows` A and a diagonal of `weights` W.

    `place` is each unknown's position, by which they are sorted to make N banded. The cost is the
    number of unknowns times the square of the band's width.
    """

    def __init__(self, rows: sparse.csr_array, weights: Floats, place: Floats) -> None:
        self._order = np.argsort(place, kind="stable")
        self._rank = np.argsort(self._order)
        pointers = rows.indptr.astype(np.intp)
        band = _normal_band(pointers, self._rank[rows.indices], rows.data, weights, len(place))
        self._factor, failed = linalg.lapack.dpbtrf(band.T, lower=1, overwrite_ab=1)
        if failed:
            raise SolverError("the normal equations are singular")

    @property
    def log_determinant(self) -> float:
        return 2 * float(np.log(self._factor[0]).sum())

    def solve(self, right: Floats) -> Floats:
        """N⁻¹ times a vector, or times each column of a matrix."""
        return linalg.lapack.dpbtrs(self._factor, right[self._order], lower=1)[0][self._rank]

    def draw(self, noise: Floats) -> Floats:
        """Columns of covariance N⁻¹, from columns of white `noise`."""
        return linalg.lapack.dtbtrs(self._factor, noise, uplo="L", trans="T")[0][self._rank]


@kernel
def _normal_band(
    pointers: Ints, columns: Ints, values: Floats, weights: Floats, size: int
) -> Floats:
    """[j, k] is N[j + k, j]."""
    width = 0
    for row in range(len(weights)):
        low, high = size, 0
        for entry in range(pointers[row], pointers[row + 1]):
            low, high = min(low, columns[entry]), max(high, columns[entry])
        width = max(width, high - low)
    band, dense = np.zeros((size, width + 1)), np.zeros(size)
    for row in range(len(weights)):
        entries, high = range(pointers[row], pointers[row + 1]), 0
        for entry in entries:
            dense[columns[entry]], high = values[entry], max(high, columns[entry])
        for entry in entries:
            factor = weights[row] * values[entry]
            target, later = band[columns[entry]], dense[columns[entry] : high + 1]
            for k in range(len(later)):
                target[k] += factor * later[k]
        for entry in entries:
            dense[columns[entry]] = 0.0
    return band
