"""Second-order fast marching on the factored eikonal equation.

With T = r u, where r is the distance from the source, the unknown u is the mean slowness along
the straight line. Unlike T it is smooth at the source, so differences of it keep their order.

Nodes lie in one flat array with a closed border all round, which spares every test of bounds.
A 2-D grid is a 3-D one whose first axis has a stride of zero: its neighbours there are itself.
"""

import math

import numpy as np

from seiscore._arrays import Floats
from seiscore._jit import kernel

# One record, so that a node costs one read from memory. `time` is infinite until it is final.
NODE = np.dtype(
    [("time", "f8"), ("mean", "f8"), ("slowness", "f8"), ("place", "i4"), ("open", "?")],
    align=True,
)
NOT_QUEUED = -1
CLOSED = np.array([(math.inf, math.inf, 0.0, NOT_QUEUED, False)], NODE)

# In rock this many times faster than the way to it, as under soil, it is T that is smooth, not u.
_CONTRAST = 3.0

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
    q = min(abs(cosine + r * bend), 0.5 * spacing / r)
    before, after = nodes[node - stride].time, nodes[node + stride].time
    time = min(before, after)
    if time == math.inf:
        return 0.0, 0.0, q * q, time
    if before <= after:
        stride = -stride
    else:
        cosine = -cosine
    cells = r / spacing
    near, far = nodes[node + stride], nodes[node + 2 * stride]
    if far.time <= time:
        return 1.5 * cells + cosine, (2 * near.mean - 0.5 * far.mean) * cells, q * q, time
    return cells + cosine, near.mean * cells, q * q, time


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
    mean = (b + math.sqrt(discriminant)) / a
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
def _settle(
    nodes: np.ndarray, keys: Floats, queue: np.ndarray, count: int, at: int, node: int, key: float
) -> None:
    """Put `node` in a binary heap of `count` entries that has a hole `at`, moving up or down."""
    while at > 0 and keys[(at - 1) >> 1] > key:
        parent = (at - 1) >> 1
        keys[at], queue[at] = keys[parent], queue[parent]
        nodes[queue[at]].place = at
        at = parent
    while 2 * at + 1 < count:
        child = 2 * at + 1
        child += (child + 1 < count) & (keys[child + 1] < keys[child])
        if keys[child] >= key:
            break
        keys[at], queue[at] = keys[child], queue[child]
        nodes[queue[at]].place = at
        at = child
    keys[at], queue[at] = key, node
    nodes[node].place = at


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
    while count:
        node = queue[0]
        nodes[node].time, nodes[node].open = keys[0], False
        count -= 1
        if count:
            _settle(nodes, keys, queue, count, np.intp(0), np.intp(queue[count]), keys[count])
        i = node // strides[0] if strides[0] else 0
        j, k = divmod(node - i * strides[0], strides[1])
        for side in range(6):
            axis, step = side >> 1, 2 * (side & 1) - 1
            other = node + step * strides[axis]
            if not nodes[other].open:
                continue
            dx = (i + step * (axis == 0)) * spacing[0] - source[0]
            dy = (j + step * (axis == 1)) * spacing[1] - source[1]
            dz = (k + step * (axis == 2)) * spacing[2] - source[2]
            r = math.sqrt(dx * dx + dy * dy + dz * dz)
            slowness = nodes[other].slowness
            if nodes[node].mean < _CONTRAST * slowness:
                x = _upwind(nodes, other, strides[0], spacing[0], dx / r, r, bend[0])
                y = _upwind(nodes, other, strides[1], spacing[1], dy / r, r, bend[1])
                z = _upwind(nodes, other, strides[2], spacing[2], dz / r, r, bend[2])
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
            mean = max(mean, least_slowness, min(x[3], y[3], z[3]) / r)
            nodes[other].mean = mean
            at = np.intp(nodes[other].place)
            if at == NOT_QUEUED:
                at = count
                count += 1
            _settle(nodes, keys, queue, count, at, other, r * mean)
