"""Where a first arrival in a flat 1-D model is, at given shares of its travel time."""

import numpy as np

from seiscore._arrays import Floats
from seiscore._jit import kernel
from seiscore.forward.first_arrivals import (
    _FAR,
    _FIRST,
    CROSSINGS,
    HEIGHT,
    V_BOTTOM,
    V_TOP,
    _cross,
    _cut,
    _earliest,
)

# Chords that stand for the arc through one gradient.
_CHORDS = 4


def ray_points(
    depth: Floats,
    velocity: Floats,
    distance: Floats,
    source_depth: Floats,
    receiver_depth: Floats,
    shares: Floats,
) -> tuple[Floats, Floats]:
    """The offset from the source and the depth (km) of each ray, at each of `shares` of its time.

    The other arguments are those of `first_arrivals`. Both results have a row for each ray.
    """
    ends = np.r_[0, : len(depth), len(depth) - 1]
    rays = np.column_stack([distance, source_depth, receiver_depth]).astype(float, order="C")
    found = np.empty((2, len(rays), len(shares)))
    pieces, legs = np.empty((len(depth) + 4, 7)), np.empty((2 * _CHORDS * (len(depth) + 4), 3))
    _follow(np.r_[-_FAR, depth, _FAR], velocity[ends], rays, np.array(shares), pieces, legs, found)
    return found[0], found[1]


@kernel
def _descend(pieces: Floats, at: int, p: float, legs: Floats, count: int) -> int:
    """Append the time, offset and drop of each chord down one piece; returns the new count."""
    top, bottom, spare = pieces[at, V_TOP], pieces[at, V_BOTTOM], len(pieces) - 1
    reached = 1.0
    if bottom > top and p * bottom > 1:
        reached = max(1 / p - top, 0.0) / (bottom - top)
    chords = 1 if top == bottom else _CHORDS
    for chord in range(chords):
        # Shorter drops towards the bottom, where the ray is flattest.
        first = reached * (1 - (1 - chord / chords) ** 2)
        last = reached * (1 - (1 - (chord + 1) / chords) ** 2)
        pieces[spare, HEIGHT], pieces[spare, CROSSINGS] = pieces[at, HEIGHT] * (last - first), 1.0
        pieces[spare, V_TOP] = top + (bottom - top) * first
        pieces[spare, V_BOTTOM] = top + (bottom - top) * last
        offset, _, delay = _cross(pieces, spare, spare + 1, p)
        if np.isfinite(offset):
            legs[count, 0], legs[count, 1] = delay + p * offset, offset
            legs[count, 2] = pieces[spare, HEIGHT]
            count += 1
    return count


@kernel
def _follow(
    depth: Floats,
    speed: Floats,
    rays: Floats,
    shares: Floats,
    pieces: Floats,
    legs: Floats,
    found: Floats,
) -> None:
    for ray in range(len(rays)):
        distance, source, receiver = rays[ray, 0], rays[ray, 1], rays[ray, 2]
        upper, lower = min(source, receiver), max(source, receiver)
        if lower - upper < 1e-9:
            upper = lower
        between = _cut(depth, speed, upper, lower, pieces, _FIRST, 1.0)
        count = _cut(depth, speed, lower, _FAR, pieces, between, 2.0)
        time, p, crossed = _earliest(pieces, between, count, distance)
        # From the upper end down to the deepest point, along any interface there, and up again.
        count = dive = _FIRST
        for at in range(crossed):
            count = _descend(pieces, at, p, legs, count)
            if at < between:
                dive = count
        level = distance
        for leg in range(count):
            level -= legs[leg, 1] * (1 if leg < dive else 2)
        legs[count, 0], legs[count, 1], legs[count, 2] = max(level, 0) * p, max(level, 0), 0.0
        for leg in range(count - dive):
            back, down = count + 1 + leg, count - 1 - leg
            legs[back, 0], legs[back, 1], legs[back, 2] = (
                legs[down, 0],
                legs[down, 1],
                -legs[down, 2],
            )
        for point in range(len(shares)):
            left = time * (shares[point] if source <= receiver else 1 - shares[point])
            offset, down_to = 0.0, upper
            for leg in range(2 * count - dive + 1):
                part = 1.0 if legs[leg, 0] <= left else left / legs[leg, 0]
                offset, down_to = offset + part * legs[leg, 1], down_to + part * legs[leg, 2]
                left -= legs[leg, 0]
                if left <= 0:
                    break
            found[0, ray, point] = offset if source <= receiver else distance - offset
            found[1, ray, point] = down_to
