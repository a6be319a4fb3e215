"""What a linearised inversion resolves, and how well (Shahriar, 1987, eqs. 2.26-2.31)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from seiscore._arrays import Floats, Ints, Mask, column
from seiscore.errors import InputError
from seiscore.limits import check_count
from seiscore.solvers.residuals import Patterns, ResidualCheck, check_residuals, widening_note
from seiscore.solvers.spectrum import DEFAULT_TRUNCATION, LCurve, Spectrum

# Rows of the information density that may be formed at once: 32 MB.
MAX_DENSITY_ROWS = 2_000
# Below this resolution an estimate owes more to the start or the prior than to the data.
LEAST_RESOLUTION = 0.5
_NULL_SHARE = 1e-4
_LEAST_FITTED = 0.2


@dataclass(frozen=True, eq=False, repr=False)
class Appraisal:
    """Resolution and errors of the unknowns `names`, at one `damping` β.

    The Jacobian, its rows divided by their errors and its columns multiplied by `scale` D, is
    U diag(l) Vᵀ. With f = l² / (l² + β²):

        resolution            R = D V diag(f) Vᵀ D⁻¹
        covariance            C = s² D V diag(f² / l²) Vᵀ D
        information density   S = U diag(f) Uᵀ

    Rows past `data_count` are priors or smoothing. They count as observations in C, but not in R
    and S, which say what the data alone contribute. `variance` is s², and `target` the weighted
    data that the undamped solution fits. Build one with `from_jacobian`.

    `plausible` is, for each unknown, the standard deviation past which the data tell nothing that
    was not known before. C includes the further errors that a `check` of the residuals found.
    """

    spectrum: Spectrum
    names: tuple[str, ...]
    units: tuple[str, ...]
    scale: Floats
    data_count: int
    target: Floats
    damping: float = 0.0
    variance: float = 1.0
    plausible: Floats | float = np.inf
    check: ResidualCheck | None = None

    @classmethod
    def from_jacobian(
        cls,
        jacobian: ArrayLike,
        *,
        sigma: ArrayLike | None = 1.0,
        residual: ArrayLike | None = None,
        names: Sequence[str] | None = None,
        units: Sequence[str] | None = None,
        scale: ArrayLike = 1.0,
        damping: float = 0.0,
        truncation: float = DEFAULT_TRUNCATION,
        penalty: ArrayLike | None = None,
    ) -> "Appraisal":
        """Appraise d(data)/d(unknowns), one row a datum, whose errors are `sigma`.

        With `sigma=None` the data's variance is estimated from `residual`. `penalty` has further
        rows, already weighted, for priors or smoothing.
        """
        matrix = np.atleast_2d(np.asarray(jacobian, dtype=float))
        count, unknowns = matrix.shape
        if sigma is None and residual is None:
            raise InputError("give the data's errors, or residuals from which to estimate them")
        errors = column(1.0 if sigma is None else sigma, "sigma", count)
        sizes = column(scale, "scale", unknowns)
        if not ((errors > 0).all() and (sizes > 0).all()):
            raise InputError("every sigma and scale must be positive")
        extra = np.empty((0, unknowns)) if penalty is None else np.asarray(penalty, dtype=float)
        spectrum = Spectrum.of(np.vstack([matrix / errors[:, None], extra]) * sizes, truncation)
        weighted = column(0.0 if residual is None else residual, "residual", count) / errors
        return cls(
            spectrum,
            tuple(names or (f"x{index + 1}" for index in range(unknowns))),
            tuple(units or [""] * unknowns),
            sizes,
            count,
            np.append(weighted, np.zeros(len(extra))),
            variance=estimate_variance(spectrum, weighted) if sigma is None else 1.0,
        ).with_damping(damping)

    def __post_init__(self) -> None:
        if not len(self.names) == len(self.units) == len(self.scale):
            raise InputError(f"{len(self.scale)} unknowns need as many names and units")
        if not 0 <= self.damping < np.inf:
            raise InputError(f"the damping must be zero or more, not {self.damping:g}")

    def with_damping(self, damping: float) -> "Appraisal":
        """The same problem at another damping. Nothing is factored again."""
        return replace(self, damping=float(damping))

    def checked(self, deviates: Floats, patterns: Patterns) -> "Appraisal":
        """With errors widened if the weighted residuals, `deviates`, fail `check_residuals`."""
        if not 0 < self.variance < np.inf:
            return self
        spectrum = self.spectrum
        seen = spectrum.left[: self.data_count] * spectrum.values
        if len(spectrum.left) > self.data_count:
            # What priors decide takes no freedom from the residuals.
            directions = Spectrum.of(spectrum.left[: self.data_count])
            seen = directions.left[:, directions.values**2 > _LEAST_FITTED]
        return replace(self, check=check_residuals(deviates / self.variance**0.5, seen, patterns))

    def widening(self, data: str) -> list[str]:
        """A note if the residuals of the `data`, such as "times", were `checked` and failed."""
        findings = [self.check.finding(data)] if self.check else []
        return widening_note(findings, self.standard_deviation, self.formal_deviation, self.damping)

    @property
    def singular_values(self) -> Floats:
        """One for each unknown, largest first. Only the first `rank` are used."""
        return self.spectrum.all_values

    @property
    def rank(self) -> int:
        return len(self.spectrum.values)

    @cached_property
    def filter_factors(self) -> Floats:
        return self.spectrum.filter_factors(self.damping)

    @cached_property
    def scaled_resolution(self) -> Floats:
        """R for the unknowns divided by `scale`, in which entries of unlike units compare."""
        values, right = self.spectrum.values, self.spectrum.right
        prior = self.spectrum.left[self.data_count :]
        from_data = np.eye(self.rank) - prior.T @ prior
        return self._inverse @ from_data @ (right * values).T

    @property
    def resolution(self) -> Floats:
        """Row i says how the true unknowns are averaged into the estimate of unknown i."""
        return self.scaled_resolution * np.outer(self.scale, 1 / self.scale)

    @property
    def covariance(self) -> Floats:
        """The scatter that the data's errors cause. It leaves out the bias of damping."""
        spread = self._unit_covariance + self._added_covariance
        return np.multiply(spread, self.variance, out=np.zeros_like(spread), where=spread != 0)

    @property
    def standard_deviation(self) -> Floats:
        """√diag C. It is small for an unknown that the data never move: report `error`."""
        return np.sqrt(np.diag(self.covariance))

    @property
    def correlation(self) -> Floats:
        size = np.sqrt(np.diag(self._unit_covariance))
        size[size == 0] = np.inf
        return np.clip(self._unit_covariance / np.outer(size, size), -1, 1)

    @property
    def formal_deviation(self) -> Floats:
        """√diag C, had the residuals passed their check."""
        return replace(self, check=None).standard_deviation

    @property
    def resolved_share(self) -> Floats:
        """The diagonal of R, lowered for an unknown whose error is longer than is `plausible`."""
        diagonal = np.diag(self.scaled_resolution)
        return capped_resolution(diagonal, self.standard_deviation, self.plausible)

    @property
    def unresolved(self) -> Mask:
        """Unknowns that are `undetermined`, or whose error is longer than is `plausible`."""
        return self.undetermined | (self.standard_deviation > self.plausible)

    @property
    def undetermined(self) -> Mask:
        """Unknowns that can change without changing the fit, or that are mostly assumed."""
        null_share = 1 - (self.spectrum.right**2).sum(axis=1)
        return (null_share > _NULL_SHARE) | (np.diag(self.scaled_resolution) < LEAST_RESOLUTION)

    @property
    def error(self) -> Floats:
        """One standard deviation; infinite for an `undetermined` unknown."""
        return np.where(self.undetermined, np.inf, self.standard_deviation)

    @property
    def importance(self) -> Floats:
        """The diagonal of S: how far each datum decides its own prediction, from 0 to 1."""
        return self.spectrum.left[: self.data_count] ** 2 @ self.filter_factors

    def information_density(self, rows: Ints | None = None) -> Floats:
        """S, among the data `rows` or among all."""
        left = self.spectrum.left[: self.data_count]
        chosen = left if rows is None else left[rows]
        check_count(len(chosen), MAX_DENSITY_ROWS, "rows of the information density")
        return chosen * self.filter_factors @ chosen.T

    @property
    def generalised_inverse(self) -> Floats:
        """The change in each unknown for a unit change in each weighted row, priors included."""
        return (self._inverse * self.scale[:, None]) @ self.spectrum.left.T

    def influence(self, unknown: int | str) -> Floats:
        """The change in one unknown if each datum in turn rose by its standard deviation."""
        index = self._index(unknown)
        return self.spectrum.left[: self.data_count] @ self._inverse[index] * self.scale[index]

    def constraining(self, unknown: int | str, share: float = 0.8) -> Ints:
        """The fewest data that make up `share` of an unknown's variance, strongest first."""
        power = self.influence(unknown) ** 2
        order = np.argsort(-power, kind="stable")
        before = np.cumsum(power[order]) - power[order]
        return order[before < share * power.sum()]

    def trade_offs(self, unknown: int | str, least: float = 0.5) -> dict[str, float]:
        """The unknowns that correlate with this one by at least ±`least`, strongest first.

        Where a change in both is hidden from the data altogether, that change gives the sign.
        """
        index, right = self._index(unknown), self.spectrum.right
        hidden = np.eye(len(right)) - right @ right.T
        size = np.sqrt(np.maximum(np.diag(hidden), 0))
        row = self.correlation[index]
        if size[index] ** 2 > _NULL_SHARE:
            row = hidden[index] / size[index] / np.where(size**2 > _NULL_SHARE, size, np.inf)
        order = np.argsort(-np.abs(row), kind="stable")
        return {self.names[k]: float(row[k]) for k in order if k != index and abs(row[k]) >= least}

    def l_curve(self) -> LCurve:
        """Misfit against distance from the start, as the damping varies."""
        return self.spectrum.l_curve(self.target)

    def to_dataframe(self) -> pd.DataFrame:
        columns = {"unit": self.units, "error": self.error, "resolution": self.resolved_share}
        return pd.DataFrame({"parameter": self.names, **columns})

    def __repr__(self) -> str:
        resolved = np.count_nonzero(~self.unresolved)
        return (
            f"Appraisal({resolved} of {len(self.names)} unknowns resolved by "
            f"{self.data_count} data at damping {self.damping:.3g})"
        )

    @cached_property
    def _inverse(self) -> Floats:
        return self.spectrum.right * (self.filter_factors / self.spectrum.values)

    @cached_property
    def _unit_covariance(self) -> Floats:
        factor = self._inverse * self.scale[:, None]
        return factor @ factor.T

    @cached_property
    def _added_covariance(self) -> Floats | float:
        if self.check is None or self.check.passed:
            return 0.0
        return self.check.added_covariance(self.generalised_inverse[:, : self.data_count])

    def _index(self, unknown: int | str) -> int:
        if not isinstance(unknown, str):
            return unknown
        if unknown not in self.names:
            raise InputError(f"no free unknown is named {unknown!r}; use {', '.join(self.names)}")
        return self.names.index(unknown)


def capped_resolution(resolution: Floats, error: Floats, plausible: Floats | float) -> Floats:
    """Without damping R is 1 however long the `error`; this is a half where that is `plausible`."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.fmin(resolution, LEAST_RESOLUTION * (plausible / error) ** 2)


def estimate_variance(spectrum: Spectrum, residual: Floats) -> float:
    """s² = |r|² / (m − n) (eq. 2.28); infinite if the unknowns can fit any data exactly."""
    spare = len(residual) - np.sum(spectrum.left[: len(residual)] ** 2)
    return float(residual @ residual / spare) if spare > 1e-6 else np.inf
