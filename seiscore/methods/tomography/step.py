"""One damped Gauss-Newton step, as smooth as its aim allows."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator

from seiscore import limits
from seiscore._arrays import Floats
from seiscore.methods.tomography.mesh import Prediction
from seiscore.methods.tomography.solution import Problem
from seiscore.solvers.robust import huber_weight, robust_spread
from seiscore.solvers.smoothest_fit import Roughness, smoothest_fit

# Rays move as the model does, so a step aims no lower than this share of the misfit, changes
# ln v by no more than this, and aims a little under χ² = 1 because it will fall short.
_AIM, _LONGEST_STEP, _GOAL = 0.15, 0.7, 0.95
_TRIALS = 5
_NEGLIGIBLE_GAIN = 0.005
_OUTLIER = 4.0
# Weathering and trigger delays vary from one station to the next, so the ground's own row is
# smoothed this much less along the line; the relief fades over this many rows.
_AT_SURFACE, _SURFACE_ROWS = 0.2, 3.0


@dataclass(frozen=True, eq=False)
class State:
    """A model of ln v, its rays, each shot's `delay` (s), and the residuals over their errors."""

    model: Floats
    rays: Prediction
    delay: Floats
    scaled: Floats

    @property
    def weight(self) -> Floats:
        """Huber's weights on the squared residuals. An outlier is judged against the rest."""
        return huber_weight(self.scaled, _OUTLIER * max(1.0, robust_spread(self.scaled)))

    @property
    def misfit(self) -> float:
        """χ² with outliers capped, so that a blunder cannot roughen the whole section."""
        return float(np.mean((self.weight * self.scaled) ** 2))


class Stepper:
    """Holds the `state`, its `smoothing` λ, and the `gain`: the share the objective last fell by.

    A step δ minimises |G δ − r|² + λ² |D (m + δ − m₀)|² + κ λ² |D δ|². The damping κ grows while
    steps do worse than promised. It changes the way to the answer, and not the answer.
    """

    def __init__(self, problem: Problem, model: Floats, executor: Executor | None) -> None:
        self._problem, self._executor = problem, executor
        columns, rows = problem.mesh.shape
        along = 1 - (1 - _AT_SURFACE) * np.exp(-np.arange(rows) / _SURFACE_ROWS)
        down = np.full(rows - 1, problem.settings.vertical_weight)
        self._roughness = Roughness(columns, along, down)
        self._damping, self._picked = 0.0, problem.mesh.line.picks.time
        self._variance = problem.triggers.usual**2
        self.state = self._evaluate(model, np.ones(len(problem.noise.aim)))
        self.smoothing, self.gain = math.inf, 0.0

    def advance(self, least: float, most: float) -> None:
        """Take a step with λ between these limits, or stay put if no trial is any better."""
        state, start = self.state, self._problem.start
        weight, count = state.weight, len(state.scaled)
        change = (state.model - start).ravel()
        triggers, precision = self._problem.triggers, weight / self._problem.noise.aim**2
        self._variance = triggers.variance(state.delay)
        whiten, picked = triggers.whitening(precision, self._variance), self._picked

        def whitened(rays: Prediction) -> Floats:
            return whiten @ (np.sqrt(precision) * (picked - rays.times))

        rows = sparse.diags_array(-np.sqrt(precision)) @ state.rays.jacobian
        matrix, residual = whiten @ aslinearoperator(rows), whitened(state.rays)
        # What outliers and delays add to the objective is no part of the misfit aimed at.
        beside = float(residual @ residual) - count * state.misfit
        aim = count * max(_GOAL, _AIM * state.misfit) + beside
        self.gain = 0.0
        for _ in range(_TRIALS):
            # The two penalties are one, of weight λ √(1 + κ), on δ + (m − m₀) / (1 + κ).
            widen, pull = math.sqrt(1 + self._damping), change / (1 + self._damping)
            between = least * widen, most * widen
            fit = smoothest_fit(matrix, residual + matrix @ pull, self._roughness, aim, between)
            self.smoothing, step = fit.smoothing / widen, fit.model - pull
            step *= _LONGEST_STEP / max(np.abs(step).max(), _LONGEST_STEP)
            now = residual @ residual + self.smoothing**2 * self._roughness(change)
            rough = self.smoothing**2 * self._roughness(change + step)
            promised = now - np.sum((residual - matrix @ step) ** 2) - rough
            if promised <= _NEGLIGIBLE_GAIN * now:
                return
            trial = self._evaluate(state.model + step.reshape(start.shape), weight)
            fall = now - np.sum(whitened(trial.rays) ** 2) - rough
            if fall < 0.5 * promised:
                self._damping = 3 * self._damping + 2
            elif fall > 0.75 * promised:
                self._damping /= 2
            if fall > 0:
                self.state, self.gain = trial, float(fall / now)
                return

    def _evaluate(self, model: Floats, weight: Floats) -> State:
        model = np.clip(model, np.log(limits.MIN_VELOCITY), np.log(limits.MAX_VELOCITY))
        triggers, aim = self._problem.triggers, self._problem.noise.aim
        rays = self._problem.mesh.predict(model, self._executor)
        residual = self._picked - rays.times
        delay = triggers.delays(residual, weight / aim**2, self._variance)
        return State(model, rays, delay, (residual - delay[triggers.shot]) / aim)
