"""Travel times in 3-D: the exact 1-D time, plus the delay that an eikonal solver finds.

By reciprocity one solve from a station serves all its events. Subtracting a solve through the
1-D background cancels the grid's own error, so that thin layers need no fine grid.
"""

import math
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np
from scipy import sparse

from seiscore._arrays import Floats, Ints, require_positive
from seiscore.earth.grid import Grid
from seiscore.errors import LimitError
from seiscore.forward.eikonal import TimeField, check_memory, time_field
from seiscore.methods.earthquakes.layered import Layered
from seiscore.methods.earthquakes.network import Network
from seiscore.parallel import run_each, usable_cores
from seiscore.units import round_figures

MAX_VELOCITY_NODES = 1_000_000
# Velocity changes faster with depth than sideways.
_NODE_SHAPE = np.array([1.0, 1.0, 0.5])
Fields = dict[int, TimeField]


def choose_nodes(medium: Layered, hypocentres: Floats, spacing: float | None) -> Grid:
    """Velocity nodes around the stations and events, unless their time fields would not fit."""
    network = medium.network
    stations = network.position[network.station[network.used]]
    # A stray event or two must not stretch the grid.
    events = np.quantile(hypocentres[:, :3], [0.02, 0.98], axis=0, method="nearest")
    reach = max(network.aperture / 2, 3 * np.median(hypocentres[:, 2] - medium.ceiling))
    events = np.clip(events, stations.min(axis=0) - reach, stations.max(axis=0) + reach)
    low, high = (extreme(np.vstack([stations, events]), axis=0) for extreme in (np.min, np.max))
    width = max((high - low).max(), network.aperture)
    if spacing is None:
        spacing = round_figures(width / np.clip(np.cbrt(network.used.sum()), 8, 24), 1)
        return _first_that_fits(medium, low, high, spacing)
    require_positive(spacing, "the grid spacing")
    nodes = _nodes(medium, low, high, spacing)
    if not _fits(nodes, network):
        enough = _first_that_fits(medium, low, high, max(spacing, width / 5000)).spacing[0]
        raise LimitError(
            f"a grid of {' × '.join(f'{count:,}' for count in nodes.shape)} nodes is too large for "
            f"the memory, with a time field for each station; a spacing of {enough:g} km would fit"
        )
    return nodes


def _nodes(medium: Layered, low: Floats, high: Floats, spacing: float) -> Grid:
    room_to_dive = max(spacing, 0.08 * (high - low).max())
    corner = [*(low[:2] - spacing / 2), medium.ceiling]
    end = np.add(high, [spacing / 2, spacing / 2, room_to_dive])
    return Grid.covering(corner, end, spacing * _NODE_SHAPE)


def _first_that_fits(medium: Layered, low: Floats, high: Floats, spacing: float) -> Grid:
    while not _fits(nodes := _nodes(medium, low, high, spacing), medium.network):
        if nodes.size <= 27:
            raise LimitError("there is too little free memory for a 3-D model of any spacing")
        spacing = round_figures(1.05 * spacing, 2, math.ceil)
    return nodes


def _fits(nodes: Grid, network: Network) -> bool:
    channels = len(np.unique(network.channel[network.used]))
    try:
        check_memory(_finer(nodes), stored=2 * channels + 4, solving=usable_cores())
    except LimitError:
        return False
    return nodes.size <= MAX_VELOCITY_NODES


def _finer(nodes: Grid) -> Grid:
    shape = tuple(2 * count - 1 for count in nodes.shape)
    return Grid(shape, np.divide(nodes.spacing, 2), nodes.origin)


@dataclass(frozen=True, eq=False)
class Mesh:
    """The `nodes` of a 3-D model over a 1-D `medium`, and the grid, twice as fine, of its times.

    A model is ln(slowness / background) at the nodes: an array for P and one for S.
    """

    medium: Layered
    nodes: Grid

    @cached_property
    def grid(self) -> Grid:
        return _finer(self.nodes)

    @cached_property
    def rays_of(self) -> dict[int, Ints]:
        """The rays of each station and wave that lies within the grid."""
        network = self.medium.network
        inside = self.grid.contains(network.position)[network.station]
        return _grouped(network.channel, np.flatnonzero(inside))

    def background(self, depths: Floats, thickness: float) -> Floats:
        """Vp and Vs (km/s) at `depths`, from the mean slowness over a `thickness` around each."""
        samples = depths[:, None] + thickness * np.linspace(-0.475, 0.475, 20)
        speeds = [np.interp(samples, self.medium.model.depth, v) for v in self.medium.speeds]
        return 1 / np.mean(1 / np.array(speeds), axis=2)

    def velocities(self, model: Floats) -> list[Floats]:
        """Vp and Vs (km/s) on the fine grid."""
        grid, points = self.grid, self.grid.nodes()
        layers = self.background(grid.axes[2], grid.spacing[2])
        return [
            speed * np.exp(-self.nodes.interpolate(values, points).reshape(grid.shape))
            for speed, values in zip(layers, model, strict=True)
        ]

    def inside(self, points: Floats) -> Floats:
        return np.clip(points[:, :3], self.grid.origin, self.grid.end)

    def solve(
        self, model: Floats, hypocentres: Floats, executor: Executor | None, *, trace: bool = True
    ) -> Iterator[tuple[int, TimeField, sparse.csr_array | None]]:
        """For each channel: its time field, and ∂T/∂model for its rays if they are traced."""
        network = self.medium.network
        for wave, velocity in enumerate(self.velocities(model)):
            channels = [channel for channel in self.rays_of if channel % 2 == wave]
            tasks = [
                (network.position[c // 2], self.inside(hypocentres[network.event[self.rays_of[c]]]))
                for c in channels
            ]
            work = partial(_solve_station, self.grid, velocity, self.nodes if trace else None)
            for channel, solved in zip(channels, run_each(work, tasks, executor), strict=True):
                yield channel, *solved

    def perturbed(self, model: Floats, executor: Executor | None) -> "Perturbed":
        """The medium that `model` makes, for events anywhere."""
        nowhere = np.zeros((len(self.medium.network.event_id), 3))
        solved = (self.solve(each, nowhere, executor, trace=False) for each in (model, 0 * model))
        delays = {
            channel: replace(field, mean_slowness=field.mean_slowness - flat.mean_slowness)
            for (channel, field, _), (_, flat, _) in zip(*solved, strict=True)
        }
        return Perturbed(self, delays)

    def linearise(
        self, model: Floats, hypocentres: Floats, executor: Executor | None, less: Fields
    ) -> tuple[Fields, sparse.csr_array]:
        """The time fields, `less` any given, and ∂T/∂model with a row for each ray."""
        fields, blocks, size = {}, [], self.nodes.size
        for channel, field, rows in self.solve(model, hypocentres, executor):
            assert rows is not None
            if less:
                delay = field.mean_slowness - less[channel].mean_slowness
                field = replace(field, mean_slowness=delay)
            fields[channel] = field
            parts = rows.data, rows.indices + size * (channel % 2), rows.indptr
            blocks.append(sparse.csr_array(parts, shape=(rows.shape[0], 2 * size)))
        traced = np.concatenate([self.rays_of[channel] for channel in fields])
        place = np.full(len(self.medium.network.time), len(traced))
        place[traced] = np.arange(len(traced))
        blocks.append(sparse.csr_array((1, 2 * size)))  # For stations beyond the grid.
        return fields, sparse.vstack(blocks, format="csr")[place]


def _grouped(keys: Ints, members: Ints) -> dict[int, Ints]:
    ordered = members[np.argsort(keys[members], kind="stable")]
    distinct, starts = np.unique(keys[ordered], return_index=True)
    return dict(zip(distinct.tolist(), np.split(ordered, starts[1:]), strict=False))


def _solve_station(
    grid: Grid, velocity: Floats, nodes: Grid | None, task: tuple[Floats, Floats]
) -> tuple[TimeField, sparse.csr_array | None]:
    station, events = task
    field = time_field(grid, velocity, station)
    if nodes is None:
        return field, None
    return field, field.rays(events, min(grid.spacing)).derivatives(grid, velocity, nodes)


@dataclass(frozen=True, eq=False)
class Perturbed:
    """The medium of `mesh`, with a field of `delays` for each station and wave."""

    mesh: Mesh
    delays: Fields

    @property
    def network(self) -> Network:
        return self.mesh.medium.network

    @property
    def flat(self) -> Layered:
        return self.mesh.medium

    def on(self, network: Network) -> Self:
        return replace(self, mesh=replace(self.mesh, medium=self.flat.on(network)))

    def take(self, events: Ints) -> Self:
        return self.on(self.network.take(events))

    def times(self, points: Floats, rays: Ints) -> tuple[Floats, Floats]:
        """As in the 1-D medium. An event beyond the grid has the delay of the nearest edge."""
        time, gradient = self.mesh.medium.times(points, rays)
        nearest = self.mesh.inside(points)
        for channel, own in _grouped(self.network.channel[rays], np.arange(len(rays))).items():
            if channel in self.delays:
                delay, slope = self.delays[channel].sample(nearest[own])
                time[own] += delay
                gradient[own] += slope * (nearest[own] == points[own])
        return time, gradient
