"""Second-order fast marching on the factored eikonal equation.

With T = r u, where r is the distance from the source, the unknown u is the mean slowness along
the straight line. Unlike T it is smooth at the source, so differences of it keep their order.

Nodes lie in one flat array with a closed border all round, which spares every test of bounds.
A 2-D grid is a 3-D one whose first axis has a stride of zero: its neighbours there are itself.
"""

import math

import numpy as np
from numpy import uintp

from seiscore._arrays import Floats
from seiscore._jit import kernel
from seiscore.forward.eikonal.front import admit, index, move, put, settle
from seiscore.forward.eikonal.prefetch import prefetch

# One record, so that a node costs one read from memory. `time` is infinite until it is final.
NODE = np.dtype(
    [("time", "f8"), ("mean", "f8"), ("slowness", "f8"), ("place", "i4"), ("open", "?")],
    align=True,
)
NOT_QUEUED = -1
CLOSED = np.array([(math.inf, math.inf, 0.0, NOT_QUEUED, False)], NODE)

# In rock this many times faster than the way to it, as under soil, it is T that is smooth, not u.
_CONTRAST = 3.0
# Stands for an infinite u where that is about to be multiplied by zero.
_UNREACHED = 1e9

Triple = tuple[float, float, float]
Stencil = tuple[float, float, float, float]


@kernel
def _upwind(
    nodes: np.ndarray, node: int, stride: int, spacing: float, cosine: float, r: float, bend: float
) -> Stencil:
    """Along one axis: |dT/dx| = A u − B, or q u if the axis is unused. Gives A, B, q² and T.

    The node is earliest along an unused axis, but the true minimum lies up to half a cell away.
    Taking its slope as zero, as is usual, would cost an order for a source between nodes.
    """
    q = min(abs(cosine + r * bend), 0.5 * spacing * (1 / r))
    before, after = nodes[uintp(node - stride)].time, nodes[uintp(node + stride)].time
    time = min(before, after)
    # Arithmetic in place of branches, which a processor could not predict from node to node.
    side, known = 2 * (after < before) - 1, time < math.inf
    near, far = nodes[uintp(node + side * stride)], nodes[uintp(node + side * stride * (1 + known))]
    second_order = 0.5 * (far.time <= time)
    u1, u2, cells = min(near.mean, _UNREACHED), min(far.mean, _UNREACHED), r * (1 / spacing)
    a = (1 + second_order) * cells - side * cosine
    b = (u1 + second_order * (2 * u1 - u2)) * cells
    return known * a, known * b, q * q, time


@kernel
def _plain_upwind(nodes: np.ndarray, node: int, stride: int, spacing: float, r: float) -> Stencil:
    """As `_upwind`, from differences of T itself."""
    before, after = nodes[node - stride].time, nodes[node + stride].time
    time = min(before, after)
    if time == math.inf:
        return 0.0, 0.0, 0.0, time
    far = nodes[node - 2 * stride if before <= after else node + 2 * stride].time
    if far <= time:
        return 1.5 * r / spacing, (2 * time - 0.5 * far) / spacing, 0.0, time
    return r / spacing, time / spacing, 0.0, time


@kernel
def _root(x: Stencil, y: Stencil, z: Stencil, used: int, slowness: float) -> float:
    """The u with |grad T| = slowness on the axes whose bits are in `used`; infinite if none."""
    ax, bx, qx = (x[0], x[1], 0.0) if used & 1 else (0.0, 0.0, x[2])
    ay, by, qy = (y[0], y[1], 0.0) if used & 2 else (0.0, 0.0, y[2])
    az, bz, qz = (z[0], z[1], 0.0) if used & 4 else (0.0, 0.0, z[2])
    a = ax * ax + ay * ay + az * az + qx + qy + qz
    b = ax * bx + ay * by + az * bz
    discriminant = b * b - a * (bx * bx + by * by + bz * bz - slowness * slowness)
    if discriminant < 0:
        return math.inf
    mean = (b + math.sqrt(discriminant)) * (1 / a)
    upwind = ax * mean >= bx and ay * mean >= by and az * mean >= bz
    return mean if upwind and mean > 0 else math.inf


@kernel
def _root_of_fewer(x: Stencil, y: Stencil, z: Stencil, known: int, slowness: float) -> float:
    """The least root that uses two of the `known` axes, or failing that one."""
    mean = math.inf
    for used in (3, 5, 6, 1, 2, 4):
        if used == 1 and mean < math.inf:
            break
        if used & known == used and used != known:
            mean = min(mean, _root(x, y, z, used, slowness))
    return mean


@kernel
def _fetch_round(nodes: np.ndarray, node: int, strides: tuple[int, int, int]) -> None:
    """Load what the next node will need meanwhile: a 3-D front outgrows the caches."""
    for i in range(-2, 3):
        for j in range(abs(i) - 2, 3 - abs(i)):
            column = node + i * strides[0] + j * strides[1]
            prefetch(nodes, column)
            if abs(i) + abs(j) < 2:
                prefetch(nodes, column - 2)
                prefetch(nodes, column + 2)


@kernel
def march(
    nodes: np.ndarray,
    strides: tuple[int, int, int],
    spacing: Triple,
    source: Triple,
    bend: Triple,
    least_slowness: float,
    count: int,
    keys: Floats,
    queue: np.ndarray,
) -> None:
    """Fill in `time` and `mean` of every open node that the wave reaches.

    `source` is in km from node 0 of the flat array, and `bend` is half the gradient there of the
    logarithm of slowness. The `count` nodes round the source are closed and have their `mean`;
    they start in `queue`, in order of their times in `keys`. Both have room for every node.
    """
    waiting, horizon, advance = index(0), 0.0, spacing[2] * least_slowness / 16
    while count or waiting:
        if waiting and (count == 0 or keys[0] > horizon):
            horizon += advance
            moved = admit(nodes, keys, queue, count, waiting, horizon)
            count, waiting = count + moved, waiting - moved
            advance *= 1.25 if moved < 8 + waiting // 32 else 0.8
            continue
        node = index(queue[0])
        done = nodes[uintp(node)]
        done.time, done.open = keys[0], False
        count -= 1
        if count:
            settle(nodes, keys, queue, count, index(0), index(queue[count]), keys[count])
        if strides[0]:
            _fetch_round(nodes, index(queue[0]), strides)
        # Several times quicker than dividing whole numbers.
        i = int((node + 0.5) * (1 / strides[0])) if strides[0] else 0
        j = int((node - i * strides[0] + 0.5) * (1 / strides[1]))
        k = node - i * strides[0] - j * strides[1]
        for side in range(6):
            axis, step = side >> 1, 2 * (side & 1) - 1
            other = node + step * strides[axis]
            target = nodes[uintp(other)]
            if not target.open:
                continue
            dx = (i + step * (axis == 0)) * spacing[0] - source[0]
            dy = (j + step * (axis == 1)) * spacing[1] - source[1]
            dz = (k + step * (axis == 2)) * spacing[2] - source[2]
            r = math.sqrt(dx * dx + dy * dy + dz * dz)
            per_r, slowness = 1 / r, target.slowness
            if done.mean < _CONTRAST * slowness:
                x = _upwind(nodes, other, strides[0], spacing[0], dx * per_r, r, bend[0])
                y = _upwind(nodes, other, strides[1], spacing[1], dy * per_r, r, bend[1])
                z = _upwind(nodes, other, strides[2], spacing[2], dz * per_r, r, bend[2])
            else:
                x = _plain_upwind(nodes, other, strides[0], spacing[0], r)
                y = _plain_upwind(nodes, other, strides[1], spacing[1], r)
                z = _plain_upwind(nodes, other, strides[2], spacing[2], r)
            known = (x[3] < math.inf) + 2 * (y[3] < math.inf) + 4 * (z[3] < math.inf)
            mean = _root(x, y, z, known, slowness)
            if mean == math.inf:
                mean = _root_of_fewer(x, y, z, known, slowness)
            if mean == math.inf:
                time = min(x[3] + spacing[0] * slowness, y[3] + spacing[1] * slowness)
                mean = min(time, z[3] + spacing[2] * slowness) / r
            # Nothing outruns the fastest rock, or arrives before the wave that brought it.
            mean = max(mean, least_slowness, min(x[3], y[3], z[3]) * per_r)
            target.mean = mean
            at, key = index(target.place), r * mean
            if at == NOT_QUEUED:
                waiting += 1
                at = len(queue) - waiting
            if at < count:
                settle(nodes, keys, queue, count, at, other, key)
                continue
            put(nodes, keys, queue, at, other, key)
            if key <= horizon:
                move(nodes, keys, queue, len(queue) - waiting, at)
                count, waiting = count + 1, waiting - 1
                settle(nodes, keys, queue, count, count - 1, other, key)
