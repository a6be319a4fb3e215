"""Errors and resolution after several fits in a row, each holding what earlier ones found."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from seiscore._arrays import Floats, Ints, Mask
from seiscore.solvers.appraisal import LEAST_RESOLUTION
from seiscore.solvers.iterate import Iterate


@dataclass(frozen=True, eq=False)
class Carried:
    """How the estimate depends, to first order, on the noise and on the error of the start.

    `noise` has a column for each datum, then one for each unknown's prior. `bias` is I − R.
    `pulled` is the part of it that priors do not explain, and `hidden` what would be left of that
    without damping. Fixed unknowns are taken as known.
    """

    noise: Floats
    bias: Floats
    pulled: Floats
    hidden: Floats
    scale: Floats

    @classmethod
    def at_start(cls, unknown: Mask, scale: Floats, data_count: int) -> Self:
        untouched = np.diag(unknown.astype(float))
        noise = np.zeros((len(scale), data_count + len(scale)))
        return cls(noise, untouched, untouched, untouched, scale)

    def extending(self, earlier: "Carried") -> "Carried":
        """This start, with what `earlier` knows of its first unknowns and its first data."""
        count, data = len(earlier.scale), earlier.noise.shape[1] - len(earlier.scale)
        noise = self.noise.copy()
        noise[:count, :data] = earlier.noise[:, :data]
        noise[:count, -len(noise) :][:, :count] = earlier.noise[:, data:]
        bias, pulled, hidden = squares = np.array([self.bias, self.pulled, self.hidden])
        squares[:, :count, :count] = earlier.bias, earlier.pulled, earlier.hidden
        return Carried(noise, bias, pulled, hidden, self.scale)

    def after(self, step: Iterate, jacobian: Floats, rows: Ints, sigma: Floats) -> "Carried":
        """Add a fit to the data `rows`, whose true errors are `sigma` however they were weighted.

        `jacobian` has a column for every unknown, held or not. The fit may have priors, but no
        smoothing.
        """
        problem = step.problem
        weight = np.sqrt(step.weights) / problem.sigma
        matrix = np.vstack([jacobian * weight[:, None], problem.penalty])
        inverse = step.appraisal.generalised_inverse

        def update(before: Floats, inverse: Floats, count: int = len(matrix)) -> Floats:
            result = before.copy()
            result[problem.free] -= inverse[:, :count] @ matrix[:count] @ before
            return result

        noise = update(self.noise, inverse)
        priors = noise.shape[1] - len(noise) + np.argmax(problem.penalty != 0, axis=1)
        size = np.append(weight * sigma, np.ones(len(priors)))
        noise[np.ix_(problem.free, np.append(rows, priors))] += inverse * size
        undamped = step.appraisal.with_damping(0).generalised_inverse
        bias, pulled = update(self.bias, inverse, len(rows)), update(self.pulled, inverse)
        return Carried(noise, bias, pulled, update(self.hidden, undamped), self.scale)

    @property
    def covariance(self) -> Floats:
        return self.noise @ self.noise.T

    @property
    def resolution(self) -> Floats:
        """The diagonal of R; 1 for a fixed unknown."""
        return 1 - np.diag(self.bias)

    @property
    def undetermined(self) -> Mask:
        """Unknowns that can change without changing the fit, or that are mostly assumed."""
        hidden = np.linalg.norm(self.hidden * self.scale, axis=1) / self.scale
        return (hidden > 0.01) | (1 - np.diag(self.pulled) < LEAST_RESOLUTION)

    @property
    def errors(self) -> Floats:
        """One standard deviation from the stated noise: 0 if fixed, infinite if undetermined."""
        return np.where(self.undetermined, np.inf, np.sqrt(np.diag(self.covariance)))
