"""The linear problem for a 1-D model and station corrections, and what it resolves."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.linalg import block_diag

from seiscore._arrays import Floats, Mask
from seiscore.methods.earthquakes.layered import Layered
from seiscore.methods.earthquakes.pick_errors import PickErrors
from seiscore.methods.earthquakes.relocation import Fit
from seiscore.methods.earthquakes.separation import Separation, correction_columns
from seiscore.observations.earthquake_picks import WAVES
from seiscore.solvers.appraisal import LEAST_RESOLUTION, Appraisal

# What is expected before the picks are seen, as standard deviations at a damping of 1: the change
# in ln v, the difference in that change between neighbouring layers and between P and S, and a
# correction in s.
_CHANGE, _UNEVENNESS, _CORRECTION = 0.1, 0.05, 0.3


@dataclass(frozen=True, eq=False)
class Prior:
    """The `start` of an inversion, how hard it pulls, and the station whose corrections are held.

    The unknowns are ln(v / v_start) for P and for S, then each station's two corrections.
    """

    start: Layered
    damping: float
    reference: int

    @property
    def velocities(self) -> int:
        return 2 * len(self.start.first_rows)

    @cached_property
    def free(self) -> Mask:
        stations = np.arange(len(self.start.network.position))
        return np.r_[np.ones(self.velocities, bool), np.repeat(stations != self.reference, 2)]

    @cached_property
    def rows(self) -> sparse.csr_array:
        """The penalty on the unknowns m is |rows @ m|² / 2."""
        same = np.eye(self.velocities // 2)
        one_wave = np.vstack([same / _CHANGE, np.diff(same, axis=0) / _UNEVENNESS])
        corrections = sparse.eye_array(len(self.free) - self.velocities) / _CORRECTION
        both = np.vstack([block_diag(one_wave, one_wave), np.hstack([same, -same]) / _UNEVENNESS])
        blocks = [sparse.csr_array(both), corrections]
        return sparse.csr_array(self.damping * sparse.block_diag(blocks))

    def penalty(self, unknowns: Floats) -> float:
        return float(np.sum((self.rows @ unknowns) ** 2) / 2)


@dataclass(frozen=True, eq=False, repr=False)
class ProfileSystem:
    """The problem linearised at one `medium` and `fit`, whose values of the `unknowns` it holds."""

    prior: Prior
    unknowns: Floats
    medium: Layered
    fit: Fit
    errors: PickErrors

    def _linearise(self) -> tuple[Separation, sparse.csr_array]:
        """Not kept, since a history of large matrices would fill the memory."""
        network, root = self.medium.network, self.errors.root_weight(self.fit.residual)
        by_velocity = sparse.csr_array(self.medium.by_log_velocity(self.fit.hypocentres))
        columns = sparse.hstack([by_velocity, correction_columns(network)], format="csr")
        weighted = sparse.diags_array(root) @ columns[:, np.flatnonzero(self.prior.free)]
        return Separation(self.medium, self.fit, root), sparse.csr_array(weighted)

    def _normal(self, separation: Separation, weighted: sparse.csr_array) -> tuple[Floats, Floats]:
        """The normal matrix from the picks alone, and that with the prior added."""
        rows = self.prior.rows[:, np.flatnonzero(self.prior.free)]
        gram = separation.gram(weighted)
        # Undamped, a layer without rays would make it singular.
        ridge = 1e-12 * max(gram.diagonal().max(), 1.0) * np.eye(len(gram))
        return gram, gram + (rows.T @ rows).toarray() + ridge

    def steps(self) -> tuple[Callable[[float], tuple[Floats, Floats]], float]:
        """Levenberg and Marquardt's steps, and the trace of the resolution.

        The function takes a restraint on the change in each ln v, and gives the change in the
        unknowns and in the hypocentres.
        """
        separation, weighted = self._linearise()
        misfit, rows, free = separation.root * self.fit.residual, self.prior.rows, self.prior.free
        moment = weighted.T @ separation.project(misfit) - (rows.T @ (rows @ self.unknowns))[free]
        gram, normal = self._normal(separation, weighted)
        velocities = np.diag(np.arange(len(normal)) < self.prior.velocities)

        def step(restraint: float) -> tuple[Floats, Floats]:
            change = np.zeros(len(free))
            change[free] = np.linalg.solve(normal + restraint * velocities, moment)
            return change, separation.shifts(misfit - weighted @ change[free])

        return step, float(np.linalg.solve(normal, gram).trace())

    @cached_property
    def _posterior(self) -> tuple[Floats, Floats, Floats]:
        """Each unknown's standard deviation and resolution, and the hypocentres' share."""
        separation, weighted = self._linearise()
        gram, normal = self._normal(separation, weighted)
        covariance = np.asarray(np.linalg.inv(normal), dtype=float)
        deviation, resolution = np.zeros((2, len(self.prior.free)))
        deviation[self.prior.free] = np.sqrt(np.abs(covariance.diagonal()))
        resolution[self.prior.free] = (covariance * gram).sum(axis=1)
        return deviation, resolution, separation.carried_covariance(weighted, covariance)

    @property
    def carried_covariance(self) -> Floats:
        """What the uncertainty of the model and corrections adds to each event's covariance."""
        return self._posterior[2]

    @property
    def correction_errors(self) -> Floats:
        return self._posterior[0][self.prior.velocities :].reshape(-1, 2)

    def to_dataframe(self) -> pd.DataFrame:
        """A row for each layer or node. The error is infinite where the start prevails."""
        start, count = self.prior.start, self.prior.velocities
        deviation, resolution = (part[:count].reshape(2, -1) for part in self._posterior[:2])
        columns = {"depth_km": start.model.depth[start.first_rows]}
        for wave, name in enumerate(("vp", "vs")):
            speed = getattr(self.medium.model, name)[start.first_rows]
            resolved = resolution[wave] >= LEAST_RESOLUTION
            columns[f"{name}_km_s"] = speed
            columns[f"{name}_error_km_s"] = np.where(resolved, speed * deviation[wave], np.inf)
            columns[f"{name}_resolution"] = resolution[wave]
        return pd.DataFrame(columns)

    def appraisal(self) -> Appraisal:
        """Of the velocities (km/s), with hypocentres and corrections free to follow them."""
        separation, weighted = self._linearise()
        count, start = self.prior.velocities, self.prior.start
        normal = self._normal(separation, weighted)[1]
        follow = -np.linalg.solve(normal[count:, count:], normal[count:, :count])
        speeds = self.medium.speeds[:, start.first_rows].ravel()
        directions = np.vstack([np.eye(count), follow]) / speeds
        penalty = self.prior.rows[:, np.flatnonzero(self.prior.free)] @ directions
        depths = start.model.depth[start.first_rows]
        names = [
            f"V{wave.lower()}{at} at {depth:g} km"
            for wave in WAVES
            for at, depth in enumerate(depths, 1)
        ]
        return Appraisal.from_jacobian(
            separation.project(weighted @ directions),
            residual=separation.root * self.fit.residual,
            names=names,
            units=["km/s"] * count,
            scale=speeds,
            penalty=penalty,
        )
