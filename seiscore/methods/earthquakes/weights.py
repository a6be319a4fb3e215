"""A loss that is least squares for good picks, and lets go of blunders."""

from collections.abc import Callable
from functools import partial

import numpy as np

from seiscore._arrays import Floats
from seiscore.solvers.robust import huber_loss, huber_weight

# In standard errors. Huber's weights begin at the first, and fall off faster past the second.
HUBER, BLUNDER = 2.0, 5.0
_SUSPECT = 2.5


def robust_loss(misfit: Floats) -> Floats:
    """Half the square of a `misfit` in standard errors, then linear, then logarithmic."""
    size = np.abs(misfit)
    core, flank = np.minimum(size, HUBER), np.clip(size, HUBER, BLUNDER)
    return core**2 / 2 + HUBER * (flank - HUBER + BLUNDER * np.log(np.maximum(size / BLUNDER, 1)))


def robust_weight(misfit: Floats) -> Floats:
    """The weight, from 1 down, at which least squares minimises `robust_loss`."""
    return huber_weight(misfit, HUBER) * huber_weight(misfit, BLUNDER)


# A loss, and the weight at which least squares minimises it.
Norm = tuple[Callable[[Floats], Floats], Callable[[Floats], Floats]]
ROBUST: Norm = robust_loss, robust_weight
CONVEX: Norm = partial(huber_loss, threshold=HUBER), partial(huber_weight, threshold=HUBER)
SQUARES: Norm = lambda misfit: misfit**2 / 2, np.ones_like


def doubt_of(miss: Floats, variance: Floats) -> Floats:
    """The variance to add to a pick that is off by `miss`: none within 2.5 standard errors."""
    with np.errstate(invalid="ignore"):
        excess = np.minimum(miss**2 / variance / _SUSPECT**2, 1e4)
        return np.where(
            excess > 1, np.maximum(variance * (excess**2 - 1), miss**2 * (excess > 4)), 0
        )
