"""Do a fit's residuals look like the stated noise, and if not, what errors do the data have?

Residuals are divided by their stated errors, and whatever the unknowns could fit is projected out.
Two tests follow. Their size is tested by χ². Their correlation is tested against *patterns*: each
is a matrix F whose columns are the changes in the data that one thing left out of the model might
cause. The errors then have the covariance s² (I + a F Fᵀ), and with ν degrees of freedom

    likelihood(F, a) = |I + a F Fᵀ|^(−1/2) (rᵀ (I + a F Fᵀ)⁻¹ r)^(−ν/2)

whatever s is (restricted likelihood: Patterson and Thompson, 1971). The part of a pattern that
shows in the residuals thus measures the part that the unknowns have absorbed.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc, softmax

from seiscore._arrays import Floats
from seiscore.solvers.spectrum import Spectrum

# By cause, in words: one matrix for each correlation length tried, with a row for each datum.
Patterns = Mapping[str, Sequence[Floats]]

# Residuals are too large if chance would exceed them less often than this,
_SIGNIFICANCE = 0.01
# and correlated if the patterns explain them this many times better than independent errors do.
_EVIDENCE = 10.0
# Variances of a pattern that are tried, relative to that of the independent errors.
_STRENGTHS = np.geomspace(0.03, 1e4, 24)
# Residuals far inside their errors, such as rounding, call for nothing whatever their pattern.
_NEGLIGIBLE = 0.1
_FEWEST_FOR_CORRELATION = 5


@dataclass(frozen=True, eq=False, repr=False)
class ResidualCheck:
    """The outcome, with the data's covariance `independent` I + `shared` `shared`ᵀ.

    That is in units of the stated variances, and is I if the residuals passed. `size` is their RMS
    per degree of freedom in stated errors, and `cause` the likeliest pattern if they correlate.
    """

    size: float
    too_large: bool
    cause: str
    independent: float
    shared: Floats

    @property
    def correlated(self) -> bool:
        return bool(self.cause)

    @property
    def passed(self) -> bool:
        return not (self.too_large or self.correlated)

    @property
    def error_factor(self) -> float:
        """The RMS error of the data, in units of the stated errors."""
        return float(np.sqrt(self.independent + np.sum(self.shared**2) / len(self.shared)))

    def without_widening(self) -> "ResidualCheck":
        """The same findings, with the stated errors left as they are."""
        return replace(self, independent=1.0, shared=self.shared[:, :0])

    def added_covariance(self, inverse: Floats) -> Floats:
        """What to add to the covariance of estimates that are `inverse` @ (data / errors)."""
        moved = inverse @ self.shared
        return (self.independent - 1) * inverse @ inverse.T + moved @ moved.T

    def finding(self, data: str) -> str:
        """What is wrong with the residuals of the `data`, as a sentence; empty if nothing is."""
        faults = [f"are {self.size:,.1f} times as large as their errors allow"] * self.too_large
        faults += [f"are correlated, as {self.cause} would make them"] * self.correlated
        return f"The residuals of the {data} {' and '.join(faults)}." if faults else ""

    def to_dict(self) -> dict[str, float | bool]:
        return {"size": self.size, "too_large": self.too_large, "correlated": self.correlated}

    def __repr__(self) -> str:
        return f"<ResidualCheck: {self.finding('data') or 'passed'}>"


def check_residuals(
    deviates: Floats, jacobian: Floats, patterns: Patterns, independent_share: float = 1.0
) -> ResidualCheck:
    """Test `deviates`, the residuals divided by their errors.

    The rows of `jacobian` and of the `patterns` are divided by the same errors. Oversampled data
    count as `independent_share` of their number, and have the errors of equivalent white noise.
    """
    count = len(deviates)
    fitted = Spectrum.of(jacobian).left
    rest = deviates - fitted @ (deviates @ fitted)
    freedom = independent_share * count - fitted.shape[1]
    chi2, nothing = float(deviates @ deviates), np.empty((count, 0))
    variance = chi2 / max(freedom, 1)
    # Damping, or other data, can keep a fit from using all of its unknowns on these residuals.
    unused = min(chi2 - rest @ rest, fitted.shape[1])
    too_large = bool(chdtrc(max(freedom + unused, 1), chi2) < _SIGNIFICANCE)
    cause, independent, shared = "", variance, nothing
    if freedom >= _FEWEST_FOR_CORRELATION and rest @ rest > _NEGLIGIBLE * freedom:
        cause, independent, shared = _likeliest_errors(rest, fitted, freedom, patterns)
        independent += (chi2 - rest @ rest) / freedom
    if not (too_large or cause):
        independent, shared = 1.0, nothing
    return ResidualCheck(variance**0.5, too_large, cause, max(float(independent), 1.0), shared)


def widening_note(
    findings: Sequence[str], widened: Floats, formal: Floats, damping: float
) -> list[str]:
    """The `findings` that are not empty, with how far the `formal` errors were `widened`."""
    if not any(findings):
        return []
    stated = (formal > 0) & np.isfinite(formal)
    growth = widened[stated] / formal[stated]
    action = "The error bars take no account of that, and are too small."
    if growth.max(initial=1.0) > 1:
        least, most = f"{growth.min():,.1f}", f"{growth.max():,.1f}"
        factor = most if least == most else f"{least} to {most}"
        action = f"The error bars have been widened {factor} times to allow for that."
    doubt = "The damping may be the cause." if damping else ""
    return [" ".join(filter(None, [*findings, action, doubt]))]


def _likeliest_errors(
    rest: Floats, fitted: Floats, freedom: float, patterns: Patterns
) -> tuple[str, float, Floats]:
    """The cause if there is evidence of one, then s² and √(s² a) F averaged over the posterior."""
    candidates = [
        (cause, factor / np.sqrt(power))
        for cause, choices in patterns.items()
        for factor in choices
        if (power := visible_power(factor, fitted) / freedom)
    ]
    if len(patterns) > 1 and candidates:
        # The cause that shows most need not be the only one, nor the one that does most harm.
        each = dict(reversed(candidates)).values()
        candidates.append(
            ("several things that the model lacks", np.hstack([*each]) / len(each) ** 0.5)
        )
    scores, noise = [], []
    for _, factor in candidates:
        values, along = _principal_parts(factor - fitted @ (fitted.T @ factor), rest)
        spread = np.outer(_STRENGTHS, values)
        left = np.maximum(1 - (spread / (1 + spread)) @ along / (rest @ rest), 1e-12)
        scores.append(-(np.log1p(spread).sum(axis=1) + freedom * np.log(left)) / 2)
        noise.append(left * (rest @ rest) / (freedom - 2))
    if not scores:
        return "", float(rest @ rest) / (freedom - 2), np.empty((len(rest), 0))
    causes, factors = zip(*candidates, strict=True)
    # Beforehand, independent errors are as likely as all the patterns together.
    chance = softmax(np.append(np.ravel(scores) - np.log(np.size(scores)), 0.0))
    plain, chance = chance[-1], chance[:-1].reshape(len(scores), -1)
    independent = np.sum(chance * noise) + plain * (rest @ rest) / (freedom - 2)
    sizes = np.sqrt((chance * noise) @ _STRENGTHS)
    shared = np.hstack([size * factor for size, factor in zip(sizes, factors, strict=True)])
    evident = 1 - plain > _EVIDENCE * plain
    return causes[np.argmax(chance.sum(axis=1))] * bool(evident), independent, shared


def visible_power(factor: Floats, fitted: Floats) -> float:
    """The sum of squares outside the orthonormal columns `fitted`; 0 if it is mere rounding."""
    whole = np.sum(factor**2)
    visible = whole - np.sum((fitted.T @ factor) ** 2)
    return float(visible) if visible > 1e-9 * whole else 0.0


def _principal_parts(factor: Floats, residual: Floats) -> tuple[Floats, Floats]:
    """The eigenvalues of F Fᵀ, and the square of the residual along each eigenvector."""
    if len(factor) <= factor.shape[1]:
        values, vectors = np.linalg.eigh(factor @ factor.T)
        return values.clip(0), (residual @ vectors) ** 2
    values, vectors = np.linalg.eigh(factor.T @ factor)
    kept = values > 1e-12 * values[-1]
    return values[kept], (residual @ factor @ vectors[:, kept]) ** 2 / values[kept]
