"""Occam's inversion of first arrivals: lower the smoothing until the picks are fitted."""

import math
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from seiscore._arrays import Floats
from seiscore.methods.tomography.advice import (
    CONVERGED,
    FITTED,
    OUT_OF_STEPS,
    SMOOTHEST,
    UNFITTED,
)
from seiscore.methods.tomography.result import Tomogram
from seiscore.methods.tomography.solution import Problem
from seiscore.methods.tomography.step import State, Stepper

# With residuals as the measure of noise, 1 / λ is the step in ln v expected between neighbours.
# A third is as rough as a section can be and mean anything, whatever the errors claim.
_LEAST_SMOOTHING, _MOST_SMOOTHING = 3.0, 3000.0
_COOLING = 2.0
_FITS = (0.9, 1.02)
_WORTHWHILE = 0.03


def last(iterates: Iterator[Tomogram]) -> Tomogram:
    return deque(iterates, maxlen=1)[0]


def iterate(
    problem: Problem, executor: Executor | None = None, first: Floats | None = None
) -> Iterator[Tomogram]:
    """Solve `problem`, from the model `first` if one is given."""
    fixed, most = problem.settings.smoothing, problem.settings.max_iterations
    stepper = Stepper(problem, problem.start if first is None else first, executor)
    start = replace(stepper.state, delay=0 * stepper.state.delay)
    found = _tomogram(problem, start, fixed or math.inf, 0, "" if most else OUT_OF_STEPS)
    yield found
    idle = 0
    for iteration in range(1, most + 1):
        before = stepper.state
        floor = _LEAST_SMOOTHING * math.sqrt(max(before.misfit, 1))
        least = max(floor, stepper.smoothing / _COOLING) if iteration > 1 else _COOLING * floor
        stepper.advance(fixed or least, fixed or max(least, _MOST_SMOOTHING))
        idle = (
            idle + 1
            if abs(stepper.state.misfit - before.misfit) < _WORTHWHILE * before.misfit
            else 0
        )
        stuck = idle >= (1 if stepper.smoothing < 1.01 * floor else 2) or stepper.state is before
        stopped = _reason(stepper, bool(fixed), stuck) or (
            OUT_OF_STEPS if iteration == most else ""
        )
        reached = _tomogram(problem, stepper.state, stepper.smoothing, iteration, stopped)
        found = replace(reached, earlier_chi2=found.chi2_history)
        yield found
        if stopped:
            return


def _reason(stepper: Stepper, fixed: bool, stuck: bool) -> str:
    """Why to stop here; empty to go on."""
    misfit, gain = stepper.state.misfit, stepper.gain
    if fixed:
        return CONVERGED if gain < _WORTHWHILE / 3 else ""
    if misfit < _FITS[0] and gain < _WORTHWHILE and stepper.smoothing > 0.99 * _MOST_SMOOTHING:
        return SMOOTHEST
    if _FITS[0] <= misfit <= _FITS[1] and gain < 0.15:
        return FITTED
    return "" if not stuck else UNFITTED if misfit > 1.2 else FITTED


def _tomogram(
    problem: Problem, state: State, smoothing: float, iteration: int, stopped: str
) -> Tomogram:
    rays = state.rays
    coverage = rays.jacobian.sum(axis=0).reshape(state.model.shape) * np.exp(state.model)
    predicted = rays.times + state.delay[problem.triggers.shot]
    fit = predicted, state.weight, rays.sketch, int(np.count_nonzero(~rays.reached))
    return Tomogram(
        problem, state.model, coverage, *fit, smoothing, iteration, stopped, state.delay
    )
