"""Occam's inversion of first arrivals: lower the smoothing until the picks are fitted."""

import math
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Executor
from typing import Any

import numpy as np

from seiscore._arrays import Floats
from seiscore.methods.tomography.line import build_line
from seiscore.methods.tomography.mesh import build_mesh
from seiscore.methods.tomography.noise import choose_noise
from seiscore.methods.tomography.result import Problem, Tomogram
from seiscore.methods.tomography.settings import TomographySettings
from seiscore.methods.tomography.start import fit_gradient, starting_model
from seiscore.methods.tomography.step import State, Stepper
from seiscore.observations import Picks

# With residuals as the measure of noise, 1 / λ is the step in ln v expected between neighbours.
# A third is as rough as a section can be and mean anything, whatever the errors claim.
_LEAST_SMOOTHING, _MOST_SMOOTHING = 3.0, 3000.0
_COOLING = 2.0
_FITS = (0.9, 1.02)
_WORTHWHILE = 0.03

FITTED = "the picks are fitted to their errors"
CONVERGED = "the fit no longer improves"
SMOOTHEST = "even the smoothest section fits, so the errors may be too large"
UNFITTED = "less smoothing no longer helps, so the errors may be too small or some picks wrong"
OUT_OF_STEPS = "no more iterations were allowed"


def refraction_tomography(
    picks: Picks, *, executor: Executor | None = None, **settings: Any
) -> Tomogram:
    """The velocity section under a shot line. Keywords are those of `TomographySettings`.

    It minimises Σ ((t − T(m)) / error)² + λ² |D (m − m₀)|², where m = ln v on the nodes, m₀ is
    the start and D takes differences between neighbours. Unless `smoothing` gives λ, it is the
    greatest for which the first sum equals the number of picks.
    """
    return last(iterate_tomography(picks, executor=executor, **settings))


def iterate_tomography(
    picks: Picks, *, executor: Executor | None = None, **settings: Any
) -> Iterator[Tomogram]:
    """As `refraction_tomography`, yielding the start and then each iteration."""
    chosen = TomographySettings(**settings)
    line = build_line(picks, chosen.phases)
    chosen.check_scale(np.ptp(line.ends), float(line.picks.time.max()))
    gradient, offset = fit_gradient(line), line.separation.max()
    # Even in a steady gradient, no ray goes deeper than half its offset.
    depth = chosen.depth or float(np.clip(1.3 * gradient.thickness, 0.35 * offset, 0.55 * offset))
    mesh = build_mesh(line, depth, chosen)
    start = starting_model(mesh, gradient if chosen.start is None else chosen.start)
    yield from iterate(Problem(mesh, choose_noise(line, chosen.error), *start, chosen), executor)


def last(iterates: Iterator[Tomogram]) -> Tomogram:
    return deque(iterates, maxlen=1)[0]


def iterate(
    problem: Problem, executor: Executor | None = None, first: Floats | None = None
) -> Iterator[Tomogram]:
    """Solve `problem`, from the model `first` if one is given."""
    fixed, most = problem.settings.smoothing, problem.settings.max_iterations
    stepper = Stepper(problem, problem.start if first is None else first, executor)
    yield _tomogram(problem, stepper.state, fixed or math.inf, 0, "" if most else OUT_OF_STEPS)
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
        yield _tomogram(problem, stepper.state, stepper.smoothing, iteration, stopped)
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
    fit = rays.times, state.weight, rays.sketch, int(np.count_nonzero(~rays.reached))
    return Tomogram(problem, state.model, coverage, *fit, smoothing, iteration, stopped)
