"""Nonlinear conjugate gradients (Fletcher and Reeves, 1964), with a bracketing line search."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from seiscore._arrays import Floats
from seiscore.errors import InputError

_TRIALS = 50
_REFINEMENTS = 6
_STEP_TOLERANCE = 1e-3


@dataclass(frozen=True, eq=False)
class Descent:
    """The point `x` after `number` line searches. `stop` is empty until the last."""

    number: int
    x: Floats
    value: float
    stop: str = ""
    converged: bool = False


def conjugate_gradients(
    objective: Callable[[Floats], float],
    gradient: Callable[[Floats], Floats],
    start: Floats,
    *,
    max_iterations: int = 100,
    tolerance: float = 1e-9,
) -> Iterator[Descent]:
    """The start, then the minimum along each direction d = −g + (|g|² / |g_before|²) d_before.

    Only vectors are stored. `objective` is infinite where it refuses a point. The directions
    begin afresh whenever one does not lead downhill; the search ends when a step down the
    gradient gains less than `tolerance` of the value.
    """
    x, value = start.copy(), objective(start)
    if not np.isfinite(value):
        raise InputError("the misfit cannot be computed at the start; change the start")
    direction, squared, gain = np.zeros_like(x), np.inf, value
    for number in range(max_iterations):
        slope = gradient(x)
        conjugate = (slope @ slope) / squared * direction - slope
        squared = float(slope @ slope)
        for direction in (conjugate, -slope):
            if (fall := -float(slope @ direction)) <= 0:
                continue
            # A parabola that gains as much as the last search did has its minimum here.
            guess = 2 * abs(gain) / fall or 1.0
            step, lowest = line_minimum(_along(objective, x, direction), value, guess)
            if value - lowest > tolerance * abs(value):
                break
        else:
            yield Descent(number, x, value, "the misfit stopped falling", converged=True)
            return
        yield Descent(number, x, value)
        x, gain, value = x + step * direction, value - lowest, lowest
    yield Descent(max_iterations, x, value, f"it reached the limit of {max_iterations} steps")


def _along(objective: Callable[[Floats], float], x: Floats, d: Floats) -> Callable[[float], float]:
    return lambda step: objective(x + step * d)


def line_minimum(along: Callable[[float], float], here: float, guess: float) -> tuple[float, float]:
    """The step to a minimum of a function that falls from `here` at 0, and the value there.

    Three points are found with the middle one lowest, then parabolas narrow them down.
    """
    points = [(0.0, here), (guess, along(guess))]
    for _ in range(_TRIALS):
        lowest = min(range(len(points)), key=lambda index: points[index][1])
        if 0 < lowest < len(points) - 1:
            break
        step = points[1][0] / 4 if lowest == 0 else points[-1][0] * 3
        points = sorted([*points, (step, along(step))])
    else:
        return points[lowest]
    for _ in range(_REFINEMENTS):
        (a, at_a), (b, at_b), (c, at_c) = points[lowest - 1 : lowest + 2]
        left, right = (b - a) * (at_c - at_b), (c - b) * (at_a - at_b)
        step = (b + c) / 2
        if np.isfinite(at_c):
            step = b + ((c - b) * right - (b - a) * left) / (2 * (left + right))
        if not abs(step - b) > 1e-12 * b:
            break
        points = sorted([*points, (step, along(step))])
        lowest = min(range(len(points)), key=lambda index: points[index][1])
        if abs(step - b) < _STEP_TOLERANCE * b:
            break
    return points[lowest]
