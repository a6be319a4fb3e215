"""One smoothed and damped Gauss-Newton step of a large sparse problem, by LSQR."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, lsqr

from seiscore._arrays import Floats
from seiscore.errors import SolverError


def roughness(shape: Sequence[int], weights: float | Sequence[float] = 1.0) -> sparse.csr_array:
    """D: the differences between neighbouring nodes of a grid, times a weight for each axis."""
    blocks = []
    for axis, weight in enumerate(np.broadcast_to(weights, len(shape))):
        count = shape[axis]
        along = sparse.eye_array(count - 1, count, k=1) - sparse.eye_array(count - 1, count)
        before = sparse.eye_array(math.prod(shape[:axis]))
        after = sparse.eye_array(math.prod(shape[axis + 1 :]))
        blocks.append(weight * sparse.kron(sparse.kron(before, along, "csr"), after, "csr"))
    return sparse.csr_array(sparse.vstack(blocks))


def regularised_step(
    jacobian: sparse.sparray | LinearOperator,
    residual: Floats,
    model: Floats,
    smoothing: sparse.sparray | None = None,
    damping: float | Floats = 0.0,
    *,
    column_norms: Floats | None = None,
    guess: Floats | None = None,
    tolerance: float = 1e-6,
    max_iterations: int = 2000,
) -> Floats:
    """The dm that minimises |G dm − r|² + |D (m + dm)|² + |μ (m + dm)|².

    G is `jacobian` and r `residual`, both already divided by the data's errors. D is `smoothing`,
    with its weight in it, and μ is `damping`: one number, or one for each unknown. They act on
    the whole `model` m, so that the answer does not depend on the number of steps taken.

    Columns are scaled to unit length, which LSQR needs far fewer iterations for. If G is an
    operator, give its `column_norms`, even roughly. `guess` is a dm to start from.
    """
    count, rows = len(model), len(residual)
    penalty = sparse.diags_array(np.broadcast_to(damping, count).astype(float), format="csr")
    penalty = penalty[np.flatnonzero(penalty.diagonal())]
    if smoothing is not None:
        penalty = sparse.vstack([smoothing, penalty], format="csr")
    if column_norms is None:
        known = sparse.issparse(jacobian)
        column_norms = _column_norms(jacobian) if known else np.ones(count)
    size = np.hypot(column_norms, _column_norms(penalty))
    size[size == 0] = 1
    jacobian_t, penalty_t = jacobian.T, penalty.T

    def forward(scaled: Floats) -> Floats:
        step = scaled / size
        return np.concatenate([jacobian @ step, penalty @ step])

    def adjoint(values: Floats) -> Floats:
        return (jacobian_t @ values[:rows] + penalty_t @ values[rows:]) / size

    system = LinearOperator((rows + penalty.shape[0], count), forward, adjoint, dtype=float)
    target = np.concatenate([residual, -(penalty @ model)])
    if not (np.isfinite(target).all() and np.isfinite(size).all()):
        raise SolverError("a residual or a derivative is not a finite number")
    start = None if guess is None else guess * size
    stop = {"atol": tolerance, "btol": tolerance, "iter_lim": max_iterations}
    return lsqr(system, target, x0=start, **stop)[0] / size


def _column_norms(matrix: sparse.sparray) -> Floats:
    rows = sparse.csr_array(matrix)
    return np.sqrt(np.bincount(rows.indices, rows.data**2, rows.shape[1]))
