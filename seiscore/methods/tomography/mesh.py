"""From ln v on the nodes to times, rays and derivatives, by way of a level grid."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from seiscore import limits
from seiscore._arrays import Floats, Ints, Mask
from seiscore.forward.eikonal import Grid, check_memory
from seiscore.methods.tomography.line import Gather, Line
from seiscore.methods.tomography.medium import Medium
from seiscore.methods.tomography.nodes import Nodes
from seiscore.methods.tomography.settings import TomographySettings
from seiscore.parallel import run_each, usable_cores

MAX_NODES = 100_000
MAX_COLUMNS = 4_000

_ROW_GROWTH = 1.1
_FEWEST_COLUMNS, _MOST_COLUMNS, _MOST_UNDER_A_RAY = 30, 1000, 140
_USUAL_GRID_NODES = 300_000
# Small gathers share a task, as it takes about this many rays to outweigh NumPy's overheads.
_RAYS_IN_A_TASK = 150


@dataclass(frozen=True, eq=False)
class Prediction:
    """For each pick: its time (s), dT/d ln s at the nodes, and a `sketch` of its ray as (x, z)."""

    times: Floats
    jacobian: sparse.csr_array
    sketch: Floats
    reached: Mask


@dataclass(frozen=True, eq=False)
class Mesh:
    """The `nodes` that carry ln v under a `line`, and the level `grid` that times are solved on."""

    line: Line
    nodes: Nodes
    grid: Grid

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.nodes.x), len(self.nodes.depth)

    @cached_property
    def _to_grid(self) -> sparse.csr_array:
        return self.nodes.weights(self.grid.nodes())

    @cached_property
    def _gathers(self) -> list[Gather]:
        return self.line.gathers()

    @cached_property
    def _ground(self) -> Floats:
        """The ground at the grid's columns, raised where a crest between two would be cut off."""
        columns, (x, z) = self.grid.axes[0], self.line.surface.T
        ground = self.line.ground(columns)
        cut = np.maximum(np.interp(x, columns, ground) - z, 0)
        left = np.clip(np.searchsorted(columns, x) - 1, 0, len(columns) - 2)
        lift = np.zeros_like(ground)
        np.maximum.at(lift, np.append(left, left + 1), np.tile(cut, 2))
        return ground - lift

    def refined(self, factor: float) -> Self:
        """The same unknowns, with times solved on a grid `factor` times finer."""
        spacing = np.divide(self.grid.spacing, factor)
        return replace(self, grid=Grid.covering(self.grid.origin, self.grid.end, spacing))

    def _medium(self, log_velocity: Floats) -> Medium:
        velocity = np.exp(self._to_grid @ log_velocity.ravel()).reshape(self.grid.shape)
        velocity = velocity.clip(limits.MIN_VELOCITY, limits.MAX_VELOCITY)
        water = self.line.water_velocity or math.inf
        return Medium(self.nodes, log_velocity, self.grid, velocity, self._ground, water)

    @cached_property
    def _order(self) -> Ints:
        """Each pick's place when the gathers are laid end to end."""
        return np.argsort(np.concatenate([gather.rows for gather in self._gathers]))

    def rays(self, log_velocity: Floats) -> list[Floats]:
        """Each pick's ray, as rows of (x, z)."""
        medium = self._medium(log_velocity)
        rays = [
            np.vstack([end, paths[ray]]) if gather.afloat[ray] else paths[ray]
            for gather, paths in zip(self._gathers, map(medium.trace, self._gathers), strict=True)
            for ray, end in enumerate(gather.ends)
        ]
        return [rays[place] for place in self._order]

    def predict(self, log_velocity: Floats, executor: Executor | None = None) -> Prediction:
        """Times as ∫ dl / v along the rays.

        By Fermat's principle an error in a path enters its time only at second order, so these
        are closer than the grid's own times, and the derivatives are exactly theirs.
        """
        gathers = self._gathers
        size = max(1, round(_RAYS_IN_A_TASK * len(gathers) / len(self.line.picks)))
        tasks = [gathers[first : first + size] for first in range(0, len(gathers), size)]
        parts = run_each(self._medium(log_velocity).predict, tasks, executor)
        rows, *per_ray = zip(*parts, strict=True)
        jacobian = sparse.vstack(rows, format="csr")[self._order]
        in_water, sketch, reached = (np.concatenate(each)[self._order] for each in per_ray)
        return Prediction(jacobian.sum(axis=1) + in_water, jacobian, sketch, reached)


def build_mesh(line: Line, bottom: float, settings: TomographySettings) -> Mesh:
    """Two columns to a station, and rows that start half as thick and thicken down to `bottom`."""
    (left, right), given = line.ends, settings.node_spacings
    length = right - left
    finest = max(length / _MOST_COLUMNS, line.picks.distance.max() / _MOST_UNDER_A_RAY)
    usual = np.clip(line.station_spacing / 2, finest, length / _FEWEST_COLUMNS)
    along = given[0] if given else float(usual)
    top, growth = (given[1], 1.0) if len(given) == 2 else (along / 2, _ROW_GROWTH)
    bottom = max(bottom, 1.15 * float(line.below_ground.max()) + top)
    rows = (
        bottom / top if growth == 1 else math.log1p(bottom / top * (growth - 1)) / math.log(growth)
    )
    shape = [math.ceil(min(count, 1e12) - 1e-6) + 1 for count in (length / along, rows)]
    limits.check_count(max(shape), MAX_COLUMNS, "nodes in a row or column")
    limits.check_count(math.prod(shape), MAX_NODES, "nodes")
    depth = np.append(0, np.cumsum(growth ** np.arange(max(shape[1] - 1, 1))))
    x = np.linspace(left, right, max(shape[0], 2))
    depth *= bottom / depth[-1]
    return Mesh(
        line, Nodes(x, depth, line.surface), _build_grid(line, x, depth, settings.grid_spacing)
    )


def _build_grid(line: Line, x: Floats, depth: Floats, spacing: float | None) -> Grid:
    low = np.array([x[0], line.surface[:, 1].min()])
    high = np.array([x[-1], line.surface[:, 1].max() + depth[-1]])
    steps = np.full(2, spacing) if spacing else np.array([x[1] - x[0], 0.8 * depth[1]])
    if spacing is None:
        steps *= max(1.0, math.sqrt(np.prod((high - low) / steps) / _USUAL_GRID_NODES))
    grid = Grid.covering(low, high, steps)
    # The matrix from nodes to grid, and building it, cost as much as twenty stored fields.
    check_memory(grid, stored=20, solving=usable_cores(), units=line.picks.units)
    return grid
