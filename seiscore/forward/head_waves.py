"""Direct and head waves through dipping layers, between points at any elevation.

A head wave leaves its refractor as a plane wave, so each leg has one direction in each layer,
found by Snell's law from the refractor upward. With q the vertical slowness of a leg and h the
vertical thickness of a layer under the shot or the receiver,

    T = X / (v cos(dip)) + Σ h(shot) q(down) + Σ h(receiver) q(up)

for a refractor of velocity v. A station below an interface simply lacks the layers above it.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from seiscore._arrays import Floats, Ints
from seiscore._jit import kernel
from seiscore.earth.dipping import DippingLayers
from seiscore.observations import Picks

# In place of a layer's index: whichever branch arrives first.
EARLIEST = -1


@dataclass(frozen=True, eq=False)
class Spread:
    """Where picks were shot and recorded, in km. `x` and `z` are (picks, 2): shot, receiver."""

    x: Floats
    z: Floats
    offset: Floats

    @classmethod
    def of(cls, picks: Picks, *, topography: bool = True) -> Self:
        """A single curve is taken as one shot at x = 0, recorded towards +x."""
        x = np.column_stack([np.zeros(len(picks)), picks.distance])
        if picks.shot_x is not None and picks.receiver_x is not None:
            x = np.column_stack([picks.shot_x, picks.receiver_x])
        z = np.zeros_like(x)
        if topography and picks.shot_elevation is not None and picks.receiver_elevation is not None:
            z = -np.column_stack([picks.shot_elevation, picks.receiver_elevation])
        return cls(x, z, picks.distance.copy())

    def select(self, rows: Ints) -> Self:
        return type(self)(self.x[rows], self.z[rows], self.offset[rows])

    @cached_property
    def ends(self) -> tuple[float, float]:
        return float(self.x.min()), float(self.x.max())

    @cached_property
    def ground(self) -> tuple[Floats, Floats]:
        """x and z of the highest station at each place."""
        x, place = np.unique(self.x.ravel(), return_inverse=True)
        z = np.full(len(x), np.inf)
        np.minimum.at(z, place, self.z.ravel())
        return x, z

    @cached_property
    def gather(self) -> Ints:
        """A number shared by the picks on one side of one shot."""
        shot = np.unique(self.x[:, 0], return_inverse=True)[1]
        return 2 * shot + (self.x[:, 1] >= self.x[:, 0])


@dataclass(frozen=True, eq=False)
class HeadWaves:
    """One wave per pick. `layer` (from 0) is the deepest that it reaches; 0 is the direct wave.

    `time` (s) is infinite for a wave that was asked for and does not exist. By Fermat's
    principle its derivatives need only the path: `length` (km) in each layer, `crossing`
    (picks, 2, interfaces), the x at which each leg meets each interface, and `jump`, the change
    of time with the interface's depth there (s/km).
    """

    time: Floats
    layer: Ints
    length: Floats
    crossing: Floats
    jump: Floats


def head_waves(layers: DippingLayers, spread: Spread, layer: Ints | None = None) -> HeadWaves:
    """The first arrival at each pick, or the wave along the top of the given `layer`."""
    wanted = np.full(len(spread.offset), EARLIEST) if layer is None else layer
    return trace(layers.velocity.copy(), layers.depth.copy(), layers.slope, spread, wanted)


def trace(velocity: Floats, depth: Floats, slope: Floats, spread: Spread, layer: Ints) -> HeadWaves:
    """`head_waves` without checks, for the inner loop of an inversion."""
    picks, count = len(layer), len(velocity)
    waves = HeadWaves(
        np.empty(picks),
        layer.copy(),
        np.zeros((picks, count)),
        np.zeros((picks, 2, count - 1)),
        np.zeros((picks, 2, count - 1)),
    )
    legs = np.empty((count, 2, count, 2))
    _aim_legs(velocity, slope, legs)
    geometry = (velocity, depth, slope, legs, spread.x, spread.z, spread.offset)
    _choose_branches(*geometry, waves.layer, waves.time)
    _follow_legs(*geometry, waves.layer, waves.length, waves.crossing, waves.jump)
    return waves


def ray_paths(layers: DippingLayers, spread: Spread, waves: HeadWaves) -> list[Floats]:
    """The corners (x, z) of each ray in km, from shot to receiver."""
    below = layers.depth + layers.slope * waves.crossing
    corners = np.stack([waves.crossing, np.maximum(below, spread.z[:, :, None])], axis=-1)
    stations = np.stack([spread.x, spread.z], axis=-1)
    return [
        np.vstack([ends[0], legs[0, :layer], legs[1, :layer][::-1], ends[1]])
        for ends, legs, layer in zip(stations, corners, waves.layer, strict=True)
    ]


@kernel
def _aim_legs(velocity: Floats, slope: Floats, legs: Floats) -> None:
    """Slowness vectors [refractor, towards -x or +x, layer] of legs going down; NaN if none."""
    for refractor in range(1, len(velocity)):
        for way in range(2):
            px = (2 * way - 1) / (velocity[refractor] * np.sqrt(1 + slope[refractor - 1] ** 2))
            pz = px * slope[refractor - 1]
            legs[refractor, way, refractor, 0], legs[refractor, way, refractor, 1] = px, pz
            for i in range(refractor - 1, -1, -1):
                cos = 1 / np.sqrt(1 + slope[i] ** 2)
                sin = slope[i] * cos
                along = px * cos + pz * sin
                across = np.sqrt(1 / velocity[i] ** 2 - along**2)
                px, pz = along * cos - across * sin, along * sin + across * cos
                grazes = not across * velocity[i] > 1e-6
                if grazes or not pz > px * (slope[i - 1] if i else 0.0):
                    px = pz = np.nan
                legs[refractor, way, i, 0], legs[refractor, way, i, 1] = px, pz


@kernel
def _choose_branches(
    velocity: Floats,
    depth: Floats,
    slope: Floats,
    legs: Floats,
    x: Floats,
    z: Floats,
    offset: Floats,
    layer: Ints,
    time: Floats,
) -> None:
    # Short of its critical distance a head wave's line is later than the branch above it.
    for pick in range(len(time)):
        wanted, way = layer[pick], int(x[pick, 1] >= x[pick, 0])
        time[pick] = np.inf
        if wanted <= 0:
            layer[pick] = 0
            time[pick] = np.hypot(offset[pick], z[pick, 1] - z[pick, 0]) / velocity[0]
        for refractor in range(1, len(velocity)):
            if wanted not in (refractor, EARLIEST):
                continue
            total = offset[pick] * np.sqrt(1 + slope[refractor - 1] ** 2) / velocity[refractor]
            for end in range(2):
                top = z[pick, end]
                for i in range(refractor):
                    thickness = max(depth[i] + slope[i] * x[pick, end] - top, 0.0)
                    total += thickness * legs[refractor, way ^ end, i, 1]
                    top += thickness
            if total < time[pick]:
                time[pick], layer[pick] = total, refractor


@kernel
def _follow_legs(
    velocity: Floats,
    depth: Floats,
    slope: Floats,
    legs: Floats,
    x: Floats,
    z: Floats,
    offset: Floats,
    layer: Ints,
    length: Floats,
    crossing: Floats,
    jump: Floats,
) -> None:
    for pick in range(len(layer)):
        refractor, way = layer[pick], int(x[pick, 1] >= x[pick, 0])
        if refractor == 0:
            length[pick, 0] = np.hypot(offset[pick], z[pick, 1] - z[pick, 0])
            continue
        run = offset[pick]
        for end in range(2):
            heading, here, level = way ^ end, x[pick, end], z[pick, end]
            for i in range(refractor):
                px, pz = legs[refractor, heading, i, 0], legs[refractor, heading, i, 1]
                below = legs[refractor, heading, i + 1, 1]
                if depth[i] + slope[i] * x[pick, end] >= z[pick, end]:
                    step = (depth[i] + slope[i] * here - level) / (pz - slope[i] * px)
                    here, level = here + step * px, level + step * pz
                    length[pick, i] += step / velocity[i]
                    jump[pick, end, i] = pz - below
                elif i == refractor - 1:
                    jump[pick, end, i] = -below
                crossing[pick, end, i] = here
            run -= (2 * heading - 1) * (here - x[pick, end])
        length[pick, refractor] = run * np.sqrt(1 + slope[refractor - 1] ** 2)
