"""First arrivals and their derivatives in a flat 1-D model, each ray between depths of its own.

`travel_times` traces a fan for one pair of depths. Locating earthquakes needs millions of pairs,
so here each ray is solved alone, as T = pX + τ(p): the earliest of the direct ray, the head
waves and the rays that turn in a gradient. Where no ray reaches, the wave runs along the fastest
depth on its way, as it does in an eikonal solver.

The path is cut into `pieces`, a row each: first those between the ends, then those below, which
are crossed twice. With c = √(1 − p²v²), a piece adds h p (v₁ + v₂)/(c₁ + c₂) to the distance.
"""

import math
from typing import NamedTuple, cast

import numpy as np

from seiscore._arrays import Floats, Ints
from seiscore._jit import kernel

# The columns of `pieces`. The last two place its ends between model rows ROW and ROW + 1.
HEIGHT, V_TOP, V_BOTTOM, CROSSINGS, ROW, SHARE_TOP, SHARE_BOTTOM = range(7)
_FAR = 1e5
_UNIFORM = 1e-7
_FLATTEST = 1e6
_SCAN_STEPS = 12
# For a plain 0, Numba would compile a second copy of the function that takes it.
_FIRST = cast(int, np.intp(0))


class FirstArrivals(NamedTuple):
    """`time` (s) and its derivatives by distance, by source depth (s/km) and by each velocity."""

    time: Floats
    by_distance: Floats
    by_depth: Floats
    by_velocity: Floats


def first_arrivals(
    depth: Floats,
    velocity: Floats,
    distance: Floats,
    source_depth: Floats,
    receiver_depth: Floats,
    unknown: Ints | None = None,
) -> FirstArrivals:
    """One ray per entry of `distance`, `source_depth` and `receiver_depth`, all in km.

    `velocity` (km/s) is linear between the rows of `depth` and constant beyond them. Given the
    `unknown` to which each row belongs, `by_velocity` has a column for each of them.
    """
    columns = 0 if unknown is None else unknown.max() + 1
    owner = np.zeros(len(depth), np.intp) if unknown is None else unknown
    ends = np.r_[0, : len(depth), len(depth) - 1]
    rays = np.column_stack([distance, source_depth, receiver_depth]).astype(float, order="C")
    found, by_velocity = np.empty((len(rays), 3)), np.zeros((len(rays), columns))
    pieces = np.empty((len(depth) + 3, 7))
    _solve(np.r_[-_FAR, depth, _FAR], velocity[ends], owner[ends], rays, pieces, found, by_velocity)
    return FirstArrivals(found[:, 0], found[:, 1], found[:, 2], by_velocity)


@kernel
def _cut(
    depth: Floats, speed: Floats, top: float, bottom: float, pieces: Floats, count: int, legs: float
) -> int:
    """Append the pieces between two depths; returns the new count."""
    for row in range(len(depth) - 1):
        upper, lower = max(depth[row], top), min(depth[row + 1], bottom)
        if lower > upper:
            span, rise = depth[row + 1] - depth[row], speed[row + 1] - speed[row]
            first, last = (upper - depth[row]) / span, (lower - depth[row]) / span
            pieces[count, HEIGHT], pieces[count, CROSSINGS] = lower - upper, legs
            pieces[count, V_TOP] = speed[row] + rise * first
            pieces[count, V_BOTTOM] = speed[row] + rise * last
            pieces[count, ROW] = row
            pieces[count, SHARE_TOP], pieces[count, SHARE_BOTTOM] = first, last
            count += 1
    return count


@kernel
def _cosine(p: float, speed: float) -> float:
    return math.sqrt(max(1 - (p * speed) ** 2, 0.0))


@kernel
def _cross(pieces: Floats, first: int, stop: int, p: float) -> tuple[float, float, float]:
    """X, dX/dp and τ through some pieces, of which the last may turn the ray."""
    distance = spread = delay = 0.0
    for at in range(first, stop):
        height = pieces[at, HEIGHT] * pieces[at, CROSSINGS]
        top, bottom = pieces[at, V_TOP], pieces[at, V_BOTTOM]
        c_top = _cosine(p, top)
        if abs(bottom - top) < _UNIFORM * top:
            run = height * top / c_top
            distance += run * p
            spread += run / (c_top * c_top)
            delay += height * c_top / top
            continue
        per_speed = height / (bottom - top)
        if bottom > top and p * bottom > 1:
            bottom = 1 / p
        if c_top > 0 or bottom < top:
            c_bottom = _cosine(p, bottom)
            run = per_speed * (bottom - top) * (top + bottom) / (c_top + c_bottom)
            distance += run * p
            spread += run / (c_top * c_bottom)
            time = per_speed * math.log(bottom * (1 + c_top) / (top * (1 + c_bottom)))
            delay += time - run * p * p
    return distance, spread, delay


@kernel
def _direct(pieces: Floats, count: int, fastest: float, offset: float) -> tuple[float, float]:
    """Time and p. X is concave in the tangent of the flattest angle, so Newton cannot overshoot."""
    tangent = p = delay = 0.0
    for _ in range(60):
        secant = math.sqrt(1 + tangent * tangent)
        p = tangent / secant / fastest
        distance, spread, delay = _cross(pieces, _FIRST, count, p)
        if offset - distance < 1e-8 * (1 + offset) or tangent == _FLATTEST:
            break
        tangent = min(tangent + (offset - distance) / spread * fastest * secant**3, _FLATTEST)
    return p * offset + delay, p


@kernel
def _turning(pieces: Floats, count: int, least: float, offset: float) -> tuple[float, float]:
    """Time and p of the deepest ray to turn in the last piece, at a speed above `least`."""
    rise = pieces[count - 1, V_BOTTOM] - least
    # In s, where the turning speed is least + rise s², distance has no square root at s = 0.
    deep, beyond, shallow, short = 1.0, -1.0, 1.0, 1.0
    for step in range(_SCAN_STEPS + 1):
        shallow = 0.7**step if step < _SCAN_STEPS else 0.0
        short = _cross(pieces, _FIRST, count, 1 / (least + rise * shallow**2))[0] - offset
        if short <= 0 < beyond:
            break
        deep, beyond = shallow, short
    if not short <= 0 < beyond:
        return math.inf, 0.0
    p = delay = 0.0
    for _ in range(40):  # The Illinois method.
        trial = (shallow * beyond - deep * short) / (beyond - short)
        p = 1 / (least + rise * trial**2)
        distance, _, delay = _cross(pieces, _FIRST, count, p)
        miss = distance - offset
        if abs(miss) < 1e-7 * (1 + offset):
            break
        if miss * beyond < 0:
            shallow, short = deep, beyond
        else:
            short /= 2
        deep, beyond = trial, miss
    return p * offset + delay, p


@kernel
def _earliest(pieces: Floats, between: int, count: int, offset: float) -> tuple[float, float, int]:
    """Time, p and the number of pieces crossed."""
    fastest = 0.0
    for at in range(between):
        fastest = max(fastest, pieces[at, V_TOP], pieces[at, V_BOTTOM])
    best, best_p = _direct(pieces, between, fastest, offset) if between else (math.inf, 0.0)
    crossed, above = between, fastest
    # Waves along an interface come first: they are cheap, and rule out most turning rays.
    for at in range(between, count):
        for side in range(2):
            speed = pieces[at, V_TOP + side]
            if speed > above:
                above = speed
                distance, _, delay = _cross(pieces, _FIRST, at + side, 1 / speed)
                if distance <= offset and offset / speed + delay < best:
                    best, best_p, crossed = offset / speed + delay, 1 / speed, at + side
                if delay > best:
                    count = min(count, at + 1)
        if at + 1 >= count:
            break
    for at in range(between, count):
        fastest, speed = max(fastest, pieces[at, V_TOP]), pieces[at, V_BOTTOM]
        if speed > fastest and offset / speed + _cross(pieces, _FIRST, at, 1 / speed)[2] < best:
            time, p = _turning(pieces, at + 1, fastest, offset)
            if time < best:
                best, best_p, crossed = time, p, at + 1
        fastest = max(fastest, speed)
    return best, best_p, crossed


@kernel
def _differentiate(
    pieces: Floats, crossed: int, p: float, offset: float, owner: Ints, by_velocity: Floats
) -> None:
    """∂T/∂v = −∫ dl/v², shared between the rows above and below each piece's mean depth."""
    level, nearest, level_row, level_share = offset, math.inf, 0, 0.0
    for at in range(crossed + 1):
        row, first = int(pieces[at, ROW]), pieces[at, SHARE_TOP]
        top, bottom = pieces[at, V_TOP], pieces[at, V_BOTTOM]
        if abs(p * top - 1) < nearest:
            nearest, level_row, level_share = abs(p * top - 1), row, first
        if at == crossed:
            break
        if abs(p * bottom - 1) < nearest:
            nearest, level_row, level_share = abs(p * bottom - 1), row, pieces[at, SHARE_BOTTOM]
        distance, _, delay = _cross(pieces, at, at + 1, p)
        level -= distance
        end = min(bottom, 1 / p)
        height = pieces[at, HEIGHT] * pieces[at, CROSSINGS]
        graded = abs(bottom - top) > 1e-4 * top
        if graded:
            height *= (end - top) / (bottom - top)
        if height > 0:
            total = height * (top + end) / (top * end)
            total /= end * _cosine(p, top) + top * _cosine(p, end)
            # The time is ∫ v dl/v², which gives the mean velocity and so the mean depth.
            mean = ((delay + p * distance) / total - top) / (bottom - top) if graded else 0.5
            share = first + mean * (pieces[at, SHARE_BOTTOM] - first)
            by_velocity[owner[row]] -= total * (1 - share)
            by_velocity[owner[row + 1]] -= total * share
    by_velocity[owner[level_row]] -= level * p * p * (1 - level_share)
    by_velocity[owner[level_row + 1]] -= level * p * p * level_share


@kernel
def _solve(
    depth: Floats,
    speed: Floats,
    owner: Ints,
    rays: Floats,
    pieces: Floats,
    found: Floats,
    by_velocity: Floats,
) -> None:
    for ray in range(len(rays)):
        offset, source, receiver = rays[ray, 0], rays[ray, 1], rays[ray, 2]
        upper, lower = min(source, receiver), max(source, receiver)
        if lower - upper < 1e-9:
            upper = lower
        between = _cut(depth, speed, upper, lower, pieces, _FIRST, 1.0)
        count = _cut(depth, speed, lower, _FAR, pieces, between, 2.0)
        time, p, crossed = _earliest(pieces, between, count, offset)
        if source < receiver or between == 0:
            near, sign = pieces[0, V_TOP], -1.0
        elif crossed > between:
            near, sign = pieces[between, V_TOP], -1.0
        else:
            near, sign = pieces[between - 1, V_BOTTOM], 1.0
        found[ray, 0], found[ray, 1], found[ray, 2] = time, p, sign * _cosine(p, near) / near
        if by_velocity.shape[1]:
            _differentiate(pieces, crossed, p, offset, owner, by_velocity[ray])
