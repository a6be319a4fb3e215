"""The rays from one source: each is read from the shortest paths, bent and differentiated."""

import math

import numpy as np

from seiscore._arrays import Floats, Ints
from seiscore._jit import kernel
from seiscore.forward.layered.bending import (
    AFTER,
    BEFORE,
    COLUMN,
    FIELDS,
    FREE,
    HELD,
    KIND,
    LAYER,
    LENGTH,
    LEVEL,
    PINNED,
    SLOWNESS,
    WORK,
    X,
    Z,
    bend,
    travel_time,
    velocity_derivatives,
)

# A leg gets a vertex each time that the ray may have turned by this angle, in radians.
_TURN = 0.15
_MOST_TURNS = 12
# A leg with more pieces than this bends too slowly.
_MOST_PIECES = 40


@kernel
def most_vertices(columns: int, layers: int) -> int:
    """Room for a ray across this many columns of the mesh."""
    return 2 * columns + (4 * layers + 4) * (_MOST_TURNS + 2)


@kernel
def trace_gather(
    x: Floats,
    model: Floats,
    mesh: Floats,
    levels: Floats,
    stages: Ints,
    came: Ints,
    way: int,
    source: Floats,
    receivers: Floats,
    tolerance: float,
    named: bool,
) -> tuple[Floats, Ints, Floats, Ints, Ints, Floats]:
    """Times; the number of vertices of each ray, and their (x, z, level); the number of entries
    in each row of the Jacobian, their columns and their values.

    A source or receiver is a row (x, z, layer, nearest column of the mesh, nearest node on it).
    A `named` ray is held to given layers, whose long and deeply curved legs need more care.
    """
    layers, count = len(model), len(receivers)
    room = most_vertices(came.shape[1] * (1 + len(x) // len(mesh)), layers)
    rough, path, spare = (
        np.empty((3 * room, FIELDS)),
        np.empty((room, FIELDS)),
        np.empty((room, FIELDS)),
    )
    work, row = np.zeros((room, WORK)), np.zeros((3 * layers + 1) * len(x))
    times, sizes, entries = np.empty(count), np.zeros(count, np.intp), np.zeros(count, np.intp)
    vertices = np.empty((count * room, 3))
    indices, values = np.empty(8 * count * room, np.intp), np.empty(8 * count * room)
    drawn = filled = 0
    for ray in range(count):
        size = _read_path(mesh, levels, stages, came, way, source, receivers[ray], rough)
        rough[0, COLUMN] = min(max(np.searchsorted(x, rough[0, X]) - 1, 0), len(x) - 2)
        for i in range(1, size):
            rough[i, COLUMN] = rough[0, COLUMN]
        travel_time(x, model, rough, size)
        size = _space_evenly(rough, size, path, _MOST_PIECES if named else len(x))
        times[ray], sizes[ray] = bend(x, model, path, size, tolerance, work, spare, named), size
        for i in range(size):
            for k in range(3):
                vertices[drawn + i, k] = path[i, k]
        drawn += size
        end = _differentiate(x, layers, path, size, row, indices, filled)
        for k in range(filled, end):
            values[k], row[indices[k]] = row[indices[k]], 0.0
        entries[ray], filled = end - filled, end
    return (
        times,
        sizes,
        vertices[:drawn].copy(),
        entries,
        indices[:filled].copy(),
        values[:filled].copy(),
    )


@kernel
def _read_path(
    mesh: Floats,
    levels: Floats,
    stages: Ints,
    came: Ints,
    way: int,
    source: Floats,
    receiver: Floats,
    path: Floats,
) -> int:
    """Walk back from the receiver to the source. Returns the number of vertices."""
    path[0, X], path[0, Z], path[0, LAYER] = receiver[0], receiver[1], receiver[2]
    path[0, LEVEL], path[0, KIND] = np.nan, PINNED
    farthest = i = int(abs(receiver[3] - source[3]))
    stage, node, count = len(stages) - 1, int(receiver[4]), 1
    while True:
        pinned = False
        while stage > 0 and came[stage, i, node, 0] < 0:
            stage, pinned = stage - 1, True
        arrived = came[stage, i, node, 0] < 0
        layer = int(source[2]) if arrived else came[stage, i, node, 2]
        place = receiver[0] if i == farthest else mesh[int(source[3]) + way * i]
        path[count, X] = source[0] if i == 0 else place
        path[count, LEVEL], path[count, LAYER] = levels[node], layer
        path[count, KIND] = HELD if stages[stage, 2] else FREE
        if pinned or layer != path[count - 1, LAYER]:
            path[count, KIND] = PINNED
        count += 1
        if arrived:
            break
        i, node = came[stage, i, node, 0], came[stage, i, node, 1]
        if stages[stage, 2] and came[stage, i, node, 0] < 0:  # so that even one link is held
            path[count, X] = (path[count - 1, X] + mesh[int(source[3]) + way * i]) / 2
            path[count, LEVEL], path[count, LAYER], path[count, KIND] = layer, layer, HELD
            count += 1
    path[count, X], path[count, Z], path[count, LAYER] = source[0], source[1], source[2]
    path[count, LEVEL], path[count, KIND] = np.nan, PINNED
    return count + 1


@kernel
def _space_evenly(rough: Floats, size: int, path: Floats, most: int) -> int:
    """Give each leg a vertex for every column that it crosses, up to `most`; more if it curves."""
    start = count = 0
    length = turn = 0.0
    for end in range(1, size):
        length += rough[end - 1, LENGTH]
        turn += rough[end - 1, LENGTH] * rough[end - 1, SLOWNESS] * abs(rough[end - 1, AFTER + 2])
        if rough[end, KIND] != PINNED:
            continue
        crossed = int(abs(rough[end, COLUMN] - rough[start, COLUMN]))
        pieces = max(min(crossed, most), 1 + int(min(turn / _TURN, _MOST_TURNS)))
        pieces = min(pieces, max(1, len(path) - count - (size - end)))
        i, passed = start, 0.0
        for piece in range(pieces):
            goal = length * piece / pieces
            while i < end - 1 and passed + rough[i, LENGTH] < goal:
                i, passed = i + 1, passed + rough[i, LENGTH]
            f = (goal - passed) / rough[i, LENGTH]
            for k in (X, Z, LEVEL):
                path[count, k] = rough[i, k] + f * (rough[i + 1, k] - rough[i, k])
            path[count, LAYER], path[count, COLUMN] = rough[start, LAYER], rough[i, COLUMN]
            path[count, KIND] = HELD if rough[start + 1, KIND] == HELD else FREE
            if piece == 0:
                path[count, KIND] = PINNED
            count += 1
        start, length, turn = end, 0.0, 0.0
    for k in range(COLUMN + 1):
        path[count, k] = rough[size - 1, k]
    return count + 1


@kernel
def _differentiate(
    x: Floats, layers: int, path: Floats, size: int, row: Floats, indices: Ints, filled: int
) -> int:
    """Add the time's derivatives to `row`, and their places to `indices` from `filled` on.

    By Fermat's principle the path may be held still, each vertex at its LEVEL.
    """
    for i in range(size - 1):
        layer = int(path[i, LAYER])
        pull = path[i, SLOWNESS] * (path[i + 1, Z] - path[i, Z]) / path[i, LENGTH]
        by_ends = velocity_derivatives(path[i, AFTER], path[i + 1, BEFORE], path[i, LENGTH])
        for end in range(2):
            j, by_velocity = i + end, by_ends[end]
            by_depth = pull if end else -pull
            if j == 0 or j == size - 1:  # these keep their depth, and so change their level
                by_depth = -by_velocity * path[j, BEFORE + 2]
            c, s = int(path[j, COLUMN]), path[j, LEVEL] - layer
            f = (path[j, X] - x[c]) / (x[c + 1] - x[c])
            for field, value in (
                (layer, by_depth * (1 - s)),
                (layer + 1, by_depth * s),
                (layers + 1 + layer, by_velocity * (1 - s)),
                (2 * layers + 1 + layer, by_velocity * s),
            ):
                if value == 0 or math.isnan(value):
                    continue
                for k in range(2):
                    index = field * len(x) + c + k
                    if row[index] == 0:
                        indices[filled], filled = index, filled + 1
                    # The tiny term marks the entry as listed, even if the sum is zero.
                    row[index] = row[index] + value * (f if k else 1 - f) + 1e-300
    return filled
