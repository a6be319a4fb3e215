"""One standard deviation of ln v at each node of a tomogram, against the real ground.

Two things are added in quadrature. The first is what the rays leave open: the posterior of the
linearised problem, under a prior far rougher than the tomogram's own smoothing. The second is
what smoothing hides: a gradient in the tomogram may be a sharp interface in the ground, so the
velocity at a node may be that found somewhat above or below it.

`PRIOR` and `DEPTH_SHARE` were set on synthetic lines, and are scored on others in
benchmarks/validation/tomography.py.
"""

import numpy as np
from scipy import linalg, sparse

from seiscore._arrays import Floats
from seiscore.methods.tomography.mesh import Mesh

PRIOR = 0.11
DEPTH_SHARE = 0.28
# The prior's correlation falls to 1/e over this many rows, and along the line over the rays' depth.
_CORRELATED_ROWS = 3.0
# The posterior is found on a mesh no finer than this, which bounds its cost on any line.
_MOST_COLUMNS, _MOST_ROWS = 70, 14


def node_errors(mesh: Mesh, log_velocity: Floats, error: Floats, depth_reached: float) -> Floats:
    """For picks of this `error` (s), whose rays go down to `depth_reached` (km)."""
    rows = sparse.diags_array(1 / error) @ mesh.predict(log_velocity).jacobian
    columns = max(depth_reached / (mesh.nodes.x[1] - mesh.nodes.x[0]), 1.0)
    unresolved = _posterior_variance(rows, mesh.shape, (columns, _CORRELATED_ROWS))
    return np.sqrt(unresolved + _smeared_variance(mesh.nodes.depth, log_velocity))


def _posterior_variance(
    matrix: sparse.sparray, shape: tuple[int, int], correlated: tuple[float, float]
) -> Floats:
    weights, precisions = [], []
    for count, most, length in zip(shape, (_MOST_COLUMNS, _MOST_ROWS), correlated, strict=True):
        at = np.linspace(0, count - 1, min(count, most))
        weights.append(np.maximum(1 - np.abs(np.arange(count)[:, None] - at) / at[1], 0))
        precisions.append(linalg.inv(np.exp(-np.abs(at[:, None] - at) / length)))
    along, down = weights
    coarse = matrix @ sparse.kron(sparse.csr_array(along), sparse.csr_array(down), "csr")
    normal = (coarse.T @ coarse).toarray() + np.kron(*precisions) / PRIOR**2
    normal[np.diag_indices_from(normal)] *= 1 + 1e-10
    root = linalg.lapack.dtrtri(linalg.cholesky(normal))[0]
    return along @ np.sum(root**2, axis=1).reshape(along.shape[1], -1) @ down.T


def _smeared_variance(depth: Floats, log_velocity: Floats) -> Floats:
    squared_slope = np.pad((np.diff(log_velocity) / np.diff(depth)) ** 2, ((0, 0), (1, 1)))
    return (
        (DEPTH_SHARE * (depth + depth[1])) ** 2 * (squared_slope[:, 1:] + squared_slope[:, :-1]) / 2
    )
