"""The smoothest model on a 2-D grid that fits linear data to a given misfit.

This is hybrid LSQR (O'Leary and Simmons, 1981). In the grid's own waves roughness is a plain
length, after which one Golub-Kahan bidiagonalisation serves every weight of smoothing.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.fft import dct
from scipy.linalg import eigh, eigh_tridiagonal
from scipy.optimize import brentq

from seiscore._arrays import Floats

_CHECK_EVERY = 12


class Roughness:
    """|L m|² = Σ (weight × difference between neighbours)², for m indexed [column, row].

    `along` has a weight for each row, and `down` one for each gap between rows. The mean of m,
    which differences do not see, costs a quarter of the gentlest wave, so that L has an inverse.
    """

    def __init__(self, columns: int, along: Floats, down: Floats) -> None:
        self._cosines = dct(np.eye(columns), norm="ortho", axis=0)
        steps = down[:, None] * np.diff(np.eye(len(along)), axis=0)
        squares, self._modes = eigh(steps.T @ steps, np.diag(along**2))
        self._into_modes = along[:, None] ** 2 * self._modes
        across = 2 * np.sin(np.pi * np.arange(columns) / (2 * columns))
        self._cost = np.sqrt(across[:, None] ** 2 + np.maximum(squares, 0))
        self._cost[0, 0] = min(self._cost[0, 1], self._cost[1, 0]) / 2

    def __call__(self, model: Floats) -> float:
        waves = self._cosines @ model.reshape(self._cost.shape) @ self._into_modes
        return float(np.sum((waves * self._cost) ** 2))

    def inverse(self, amplitudes: Floats) -> Floats:
        waves = amplitudes.reshape(self._cost.shape) / self._cost
        return (self._cosines.T @ waves @ self._modes.T).ravel()

    def inverse_transposed(self, model: Floats) -> Floats:
        return (self._cosines @ model.reshape(self._cost.shape) @ self._modes / self._cost).ravel()


@dataclass(frozen=True, eq=False)
class SmoothFit:
    """The `model` that minimises |G m − d|² + smoothing² |L m|², and its `misfit` |G m − d|²."""

    model: Floats
    smoothing: float
    misfit: float


def smoothest_fit(
    matrix: sparse.sparray,
    data: Floats,
    roughness: Roughness,
    misfit: float,
    between: tuple[float, float],
    *,
    tolerance: float = 0.03,
    most_steps: int = 400,
) -> SmoothFit:
    """Fit `data` with the greatest smoothing `between` two limits that reaches `misfit`.

    `tolerance` bounds the error of L m, relative to its length.
    """
    most_steps = min(most_steps, *matrix.shape)
    size, transposed = float(np.linalg.norm(data)), matrix.T
    if size == 0:
        return SmoothFit(np.zeros(matrix.shape[1]), between[1], 0.0)
    left, right = np.empty((most_steps + 1, len(data))), np.empty((most_steps + 1, matrix.shape[1]))
    alpha, beta = np.zeros(most_steps + 1), np.zeros(most_steps + 1)
    left[0] = data / size
    alpha[0] = _append(right, 0, roughness.inverse_transposed(transposed @ left[0]))
    for k in range(1, most_steps + 1):
        # Keeping the shorter basis orthogonal keeps the other nearly so (Simon and Zha, 2000).
        ahead = matrix @ roughness.inverse(right[k - 1]) - alpha[k - 1] * left[k - 1]
        fewer_data = len(data) <= right.shape[1]
        beta[k] = _append(left, k, ahead, fewer_data)
        back = roughness.inverse_transposed(transposed @ left[k]) - beta[k] * right[k - 1]
        alpha[k] = _append(right, k, back, not fewer_data)
        exhausted = min(alpha[k], beta[k]) <= 1e-12 * alpha[0] or k == most_steps
        if exhausted or k % (_CHECK_EVERY * (1 + k // 100)) == 0:
            amplitudes, smoothing, reached = _projected(
                alpha[:k], beta[1 : k + 1], size, misfit, between
            )
            gradient = alpha[k] * beta[k] * abs(amplitudes[-1])
            if exhausted or gradient <= tolerance * smoothing**2 * np.linalg.norm(amplitudes):
                break
    return SmoothFit(roughness.inverse(amplitudes @ right[:k]), smoothing, reached)


def _append(basis: Floats, row: int, vector: Floats, orthogonalise: bool = False) -> float:
    if orthogonalise:
        vector = vector - (basis[:row] @ vector) @ basis[:row]
    length = math.sqrt(vector @ vector)
    basis[row] = vector / (length or 1.0)
    return length


def _projected(
    alpha: Floats, beta: Floats, size: float, misfit: float, between: tuple[float, float]
) -> tuple[Floats, float, float]:
    """Solve the small bidiagonal problem B y = size e₁ through the eigenvectors of BᵀB."""
    squares, vectors = eigh_tridiagonal(alpha**2 + beta**2, alpha[1:] * beta[:-1])
    squares, moments = np.maximum(squares, 0), size * alpha[0] * vectors[0]

    def misfit_at(smoothing: float) -> float:
        damped = squares + smoothing**2
        return size**2 - float(np.sum(moments**2 * (damped + smoothing**2) / damped**2))

    least, most = between
    if misfit_at(most) <= misfit:
        smoothing = most
    elif misfit_at(least) >= misfit:
        smoothing = least
    else:
        smoothing = brentq(lambda trial: misfit_at(trial) - misfit, least, most, rtol=1e-4)
    return vectors @ (moments / (squares + smoothing**2)), smoothing, misfit_at(smoothing)
