"""Least squares under linear inequalities."""

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import nnls

from seiscore._arrays import Floats
from seiscore.errors import InfeasibleError, SolverError


def non_negative_least_squares(matrix: Floats, target: Floats) -> Floats:
    """The x >= 0 that minimises |matrix @ x - target|."""
    size = np.linalg.norm(matrix, axis=0)
    size[size == 0] = 1
    try:
        solution, _ = nnls(matrix / size, target, maxiter=50 * matrix.shape[1] + 100)
    except RuntimeError as error:
        raise SolverError(f"non-negative least squares did not converge ({error})") from None
    return solution / size


def constrained_least_squares(gram: Floats, moment: Floats, rows: Floats, least: Floats) -> Floats:
    """The x that minimises |A x - b| with rows @ x >= least, from gram = AᵀA and moment = Aᵀb.

    With gram = L Lᵀ and y = Lᵀx - L⁻¹ moment, this is the shortest y in a polyhedron, whose dual
    is a non-negative least-squares problem (Lawson and Hanson, 1974, chapter 23).
    """
    ridge = 1e-11 * np.trace(gram) / len(gram)
    factor = cholesky(gram + ridge * np.eye(len(gram)), lower=True)
    centre = solve_triangular(factor, moment, lower=True)
    normals = solve_triangular(factor, rows.T, lower=True)
    shortfall = least - centre @ normals
    length = (shortfall / np.linalg.norm(normals, axis=0)).max()
    step = np.zeros_like(centre)
    if length > 0:
        dual = np.vstack([normals, shortfall / length])
        target = np.append(step, 1.0)
        residual = dual @ non_negative_least_squares(dual, target) - target
        if residual[-1] > -1e-9:
            raise InfeasibleError("the constraints on the fit contradict one another")
        step = -length * residual[:-1] / residual[-1]
    return solve_triangular(factor.T, centre + step, lower=False)
