"""A velocity section, with its fit to the picks and the rays that support it."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from seiscore._arrays import Floats, Mask
from seiscore.earth import Model
from seiscore.methods.tomography.mesh import Mesh
from seiscore.methods.tomography.noise import Noise
from seiscore.methods.tomography.settings import TomographySettings
from seiscore.methods.tomography.triggers import Triggers
from seiscore.methods.tomography.uncertainty import node_errors
from seiscore.observations import Picks

# Part of a node's spacing that rays must cover, in all, for it to count as crossed.
_LEAST_COVERAGE = 0.05
_NINETY_PERCENT = 1.645


@dataclass(frozen=True, eq=False)
class Problem:
    """What stays the same through an inversion. `start` is ln v at the nodes."""

    mesh: Mesh
    noise: Noise
    triggers: Triggers
    start: Floats
    start_words: str
    settings: TomographySettings


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """Velocity on nodes at `x` along the line and `depth` below the ground; km, s and km/s.

    Arrays of nodes are indexed [x, depth]. `coverage` is the length of ray (km) that each node
    bears on. `predicted` has a time for each of `picks`, and `ray_sketch` a few points (x, z) of
    its ray, with z = −elevation. `weight` is below 1 for an outlier. `stopped` says why the
    inversion ended, and is empty until it has. `shot_delay` is each shot's trigger delay, which
    `predicted` includes.
    """

    problem: Problem
    log_velocity: Floats
    coverage: Floats
    predicted: Floats
    weight: Floats
    ray_sketch: Floats
    trapped: int
    smoothing: float
    iteration: int
    stopped: str = ""
    shot_delay: Floats = field(default_factory=lambda: np.empty(0))
    earlier_chi2: tuple[float, ...] = ()

    @property
    def settings(self) -> TomographySettings:
        return self.problem.settings

    @property
    def picks(self) -> Picks:
        """The picks that were used."""
        return self.problem.mesh.line.picks

    @property
    def x(self) -> Floats:
        return self.problem.mesh.nodes.x

    @property
    def depth(self) -> Floats:
        return self.problem.mesh.nodes.depth

    @property
    def elevation(self) -> Floats:
        """The elevation (km) of every node."""
        return -self.problem.mesh.line.ground(self.x)[:, None] - self.depth

    @cached_property
    def covered(self) -> Mask:
        """The nodes that some ray passes."""
        return self.coverage > _LEAST_COVERAGE * (self.x[1] - self.x[0])

    @property
    def velocity(self) -> Floats:
        """km/s at the nodes; NaN where no ray passes."""
        return np.where(self.covered, np.exp(self.log_velocity), np.nan)

    @cached_property
    def deviation(self) -> Floats:
        """One standard deviation of ln v at the nodes: 0.1 is about 10%. NaN with no ray."""
        aim = self.problem.noise.aim
        excess = max(float(np.mean((self.weight * self.residual / aim) ** 2)), 1.0)
        error = aim * np.sqrt(excess / self.weight)
        found = node_errors(self.problem.mesh, self.log_velocity, error, self.depth_reached)
        return np.where(self.covered, found, np.nan)

    @property
    def velocity_range(self) -> tuple[Floats, Floats]:
        """The km/s between which the true velocity lies, at nine nodes in ten."""
        factor = np.exp(_NINETY_PERCENT * self.deviation)
        return self.velocity / factor, self.velocity * factor

    @property
    def error(self) -> Floats:
        return self.problem.noise.error

    @property
    def residual(self) -> Floats:
        """Picked less predicted time (s)."""
        return self.picks.time - self.predicted

    @property
    def rms(self) -> float:
        """The root-mean-square residual (s), unweighted and with any outliers."""
        return float(np.sqrt(np.mean(self.residual**2)))

    @property
    def chi2(self) -> float:
        """The mean of (residual / error)² over all picks used."""
        return float(np.mean((self.residual / self.error) ** 2))

    chi2_per_datum = chi2

    @property
    def chi2_history(self) -> tuple[float, ...]:
        """From the start to this iteration."""
        return *self.earlier_chi2, self.chi2

    @property
    def outliers(self) -> Mask:
        return self.weight < 1

    @property
    def depth_reached(self) -> float:
        """The greatest depth (km) below the ground of any ray."""
        x, z = self.ray_sketch.reshape(-1, 2).T
        return float((z - self.problem.mesh.line.ground(x)).max())

    def sample(
        self, values: Floats, x: ArrayLike, elevation: ArrayLike, *, everywhere: bool = False
    ) -> Floats:
        """Node `values` at points (km); NaN in the air and outside the model.

        Away from rays they are NaN too, unless wanted `everywhere`.
        """
        along, height = np.broadcast_arrays(np.asarray(x, float), np.asarray(elevation, float))
        mesh, points = self.problem.mesh, np.column_stack([along.ravel(), -height.ravel()])
        below = points[:, 1] - mesh.line.ground(points[:, 0])
        shown = (below >= -1e-9) & (below <= self.depth[-1] + 1e-9)
        shown &= (points[:, 0] >= self.x[0] - 1e-9) & (points[:, 0] <= self.x[-1] + 1e-9)
        if not everywhere:
            shown &= mesh.nodes.interpolate(self.covered.astype(float), points) >= 0.5
        # Nodes with no value must not blank their neighbours.
        known = np.isfinite(values)
        total, share = (
            mesh.nodes.interpolate(v, points) for v in (np.where(known, values, 0), 1.0 * known)
        )
        found = np.divide(total, share, out=np.full_like(total, np.nan), where=shown & (share > 0))
        return found.reshape(along.shape)

    def velocity_at(self, x: ArrayLike, elevation: ArrayLike) -> Floats:
        """km/s at points (km); NaN in the air, outside the model and away from rays."""
        return np.exp(self.sample(self.log_velocity, x, elevation))

    def mean_profile(self) -> Model:
        """The geometric mean velocity of each row's nodes with rays, against depth."""
        count = self.covered.sum(axis=0)
        mean = (self.log_velocity * self.covered).sum(axis=0)[count > 0] / count[count > 0]
        name = f"mean tomogram of {self.picks.name}"
        return Model(self.depth[count > 0], np.exp(mean), name=name, units=self.picks.units)

    def rays(self) -> list[Floats]:
        """Each pick's whole ray, as rows of (x, elevation) in km."""
        return [ray * (1, -1) for ray in self.problem.mesh.rays(self.log_velocity)]

    def to_dataframe(self) -> pd.DataFrame:
        """One row per node, in km and km/s, with the 90% range of its velocity; NaN with no ray."""
        x, depth = np.meshgrid(self.x, self.depth, indexing="ij")
        columns = {"x": x, "depth": depth, "elevation": self.elevation}
        columns |= {"velocity": self.velocity, "coverage": self.coverage}
        columns |= dict(zip(("velocity_low", "velocity_high"), self.velocity_range, strict=True))
        return pd.DataFrame({name: values.ravel() for name, values in columns.items()})

    def pick_table(self) -> pd.DataFrame:
        """One row per pick used, in km and s."""
        line = self.problem.mesh.line
        columns = {"shot_x": line.shots[:, 0], "receiver_x": line.receivers[:, 0]}
        columns |= {"time": self.picks.time, "error": self.error, "predicted": self.predicted}
        return pd.DataFrame(columns | {"residual": self.residual, "weight": self.weight})

    def shot_table(self) -> pd.DataFrame:
        """One row per shot, with its trigger delay (s), which is NaN if it was not solved for."""
        triggers = self.problem.triggers
        (x, z), delay = triggers.places.T, np.where(triggers.usual > 0, self.shot_delay, np.nan)
        picks = np.bincount(triggers.shot)
        return pd.DataFrame({"shot_x": x, "elevation": 0 - z, "picks": picks, "delay": delay})
