"""One model on the way to a least-squares fit."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from seiscore._arrays import Floats, Mask
from seiscore.solvers.appraisal import Appraisal
from seiscore.solvers.problem import Problem
from seiscore.solvers.residuals import Patterns

# A misfit is "outside the errors" if chance would exceed it less often than this.
_SIGNIFICANCE = 0.001


@dataclass(frozen=True, eq=False, repr=False)
class Iterate:
    """The model after `number` steps. `appraisal` covers its free unknowns only.

    `weights` are the robust weights, 1 for a datum in full use. `step_damping` is the damping of
    the step that led here. `stop` says why the fit ended, and is empty until the last iterate.
    `rms_history` and `chi2_history` run from the start to this iterate.
    """

    problem: Problem
    number: int
    parameters: Floats
    predicted: Floats
    weights: Floats
    appraisal: Appraisal
    step_damping: float
    rms_history: tuple[float, ...]
    chi2_history: tuple[float, ...]
    stop: str = ""
    converged: bool = False

    @property
    def residual(self) -> Floats:
        """Data minus predictions."""
        return self.problem.data - self.predicted

    @property
    def rms(self) -> float:
        """Unweighted, in the data's unit."""
        return self.rms_history[-1]

    @property
    def chi2(self) -> float:
        """The sum of (residual / sigma)², without robust weights."""
        return self.chi2_history[-1]

    @property
    def fits_errors(self) -> bool | None:
        """Whether the data's errors can explain the misfit; None if they were not given."""
        if not self.problem.sigma_known:
            return None
        spare = max(len(self.predicted) - self.appraisal.importance.sum(), 1)
        return bool(chdtrc(spare, self.chi2) > _SIGNIFICANCE)

    @property
    def errors(self) -> Floats:
        """One standard deviation of every unknown: 0 if fixed, infinite if undetermined."""
        return self._spread(self.appraisal.error, 0.0)

    @property
    def unresolved(self) -> Mask:
        """Unknowns that are undetermined, or whose error is longer than is plausible."""
        return self._spread(self.appraisal.unresolved.astype(float), 0.0) > 0

    @property
    def covariance(self) -> Floats:
        """Of every unknown, with zeros for those that are fixed."""
        free = self.problem.free
        full = np.zeros((len(free), len(free)))
        full[np.ix_(free, free)] = self.appraisal.covariance
        return full

    def checked(self, patterns: Patterns, *, widen: bool = True) -> "Iterate":
        """With errors widened if the residuals are too large, or follow one of the `patterns`."""
        # An outlier that robust weights have set aside counts only as far as it pulls on the fit.
        deviates = self.residual * self.weights / self.problem.sigma
        appraisal = self.appraisal.checked(deviates, patterns)
        if appraisal.check and not widen:
            appraisal = replace(appraisal, check=appraisal.check.without_widening())
        return replace(self, appraisal=appraisal)

    def to_dataframe(self) -> pd.DataFrame:
        """A row for each unknown. Its status is "", "fixed", "unresolved" or "at limit"."""
        problem, x = self.problem, self.parameters
        cases = [~problem.free, self.unresolved, (x <= problem.lower) | (x >= problem.upper)]
        return pd.DataFrame(
            {
                "parameter": problem.names,
                "unit": problem.units,
                "start": problem.start,
                "value": x,
                "error": self.errors,
                "resolution": self._spread(self.appraisal.resolved_share, 0.0),
                "status": np.select(cases, ["fixed", "unresolved", "at limit"], ""),
            }
        )

    def __repr__(self) -> str:
        return f"Iterate({self.number}, rms {self.rms:.4g}{self.stop and ': '}{self.stop})"

    def _spread(self, values: Floats, fixed: float) -> Floats:
        full = np.full(len(self.parameters), fixed)
        full[self.problem.free] = values
        return full
