"""Delay time per unit of depth, for whole arrays of slownesses."""

import numpy as np
from numpy.typing import ArrayLike

from seiscore._arrays import Floats


def vertical_slowness(slowness: ArrayLike, ray_parameter: ArrayLike) -> Floats:
    """√(u² - p²) in s/km, and 0 where the ray cannot enter. The arguments broadcast."""
    u, p = np.asarray(slowness), np.asarray(ray_parameter)
    return np.sqrt(np.maximum((u - p) * (u + p), 0.0))
