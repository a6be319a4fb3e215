"""The earth-flattening transformation, which is exact for ray times."""

import numpy as np
from numpy.typing import ArrayLike

from seiscore._arrays import Floats


def flatten(depth: ArrayLike, velocity: ArrayLike, radius: float) -> tuple[Floats, Floats]:
    """Flat depth R ln(R/r) (km) and velocity v R/r (km/s), where r = R − depth.

    The centre, and any depth beyond it, maps to infinity. A fluid's vs stays 0.
    """
    share = np.minimum(np.asarray(depth, dtype=float) / radius, 1.0)
    speed = np.asarray(velocity, dtype=float)
    with np.errstate(divide="ignore", invalid="ignore"):
        return -radius * np.log1p(-share), np.where(speed == 0, 0.0, speed / (1 - share))


def unflatten(depth: ArrayLike, velocity: ArrayLike, radius: float) -> tuple[Floats, Floats]:
    """True depth R − r (km) and velocity v r/R (km/s), where r = R exp(−depth/R).

    An infinite depth maps to the centre. An infinite velocity stays infinite.
    """
    exponent = -np.asarray(depth, dtype=float) / radius
    speed = np.asarray(velocity, dtype=float)
    with np.errstate(invalid="ignore"):
        true_speed = np.where(np.isinf(speed), speed, speed * np.exp(exponent))
    return -radius * np.expm1(exponent), true_speed
