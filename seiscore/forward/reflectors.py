"""Reflections from planes and arcs under a uniform layer (Shahriar, 1987, chapters 4 and 5)."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from seiscore._arrays import Floats, column, require_finite, require_positive
from seiscore._jit import kernel
from seiscore.errors import InputError

# Radians. An arc ends where it is nearly vertical.
STEEPEST = 1.5
_SCAN = 32


@dataclass(frozen=True)
class Segment:
    """The reflector that lies at vertical `depth` (km) under `x` (km), with `dip` (degrees) there.

    Dip is positive down towards +x. `curvature` (1/km) is 1 / radius for an anticline (convex),
    −1 / radius for a syncline (concave) and 0 for a plane.
    """

    x: float
    depth: float
    dip: float = 0.0
    curvature: float = 0.0

    def __post_init__(self) -> None:
        require_positive(self.depth, "a reflector's depth")
        if not (math.isfinite(self.x) and math.isfinite(self.curvature)):
            raise InputError("a reflector's position and curvature must be numbers")
        if not abs(self.dip) <= 85:
            raise InputError(f"a dip of {self.dip:g}° is too steep; it must be within ±85°")

    @classmethod
    def circle(cls, x: float, z: float, radius: float, *, convex: bool) -> Self:
        """The top (`convex`) or the bottom of the circle with centre (x, z)."""
        require_positive(radius, "the radius")
        sign = 1 if convex else -1
        return cls(x, z - sign * radius, 0.0, sign / radius)

    @property
    def radius(self) -> float:
        return 1 / abs(self.curvature) if self.curvature else math.inf

    @property
    def centre(self) -> tuple[float, float]:
        if not self.curvature:
            raise InputError("a plane has no centre")
        dip = math.radians(self.dip)
        return self.x - math.sin(dip) / self.curvature, self.depth + math.cos(dip) / self.curvature

    def perpendicular_distance(self, x: float = 0.0) -> float:
        """From the surface at `x` to a plane (Z in eq. 5.1), or to an arc's tangent at `self.x`."""
        dip = math.radians(self.dip)
        return self.depth * math.cos(dip) + (x - self.x) * math.sin(dip)

    def depth_at(self, x: ArrayLike) -> Floats:
        """Vertical depth (km); NaN beyond the sides of an arc."""
        run, dip = np.asarray(x, dtype=float) - self.x, math.radians(self.dip)
        sine = math.sin(dip) + self.curvature * run
        cosine = np.sqrt(np.where(abs(sine) < 1, 1 - sine**2, np.nan))
        return self.depth + run * (sine + math.sin(dip)) / (cosine + math.cos(dip))

    def at(self, x: float) -> "Segment":
        """The same reflector, described from another `x`."""
        sine = math.sin(math.radians(self.dip)) + self.curvature * (x - self.x)
        if abs(sine) >= 1:
            raise InputError(f"this arc does not pass under x = {x:g} km")
        return Segment(
            float(x), float(self.depth_at(x)), math.degrees(math.asin(sine)), self.curvature
        )


class Reflections(NamedTuple):
    """Each ray's length and reflection point (km), and d(length)/d(depth, dip, curvature).

    All are NaN where no ray exists.
    """

    length: Floats
    x: Floats
    z: Floats
    derivatives: Floats


def reflect(
    segment: Segment, shot_x: ArrayLike, receiver_x: ArrayLike, nearest: ArrayLike = 0.0
) -> Reflections:
    """The rays between points on the surface (km); divide their lengths by a velocity for times.

    A syncline can give several. The one whose length is closest to `nearest` (km) is returned, so
    by default the earliest. No part of the reflector shadows another.
    """
    receivers = np.array(column(receiver_x, "receiver_x"))
    shots = np.array(column(shot_x, "shot_x", len(receivers)))
    require_finite(shots + receivers, "a position")
    return reflect_arrays(
        segment, shots, receivers, np.array(column(nearest, "nearest", len(shots)))
    )


def reflect_arrays(
    segment: Segment, shots: Floats, receivers: Floats, nearest: Floats
) -> Reflections:
    """The same for an inversion's inner loop, without the checks."""
    found = np.full((len(shots), 6), np.nan)
    shape = (segment.x, segment.depth, math.radians(segment.dip), segment.curvature)
    _reflect(
        float(shape[0]),
        float(shape[1]),
        shape[2],
        float(shape[3]),
        shots,
        receivers,
        nearest,
        found,
    )
    return Reflections(found[:, 0], found[:, 1], found[:, 2], found[:, 3:])


@kernel
def _probe(
    x0: float, z0: float, dip: float, bend: float, shot: float, receiver: float, s: float
) -> tuple[float, float, float, float, float, float]:
    """At arc length s: the path's length L, dL/ds, the point, and each leg's incidence cosine."""
    half = 0.5 * bend * s
    chord = s if abs(half) < 1e-9 else s * math.sin(half) / half
    x, z = x0 + chord * math.cos(dip + half), z0 + chord * math.sin(dip + half)
    cos, sin = math.cos(dip + 2 * half), math.sin(dip + 2 * half)
    a, b = x - shot, x - receiver
    down, up = math.sqrt(a * a + z * z), math.sqrt(b * b + z * z)
    slope = (a * cos + z * sin) / down + (b * cos + z * sin) / up
    return down + up, slope, x, z, (z * cos - a * sin) / down, (z * cos - b * sin) / up


@kernel
def _reflect(
    x0: float, z0: float, dip: float, bend: float,
    shots: Floats, receivers: Floats, nearest: Floats, found: Floats,
) -> None:  # fmt: skip
    """Find each zero of dL/ds, since in a syncline the ray may be a maximum of L.

    By Fermat's principle L changes only as the reflector moves along its normal.
    """
    for ray in range(len(shots)):
        shot, receiver = shots[ray], receivers[ray]
        last = 3 * (z0 + abs(shot - x0) + abs(receiver - x0))
        first, pieces = -last, 1
        if bend != 0:
            one, other = (-STEEPEST - dip) / bend, (STEEPEST - dip) / bend
            first, last, pieces = max(first, min(one, other)), min(last, max(one, other)), _SCAN
        right, at_right = first, _probe(x0, z0, dip, bend, shot, receiver, first)[1]
        for piece in range(pieces):
            left, at_left = right, at_right
            right = first + (last - first) * (piece + 1) / pieces
            at_right = _probe(x0, z0, dip, bend, shot, receiver, right)[1]
            if (at_left < 0) == (at_right < 0):
                continue
            # The Illinois form of false position.
            a, at_a, s, at_s = left, at_left, right, at_right
            for _ in range(100):
                new = (a * at_s - s * at_a) / (at_s - at_a)
                length, slope, x, z, down, up = _probe(x0, z0, dip, bend, shot, receiver, new)
                if (slope < 0) != (at_s < 0):
                    a, at_a = s, at_s
                else:
                    at_a /= 2
                s, at_s = new, slope
                if abs(slope) < 1e-13:
                    break
            if z <= 0 or down <= 0 or up <= 0:
                continue
            if abs(found[ray, 0] - nearest[ray]) <= abs(length - nearest[ray]):
                continue
            push, angle, half = down + up, dip + bend * s, 0.5 * bend * s
            chord = s if abs(half) < 1e-9 else s * math.sin(half) / half
            found[ray, 0], found[ray, 1], found[ray, 2] = length, x, z
            found[ray, 3] = push * math.cos(angle)
            found[ray, 4] = push * chord * math.cos(half) * math.pi / 180
            found[ray, 5] = push * chord * chord / 2
