"""The shape-constrained cubic spline of Burmin (1992), which gives p = dT/dx from noisy picks."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.interpolate import PPoly

from seiscore._arrays import Floats, column, require_finite
from seiscore.errors import InputError
from seiscore.methods.curves.polyline import spread_knots
from seiscore.solvers.least_squares import non_negative_least_squares

_MOST_KNOTS = 24


@dataclass(frozen=True, eq=False, repr=False)
class Spline:
    """A smooth travel-time branch whose curvature keeps one sign, and its misfit to the picks."""

    distance: Floats
    residual: Floats
    _curve: PPoly

    def time(self, distance: ArrayLike) -> Floats:
        """Time (s) at each distance (km)."""
        return self._curve(distance)

    def ray_parameter(self, distance: ArrayLike) -> Floats:
        """Slope dT/dx (s/km) at each distance (km)."""
        return self._curve(distance, 1)

    @property
    def span(self) -> tuple[float, float]:
        """The first and last distance (km) of the branch."""
        return float(self._curve.x[0]), float(self._curve.x[-1])

    @property
    def rms(self) -> float:
        return float(np.sqrt(np.mean(self.residual**2)))

    def to_dataframe(self) -> pd.DataFrame:
        x = self.distance
        columns = {"time": self.time(x), "ray_parameter": self.ray_parameter(x)}
        return pd.DataFrame({"distance": x, **columns, "residual": self.residual})

    def __repr__(self) -> str:
        return f"<Spline: {len(self.distance)} picks, RMS {self.rms:.3g} s>"


def fit_spline(
    distance: ArrayLike,
    time: ArrayLike,
    error: ArrayLike = 1.0,
    *,
    from_source: bool = True,
    reverse: bool = False,
    knots: int = _MOST_KNOTS,
) -> Spline:
    """Fit one branch of times (s) against distance (km), weighted by 1/error.

    With c = -T'' piecewise linear, non-negative and zero at both ends, and a final slope s >= 0,
    T(x) = s x + ∫ min(x, y) c(y) dy is concave; s and c come from non-negative least squares.
    A branch that is not `from_source` gets a free intercept. A `reverse` branch (a reflection, or
    the back of a triplication) is convex instead. `knots` is the most knots to use.
    """
    x = column(distance, "distance")
    t, weight = column(time, "time", len(x)), 1 / column(error, "error", len(x))
    for values, name in ((x, "distance"), (t, "time"), (weight, "1/error")):
        require_finite(values, name)
    from_source = from_source and not reverse
    breaks = spread_knots(np.append(x, [0.0] if from_source else []), max(knots, 2))
    if len(breaks) < 2:
        raise InputError("a spline needs picks at two or more distances")

    basis = _shape_basis(breaks, reverse)
    design = basis(x)
    if not from_source:
        design = np.column_stack([design, np.ones(len(x)), -np.ones(len(x))])
    # The triangular factor holds all that the fit needs from however many picks.
    reduced = np.asarray(np.linalg.qr(np.column_stack([design, t]) * weight[:, None], mode="r"))
    amounts = non_negative_least_squares(reduced[:, :-1], reduced[:, -1])
    coefficients = basis.c @ amounts[: basis.c.shape[2]]
    if not from_source:
        coefficients[-1] += amounts[-2] - amounts[-1]
    curve = PPoly(coefficients, breaks)
    return Spline(x, t - curve(x), curve)


def _shape_basis(breaks: Floats, reverse: bool) -> PPoly:
    """Rising curves that start at zero: a line, and one that bends around each inner knot."""
    hats = np.eye(len(breaks))[:, 1:-1]
    hats = np.column_stack([np.zeros(len(breaks)), hats])
    gradient = np.diff(hats, axis=0) / np.diff(breaks)[:, None]
    slope = PPoly(np.stack([gradient, hats[:-1]]), breaks).antiderivative()
    if not reverse:
        total = slope(breaks[-1])
        slope.c *= -1
        slope.c[-1] += total
    slope.c[-1, :, 0] = 1
    return slope.antiderivative()
