"""Compiled sums over the layers of a route.

`table` has one `Layer` a row. Each row of `legs` is (first row, row after the last, returns): a
leg that returns goes as far as the ray can, and comes back the way it went.
"""

import math

import numpy as np

from seiscore._arrays import Floats, Ints, Mask
from seiscore._jit import kernel
from seiscore.forward.rays.layers import Layer, cross, cut, exit_depth

# Straight pieces drawn for a curved leg, shared among its layers.
PIECES_PER_LEG = 48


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
            offset = cross(part, radius, min(ceiling, part.u_out), _rest(part, ceiling, deficit))[0]
            if offset <= width:
                point += 1
                distance[point], depth[point] = start + offset, part.z_out
        point += 1
        distance[point], depth[point] = start + width, end
    return distance[: point + 1], depth[: point + 1]


@kernel
def _rest(part: Layer, ceiling: float, deficit: float) -> float:
    """The deficit that gives the same ray once its ceiling is lowered to clear `part`."""
    return max(deficit - max(ceiling - part.u_out, 0.0), 0.0)
