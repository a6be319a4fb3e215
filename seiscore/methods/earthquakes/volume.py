"""A 3-D model of Vp and Vs, and the linear problem from which it came."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from seiscore._arrays import Floats
from seiscore.earth.grid import Grid
from seiscore.errors import InputError
from seiscore.methods.earthquakes.fields import Mesh
from seiscore.methods.earthquakes.pick_errors import PickErrors
from seiscore.methods.earthquakes.relocation import Fit
from seiscore.methods.earthquakes.separation import Separation, correction_columns
from seiscore.solvers.sparse_step import regularised_step, roughness

# A node counts as seen if rays spend as long near it as this many would in crossing its cell.
FEWEST_CROSSINGS = 2.0
_LEVEL_CHANGE, _LEVEL_UNEVENNESS = 0.1, 0.03


@dataclass(frozen=True, eq=False, repr=False)
class Volume:
    """Velocities at the `nodes`: km east and north of the map's centre, and depth.

    ln(slowness / 1-D slowness) is a value l for each depth plus a value m for each node. The
    `unknowns` are m for P and for S, then l, then the corrections c. They minimise the picks' loss
    plus (|λ D m|² + |μ m|² + |l / 0.1|² + |D l / 0.03|² + |c / σ|²) / 2, where D takes differences
    between neighbours, λ is `smoothing`, μ is `damping` and σ is a typical pick's error. Without l,
    the damping of many nodes would keep whatever bias lateral changes had left in the 1-D model.
    """

    mesh: Mesh
    unknowns: Floats
    smoothing: float
    damping: float
    jacobian: sparse.csr_array
    fit: Fit
    errors: PickErrors
    cross_validated: bool = False

    def __post_init__(self) -> None:
        for name in ("smoothing", "damping"):
            if not 0 <= getattr(self, name) < np.inf:
                raise InputError(f"the {name} must be zero or more, not {getattr(self, name):g}")

    @property
    def nodes(self) -> Grid:
        return self.mesh.nodes

    def _parts(self, unknowns: Floats) -> tuple[Floats, Floats, Floats]:
        """m, l and c, each in its own shape."""
        count, depths = 2 * self.nodes.size, self.nodes.shape[2]
        lateral, levels, corrections = np.split(unknowns, [count, count + 2 * depths])
        return (
            lateral.reshape(2, *self.nodes.shape),
            levels.reshape(2, 1, 1, depths),
            corrections.reshape(-1, 2),
        )

    @property
    def log_slowness(self) -> Floats:
        lateral, levels, _ = self._parts(self.unknowns)
        return lateral + levels

    @property
    def corrections(self) -> Floats:
        return self._parts(self.unknowns)[2]

    @property
    def change(self) -> Floats:
        """Vp and Vs in percent above the usual at their depth, indexed by wave, x, y and depth."""
        return 100 * np.expm1(-self._parts(self.unknowns)[0])

    @property
    def velocity(self) -> Floats:
        """Vp and Vs (km/s), indexed as `change` is."""
        layers = self.mesh.background(self.nodes.axes[2], 1e-6 * self.nodes.spacing[2])
        return layers[:, None, None, :] * np.exp(-self.log_slowness)

    @cached_property
    def coverage(self) -> Floats:
        """The length of P and of S rays near each node, in node spacings: about a count of rays."""
        seconds = (self.mesh.medium.network.used @ self.jacobian).reshape(self.log_slowness.shape)
        return seconds * self.velocity / self.nodes.spacing[0]

    def where_seen(self, values: Floats) -> Floats:
        """`values`, with NaN at nodes that too few rays come near."""
        return np.where(self.coverage >= FEWEST_CROSSINGS, values, np.nan)

    @property
    def choices(self) -> str:
        across, _, down = self.nodes.spacing
        how = " (the best at predicting withheld picks)" if self.cross_validated else ""
        return (
            f"Nodes are {across:g} km apart and {down:g} km in depth, with a smoothing of "
            f"{self.smoothing:.3g}{how} and a damping of {self.damping:.3g}."
        )

    def _penalties(self) -> tuple[sparse.csr_array, Floats]:
        rough = self.smoothing * roughness(self.nodes.shape)
        uneven = sparse.csr_array(np.diff(np.eye(self.nodes.shape[2]), axis=0) / _LEVEL_UNEVENNESS)
        blocks = [rough, rough, uneven, uneven, sparse.csr_array((0, self.corrections.size))]
        typical = np.median(self.errors.sigma[self.mesh.medium.network.used])
        sizes = [part.size for part in self._parts(self.unknowns)]
        pull = np.repeat([self.damping, 1 / _LEVEL_CHANGE, 1 / typical], sizes)
        return sparse.csr_array(sparse.block_diag(blocks)), pull

    def objective(self) -> float:
        rough, pull = self._penalties()
        penalty = np.sum((rough @ self.unknowns) ** 2) + np.sum((pull * self.unknowns) ** 2)
        return self.errors.loss(self.fit.residual) + float(penalty) / 2

    def separation(self, keep: Floats | float = 1.0) -> Separation:
        """For the picks' present weights, times `keep`."""
        root = self.errors.root_weight(self.fit.residual) * keep
        return Separation(self.mesh.medium, self.fit, root)

    def delays(self, change: Floats) -> Floats:
        """What a `change` in the unknowns adds to each ray's time (s), to first order."""
        lateral, levels, corrections = self._parts(change)
        channel = self.mesh.medium.network.channel
        return self.jacobian @ (lateral + levels).ravel() + corrections.ravel()[channel]

    def step(self, separation: Separation, residual: Floats, guess: Floats | None = None) -> Floats:
        """The change in the unknowns that best explains `residual` (s) along the present rays."""
        root, jacobian = separation.root, self.jacobian
        stations = correction_columns(self.mesh.medium.network)

        def gathered(by_node: Floats, by_channel: Floats) -> Floats:
            by_level = by_node.reshape(2, -1, self.nodes.shape[2]).sum(axis=1)
            return np.concatenate([by_node, by_level.ravel(), by_channel])

        def adjoint(values: Floats) -> Floats:
            weighted = root * separation.project(values)
            return gathered(weighted @ jacobian, weighted @ stations)

        operator = LinearOperator(
            (len(root), len(self.unknowns)),
            lambda change: separation.project(root * self.delays(change)),
            adjoint,
            dtype=float,
        )
        norms = np.sqrt(gathered(root**2 @ jacobian.power(2), root**2 @ stations))
        target = separation.project(root * residual)
        penalties = self._penalties()
        return regularised_step(
            operator,
            target,
            self.unknowns,
            *penalties,
            column_norms=norms,
            guess=guess,
            tolerance=1e-4,
        )

    def effective_unknowns(self) -> float:
        """The trace of the resolution, as the amount of pure noise that a step would explain."""
        separation, blank = self.separation(), replace(self, unknowns=np.zeros_like(self.unknowns))
        root = separation.root
        noise = np.random.default_rng(0).choice([-1.0, 1.0], len(root)) * (root > 0)
        change = blank.step(separation, noise / np.where(root > 0, root, 1))
        return float(noise @ separation.project(root * self.delays(change)))

    def preview(self, smoothing: float, damping: float) -> Self:
        """The model for other weights, at once: rays are not traced again, nor events relocated."""
        other = replace(self, smoothing=smoothing, damping=damping, cross_validated=False)
        separation = self.separation()
        change = other.step(separation, self.fit.residual)
        residual = separation.after_shifts(self.fit.residual - self.delays(change))
        fit = replace(self.fit, residual=residual)
        return replace(other, unknowns=self.unknowns + change, fit=fit)

    def __repr__(self) -> str:
        return f"<Volume of {' × '.join(map(str, self.nodes.shape))} nodes>"
