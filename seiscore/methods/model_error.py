"""How the things that a simple model leaves out would show in the data.

Each is a random field with a Matérn covariance, written as a sum of plane waves. The result
is the `patterns` of `seiscore.solvers.residuals`: a row for each datum and a column for each wave.
"""

import numpy as np

from seiscore._arrays import Floats, Ints
from seiscore.solvers.residuals import Patterns

# Wavenumbers (radians), and the correlation lengths tried, in units of the survey's length.
_WAVENUMBERS = np.geomspace(1.5, 150, 24)
_LENGTHS = np.array([0.3, 0.03, 0.3])
# How steeply each spectrum falls. The unknowns absorb most of a smooth field, so it shows least.
_FALLS = np.array([1, 1, 2])
# Waves of each wavenumber in the rock; a 2-D field needs more than a profile does.
_DIRECTIONS = 2


def ray_patterns(
    x: Floats, z: Floats, velocity: Floats, sigma: Floats, *, interfaces: bool = True
) -> Patterns:
    """For travel times with errors `sigma` (s), along rays whose corners are at `x`, `z` (km).

    There is a row for each ray; a short ray repeats its last corner. `velocity` (km/s) is that of
    each straight leg. With `interfaces`, every corner but the first and last lies on one; without,
    the rays start at buried sources.
    """
    run, fall = np.diff(x), np.diff(z)
    length = np.hypot(run, fall)
    width, height = np.ptp(x) or np.ptp(z), np.ptp(z) or np.ptp(x)
    across = np.repeat(_WAVENUMBERS, _DIRECTIONS) / width
    down = np.random.default_rng(0).normal(size=len(across)) * (3 / height + across / 2)

    def field(x: Floats, z: Floats) -> Floats:
        return np.exp(1j * (np.outer(x, across) + np.outer(z, down)))

    rock = np.zeros((len(x), len(across)), dtype=complex)
    for leg, time in enumerate((length / velocity).T):
        turn = (np.outer(run[:, leg], across) + np.outer(fall[:, leg], down)) / (2 * np.pi)
        middle = field(x[:, leg] + run[:, leg] / 2, z[:, leg] + fall[:, leg] / 2)
        rock += time[:, None] * np.sinc(turn) * middle
    ends = [0, -1] if interfaces else [-1]
    waves = {
        "velocities that vary from place to place": rock,
        "delays near the surface": sum(field(x[:, end], 0 * x[:, end]) for end in ends),
    }
    if interfaces:
        # Lowering a corner delays the ray by the jump in its vertical slowness there.
        vertical = np.divide(fall, length * velocity, out=np.zeros_like(fall), where=length > 0)
        jump = -np.diff(vertical) * (length[:, 1:] > 0)
        corners = zip(jump.T, x.T[1:], z.T[1:], strict=False)
        waves["uneven interfaces"] = sum(size[:, None] * field(*at) for size, *at in corners)
    return {cause: _factors(each / sigma[:, None]) for cause, each in waves.items()}


def curve_patterns(place: Floats, curve: Ints, sigma: Floats, cause: str) -> Patterns:
    """For errors that vary smoothly with `place` along each `curve`, independently of the rest."""
    across = np.repeat(_WAVENUMBERS, _DIRECTIONS) / (np.ptp(place) or 1.0)
    phase = np.random.default_rng(0).uniform(0, 2 * np.pi, (curve.max() + 1, len(across)))
    factors = _factors(np.exp(1j * (np.outer(place, across) + phase[curve])) / sigma[:, None])
    # A fitted curve would hide the smoothest field whole, which leaves its size unbounded.
    return {cause: factors[:-1]}


def _factors(waves: np.ndarray) -> list[Floats]:
    """The cosines and sines of the `waves`, weighted for each correlation length."""
    turns = np.outer(_LENGTHS, np.repeat(_WAVENUMBERS, _DIRECTIONS))
    weighted = (waves * weight for weight in np.sqrt(turns / (1 + turns**2) ** _FALLS[:, None]))
    return [np.hstack([each.real, each.imag]) for each in weighted]
