"""Damped Newton steps in thickness (equations 3.34-3.44), from one start in one band."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from seiscore._arrays import Floats, column
from seiscore.methods.waveforms.problem import Trial, WaveformProblem
from seiscore.solvers.least_squares import constrained_least_squares

# The damping is divided by this after a step that helps, and multiplied after one that does not.
_DAMPING_FACTOR = 5.0
_MOST_REFUSALS = 5
# A mean misfit below this is the error of the synthetics themselves.
PERFECT = 2e-7


def repair_thickness(thickness: ArrayLike, least: float) -> Floats:
    """Raise each layer thinner than `least` to it, at the cost of its neighbours, half each.

    What a neighbour cannot give passes outward, and then to the other side, so the total is kept.
    """
    repaired = column(thickness, "thickness").copy()
    if repaired.sum() < least * len(repaired):
        return np.full(len(repaired), least)
    for thin in np.flatnonzero(repaired < least):
        half, repaired[thin] = (least - repaired[thin]) / 2, least
        above, below, owed = range(thin - 1, -1, -1), range(thin + 1, len(repaired)), 0.0
        for side, share in ((above, half), (below, half), (above, 0.0)):
            owed += share
            for neighbour in side:
                given = min(owed, max(repaired[neighbour] - least, 0.0))
                repaired[neighbour] -= given
                owed -= given
    return repaired


def objective(problem: WaveformProblem, trial: Trial) -> float:
    power = 2 if problem.settings.objective == "thesis" else 1
    return float((trial.misfits**power).sum() + problem.lag_weight * (trial.lag**2).sum())


def _normal_equations(problem: WaveformProblem, trial: Trial) -> tuple[Floats, Floats]:
    curvature = trial.jacobian @ trial.jacobian.transpose(0, 2, 1)
    downhill = (trial.jacobian @ trial.residual[:, :, None])[..., 0]
    if problem.settings.objective == "thesis":
        misfits, weight = trial.misfits, problem.lag_weight
        matrix = downhill.T @ downhill + np.tensordot(misfits, curvature, 1)
        vector = misfits @ downhill
    else:
        matrix, vector, weight = curvature.sum(axis=0), downhill.sum(axis=0), 2 * problem.lag_weight
    rate = trial.lag_rate
    return matrix + weight * rate.T @ rate, vector - weight * trial.lag @ rate


def _smoother(count: int, unknowns: int, length: float) -> Floats:
    """W = (I + length² DᵀD)⁻¹ on the first `count` unknowns; it keeps the sum of a step."""
    difference = np.diff(np.eye(unknowns)[:count], axis=0)
    return np.linalg.inv(np.eye(unknowns) + length**2 * difference.T @ difference).astype(float)


def _stepped(problem: WaveformProblem, trial: Trial, damping: float, bounded: bool) -> Trial | None:
    """The trial after solving (WᵀAW + σI)v = Wᵀy for the step Wv; None if nothing can change."""
    matrix, vector = _normal_equations(problem, trial)
    count, diagonal = len(problem.free), np.diag(matrix)
    if not diagonal[:count].any():
        return None
    # Thicknesses and wavelet have different units, so each is damped by its own mean diagonal.
    parts = [part for part in np.split(diagonal, [count]) if len(part)]
    scale = np.concatenate([np.full(len(part), np.sqrt(part.mean())) for part in parts])
    smoother = _smoother(count, len(vector), problem.settings.smoothing) / scale
    matrix = smoother.T @ matrix @ smoother + damping * np.eye(len(vector))
    vector, thickness = smoother.T @ vector, trial.layers.thickness.copy()
    now, least = thickness[problem.free], problem.min_thickness
    step = smoother @ np.linalg.solve(matrix, vector)
    if bounded and (now + step[:count] < least).any():
        step = smoother @ constrained_least_squares(matrix, vector, smoother[:count], least - now)
    thickness[problem.free] = repair_thickness(now + step[:count], least)
    sizes = trial.sizes + np.pad(step[count:], (len(trial.sizes) + count - len(step), 0))
    return problem.evaluate(trial.layers.with_thickness(thickness), sizes, trial.stage)


def descend(problem: WaveformProblem, trial: Trial, tolerance: float) -> Iterator[Trial]:
    """Each better trial, until two steps running gain less than `tolerance` of the objective."""
    damping, slow_steps = problem.settings.damping, 0
    for _ in range(problem.settings.iterations):
        if trial.misfits.mean() < PERFECT:
            return
        before = objective(problem, trial)
        for refusals in range(_MOST_REFUSALS):
            # A repaired step need not lead downhill however short it is, but a bounded one does.
            bounded = problem.settings.positivity == "bounded" or refusals > 1
            if (better := _stepped(problem, trial, damping, bounded)) is None:
                return
            if objective(problem, better) < before:
                break
            damping = max(damping, 1e-4) * _DAMPING_FACTOR
        else:
            return
        yield (trial := better)
        damping = max(damping / _DAMPING_FACTOR, 1e-9)
        slow_steps = slow_steps + 1 if objective(problem, trial) > (1 - tolerance) * before else 0
        if slow_steps == 2:
            return
