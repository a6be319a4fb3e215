"""A nonlinear least-squares problem, and how it is to be solved."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import compress
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from seiscore._arrays import Floats, Mask, column, reject_rows, require_finite, require_positive
from seiscore.errors import InputError
from seiscore.solvers.spectrum import DEFAULT_TRUNCATION

Forward = Callable[[Floats], Floats | tuple[Floats, Floats]]
DampingRule = Literal["adaptive", "schedule", "hoerl", "l-curve", "discrepancy"]
Robust = Literal["huber", "cauchy"]


class Problem:
    """Minimise Σ ((data − forward(x)) / sigma)² + Σ ((x − prior) / prior_sigma)² + |L x − t|².

    `forward(x)` returns the predictions, or (predictions, Jacobian). Failing that the Jacobian is
    `jacobian(x)`, and failing that central differences. To refuse a model, `forward` raises
    `InputError` or predicts NaN, and the step is shortened. With `sigma=None` the data count
    equally and their scatter is estimated.

    `scale` is the change in each unknown that damping treats as one unit; by default, the change
    that alters the weighted predictions by 1. `fixed` is a mask. `prior` defaults to `start`, and
    an infinite `prior_sigma` means none. `smoothing` is L, already weighted, and `smoothing_target`
    is t. A single number stands for every unknown. `plausible(x)` gives the error of each unknown
    past which it counts as unresolved.
    """

    def __init__(
        self,
        forward: Forward,
        data: ArrayLike,
        start: ArrayLike,
        *,
        sigma: ArrayLike | None = None,
        jacobian: Callable[[Floats], Floats] | None = None,
        names: Sequence[str] | None = None,
        units: Sequence[str] | None = None,
        scale: ArrayLike | None = None,
        fixed: ArrayLike = False,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
        prior: ArrayLike | None = None,
        prior_sigma: ArrayLike = np.inf,
        smoothing: ArrayLike | None = None,
        smoothing_target: ArrayLike = 0.0,
        plausible: Callable[[Floats], Floats] | None = None,
    ) -> None:
        self.forward, self._jacobian, self.plausible = forward, jacobian, plausible
        self.data, self.start = column(data, "data"), column(start, "start")
        count = len(self.start)
        self.sigma_known = sigma is not None
        self.sigma = column(1.0 if sigma is None else sigma, "sigma", len(self.data))
        self.names = tuple(names or (f"x{index + 1}" for index in range(count)))
        self.units = tuple(units or [""] * count)
        self.scale = None if scale is None else column(scale, "scale", count)
        self.free: Mask = ~column(fixed, "fixed", count, bool)
        self.lower, self.upper = column(lower, "lower", count), column(upper, "upper", count)
        centre = self.start if prior is None else column(prior, "prior", count)
        spread = column(prior_sigma, "prior_sigma", count)
        self._check(spread)
        self.free_names = tuple(compress(self.names, self.free.tolist()))
        self.free_units = tuple(compress(self.units, self.free.tolist()))

        held = np.flatnonzero(np.isfinite(spread) & self.free)
        rough = np.empty((0, count)) if smoothing is None else np.atleast_2d(smoothing)
        if rough.shape[1] != count:
            raise InputError(f"smoothing has {rough.shape[1]} columns for {count} unknowns")
        self.penalty = np.vstack([np.eye(count)[held] / spread[held, None], rough])
        wanted = column(smoothing_target, "smoothing_target", len(rough))
        self.penalty_target = np.append(centre[held] / spread[held], wanted)

    def _check(self, prior_sigma: Floats) -> None:
        if not len(self.data):
            raise InputError("there are no data to fit")
        if not len(self.names) == len(self.units) == len(self.start):
            raise InputError(f"{len(self.start)} unknowns need as many names and units")
        if not self.free.any():
            raise InputError("every unknown is fixed; free at least one")
        require_finite(self.data, "the datum")
        reject_rows(~(self.sigma > 0), lambda row: f"error {self.sigma[row]:g} must be positive")
        for name, values in (("scale", self.scale), ("prior_sigma", prior_sigma)):
            if values is not None and not (values > 0).all():
                raise InputError(f"every {name} must be positive")
        inside = np.isfinite(self.start) & (self.lower <= self.start) & (self.start <= self.upper)
        for k in np.flatnonzero(~inside):
            raise InputError(
                f"{self.names[k]} starts at {self.start[k]:g}, outside its limits of "
                f"{self.lower[k]:g} to {self.upper[k]:g}"
            )

    def evaluate(self, x: Floats) -> tuple[Floats, Floats | None]:
        """The predictions, and the Jacobian if `forward` gives it along with them."""
        result = self.forward(x)
        return result if isinstance(result, tuple) else (result, None)

    def try_evaluate(self, x: Floats) -> tuple[Floats, Floats | None] | None:
        """The same, or None for a model that `forward` refuses."""
        try:
            result = self.evaluate(x)
        except InputError:
            return None
        return result if np.isfinite(result[0]).all() else None

    def jacobian(self, x: Floats, predicted: Floats) -> Floats:
        """Differences are one-sided at a limit, and next to a model that is refused."""
        if self._jacobian is not None:
            return self._jacobian(x)
        typical = np.where(x == 0, 1.0, abs(x)) if self.scale is None else self.scale
        matrix = np.zeros((len(predicted), len(x)))
        for k in np.flatnonzero(self.free):
            ends = []
            for sign in (-1, 1):
                moved = x.copy()
                moved[k] = np.clip(x[k] + sign * 1e-6 * typical[k], self.lower[k], self.upper[k])
                result = self.try_evaluate(moved)
                ends.append((x[k], predicted) if result is None else (moved[k], result[0]))
            (left, below), (right, above) = ends
            if right > left:
                matrix[:, k] = (above - below) / (right - left)
        return matrix


@dataclass(frozen=True)
class Settings:
    """How steps are damped, and when to stop.

    | `damping` | Meaning | Appraised at |
    |---|---|---|
    | "adaptive" | Levenberg-Marquardt: no more than lowers the misfit | 0 |
    | "schedule" | `first_damping` on the first step, a third as much on each next | the last |
    | a number β | adds β² ((x − start) / scale)² to the misfit | β |
    | "hoerl", "l-curve", "discrepancy" | the same, with β chosen anew at each step | the last |

    With `anchored=False` the last two rows damp each step instead of the distance from the start,
    so that the fit creeps towards the undamped one. Singular values below `truncation` times the
    largest are dropped. `robust` lowers the weight of residuals past `robust_threshold` standard
    deviations. No step is longer than `max_step`, in units of `scale`. The fit ends when a step
    gains less than `tolerance` of the misfit.
    """

    damping: float | DampingRule = "adaptive"
    _: KW_ONLY
    anchored: bool = True
    first_damping: float = 1.0
    truncation: float = DEFAULT_TRUNCATION
    robust: Robust | None = None
    robust_threshold: float = 2.0
    max_step: float = np.inf
    max_iterations: int = 50
    tolerance: float = 1e-7

    def __post_init__(self) -> None:
        rules = get_args(DampingRule)
        named = isinstance(self.damping, str)
        if self.damping not in rules if named else not 0 <= float(self.damping) < np.inf:
            raise InputError(
                f"the damping is {self.damping!r}; use a number from 0 up, or {', '.join(rules)}"
            )
        if self.robust not in (None, *get_args(Robust)):
            raise InputError(f"unknown robust weights {self.robust!r}; use huber or cauchy")
        if not 0 <= self.truncation < 1:
            raise InputError(f"the truncation must be from 0 to below 1, not {self.truncation:g}")
        if self.max_iterations < 0 or not self.max_step > 0:
            raise InputError("max_iterations cannot be negative, and max_step must be positive")
        for name in ("first_damping", "robust_threshold", "tolerance"):
            require_positive(getattr(self, name), name)


def roughness(count: int, order: int = 1) -> Floats:
    """Rows that take the first or second differences of `count` unknowns in a row."""
    return np.diff(np.eye(count), order, axis=0)
