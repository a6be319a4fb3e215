"""A loss that is least squares for good picks, and lets go of blunders."""

import numpy as np

from seiscore._arrays import Floats

# In standard errors. Huber's weights begin at the first, and fall off faster past the second.
HUBER, BLUNDER = 2.0, 5.0


def robust_loss(misfit: Floats) -> Floats:
    """Half the square of a `misfit` in standard errors, then linear, then logarithmic."""
    size = np.abs(misfit)
    core, flank = np.minimum(size, HUBER), np.clip(size, HUBER, BLUNDER)
    return core**2 / 2 + HUBER * (flank - HUBER + BLUNDER * np.log(np.maximum(size / BLUNDER, 1)))


def robust_weight(misfit: Floats) -> Floats:
    """The weight, from 1 down, at which least squares minimises `robust_loss`."""
    size = np.abs(misfit)
    return HUBER / np.maximum(size, HUBER) * BLUNDER / np.maximum(size, BLUNDER)
