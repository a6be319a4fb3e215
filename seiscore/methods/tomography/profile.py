"""The 1-D velocity that best fits a whole line, as a start and a guide to the depth of rays."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from seiscore import limits
from seiscore._arrays import Floats
from seiscore.forward.first_arrivals import first_arrivals
from seiscore.methods.tomography.line import Line

_MOST_PICKS = 600
_KNOTS = 10
# A change of 1 in the logarithm of the rise between knots costs as much as one misfit pick.
_STIFFNESS = 1.0
_LEAST_RISE = 1e-3


class Gradient(NamedTuple):
    """Velocity (km/s) that rises linearly from `top` to `base` over `thickness` km."""

    top: float
    base: float
    thickness: float

    def model_depth(self, offset: float) -> float:
        """A depth (km) that rays out to `offset` km will not reach."""
        top, base, thickness = self
        # Where the gradient goes on to most offsets, rays dive deep, though never past half of one.
        steady = (
            base > 1.5 * top and 2 * thickness * np.sqrt((base + top) / (base - top)) > 0.7 * offset
        )
        if steady:
            return 0.55 * offset
        return float(np.clip(1.3 * thickness, 0.35 * offset, 0.55 * offset))


class Profile(NamedTuple):
    """`velocity` (km/s) at `depth` (km) below the ground, and linear between."""

    depth: Floats
    velocity: Floats


class _Curve(NamedTuple):
    """Picks as on level, dry ground: their offsets, times, and the depths of their two ends."""

    offset: Floats
    time: Floats
    depths: Floats


def _curve(line: Line, most: int) -> _Curve:
    offset, time, depths = line.picks.distance, line.picks.time, line.below_ground
    rise = line.ground(line.shots[:, 0]) - line.ground(line.receivers[:, 0])
    offset, kept = np.hypot(offset, rise), np.ones(len(time), bool)
    if line.water_velocity:
        # Take off each water leg, as if it were steep, and drop the waves through water alone.
        water = np.maximum(-depths, 0).sum(axis=0)
        kept = (water == 0) | (time < 0.96 * line.separation / line.water_velocity)
        time = time - 0.95 * water / line.water_velocity
        kept &= time > 0
        if kept.sum() < 3:
            return _Curve(line.separation, line.picks.time, 0 * depths)
    rows = np.flatnonzero(kept)[np.argsort(offset[kept])][:: 1 + kept.sum() // most]
    return _Curve(offset[rows], time[rows], np.maximum(depths[:, rows], 0))


def fit_gradient(line: Line) -> Gradient:
    """Fit all picks by their offset, with the closed form for rays that turn in a gradient."""
    offset, time, depths = _curve(line, 2000)
    offset = np.hypot(offset, depths[0] - depths[1])

    def misfit(logs: Floats) -> Floats:
        top, base, thickness = np.exp([logs[0], logs[0] + logs[1], logs[2]])
        gradient = (base - top) / thickness
        turning = np.minimum(offset, 2 * np.sqrt(base**2 - top**2) / gradient)
        predicted = 2 / gradient * np.arcsinh(gradient * turning / (2 * top))
        return np.log((predicted + (offset - turning) / base) / time)

    slowest, fastest = np.log([2 * limits.MIN_VELOCITY, limits.MAX_VELOCITY / 2])
    low = [slowest, 0.02, np.log(offset.max() / 200)]
    high = [fastest, 3.0, np.log(offset.max() / 2)]
    near = np.log(np.median((offset / time)[: 1 + len(offset) // 20]))
    guess = np.clip([near, 1.0, np.log(offset.max() / 10)], low, high)
    fit = least_squares(misfit, guess, bounds=(low, high), loss="soft_l1", f_scale=0.1, ftol=1e-4)
    top, rise, thickness = fit.x
    return Gradient(*np.exp([top, min(top + rise, fastest), thickness]))


def fit_profile(line: Line, gradient: Gradient, bottom: float) -> Profile:
    """Refine a gradient into a velocity that rises with depth in any way, down to `bottom` km.

    A crust needs that: steep in its sediments, gentle below them, and steep again at the Moho.
    """
    offset, time, depths = _curve(line, _MOST_PICKS)
    depth = bottom * np.linspace(0, 1, _KNOTS) ** 2
    rough = np.log(np.interp(depth, [0, gradient.thickness], gradient[:2]))
    guess = np.append(rough[0], np.log(np.maximum(np.diff(rough), 0.02)))
    bends = _STIFFNESS * np.diff(np.eye(_KNOTS)[1:], axis=0)
    scale = 0.02 * np.sqrt(time * np.median(time))

    def velocity(logs: Floats) -> Floats:
        total = logs[0] + np.append(0, np.cumsum(np.exp(logs[1:])))
        return np.exp(np.minimum(total, np.log(limits.MAX_VELOCITY / 2)))

    def misfit(logs: Floats) -> Floats:
        found = first_arrivals(depth, velocity(logs), offset, *depths)
        return np.append((found.time - time) / scale, bends @ logs)

    def jacobian(logs: Floats) -> Floats:
        speed = velocity(logs)
        found = first_arrivals(depth, speed, offset, depths[0], depths[1], np.arange(_KNOTS))
        chain = speed[:, None] * np.tri(_KNOTS) * np.append(1, np.exp(logs[1:]))
        return np.vstack([found.by_velocity @ chain / scale[:, None], bends])

    low = np.append(np.log(limits.MIN_VELOCITY), np.full(_KNOTS - 1, np.log(_LEAST_RISE)))
    high = np.append(np.log(limits.MAX_VELOCITY), np.full(_KNOTS - 1, 1.2))
    fit = least_squares(
        misfit, guess, jacobian, (low, high), loss="soft_l1", ftol=1e-3, max_nfev=30
    )
    return Profile(depth, velocity(fit.x))
