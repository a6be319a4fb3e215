"""A route: the legs that a family of rays shares, whatever its ray parameter."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seiscore._arrays import Floats, Ints, Mask
from seiscore.forward.rays import kernels
from seiscore.forward.rays.medium import U_IN, U_OUT, Z_IN, Z_OUT, Leg, Medium

# How far waves are followed along an interface of a sphere. These are TauP's limits.
HEAD_WAVE_REACH = math.radians(20)
DIFFRACTION_REACH = math.radians(60)


@dataclass(frozen=True)
class Glide:
    """A stretch along an interface, at most `reach` long, after the first `after` legs."""

    slowness: float
    reach: float
    after: int


@dataclass(frozen=True, eq=False)
class Route:
    """The legs of a ray in order, none of them empty.

    `deeper_names` renames rays that bottom below each depth, from the top down. Without
    `total_reflections`, rays that a jump sends back are no part of the route.
    """

    medium: Medium
    name: str
    kind: str
    legs: tuple[Leg, ...]
    glide: Glide | None = None
    total_reflections: bool = False
    deeper_names: tuple[tuple[float, str], ...] = ()

    @cached_property
    def _leg_table(self) -> Ints:
        return np.array(self.legs, dtype=np.intp).reshape(-1, 3)

    def greatest_ray_parameter(self) -> float:
        """Of a ray that crosses every leg and enters those that return; NaN if a fluid bars it."""
        limits = [
            self.medium.table[leg.first, U_IN] if leg.returns else self.medium.slowness(leg).min()
            for leg in self.legs
        ]
        return float(np.min(limits, initial=np.inf))

    def trace(self, ceiling: Floats, deficit: Floats) -> tuple[Floats, Floats]:
        """Distance and time over the legs, for ray parameters of `ceiling − deficit`."""
        medium = self.medium
        return kernels.trace(medium.table, self._leg_table, medium.radius, ceiling, deficit)

    def bottoms(self, ceiling: Floats, deficit: Floats) -> tuple[Floats, Mask]:
        """Each ray's greatest depth, and whether it is totally reflected."""
        medium = self.medium
        depth, reflected = kernels.bottoms(
            medium.table, self._leg_table, medium.radius, ceiling, deficit
        )
        return np.maximum(depth, medium.deep), reflected

    def angles(self, ray_parameter: Floats) -> tuple[Floats, Floats]:
        """Take-off from straight down, and incidence from straight below, in degrees."""
        takeoff = incidence = np.full(len(ray_parameter), 90.0)
        after = self.glide.after if self.glide else -1
        if after != 0:
            row = self.medium.table[self.legs[0].first]
            takeoff = _angle(ray_parameter, row[U_IN], row[Z_OUT] < row[Z_IN])
        if after != len(self.legs):
            first, stop, returns = self.legs[-1]
            row = self.medium.table[first if returns else stop - 1]
            descends = (row[Z_OUT] > row[Z_IN]) != returns
            incidence = _angle(ray_parameter, row[U_IN if returns else U_OUT], descends)
        return takeoff, incidence

    def path(self, ceiling: float, deficit: float, length: float) -> tuple[Floats, Floats]:
        """Distance (km or degrees) and depth (km) along one ray that travels `length` in all."""
        medium = self.medium
        steps, depths = [np.zeros(1)], [np.array([medium.source])]
        pieces = []
        for first, stop, returns in self.legs:
            x, z = kernels.walk(medium.table, first, stop, medium.radius, ceiling, deficit)
            step = x[1:] - x[:-1]
            steps += [step, step[::-1]] if returns else [step]
            depths += [z[1:], z[-2::-1]] if returns else [z[1:]]
            pieces.append(x[-1] * (1 + returns))
        if self.glide:
            count = 32 if medium.radius else 1
            at = self.glide.after + 1
            steps.insert(at, np.full(count, max(length - sum(pieces), 0.0) / count))
            depths.insert(at, np.full(count, depths[at - 1][-1]))
        distance = np.concatenate(steps).cumsum()
        # Stretching by the root's tiny misfit lands the ray on its receiver.
        stretch = length / distance[-1] if distance[-1] else 1.0
        return distance * (stretch * medium.scale), np.concatenate(depths)


def _angle(ray_parameter: Floats, slowness: float, obtuse: bool) -> Floats:
    angle = np.degrees(np.arcsin(np.minimum(ray_parameter / slowness, 1.0)))
    return 180 - angle if obtuse else angle


def crossing(medium: Medium, wave: str, start: float, end: float) -> tuple[Leg, ...]:
    """The leg straight from one depth to another, or none if they are the same."""
    leg = medium.leg(wave, start, end)
    return (leg,) if leg.stop > leg.first else ()


def turning(
    medium: Medium, wave: str, start: float, end: float, limit: float
) -> tuple[Leg, ...] | None:
    """Legs from `start` to `end` by way of a turn short of `limit`; None if there is no room."""
    if min(start, end) <= limit <= max(start, end):
        return None
    nearer = min(start, end, key=lambda depth: abs(depth - limit))
    turn = medium.returning_leg(wave, nearer, limit)
    if turn.stop == turn.first:
        return None
    return (*crossing(medium, wave, start, nearer), turn, *crossing(medium, wave, nearer, end))


def interface_slowness(medium: Medium, wave: str, depth: float, *, beneath: bool) -> float:
    """Slowness just beneath or just above a depth; NaN if the wave cannot travel there."""
    layers = medium.slowness(medium.leg(wave, depth, medium.nodes[-1 if beneath else 0]))
    return float(layers[0, 0]) if len(layers) else math.nan


def glide_reach(medium: Medium, kind: str) -> float:
    """How far a "head" or "diffracted" wave is followed along its interface."""
    if not medium.radius:
        return math.inf
    return HEAD_WAVE_REACH if kind == "head" else DIFFRACTION_REACH


def depth_name(depth: float) -> str:
    """A depth as it is written inside a phase name."""
    return np.format_float_positional(depth, precision=7, trim="-")
