"""Fit one section of K layers by Gauss-Newton steps, learning the noise and the roughness too.

Residuals, triggers and the rows of the prior all follow Student's t distribution, so that a
blunder, a late trigger or a step in the bedrock costs little. Scales follow MacKay's (1992) rule.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from seiscore._arrays import Floats
from seiscore.earth.layered import LayeredSection
from seiscore.forward.layered import Rays, Survey, trace
from seiscore.methods.section.layout import Layout
from seiscore.methods.section.start import Start
from seiscore.methods.section.unknowns import Unknowns
from seiscore.solvers.banded import BandedNormal

_FREEDOM = 6.0
# The scale of that distribution which best fits Gaussian errors of unit variance.
_SCALE = 0.85
# The assumed roughness counts as much as this many measurements of it.
_PRIOR_COUNT = 2.0
_SMOOTHEST = 0.8
# Misfit beyond the picks' own scatter is partly structure, so the fit aims lower, but not by more.
_TIGHTEST = 0.7
# A fit that trails a rival by this much evidence, and is hardly gaining, is given up.
_HOPELESS = 35.0
# No pick is better than this part of the median time.
_LEAST_NOISE = 0.004
_LONGEST_STEP = 0.8
_PROBES = 12
_TOLERANCE = 3e-3
MOST_STEPS = 16


@dataclass(frozen=True, eq=False)
class Fit:
    """A `section`, its `rays`, and the Laplace approximation about it.

    `times` (s) include the shots' triggers. `noise` (s) is the scale of each pick's error, and
    `weights` the inverse variance that it was given. `evidence` is ln p(picks | K), but for a
    constant. `posterior` factors the inverse covariance of `values`, the fitted unknowns,
    for errors `tightness` times as great as `noise`.
    """

    unknowns: Unknowns
    values: Floats
    section: LayeredSection
    rays: Rays
    times: Floats
    noise: Floats
    weights: Floats
    posterior: BandedNormal
    tightness: float
    evidence: float

    @property
    def layers(self) -> int:
        return self.section.layers

    @property
    def residuals(self) -> Floats:
        return self.unknowns.layout.picks.time - self.times

    @property
    def deviation(self) -> Floats:
        """One standard deviation (s) of each pick that is not a blunder."""
        return self.noise / _SCALE

    @property
    def triggers(self) -> Floats:
        """What is added to the computed times of each shot (s)."""
        return self.values[self.unknowns.triggers]

    @cached_property
    def turning(self) -> Floats:
        """Each ray's deepest layer, from 0, plus the part of its thickness that the ray reaches."""
        level = self.along_rays(np.maximum, 2)
        return np.minimum(level + 1e-9, self.layers - 1e-9)

    def along_rays(self, extreme: np.ufunc, column: int) -> Floats:
        """The greatest or least of a column of the vertices, for each ray; 0 if it has none."""
        traced = np.flatnonzero(self.rays.sizes)
        order, found = traced[self.rays.starts[traced].argsort()], np.zeros(len(self.times))
        found[order] = extreme.reduceat(self.rays.vertices[:, column], self.rays.starts[order])
        return found

    @cached_property
    def derivatives(self) -> sparse.csr_array:
        return self.unknowns.derivatives(self.values)


def fit_layers(
    layout: Layout,
    start: Start,
    survey: Survey | None = None,
    steps: int = MOST_STEPS,
    rival: float = -np.inf,
) -> Fit:
    """`survey` says which ray each pick is, if they are not all first arrivals. `rival` is the best
    evidence that another fit has reached."""
    unknowns, observed = Unknowns(layout, start), layout.picks.time
    prior, shaped = unknowns.prior, unknowns.scaled_by >= 0
    probes = np.random.default_rng(0).choice([-1.0, 1.0], (prior.shape[0], _PROBES))

    def forward(values: Floats) -> tuple[LayeredSection, Rays, Floats]:
        section = unknowns.section(values)
        rays = trace(section, survey or layout.survey, tolerance=_TOLERANCE)
        return section, rays, observed - np.nan_to_num(rays.times) - unknowns.to_picks @ values

    def cost(values: Floats, residuals: Floats) -> float:
        rows = prior @ (values - unknowns.mean) / scale
        return (
            _student(residuals / noise) + _student(rows[shaped]) + rows[~shaped] @ rows[~shaped] / 2
        )

    values, roughness = unknowns.mean, np.ones(unknowns.field[-1] + 1)
    section, rays, residuals = forward(values)
    resolved, gain, idle = 0.0, 0.0, 0
    for step in range(steps + 1):
        misfit = _noise(layout, residuals, resolved)
        tightness = np.clip(_SCALE * layout.scatter / np.median(misfit), _TIGHTEST, 1)
        noise = np.maximum(tightness * misfit, _SCALE * layout.least_error)
        misfit = np.maximum(misfit, noise)
        # If such misfit lasts, it also speaks of patchier velocities than the prior expects.
        usual = np.where(unknowns.is_velocity & (step > 4), tightness**-1.5, 1.0)
        scale = np.append(usual * roughness, 1.0)[unknowns.scaled_by]
        rows = prior @ (values - unknowns.mean)
        trust = np.where(shaped, _weights(rows / scale), 1.0)
        weights, holds = _weights(residuals / noise) / noise**2, trust / scale**2
        jacobian = rays.jacobian @ unknowns.derivatives(values) + unknowns.to_picks
        system = sparse.vstack([jacobian, prior], format="csr")
        posterior = BandedNormal(system, np.append(weights, holds), unknowns.place)
        before = BandedNormal(prior, holds, np.zeros(len(values)))
        present = cost(values, residuals)
        occam = (before.log_determinant - posterior.log_determinant) / 2
        unusual = _PRIOR_COUNT * np.sum(np.log(roughness) + (roughness**-2 - 1) / 2)
        likelihood = -_student(residuals / misfit) - np.log(misfit).sum()
        evidence = float(likelihood + occam - unusual - present + _student(residuals / noise))
        if (
            step == steps
            or (idle >= 2 and step > 5)
            or (step > 6 and evidence + 6 * gain < rival - _HOPELESS)
        ):
            break

        change = posterior.solve(system.T @ np.append(weights * residuals, -holds * rows))
        change *= min(1, _LONGEST_STEP / max(np.abs(change).max(), 1e-12))
        for share in (1, 0.3) if step > 3 else (1, 0.3, 0.1):
            trial = forward(values + share * change)
            if (gain := present - cost(values + share * change, trial[2])) > 0:
                values, (section, rays, residuals) = values + share * change, trial
                break
        idle = idle + 1 if gain < 1 + len(observed) / 500 else 0

        # How many numbers the picks determine in each field: the trace of the resolution matrix.
        probe = prior.T @ (np.sqrt(holds)[:, None] * probes)
        shares = (probe * (before.solve(probe) - posterior.solve(probe))).mean(axis=1)
        counts = np.maximum(np.bincount(unknowns.field, shares), 0)
        resolved = counts.sum()
        if step >= 2:
            squares = trust * (prior @ (values - unknowns.mean)) ** 2
            sums = np.bincount(unknowns.scaled_by[shaped], squares[shaped]) / usual**2
            roughness = np.sqrt((sums + _PRIOR_COUNT) / (np.maximum(counts - 1, 0) + _PRIOR_COUNT))
            roughness = np.maximum(roughness, _SMOOTHEST)

    times = observed - residuals
    return Fit(
        unknowns, values, section, rays, times, misfit, weights, posterior, tightness, evidence
    )


def _student(scaled: Floats) -> float:
    """Minus the logarithm of the density, but for a constant."""
    return (_FREEDOM + 1) / 2 * float(np.log1p(scaled**2 / _FREEDOM).sum())


def _weights(scaled: Floats) -> Floats:
    return (_FREEDOM + 1) / (_FREEDOM + scaled**2)


def _noise(layout: Layout, residuals: Floats, resolved: float) -> Floats:
    """The likeliest scale of each pick's error. It follows the file's errors, if those differ
    from pick to pick, and may grow with time. `resolved` unknowns have absorbed part of it."""
    picks = layout.picks
    typical = np.median(picks.time)
    growth = np.array([0.0, 0.25, 0.5, 0.75])[:, None]
    shape = 1 - growth + growth * picks.time / typical
    if picks.error is not None and np.ptp(picks.error):
        shape = np.vstack([shape, picks.error / np.median(picks.error)])
    squares = (residuals / shape) ** 2
    variance = np.median(squares, axis=1, keepdims=True) + (_LEAST_NOISE * typical) ** 2
    # A few imagined picks with the picks' scatter keep a handful of real ones from seeming exact.
    imagined, free = 4 * layout.scatter**2, max(len(residuals) - resolved, 0) + 4
    for _ in range(5):
        weighted = (_FREEDOM + 1) * squares / (_FREEDOM + squares / variance)
        variance = (weighted.sum(axis=1, keepdims=True) + imagined) / free
    noises = shape * np.sqrt(np.maximum(variance, (_LEAST_NOISE * typical) ** 2))
    return min(noises, key=lambda noise: _student(residuals / noise) + np.log(noise).sum())
