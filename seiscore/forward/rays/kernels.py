"""Closed forms for a layer whose velocity is linear in depth, and their sums along a route.

Slowness u is 1/v (s/km) when flat and r/v (s/rad) in a sphere, and distance is in km or radians
to match. `radius` is 0 for a flat earth. With η = √(u² − p²), every formula uses e = u + η.

A ray parameter is carried as p = ceiling − deficit, where the ceiling is a slowness of the model.
That keeps u − p exact for rays so near the horizontal that p itself would round to u.

`table` has one `Layer` a row. Each row of `legs` is (first row, row after the last, returns): a
leg that returns goes as far as the ray can, and comes back the way it went.

These share a file because Numba's cache does not notice a change to a callee in another.
"""

import math
from typing import NamedTuple

import numpy as np

from seiscore._arrays import Floats, Ints, Mask
from seiscore._jit import kernel

# Below this |u dv/dr|, a series loses fewer digits than the closed form does.
WEAK_GRADIENT = 1e-5
# Below this |1 − u dv/dr|, velocity is proportional to radius and slowness is constant.
CRITICAL_GRADIENT = 1e-7
# Straight pieces drawn for a curved leg, shared among its layers.
PIECES_PER_LEG = 48


class Layer(NamedTuple):
    """A layer as a ray meets it: depth and slowness going in and coming out, and dv/dz."""

    z_in: float
    z_out: float
    u_in: float
    u_out: float
    gradient: float


@kernel
def cross(layer: Layer, radius: float, ceiling: float, deficit: float) -> tuple[float, float]:
    """Distance and time through a layer, or as far as the turning point if there is one."""
    p = ceiling - deficit
    eta_in = math.sqrt((layer.u_in - ceiling + deficit) * (layer.u_in + p))
    clearance = layer.u_out - ceiling + deficit
    if clearance < 0:
        u_out, eta_out = p, 0.0
        drop = layer.u_in - ceiling + deficit
        if drop == 0:
            return 0.0, 0.0
    else:
        u_out = layer.u_out
        eta_out = math.sqrt(clearance * (u_out + p))
        drop = layer.u_in - u_out
    if eta_in + eta_out == 0:
        return math.inf, math.inf
    if radius == 0:
        return _cross_flat(layer, p, u_out, drop, eta_in, eta_out)
    return _cross_shell(layer, radius, p, u_out, drop, eta_in, eta_out)


@kernel
def _cross_flat(
    layer: Layer, p: float, u_out: float, drop: float, eta_in: float, eta_out: float
) -> tuple[float, float]:
    """X = h p (v₁ + v₂)/(c₁ + c₂) with c = η v, and T = ln(e₁/e₂)/g written to survive g → 0."""
    u_in = layer.u_in
    height = abs(layer.z_out - layer.z_in)
    if eta_out == 0:  # only as far as the turning point
        height *= drop / (u_in - layer.u_out) * layer.u_out / u_out
    distance = height * p * (u_in + u_out) / (eta_in * u_out + eta_out * u_in)
    growth = (1 + (u_in + u_out) / (eta_in + eta_out)) / (u_out + eta_out)
    excess = drop * growth  # e₁/e₂ − 1
    bending = math.log1p(excess) / excess if excess != 0 else 1.0
    return distance, height * u_in * u_out * growth * bending


@kernel
def _cross_shell(
    layer: Layer, radius: float, p: float, u_out: float, drop: float, eta_in: float, eta_out: float
) -> tuple[float, float]:
    """Δ = [arccos(p/u)] + p b J and T = (J − [s])/b, for v = a + b r.

    Here u = p cosh s, J = ∫ ds/(1 − b u), and brackets are differences across the layer.
    """
    u_in, b = layer.u_in, -layer.gradient
    r_in = radius - layer.z_in
    if u_out == 0:  # straight down to the centre
        change = -b * u_in
        return math.pi / 2, u_in * (math.log1p(change) / change if change != 0 else 1.0)
    if abs(1 - b * u_in) < CRITICAL_GRADIENT:
        share = drop / (u_in - layer.u_out) if eta_out == 0 else 1.0
        span = 2 * share * abs(math.log(r_in / (radius - layer.z_out))) / (eta_in + eta_out)
        return p * span, u_in * u_out * span
    eta_drop = drop * (u_in + u_out) / (eta_in + eta_out)
    arc = math.atan2(p * eta_drop, p * p + eta_in * eta_out)
    if b == 0:
        return abs(arc), abs(eta_drop)
    e_in, e_out = u_in + eta_in, u_out + eta_out
    s_drop = math.log1p((drop + eta_drop) / e_out)
    j = _shell_integral(b, p, e_in, e_out, drop + eta_drop)
    if abs(b) * max(u_in, u_out) < WEAK_GRADIENT:
        time = eta_drop + b * (u_in * eta_in - u_out * eta_out + p * p * s_drop) / 2
    else:
        time = (j - s_drop) / b
    return abs(arc + p * b * j), abs(time)


@kernel
def _shell_integral(b: float, p: float, e_in: float, e_out: float, e_drop: float) -> float:
    """J = ∫ ds/(1 − b p cosh s): a logarithm, or an arctangent where |b p| > 1."""
    w = math.sqrt(abs(1 - (p * b) ** 2))
    if abs(p * b) < 1:
        # In this product nothing cancels as the ray nears the centre, where e_out → 0.
        divisor = (1 + w - b * e_in) * (e_out - b * p * p / (1 + w))
        return math.log1p(2 * w * e_drop / divisor) / w
    y = e_drop / (e_in + e_out - b * (e_in * e_out + p * p))
    return 2 * (math.atan(w * y) / w if w > 0 else y)


@kernel
def exit_depth(layer: Layer, radius: float, ceiling: float, deficit: float) -> float:
    """Depth at which a ray leaves a layer or turns in it."""
    if layer.u_out >= ceiling:
        return layer.z_out
    p = ceiling - deficit
    share = (layer.u_in - ceiling + deficit) / (layer.u_in - layer.u_out)
    if radius == 0:
        share *= layer.u_out / p
    elif share > 0:
        share *= (1 + layer.gradient * layer.u_out) / (1 + layer.gradient * p)
    return layer.z_in + min(share, 1.0) * (layer.z_out - layer.z_in)


@kernel
def cut(layer: Layer, radius: float, depth: float) -> Layer:
    """The part of a layer between its entry and `depth`."""
    step = depth - layer.z_in
    if radius == 0:
        slowness = layer.u_in / (1 + layer.gradient * step * layer.u_in)
    else:
        slowness = (radius - depth) / ((radius - layer.z_in) / layer.u_in + layer.gradient * step)
    return Layer(layer.z_in, depth, layer.u_in, slowness, layer.gradient)


@kernel
def _layer(table: Floats, row: int) -> Layer:
    return Layer(table[row, 0], table[row, 1], table[row, 2], table[row, 3], table[row, 4])


@kernel
def _reach(table: Floats, first: int, stop: int, ceiling: float) -> int:
    """The row after the last one that a ray enters."""
    for row in range(first, stop):
        if table[row, 2] < ceiling:
            return row
        if table[row, 3] < ceiling:
            return row + 1
    return stop


@kernel
def trace(
    table: Floats, legs: Ints, radius: float, ceiling: Floats, deficit: Floats
) -> tuple[Floats, Floats]:
    """Distance and time of each ray."""
    distance, time = np.zeros(len(ceiling)), np.zeros(len(ceiling))
    for ray in range(len(ceiling)):
        for leg in range(len(legs)):
            first, passes = legs[leg, 0], 1 + legs[leg, 2]
            for row in range(first, _reach(table, first, legs[leg, 1], ceiling[ray])):
                x, t = cross(_layer(table, row), radius, ceiling[ray], deficit[ray])
                distance[ray] += passes * x
                time[ray] += passes * t
    return distance, time


@kernel
def bottoms(
    table: Floats, legs: Ints, radius: float, ceiling: Floats, deficit: Floats
) -> tuple[Floats, Mask]:
    """Greatest depth of each ray, and whether a jump sends it back in place of turning it."""
    depth, reflected = np.empty(len(ceiling)), np.zeros(len(ceiling), np.bool_)
    for ray in range(len(ceiling)):
        depth[ray] = -math.inf
        for leg in range(len(legs)):
            first = legs[leg, 0]
            last = _layer(table, _reach(table, first, legs[leg, 1], ceiling[ray]) - 1)
            end = exit_depth(last, radius, ceiling[ray], deficit[ray])
            depth[ray] = max(depth[ray], max(table[first, 0], end))
            if legs[leg, 2] and last.u_out >= ceiling[ray]:
                reflected[ray] = True
    return depth, reflected


@kernel
def walk(
    table: Floats, first: int, stop: int, radius: float, ceiling: float, deficit: float
) -> tuple[Floats, Floats]:
    """Distance and depth of points along the outward part of one leg."""
    stop = _reach(table, first, stop, ceiling)
    size = 2 * (stop - first + PIECES_PER_LEG) + 1
    distance, depth = np.zeros(size), np.zeros(size)
    depth[0] = table[first, 0]
    point = 0
    for row in range(first, stop):
        layer = _layer(table, row)
        start, end = distance[point], exit_depth(layer, radius, ceiling, deficit)
        pieces = max(2, PIECES_PER_LEG // (stop - first))
        if layer.u_out < ceiling:
            pieces = max(pieces, PIECES_PER_LEG // 2)
        elif radius == 0 and layer.gradient == 0:
            pieces = 1
        width = cross(layer, radius, ceiling, deficit)[0]
        for piece in range(1, pieces):
            # Points crowd towards both ends, where the ray may be horizontal.
            share = math.sin(math.pi / 2 * piece / pieces) ** 2
            part = cut(layer, radius, layer.z_in + share * (end - layer.z_in))
            offset = cross(part, radius, ceiling, deficit)[0]
            if offset <= width:
                point += 1
                distance[point], depth[point] = start + offset, part.z_out
        point += 1
        distance[point], depth[point] = start + width, end
    return distance[: point + 1], depth[: point + 1]
