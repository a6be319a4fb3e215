"""A velocity section, with its fit to the picks and the rays that support it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from seiscore._arrays import Floats, Mask
from seiscore.earth import Model
from seiscore.methods.bounds.selection import count_picks
from seiscore.methods.tomography.mesh import Mesh
from seiscore.methods.tomography.noise import Noise
from seiscore.methods.tomography.settings import TomographySettings
from seiscore.observations import Picks

ASSUMPTIONS = (
    "Every pick is a first arrival, and travels in the vertical plane under the line.",
    "The ground is straight between the shots and receivers, and no ray rises above it.",
    "Of the sections that fit, this one departs most smoothly from the starting model: a sharp "
    "interface shows as a gradient.",
    "First arrivals avoid slow ground, so a buried slow zone shows as few rays, and too fast.",
    "Where no ray passes, the section is left blank. Where one does, the velocity is not thereby "
    "known: a checkerboard shows what is resolved, and a spread is the least uncertainty.",
)
# Part of a node's spacing that rays must cover, in all, for it to count as crossed.
_LEAST_COVERAGE = 0.05


@dataclass(frozen=True, eq=False)
class Problem:
    """What stays the same through an inversion. `start` is ln v at the nodes."""

    mesh: Mesh
    noise: Noise
    start: Floats
    start_words: str
    settings: TomographySettings


@dataclass(frozen=True, eq=False, repr=False)
class Tomogram:
    """Velocity on nodes at `x` along the line and `depth` below the ground; km, s and km/s.

    Arrays of nodes are indexed [x, depth]. `coverage` is the length of ray (km) that each node
    bears on. `predicted` has a time for each of `picks`, and `ray_sketch` a few points (x, z) of
    its ray, with z = −elevation. `weight` is below 1 for an outlier. `stopped` says why the
    inversion ended, and is empty until it has.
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
        return np.where(shown, mesh.nodes.interpolate(values, points), np.nan).reshape(along.shape)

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

    @property
    def notes(self) -> list[str]:
        """What was estimated or left out, and any reason for doubt."""
        notes = [*self.problem.mesh.line.notes, *self.problem.noise.notes]
        if count := int(self.outliers.sum()):
            worst = self.picks.describe(int(self.weight.argmin()))
            which = ", such as" if count > 1 else ":"
            notes.append(
                f"Gave less weight to {count_picks(count)} far from the fit{which} {worst}."
            )
        if self.trapped:
            notes.append(
                f"The rays of {count_picks(self.trapped)} could not be traced all the way."
            )
        if self.stopped and self.depth_reached > 0.97 * self.depth[-1]:
            notes.append("Rays touch the bottom of the model: try a greater depth.")
        return notes

    def sentence(self) -> str:
        units = self.picks.units
        slow, fast = np.percentile(np.exp(self.log_velocity[self.covered]), [2, 98])
        return (
            f"Velocity runs from {units.format_velocity(slow, 2)} to "
            f"{units.format_velocity(fast, 2)}, and rays reach "
            f"{units.format_length(self.depth_reached, 2)} below the ground. The section fits "
            f"{count_picks(len(self.picks))} to {units.format_time(self.rms, 2)} RMS "
            f"(χ² = {self.chi2:.2f})."
        )

    def choices(self) -> list[str]:
        """The start, mesh and smoothing that were used, in sentences."""
        length, settings = self.picks.units.format_length, self.problem.settings
        rows = np.diff(self.depth)
        how = "as given" if settings.smoothing else "chosen for the errors"
        choices = [
            f"Started from {self.problem.start_words}.",
            f"{len(self.x)} × {len(self.depth)} nodes, {length(self.x[1] - self.x[0], 2)} apart, "
            f"in rows {length(rows[0], 2)} to {length(rows[-1], 2)} thick, down to "
            f"{length(self.depth[-1], 2)}.",
            f"Smoothing {self.smoothing:.3g} ({how}), and {settings.vertical_weight:g} of that "
            "downward.",
            f"Stopped at iteration {self.iteration}: {self.stopped}.",
        ]
        return choices if self.stopped and self.iteration else choices[: 3 if self.iteration else 2]

    def to_dataframe(self) -> pd.DataFrame:
        """One row per node, in km and km/s; the velocity is NaN where no ray passes."""
        x, depth = np.meshgrid(self.x, self.depth, indexing="ij")
        columns = {"x": x, "depth": depth, "elevation": self.elevation}
        columns |= {"velocity": self.velocity, "coverage": self.coverage}
        return pd.DataFrame({name: values.ravel() for name, values in columns.items()})

    def pick_table(self) -> pd.DataFrame:
        """One row per pick used, in km and s."""
        line = self.problem.mesh.line
        columns = {"shot_x": line.shots[:, 0], "receiver_x": line.receivers[:, 0]}
        columns |= {"time": self.picks.time, "error": self.error, "predicted": self.predicted}
        return pd.DataFrame(columns | {"residual": self.residual, "weight": self.weight})

    def __repr__(self) -> str:
        return (
            f"<Tomogram of {self.picks.name!r}: {len(self.x)} × {len(self.depth)} nodes, "
            f"RMS {self.picks.units.format_time(self.rms, 2)}, χ² {self.chi2:.2f}>"
        )
