"""How much of a fit's residuals is ground that planes cannot describe, and not picking noise."""

import numpy as np

from seiscore._arrays import Floats
from seiscore.methods.refractors.arrivals import FirstBreaks

# These were set on synthetic lines, and are scored on others in benchmarks/validation.
DEPTH_SHARE, _RELIEF_GAIN, _PLAIN_CORRELATION = 0.25, 1.4, 0.5
_MOST_CORRELATION = 0.9
# Residuals under this share of the longest time are the arithmetic's, and have no pattern.
_EXACT = 1e-4


def correlation(breaks: FirstBreaks, residual: Floats) -> float:
    """Between each residual and the next from the same shot; 0 unless it is beyond chance.

    Noise has none. An interface that is not a plane delays neighbouring picks alike.
    """
    order = np.lexsort((breaks.spread.offset, breaks.spread.gather))
    together = np.diff(breaks.spread.gather[order]) == 0
    if np.sqrt(np.mean(residual**2)) < _EXACT * breaks.time.max() or not together.any():
        return 0.0
    scaled = (residual * breaks.weight)[order]
    found = np.mean((scaled[1:] * scaled[:-1])[together]) / np.mean(scaled**2)
    return float(min(found, _MOST_CORRELATION)) if found > 2.5 / np.sqrt(together.sum()) else 0.0


def picks_per_independent(rho: float) -> float:
    """How many picks say as much as one independent pick, if neighbours correlate by `rho`."""
    return (1 + rho) / (1 - rho)


def interface_relief(rho: float, rms: float, velocity: Floats, depth: Floats) -> Floats:
    """One standard deviation (km) of each true interface about its plane at `depth`.

    Relief h delays a head wave by h √(1/v₁² − 1/v₂²), so the correlated part of the residuals
    measures it. Ground that is not made of planes also biases the velocities, and so every depth.
    """
    vertical = np.sqrt(np.maximum(-np.diff(velocity**-2.0), 0))[:, None]
    with np.errstate(divide="ignore"):
        relief = _RELIEF_GAIN * rms * np.sqrt(rho) / vertical if rho else 0 * vertical
    return np.hypot(relief, DEPTH_SHARE * min(rho / _PLAIN_CORRELATION, 1) * depth)
