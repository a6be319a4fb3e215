"""Fit the unknowns by damped Gauss-Newton steps, learning how rough each field is.

Residuals follow Student's t distribution, with a scale for each phase that is never less than the
picks' errors. So the fit starts smooth, and a blunder or a mislabelled phase has little pull.
The factors of the priors follow MacKay's (1992) rule.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from seiscore._arrays import Floats, Ints, Mask
from seiscore.methods.section.crust.arrivals import Arrivals, arrive
from seiscore.methods.section.crust.phases import REFLECTED
from seiscore.methods.section.crust.profile import Profile
from seiscore.methods.section.crust.unknowns import Unknowns
from seiscore.solvers.robust import robust_spread

_FREEDOM = 8.0
# The assumed roughness counts as much as this many measurements of it.
_PRIOR_COUNT = 2.0
_FACTORS = (0.5, 16.0)
_MOST_CORRELATION = 0.9


@dataclass(frozen=True, eq=False)
class Fit:
    """The `values` of the `unknowns`, and their `arrivals`.

    `factors` scale the waves of each field's prior. `converged` says that steps gained no more.
    """

    profile: Profile
    unknowns: Unknowns
    values: Floats
    arrivals: Arrivals
    factors: Sequence[Floats]
    converged: bool = False

    @cached_property
    def residuals(self) -> Floats:
        """Picked less computed times (s); 0 for a pick with no ray."""
        return np.nan_to_num(self.profile.picks.time[self.arrivals.rows] - self.arrivals.times)

    @cached_property
    def noise(self) -> Floats:
        """Each pick's error (s), enlarged if its phase is fitted worse than that."""
        rows = self.arrivals.rows
        noise, phase = self.profile.errors[rows], self.profile.phase[rows]
        for own in phase == np.unique(phase)[:, None]:
            noise[own] *= max(robust_spread(self.residuals[own] / noise[own]), 1)
        return noise

    @cached_property
    def weights(self) -> Floats:
        return self.worth * (_FREEDOM + 1) / (_FREEDOM * self.noise**2 + self.residuals**2)

    @cached_property
    def worth(self) -> Floats:
        """How much each pick counts in the fit. What neighbours share may be error, or structure
        that is still to be fitted, so they count for more than in the bands if there is room."""
        return self.redundancy ** (-0.5 if self.unknowns.may_vary else -1)

    @cached_property
    def jacobian(self) -> Floats:
        return (self.arrivals.jacobian @ self.unknowns.derivatives(self.values)).toarray()

    @cached_property
    def precision(self) -> Floats:
        """The inverse of the prior covariance."""
        pairs = zip(self.unknowns.fields, self.factors, strict=True)
        return linalg.block_diag(*(linalg.inv(field.covariance(own)) for field, own in pairs))

    def cost(self, values: Floats, residuals: Floats) -> float:
        """Minus the logarithm of the posterior density, at this fit's noise and prior."""
        data = self.worth @ _student(residuals / self.noise)
        return float(data + values @ self.precision @ values / 2)

    @property
    def misfit(self) -> float:
        """How badly it fits, by which level rivals are compared. Ten picks count as one, and a
        pick that its ray cannot reach counts as a residual of two standard deviations more."""
        data = _student(self.residuals / self.noise) + np.log(self.noise) + 2 * self.out_of_range
        return float(data.sum() / 10 + self.values @ self.precision @ self.values / 2)

    @property
    def excess(self) -> float:
        """The robust misfit per pick, against the picks' own errors."""
        return float(_student(self.residuals / self.profile.errors[self.arrivals.rows]).mean())

    @cached_property
    def deepest(self) -> Floats:
        """For each ray, its deepest level, and the first and last x at which it is there."""
        found = np.full((len(self.arrivals.paths), 3), np.nan)
        for row, path in zip(found, self.arrivals.paths, strict=True):
            if len(path):
                level = path[:, 2].max()
                there = path[path[:, 2] > level - 1e-6, 0]
                row[:] = level, there.min(), there.max()
        return found

    @cached_property
    def out_of_range(self) -> Mask:
        """Which picks lie where their ray cannot arrive, so that its times were only continued:
        refractions and head waves that just touch an interface, and reflections that follow one."""
        level, first, last = self.deepest.T
        run = (last - first) / np.maximum(np.abs(self.profile.offset[self.arrivals.rows]), 1e-12)
        interfaces = self.unknowns.named[1 + self.profile.at_sea : -1]
        touches = np.isin(level.round(5), interfaces) & (run < 0.01)
        return np.where(self.arrivals.codes % 10 == REFLECTED, run > 0.25, touches)

    @cached_property
    def redundancy(self) -> Floats:
        """For each pick, how many of its phase count as one, since neighbours share their errors.

        That is (1 + r) / (1 − r), for the correlation r of successive residuals along a branch.
        """
        rows, scaled = self.arrivals.rows, np.clip(self.residuals / self.noise, -3, 3)
        phase, branch = self.profile.phase[rows], self.profile.branch[rows]
        products = np.append(scaled[1:] * scaled[:-1] * (np.diff(branch) == 0), 0)
        # Residuals well inside the stated errors show nothing of how those are shared.
        power = np.maximum(np.bincount(phase, scaled**2), np.bincount(phase) / 2 + 1)
        correlation = np.clip(np.bincount(phase, products) / power, 0, _MOST_CORRELATION)
        return ((1 + correlation) / (1 - correlation))[phase]

    def draws(self, count: int) -> Floats:
        """Columns of unknowns from the Laplace approximation to the posterior."""
        rows = self.jacobian * np.sqrt(self.weights / self.worth / self.redundancy)[:, None]
        factor = linalg.cholesky(rows.T @ rows + self.precision)
        white = np.random.default_rng(0).standard_normal((len(self.values), count // 2))
        changes = linalg.solve_triangular(factor, white)
        return self.values[:, None] + np.hstack([changes, -changes])


def first_fit(profile: Profile, unknowns: Unknowns, rows: Ints, earlier: Fit | None = None) -> Fit:
    """The picks at `rows`, traced through the prior's mean or through an `earlier` fit."""
    values = np.zeros(len(unknowns)) if earlier is None else earlier.values
    factors = [np.ones(len(field.waves)) for field in unknowns.fields]
    arrivals = arrive(unknowns.section(values, flat=True), unknowns.named, profile, rows)
    return Fit(profile, unknowns, values, arrivals, earlier.factors if earlier else factors)


def improve(fit: Fit, steps: int, damping: float = 10.0) -> Iterator[Fit]:
    """Each of at most `steps` better fits. The damping stiffens the prior for one step."""
    profile, unknowns, rows = fit.profile, fit.unknowns, fit.arrivals.rows
    lag, idle = fit.arrivals.lag, 0
    for step in range(steps):
        weighted = fit.jacobian * np.sqrt(fit.weights)[:, None]
        normal = weighted.T @ weighted
        downhill = fit.jacobian.T @ (fit.weights * fit.residuals) - fit.precision @ fit.values
        present, values, arrivals = fit.cost(fit.values, fit.residuals), fit.values, fit.arrivals
        # A ray that was far behind is not traced again until it might have caught up.
        wanted = lag <= 3 * fit.noise[:, None]
        gain, share = 0.0, 1.0
        for _ in range(3):
            factor = linalg.cho_factor(normal + (1 + damping) * fit.precision)
            trial = fit.values + share * linalg.cho_solve(factor, downhill)
            section = unknowns.section(trial, flat=True)
            found = arrive(section, unknowns.named, profile, rows, wanted=wanted | np.isnan(lag))
            residuals = np.nan_to_num(profile.picks.time[rows] - found.times)
            if (gain := present - fit.cost(trial, residuals)) > 0:
                values, arrivals, damping = trial, found, damping / (3 if share == 1 else 1)
                lag = np.where(np.isnan(found.lag), 0.6 * lag, found.lag)
                break
            damping, share = 4 * damping + 2, share / 2
        idle = idle + 1 if gain < 0.5 + len(rows) / 400 else 0
        factors = _learnt(fit, normal, values) if step else fit.factors
        fit = Fit(profile, unknowns, values, arrivals, factors, idle >= 2)
        yield fit
        if fit.converged:
            return


def _student(scaled: Floats) -> Floats:
    return (_FREEDOM + 1) / 2 * np.log1p(scaled**2 / _FREEDOM)


def _learnt(fit: Fit, normal: Floats, values: Floats) -> Sequence[Floats]:
    """Each wave's factor: its squared size over the number of things that the picks say of it."""
    fields, factors = fit.unknowns.fields, []
    if not fit.unknowns.may_vary:
        return fit.factors
    covariance = linalg.inv(normal + fit.precision)
    for field, part, old in zip(fields, fit.unknowns.parts, fit.factors, strict=True):
        precision = fit.precision[part, part]
        pull = precision @ values[part]
        seen = precision - precision @ covariance[part, part] @ precision
        sizes = old**2 * [pull @ wave @ pull for wave in field.waves]
        counts = old * [np.sum(wave * seen) for wave in field.waves]
        factors.append(np.clip((sizes + _PRIOR_COUNT) / (counts + _PRIOR_COUNT), *_FACTORS))
    return factors
