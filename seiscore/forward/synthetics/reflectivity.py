"""The whole response of the layers, with their multiples, as a sum over wavenumbers.

P(r, ω) = exp(−iωr/c₁)/r + ∫ (k/ν₁) J₀(kr) X(k, ω) dk, with ν² = k² − ω²/c² and X the stack's
reflectivity. It makes none of the generalized rays' approximations, and so can check them.
"""

import cmath
import math
from functools import lru_cache

import numpy as np
from scipy import special

from seiscore import limits
from seiscore._arrays import Floats, Ints
from seiscore._jit import kernel
from seiscore.forward.signals import Complexes
from seiscore.forward.synthetics.contours import reciprocal, vertical
from seiscore.forward.synthetics.spectra import TimeGrid

# Frequencies × wavenumbers × layers; about ten seconds.
MAX_TERMS = 500_000_000
MAX_BESSEL_VALUES = 20_000_000
# A wave exp(−this) weaker than the damped signal, down and up, is followed no deeper.
_DECAYED = 12.0
# Frequencies at which the pulse is this much weaker than at its peak are left out.
_SILENT = 3e-5


@kernel
def _integrand(
    out: Complexes,
    stack: Floats,
    wavenumber: Floats,
    omega: complex,
    decayed: float,
    free: Ints,
    multiples: bool,
    surface: bool,
) -> None:
    """Per wavenumber: X/ν₁, then its derivative by each `free` thickness."""
    count = stack.shape[1]
    nu = np.empty(count, dtype=np.complex128)
    own, passed = np.empty_like(nu), np.empty_like(nu)
    for j in range(len(wavenumber)):
        decay, last = 0.0, 0
        for last in range(count):
            nu[last] = vertical(wavenumber[j], omega * stack[0, last]).conjugate()
            if decay > decayed:
                break
            decay += 2 * nu[last].real * stack[1, last]
        total = 0j
        for k in range(last - 1, -1, -1):
            below = stack[2, k + 1] * nu[k + 1]
            local = (nu[k] - below) * reciprocal(nu[k] + below)
            phase = cmath.exp(-2 * stack[1, k] * nu[k])
            echo = reciprocal(1 + local * total) if multiples else 1 + 0j
            through = phase * (1 - local * local) * echo
            total = phase * local + through * total
            own[k], passed[k] = -2 * nu[k] * total, through * echo
        echo = reciprocal(1 + total) if surface else 1 + 0j
        chain, column = echo * reciprocal(nu[0]), 0
        out[j, 0] = total * chain
        chain *= echo
        for k in range(last if len(free) else 0):
            if column < len(free) and free[column] == k:
                column += 1
                out[j, column] = chain * own[k]
            chain *= passed[k]


@lru_cache(maxsize=4)
def _bessel_series(count: int) -> tuple[Floats, Floats]:
    """The zeros of J₀ and the weights 2/J₁² of the Fourier-Bessel series on a unit disc."""
    zeros = np.pi * (np.arange(count) + 0.75)
    for _ in range(3):
        zeros = zeros + special.j0(zeros) / special.j1(zeros)
    return zeros, 2 / special.j1(zeros) ** 2


def _decayed(grid: TimeGrid) -> float:
    return _DECAYED + grid.damping * float(grid.end.max())


def _plan(stack: Floats, ranges: Floats, grid: TimeGrid, pulse: Complexes) -> tuple[float, Floats]:
    """The radius (km) of the disc, and the number of wavenumbers at each frequency in use."""
    size = np.abs(pulse * grid.anti_alias)
    omega = grid.omega.real[: np.flatnonzero(size >= _SILENT * size.max())[-1] + 1]
    # The series is exact inside a wall, which must be too far away to echo in time.
    wall = 0.52 * float(np.maximum(ranges + grid.end / stack[0].min(), 2 * ranges).max())
    greatest = np.hypot(omega * stack[0, 0], _decayed(grid) / (2 * stack[1, 0]))
    return wall, np.ceil(greatest * wall / math.pi)


def reflectivity_terms(stack: Floats, ranges: Floats, grid: TimeGrid, pulse: Complexes) -> int:
    """A measure of the work in `reflectivity_spectra`."""
    return int(_plan(stack, ranges, grid, pulse)[1].sum()) * stack.shape[1]


def reflectivity_spectra(
    stack: Floats,
    ranges: Floats,
    grid: TimeGrid,
    pulse: Complexes,
    free: Ints,
    multiples: bool,
    free_surface: bool,
) -> Complexes:
    """As `ray_spectra`, where the spectrum `pulse` has energy. No wave may precede the grid.

    A free surface turns X into X/(1 + X): its multiples, with the ghosts left to the wavelet.
    """
    terms = reflectivity_terms(stack, ranges, grid, pulse)
    remedy = "(frequencies × wavenumbers × layers; lower the frequency or shorten the section)"
    limits.check_count(terms, MAX_TERMS, f"reflectivity terms {remedy}")
    wall, counts = _plan(stack, ranges, grid, pulse)
    most = int(counts[-1])
    limits.check_count(most * len(ranges), MAX_BESSEL_VALUES, "wavenumbers × traces")
    zeros, weights = (values[:most] for values in _bessel_series(1 << most.bit_length()))
    wavenumber = zeros / wall
    bessel = special.j0(np.outer(ranges, wavenumber)) * (weights / wall**2)
    decayed = _decayed(grid)
    spectra = np.zeros((len(ranges), len(free) + 1, len(grid.omega)), dtype=complex)
    for index, count in enumerate(counts.astype(int).tolist()):
        omega, out = complex(grid.omega[index]), np.zeros((count, len(free) + 1), dtype=complex)
        _integrand(out, stack, wavenumber[:count], omega, decayed, free, multiples, free_surface)
        spectra[..., index] = (bessel[:, :count] @ out.view(float)).view(complex)
        spectra[:, 0, index] += np.exp(-1j * omega * stack[0, 0] * ranges) / ranges
    return spectra * np.exp(1j * np.outer(grid.begin, grid.omega))[:, None]
