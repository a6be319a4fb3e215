"""Measures of scatter, and least-squares weights, that outliers barely move."""

import numpy as np
from numpy.typing import ArrayLike

from seiscore._arrays import Floats

_MEDIAN_TO_DEVIATION = 1.4826


def robust_spread(residuals: ArrayLike) -> float:
    """The standard deviation of normal residuals about zero, from the median of their sizes."""
    return _MEDIAN_TO_DEVIATION * float(np.median(np.abs(residuals)))


def huber_loss(residuals: Floats, threshold: float) -> Floats:
    """Half the square of a residual up to `threshold`, and linear beyond it."""
    core = np.minimum(np.abs(residuals), threshold)
    return core * (np.abs(residuals) - core / 2)


def huber_weight(residuals: Floats, threshold: float | Floats) -> Floats:
    """min(1, threshold/|residual|): the weight at which least squares minimises `huber_loss`."""
    return 1 / np.maximum(np.abs(residuals) / threshold, 1)


def cauchy_weight(residuals: Floats, threshold: float) -> Floats:
    """1/(1 + (residual/threshold)²), which all but ignores a residual far beyond `threshold`."""
    return 1 / (1 + (residuals / threshold) ** 2)
