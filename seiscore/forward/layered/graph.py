"""Shortest paths on a mesh that follows the interfaces (Moser, 1991), in stages.

They decide which way a ray goes; bending then makes its time accurate. A path is taken never to
turn back along the line, so one sweep away from the source replaces Dijkstra's queue.

Each layer has ROWS + 1 nodes on each column, and shares the first and last with its neighbours.
A stage is a row (first layer, last layer, whether it keeps to the first layer's top, the boundary
on which it ends). Each stage starts from the times at which the one before reached its boundary.
"""

import math

import numpy as np

from seiscore._arrays import Floats, Ints
from seiscore._jit import kernel

ROWS = 4
SPAN = 6  # the longest link, in columns


@kernel
def mean_slowness(first: float, last: float) -> float:
    """ln(last / first) / (last − first), by its series: that of a velocity linear in distance."""
    inverse = 1 / (first + last)
    ratio = ((last - first) * inverse) ** 2
    return 2 * inverse * (1 + ratio * (1 / 3 + ratio / 5))


@kernel
def link_times(x: Floats, z: Floats, velocity: Floats) -> Floats:
    """[c, k, layer, a, b] is the time from row a of column c to row b of column c + k."""
    columns, layers, rows = z.shape
    links = np.zeros((columns, SPAN + 1, layers, rows, rows))
    for c in range(columns):
        for k in range(min(SPAN + 1, columns - c)):
            across = (x[c + k] - x[c]) ** 2
            for layer in range(layers):
                for a in range(rows):
                    depth, speed = z[c, layer, a], velocity[c, layer, a]
                    for b in range(rows):
                        length = math.sqrt(across + (z[c + k, layer, b] - depth) ** 2)
                        slowness = mean_slowness(speed, velocity[c + k, layer, b])
                        links[c, k, layer, a, b] = length * slowness
    return links


@kernel
def sweep(links: Floats, stages: Ints, column: int, node: int, way: int, count: int) -> Ints:
    """Shortest paths from a node to the `count` columns from its own on, in the direction `way`.

    [stage, i, node] is the (i, node, layer) of the link by which the path arrives at a node i
    columns away, or −1 where the stage starts.
    """
    nodes = links.shape[2] * ROWS + 1
    came = np.full((len(stages), count, nodes, 3), -1, np.intp)
    time = np.full((count, nodes), np.inf)
    time[0, node] = 0.0
    for stage in range(len(stages)):
        first, last, rows = stages[stage, 0], stages[stage, 1], 1 if stages[stage, 2] else ROWS + 1
        for i in range(count):
            c = column + way * i
            for layer in range(first, last + 1):
                base = layer * ROWS
                for b in range(rows):
                    best, best_k, best_a = time[i, base + b], 0, 0
                    for k in range(1, min(SPAN, i) + 1):
                        for a in range(rows):
                            if way > 0:
                                trial = time[i - k, base + a] + links[c - k, k, layer, a, b]
                            else:
                                trial = time[i - k, base + a] + links[c, k, layer, b, a]
                            if trial < best:
                                best, best_k, best_a = trial, k, a
                    if best_k:
                        time[i, base + b] = best
                        came[stage, i, base + b, 0] = i - best_k
                        came[stage, i, base + b, 1] = base + best_a
                        came[stage, i, base + b, 2] = layer
            steps = (last + 1 - first) * (rows - 1)
            for step in range(2 * steps):  # down the column, then up it
                upper = first * ROWS + (step if step < steps else 2 * steps - 1 - step)
                start, end = (upper, upper + 1) if step < steps else (upper + 1, upper)
                layer, row = upper // ROWS, upper % ROWS
                trial = time[i, start] + links[c, 0, layer, row, row + 1]
                if trial < time[i, end]:
                    time[i, end] = trial
                    came[stage, i, end, 0] = i
                    came[stage, i, end, 1] = start
                    came[stage, i, end, 2] = layer
        for i in range(count):
            for other in range(nodes):
                if other != stages[stage, 3] * ROWS:
                    time[i, other] = np.inf
    return came
