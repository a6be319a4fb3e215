"""The unknowns, on rows that follow the ground, and the finer grid on which times are solved."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np
from scipy import sparse

from seiscore import limits
from seiscore._arrays import Floats, Ints, Mask
from seiscore.forward.eikonal import Grid, Paths, check_memory, time_field
from seiscore.methods.tomography.line import Line
from seiscore.methods.tomography.settings import TomographySettings
from seiscore.parallel import run_each, usable_cores

MAX_NODES = 100_000
MAX_COLUMNS = 4_000

_ROW_GROWTH = 1.1
_FEWEST_COLUMNS, _MOST_COLUMNS = 30, 400
_USUAL_GRID_NODES = 300_000
SKETCH_POINTS = 32


@dataclass(frozen=True, eq=False)
class Prediction:
    """For each pick: its time (s), dT/d ln s at the nodes, and a `sketch` of its ray as (x, z)."""

    times: Floats
    jacobian: sparse.csr_array
    sketch: Floats
    reached: Mask


@dataclass(frozen=True, eq=False)
class Mesh:
    """ln v is bilinear between nodes at `x` and at `depth` below the ground (both km)."""

    line: Line
    x: Floats
    depth: Floats
    grid: Grid

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.x), len(self.depth)

    @cached_property
    def _nodes(self) -> Grid:
        return Grid(self.shape, (self.x[1] - self.x[0], 1.0), (self.x[0], 0.0))

    def _on_nodes(self, points: Floats) -> Floats:
        """Points (x, z) as (x, fractional row), in which the nodes are evenly spaced."""
        below = points[:, 1] - self.line.ground(points[:, 0])
        return np.column_stack([points[:, 0], np.interp(below, self.depth, range(len(self.depth)))])

    def interpolate(self, values: Floats, points: Floats) -> Floats:
        """Node `values` at points (x, z). Above the ground they continue as at the ground."""
        return self._nodes.interpolate(values, self._on_nodes(points))

    @cached_property
    def _to_grid(self) -> sparse.csr_array:
        return self._nodes.weights(self._on_nodes(self.grid.nodes()))

    @cached_property
    def _gathers(self) -> list[tuple[Floats, Ints, Floats]]:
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

    def _velocity(self, log_velocity: Floats) -> Floats:
        velocity = np.exp(self._to_grid @ log_velocity.ravel()).reshape(self.grid.shape)
        return velocity.clip(limits.MIN_VELOCITY, limits.MAX_VELOCITY)

    def trace(self, log_velocity: Floats, executor: Executor | None = None) -> tuple[Paths, Ints]:
        """The rays, gather after gather, and the place among them of each pick's own."""
        work = partial(_trace_gather, self.grid, self._velocity(log_velocity), self._ground)
        parts = list(run_each(work, self._gathers, executor))
        counts = np.concatenate([np.diff(part.starts) for part in parts])
        points = np.concatenate([part.points for part in parts])
        points[:, 1] = np.maximum(points[:, 1], self.line.ground(points[:, 0]))
        reached = np.concatenate([part.reached for part in parts])
        order = np.argsort(np.concatenate([rows for _, rows, _ in self._gathers]))
        return Paths(points, np.append(0, np.cumsum(counts)), reached), order

    def predict(self, log_velocity: Floats, executor: Executor | None = None) -> Prediction:
        """Times as ∫ ds / v along the rays.

        By Fermat's principle an error in a path enters its time only at second order, so these
        are closer than the grid's own times, and the derivatives are exactly theirs.
        """
        paths, order = self.trace(log_velocity, executor)
        middles, lengths, starts = paths.segments()
        places = self._on_nodes(middles)
        delays = lengths * np.exp(-self._nodes.interpolate(log_velocity, places))
        jacobian = self._nodes.weights(places, delays, starts)[order]
        first, last = paths.starts[order], paths.starts[order + 1] - 1
        kept = np.linspace(first, last, SKETCH_POINTS, axis=1).round().astype(np.intp)
        return Prediction(jacobian.sum(axis=1), jacobian, paths.points[kept], paths.reached[order])


def _trace_gather(
    grid: Grid, velocity: Floats, ground: Floats, gather: tuple[Floats, Ints, Floats]
) -> Paths:
    """Solve only under the gather's own spread, which on a long line is a small part."""
    source, _, ends = gather
    columns = grid.in_cells(np.vstack([source, ends]))[:, 0]
    margin = 3 + 0.1 * np.ptp(columns)
    part = slice(max(int(columns.min() - margin), 0), int(columns.max() + margin))
    corner = grid.axes[0][part.start], grid.origin[1]
    under = Grid(velocity[part].shape, grid.spacing, corner)
    field = time_field(under, velocity[part], source, ground=ground[part])
    return field.rays(ends, step=min(grid.spacing))


def build_mesh(line: Line, bottom: float, settings: TomographySettings) -> Mesh:
    """Two columns to a station, and rows that start half as thick and thicken down to `bottom`."""
    (left, right), given = line.ends, settings.node_spacings
    length = right - left
    usual = np.clip(line.station_spacing / 2, length / _MOST_COLUMNS, length / _FEWEST_COLUMNS)
    along = given[0] if given else float(usual)
    top, growth = (given[1], 1.0) if len(given) == 2 else (along / 2, _ROW_GROWTH)
    places = np.vstack([line.shots, line.receivers])
    buried = float((places[:, 1] - line.ground(places[:, 0])).max())
    bottom = max(bottom, buried + top)
    rows = (
        bottom / top if growth == 1 else math.log1p(bottom / top * (growth - 1)) / math.log(growth)
    )
    shape = [math.ceil(min(count, 1e12) - 1e-6) + 1 for count in (length / along, rows)]
    limits.check_count(max(shape), MAX_COLUMNS, "nodes in a row or column")
    limits.check_count(math.prod(shape), MAX_NODES, "nodes")
    depth = np.append(0, np.cumsum(growth ** np.arange(max(shape[1] - 1, 1))))
    x = np.linspace(left, right, max(shape[0], 2))
    depth *= bottom / depth[-1]
    return Mesh(line, x, depth, _build_grid(line, x, depth, settings.grid_spacing))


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
