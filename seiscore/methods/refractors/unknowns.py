"""A section as a vector: velocities, then thicknesses at one end of the line and at the other.

Thicknesses that stay positive at both ends keep the interfaces from crossing anywhere between.
"""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Self

import numpy as np

from seiscore import limits
from seiscore._arrays import Floats, Ints
from seiscore.earth.dipping import DippingLayers
from seiscore.forward.head_waves import HeadWaves, Spread, trace
from seiscore.methods.refractors.arrivals import FirstBreaks
from seiscore.solvers.problem import Problem


@dataclass(frozen=True, eq=False)
class Unknowns:
    """`count` layers under `ground` (x, z in km). Flat ones have one thickness each."""

    count: int
    dipping: bool
    ground: tuple[Floats, Floats]

    def with_count(self, count: int) -> Self:
        return type(self)(count, self.dipping, self.ground)

    @cached_property
    def ends(self) -> Floats:
        return self.ground[0][[0, -1]]

    @cached_property
    def end_z(self) -> Floats:
        """The level that thicknesses start from: the ground at each end, or its mean if flat."""
        z = self.ground[1]
        return z[[0, -1]] if self.dipping else np.full(2, z.mean())

    @property
    def size(self) -> int:
        return self.count + (self.count - 1) * (1 + self.dipping)

    @cached_property
    def names(self) -> tuple[str, ...]:
        sides = (" left", " right") if self.dipping else ("",)
        thicknesses = [f"h{k}{side}" for side in sides for k in range(1, self.count)]
        return (*(f"v{k + 1}" for k in range(self.count)), *thicknesses)

    @cached_property
    def lower(self) -> Floats:
        """The first interface may come out of the ground, but not above its highest point."""
        least = np.zeros((2, self.count - 1))
        least[:, :1] = (self.ground[1].min() - self.end_z)[:, None]
        return self.pack(np.full(self.count, limits.MIN_VELOCITY), least)

    @cached_property
    def upper(self) -> Floats:
        fastest = np.full(self.count, limits.MAX_VELOCITY)
        return self.pack(fastest, np.full((2, self.count - 1), np.inf))

    @cached_property
    def to_planes(self) -> Floats:
        """The matrix from thicknesses to each interface's z at x = 0, then to its slope."""
        left, right = self.ends
        blend = np.array([[right, -left], [-1.0, 1.0]]) / (right - left)
        return np.kron(blend if self.dipping else [[1.0], [0.0]], np.tri(self.count - 1))

    @cached_property
    def _datum(self) -> Floats:
        slope = (self.end_z[1] - self.end_z[0]) / (self.ends[1] - self.ends[0])
        return np.repeat([self.end_z[0] - slope * self.ends[0], slope], self.count - 1)

    def pack(self, velocity: Floats, thickness: Floats) -> Floats:
        """`thickness` is (2, count − 1): left and right."""
        return np.append(velocity, thickness if self.dipping else thickness.mean(axis=0))

    def thickness(self, vector: Floats) -> Floats:
        values = vector[self.count :]
        return (values if self.dipping else np.tile(values, 2)).reshape(2, -1)

    def vector(self, layers: DippingLayers) -> Floats:
        z = np.vstack([self.end_z, layers.depth_at(self.ends)])
        return self.within_limits(self.pack(layers.velocity, np.diff(z, axis=0).T))

    def within_limits(self, vector: Floats) -> Floats:
        return np.clip(vector, self.lower, self.upper)

    def planes(self, vector: Floats) -> Floats:
        """Rows of z at x = 0 (km) and of slope, with a column for each interface."""
        return (self._datum + self.to_planes @ vector[self.count :]).reshape(2, -1)

    def layers(self, vector: Floats) -> DippingLayers:
        depth, slope = self.planes(vector)
        return DippingLayers(vector[: self.count], depth, np.degrees(np.arctan(slope)))

    def waves(self, vector: Floats, spread: Spread, layer: Ints) -> HeadWaves:
        depth, slope = self.planes(vector)
        return trace(vector[: self.count].copy(), depth, slope, spread, layer)

    def predict(self, spread: Spread, layer: Ints, vector: Floats) -> tuple[Floats, Floats]:
        """Times (s), and their derivatives with respect to the unknowns."""
        waves = self.waves(vector, spread, layer)
        jump, moment = waves.jump, waves.jump * waves.crossing
        by_plane = np.concatenate([jump[:, 0] + jump[:, 1], moment[:, 0] + moment[:, 1]], axis=1)
        by_velocity = waves.length / -(vector[: self.count] ** 2)
        return waves.time, np.concatenate([by_velocity, by_plane @ self.to_planes], axis=1)

    def problem(
        self, breaks: FirstBreaks, start: Floats, layer: Ints, sigma: Floats | float | None
    ) -> Problem:
        """Damping measures a velocity against its start, and a thickness against the mean one."""
        thickness = np.abs(start[self.count :])
        typical = max(thickness.sum() / max(len(thickness), 1), 1e-3 * np.ptp(self.ends))
        return Problem(
            partial(self.predict, breaks.spread, layer),
            breaks.time,
            start,
            sigma=sigma,
            names=self.names,
            units=("km/s",) * self.count + ("km",) * len(thickness),
            scale=np.append(start[: self.count], np.full(len(thickness), typical)),
            lower=self.lower,
            upper=self.upper,
            plausible=lambda x: np.append(
                x[: self.count] / 4, np.maximum(x[self.count :], typical) / 2
            ),
        )
