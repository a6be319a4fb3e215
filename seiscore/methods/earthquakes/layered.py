"""A network's travel times in a 1-D model, and the unknowns by which that model may change."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from seiscore._arrays import Floats, Ints
from seiscore.earth import Model
from seiscore.forward.first_arrivals import FirstArrivals, first_arrivals
from seiscore.forward.ray_points import ray_points
from seiscore.methods.earthquakes.network import Network

# Below this Vp/Vs a rock's bulk modulus would be near zero or negative.
_LEAST_RATIO = 1.2


@dataclass(frozen=True, eq=False)
class Layered:
    """`model`, which has S velocities, as the rays of `network` see it."""

    network: Network
    model: Model

    @cached_property
    def speeds(self) -> Floats:
        """Vp and Vs of each row. A fluid takes the Vs beside it, which gives S no new path."""
        vp, vs = self.model.vp, self.model.vs
        assert vs is not None, "locate() supplies S velocities"
        solid = np.flatnonzero(vs > 0)
        above = np.searchsorted(solid, np.arange(len(vs)), side="right") - 1
        return np.array([vp, vs[solid[np.maximum(above, 0)]]])

    @cached_property
    def ceiling(self) -> float:
        """The least depth (km) of an event: the sea floor, or else the highest ground known."""
        highest = float(self.network.position[:, 2].min())
        vs, depth = self.model.vs, self.model.depth
        if vs is not None and vs[0] == 0:
            return min(highest, float(depth[np.argmax(vs > 0)]))
        return min(highest, 0.0)

    @cached_property
    def kinks(self) -> Floats:
        """The depths (km) at which the velocity jumps."""
        return self.model.depth[1:][np.diff(self.model.depth) == 0]

    @property
    def flat(self) -> Self:
        return self

    def on(self, network: Network) -> Self:
        """The same model, for other rays to the same stations."""
        return replace(self, network=network)

    def take(self, events: Ints) -> Self:
        return self.on(self.network.take(events))

    def paths(self, hypocentres: Floats, shares: Floats) -> Floats:
        """Where each ray is (km) at each of `shares` of its travel time."""
        network = self.network
        away, source = network.offsets(hypocentres), hypocentres[network.event]
        distance, sensor = np.hypot(*away.T), network.position[network.station, 2]
        points = np.empty((len(away), len(shares), 3))
        for wave, speed in enumerate(self.speeds):
            own = network.wave == wave
            offset, points[own, :, 2] = ray_points(
                self.model.depth, speed, distance[own], source[own, 2], sensor[own], shares
            )
            heading = away[own] / np.maximum(distance[own, None], 1e-12)
            points[own, :, :2] = source[own, None, :2] + offset[..., None] * heading[:, None]
        return points

    def times(self, points: Floats, rays: Ints) -> tuple[Floats, Floats]:
        """The time (s) of each of `rays` from its own point (km), and the gradient there."""
        away = points[:, :2] - self.network.position[self.network.station[rays], :2]
        distance = np.hypot(*away.T)
        time, gradient = np.empty(len(rays)), np.empty((len(rays), 3))
        for wave in (0, 1):
            own = self.network.wave[rays] == wave
            found = self._trace(wave, distance[own], points[own, 2], rays[own])
            time[own], gradient[own, 0], gradient[own, 2] = found[:3]
        gradient[:, :2] = away * (gradient[:, 0] / np.maximum(distance, 1e-12))[:, None]
        return time, gradient

    def by_log_velocity(self, hypocentres: Floats) -> Floats:
        """∂T/∂ ln v: a row for each ray, and a column for each unknown of P and then of S."""
        network, count = self.network, len(self.first_rows)
        distance = np.hypot(*network.offsets(hypocentres).T)
        matrix = np.zeros((len(distance), 2, count))
        for wave in (0, 1):
            rays = np.flatnonzero(network.wave == wave)
            depth = hypocentres[network.event[rays], 2]
            found = self._trace(wave, distance[rays], depth, rays, self.unknown)
            matrix[rays, wave] = found.by_velocity * self.speeds[wave, self.first_rows]
        return matrix.reshape(len(distance), -1)

    def _trace(
        self, wave: int, distance: Floats, depth: Floats, rays: Ints, unknown: Ints | None = None
    ) -> FirstArrivals:
        sensor = self.network.position[self.network.station[rays], 2]
        return first_arrivals(self.model.depth, self.speeds[wave], distance, depth, sensor, unknown)

    @cached_property
    def unknown(self) -> Ints:
        """The unknown of each row. Both rows of a constant layer between jumps share one."""
        is_jump = np.r_[True, np.diff(self.model.depth) == 0, True]
        is_level = (np.diff(self.speeds) == 0).all(axis=0)
        tied = is_level & ~is_jump[1:-1] & is_jump[:-2] & is_jump[2:]
        return np.cumsum(np.r_[0, ~tied])

    @cached_property
    def first_rows(self) -> Ints:
        return np.unique(self.unknown, return_index=True)[1]

    def changed(self, log_ratio: Floats, name: str) -> Model:
        """The model with the velocity of each unknown multiplied by exp(`log_ratio`)."""
        factor = np.exp(log_ratio.reshape(2, -1))[:, self.unknown]
        vp = self.model.vp * factor[0]
        vs = np.minimum(self.model.vs * factor[1], vp / _LEAST_RATIO)
        return replace(self.model, vp=vp, vs=vs, name=name)
