"""Iterated, linearised least squares by damped and truncated SVD (Shahriar, 1987, chapter 2)."""

import math
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import issparse

from seiscore._arrays import Floats, Mask, reject_rows
from seiscore.errors import InputError
from seiscore.solvers.appraisal import Appraisal, estimate_variance
from seiscore.solvers.iterate import Iterate
from seiscore.solvers.problem import Problem, Settings
from seiscore.solvers.robust import cauchy_weight, huber_weight, robust_spread
from seiscore.solvers.spectrum import Spectrum

_TRIALS = 14
_ROUNDING = 1e-12

_SETTLED = "the misfit stopped falling"
_STUCK = "no shorter step lowers the misfit"


def fit(problem: Problem, settings: Settings | None = None) -> Iterate:
    """The last of `iterates`."""
    return deque(iterates(problem, settings), maxlen=1)[0]


def iterates(problem: Problem, settings: Settings | None = None) -> Iterator[Iterate]:
    """The start, then the model after each step. Only steps that lower the misfit are taken."""
    settings = settings or Settings()
    if settings.damping == "discrepancy" and not problem.sigma_known:
        raise InputError("the discrepancy rule needs the data's errors; give them")
    point = _Point(problem.start.copy(), *problem.evaluate(problem.start.copy()))
    reject_rows(
        ~np.isfinite(point.predicted),
        lambda _: "the starting model predicts nothing for this datum; change the start",
    )
    scale = None if problem.scale is None else problem.scale[problem.free]
    step = _Step(point, 0.0, settings.max_step, np.inf)
    rms: tuple[float, ...] = ()
    chi2: tuple[float, ...] = ()
    for number in range(settings.max_iterations + 1):
        here = _Linearised(problem, settings, step.point, scale, number)
        scale, arrived = here.scale, step
        residual = problem.data - arrived.point.predicted
        rms += (math.sqrt(_square(residual) / len(residual)),)
        chi2 += (_square(residual / problem.sigma),)
        if here.settled() or arrived.gain < settings.tolerance:
            stop = _SETTLED
        elif number == settings.max_iterations:
            stop = f"it reached the limit of {number} steps"
        elif (found := here.search(arrived.radius)) is None:
            stop = _STUCK
        else:
            stop, step = "", found
        yield Iterate(
            problem=problem,
            number=number,
            parameters=arrived.point.x,
            predicted=arrived.point.predicted,
            weights=here.weights,
            appraisal=here.appraise(),
            step_damping=arrived.damping,
            rms_history=rms,
            chi2_history=chi2,
            stop=stop,
            converged=stop in (_SETTLED, _STUCK),
        )
        if stop:
            return


def robust_weights(deviates: Floats, settings: Settings, sigma_known: bool) -> Floats:
    """Weights on the squares of `deviates`, the residuals divided by their errors.

    The threshold widens with the median misfit, so that a poor start does not make every datum
    an outlier.
    """
    if settings.robust is None:
        return np.ones(len(deviates))
    spread = max(robust_spread(deviates), 1.0 if sigma_known else 0.0)
    weight = huber_weight if settings.robust == "huber" else cauchy_weight
    return weight(deviates, settings.robust_threshold * spread or np.inf)


def _square(vector: Floats) -> float:
    """|vector|². On short arrays, NumPy's own norms and sums cost several times as much."""
    return float(vector.dot(vector))


class _Point(NamedTuple):
    x: Floats
    predicted: Floats
    jacobian: Floats | None


class _Step(NamedTuple):
    """Where a step led, its damping, how long the next may be, and the share of misfit it won."""

    point: _Point
    damping: float
    radius: float
    gain: float


class _Linearised:
    """The problem about one model, in free unknowns y = (x − start) / scale and weighted rows.

    A step dy minimises |r − A dy|² + pull² |y + dy|² + damping² |dy|².
    """

    def __init__(
        self, problem: Problem, settings: Settings, point: _Point, scale: Floats | None, number: int
    ) -> None:
        self.problem, self.settings, self.x = problem, settings, point.x
        free = problem.free
        deviates = (problem.data - point.predicted) / problem.sigma
        self.weights = robust_weights(deviates, settings, problem.sigma_known)
        self.row_weight = np.sqrt(self.weights) / problem.sigma
        given = point.jacobian
        jacobian = problem.jacobian(point.x, point.predicted) if given is None else given
        dense = jacobian.toarray() if issparse(jacobian) else jacobian  # type: ignore[attr-defined]
        self.matrix = np.concatenate([dense * self.row_weight[:, None], problem.penalty])[:, free]
        if scale is None:
            size = np.linalg.norm(self.matrix, axis=0)
            scale = 1 / np.where(size > _ROUNDING * size.max(), size, size.max() or 1.0)
        self.scale = scale
        self.matrix *= scale
        self.spectrum = Spectrum.of(self.matrix, settings.truncation)
        self.rows = self._rows(point)
        self.y = self._distance(point.x)
        self.pull, self.least_damping = self._choose_damping(number)
        self.misfit = _square(self.rows) + self.pull**2 * _square(self.y)
        self._aim()

    def _rows(self, point: _Point) -> Floats:
        problem = self.problem
        weighted = (problem.data - point.predicted) * self.row_weight
        if not len(problem.penalty):
            return weighted
        return np.concatenate([weighted, problem.penalty_target - problem.penalty @ point.x])

    def _distance(self, x: Floats) -> Floats:
        return (x - self.problem.start)[self.problem.free] / self.scale

    def _misfit(self, point: _Point) -> float:
        held_back = self.pull and self.pull**2 * _square(self._distance(point.x))
        return _square(self._rows(point)) + held_back

    def _choose_damping(self, number: int) -> tuple[float, float]:
        """The pull towards the start, and the least damping of the step."""
        settings, rule = self.settings, self.settings.damping
        if rule == "adaptive":
            return 0.0, 0.0
        if rule == "schedule":
            return 0.0, settings.first_damping / 3**number
        target = self.rows + self.matrix @ self.y if settings.anchored else self.rows
        if rule == "hoerl":
            damping = self.spectrum.hoerl(target, 1.0 if self.problem.sigma_known else None)
        elif rule == "l-curve":
            damping = self.spectrum.corner(target)
        elif rule == "discrepancy":
            damping = self.spectrum.discrepancy(target, len(self.weights))
        else:
            damping = float(rule)
        return (damping, 0.0) if settings.anchored else (0.0, damping)

    def _aim(self) -> None:
        """Split the downhill direction into eigenvectors, holding unknowns that a limit stops."""
        spectrum, y, basis = self.spectrum, self.y, self.spectrum.right
        if (moving := self._moving()) is not None:
            spectrum = Spectrum.of(self.matrix * moving, self.settings.truncation)
            y, basis = y * moving, spectrum.right * moving[:, None]
        self.basis = basis
        self.slope = spectrum.values * (self.rows @ spectrum.left)
        self.stiffness = spectrum.values**2 + self.pull**2
        if self.pull > 0:
            self.slope -= self.pull**2 * (y @ basis)
            # The pull also acts where the data see nothing.
            unseen = y - basis @ (y @ basis)
            if (length := np.linalg.norm(unseen)) > _ROUNDING * np.linalg.norm(y):
                self.basis = np.column_stack([basis, unseen / length])
                self.slope = np.append(self.slope, -(self.pull**2) * length)
                self.stiffness = np.append(self.stiffness, self.pull**2)

    def _moving(self) -> Mask | None:
        """The free unknowns that are not pressing against a limit; None if that is all of them."""
        problem = self.problem
        at_lower, at_upper = self.x <= problem.lower, self.x >= problem.upper
        if not (at_lower | at_upper).any():
            return None
        downhill = self.rows @ self.matrix - self.pull**2 * self.y
        held = (at_lower[problem.free] & (downhill < 0)) | (at_upper[problem.free] & (downhill > 0))
        return ~held if held.any() else None

    def settled(self) -> bool:
        """Whether even a full step promises next to nothing."""
        promise = self.slope.dot(self.slope / self.stiffness)
        noise = (0.01 * _ROUNDING) ** 2 * _square(self.problem.data * self.row_weight)
        return bool(promise <= self.settings.tolerance * self.misfit + noise)

    def _damping_for(self, radius: float) -> float:
        """The least damping that keeps the step within `radius`: Newton on 1/|dy| (Moré, 1978)."""
        if radius == math.inf:
            return self.least_damping
        square = self.least_damping**2
        for _ in range(20):
            parts = self.slope / (self.stiffness + square)
            length = math.sqrt(_square(parts))
            if length <= 1.001 * radius:
                break
            square += (
                (length / radius - 1) * length**2 / np.sum(parts**2 / (self.stiffness + square))
            )
        return math.sqrt(square)

    def search(self, radius: float) -> _Step | None:
        """Shorten the step, by damping it more, until it lowers the misfit."""
        problem = self.problem
        for _ in range(_TRIALS):
            damping = self._damping_for(radius)
            parts = self.slope / (self.stiffness + damping**2)
            length = math.sqrt(_square(parts))
            x = self.x.copy()
            x[problem.free] += self.basis @ parts * self.scale
            x = np.minimum(np.maximum(x, problem.lower), problem.upper)
            if (abs(x - self.x) <= _ROUNDING * abs(self.x)).all():
                break
            if (result := problem.try_evaluate(x)) is not None:
                point = _Point(x, *result)
                won = self.misfit - self._misfit(point)
                if won > 0:
                    kept = won / parts.dot(2 * self.slope - self.stiffness * parts)
                    radius = length / 2 if kept < 0.25 else max(radius, 3 * length * (kept > 0.7))
                    radius = min(radius, self.settings.max_step)
                    # A step that was cut short says nothing about how much is left to win.
                    gain = won / self.misfit if kept < 0.7 else np.inf
                    return _Step(point, math.hypot(damping, self.pull), radius, gain)
            radius = length / 3
        return None

    def appraise(self) -> Appraisal:
        problem, count = self.problem, len(self.weights)
        known = problem.sigma_known
        return Appraisal(
            self.spectrum,
            problem.free_names,
            problem.free_units,
            self.scale,
            count,
            self.rows + self.matrix @ self.y,
            damping=max(self.pull, self.least_damping),
            variance=1.0 if known else estimate_variance(self.spectrum, self.rows[:count]),
            plausible=problem.plausible(self.x)[problem.free] if problem.plausible else np.inf,
        )
