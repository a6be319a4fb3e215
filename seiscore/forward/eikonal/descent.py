"""Kernels that read a time field between its nodes and follow its gradient down to the source.

They work in 3-D, in km from node 0. A 2-D field has a first axis of one node.
"""

import math

from seiscore._arrays import Floats, Ints, Mask
from seiscore._jit import kernel

Triple = tuple[float, float, float]

# Steps without an earlier time after which a ray is taken to be trapped.
_PATIENCE = 8


@kernel
def _cell(position: float, spacing: float, count: int) -> tuple[int, int, float]:
    """The nodes on either side of `position`, and the way from the first to the second."""
    low = max(0, min(int(position / spacing + 1e-9), count - 2))
    return low, min(low + 1, count - 1), position / spacing - low


@kernel
def _time_and_slope(
    mean: Floats, spacing: Triple, source: Triple, x: float, y: float, z: float
) -> tuple[float, float, float, float]:
    """T = r u and grad T = u grad r + r grad u, with u trilinear."""
    i, i1, a = _cell(x, spacing[0], mean.shape[0])
    j, j1, b = _cell(y, spacing[1], mean.shape[1])
    k, k1, c = _cell(z, spacing[2], mean.shape[2])
    u = ux = uy = uz = 0.0
    for corner in range(4):
        p, wa, sa = (i1, a, 1.0) if corner & 1 else (i, 1 - a, -1.0)
        q, wb, sb = (j1, b, 1.0) if corner & 2 else (j, 1 - b, -1.0)
        rise = mean[p, q, k1] - mean[p, q, k]
        level = mean[p, q, k] + c * rise
        u += wa * wb * level
        ux += sa * wb * level
        uy += wa * sb * level
        uz += wa * wb * rise
    dx, dy, dz = x - source[0], y - source[1], z - source[2]
    r = math.sqrt(dx * dx + dy * dy + dz * dz)
    along = u / r if r > 0 else 0.0
    return (
        r * u,
        along * dx + r * ux / spacing[0],
        along * dy + r * uy / spacing[1],
        along * dz + r * uz / spacing[2],
    )


@kernel
def sample(mean: Floats, spacing: Triple, source: Triple, points: Floats, out: Floats) -> None:
    """Fill each row of `out` with the time at a point and its three derivatives."""
    for n in range(len(points)):
        out[n, 0], out[n, 1], out[n, 2], out[n, 3] = _time_and_slope(
            mean, spacing, source, points[n, 0], points[n, 1], points[n, 2]
        )


@kernel
def _confine(ground: Floats, spacing: Triple, end: Triple, x: float, y: float, z: float) -> Triple:
    """Bring a point back inside the grid and down to the ground."""
    x, y = min(max(x, 0.0), end[0]), min(max(y, 0.0), end[1])
    i, i1, a = _cell(x, spacing[0], ground.shape[0])
    j, j1, b = _cell(y, spacing[1], ground.shape[1])
    top = (1 - a) * ((1 - b) * ground[i, j] + b * ground[i, j1])
    top += a * ((1 - b) * ground[i1, j] + b * ground[i1, j1])
    return x, y, min(max(z, top, 0.0), end[2])


@kernel
def _earliest_node(
    mean: Floats, spacing: Triple, source: Triple, x: float, y: float, z: float
) -> tuple[float, float, float, float]:
    """The time and place of the earliest among the nearest node and its neighbours."""
    best = math.inf, x, y, z
    for neighbour in range(27):
        i = min(max(int(x / spacing[0] + 0.5) + neighbour // 9 - 1, 0), mean.shape[0] - 1)
        j = min(max(int(y / spacing[1] + 0.5) + neighbour // 3 % 3 - 1, 0), mean.shape[1] - 1)
        k = min(max(int(z / spacing[2] + 0.5) + neighbour % 3 - 1, 0), mean.shape[2] - 1)
        p, q, r = i * spacing[0], j * spacing[1], k * spacing[2]
        away = math.sqrt((p - source[0]) ** 2 + (q - source[1]) ** 2 + (r - source[2]) ** 2)
        if away * mean[i, j, k] < best[0]:
            best = away * mean[i, j, k], p, q, r
    return best


@kernel
def descend(
    mean: Floats,
    ground: Floats,
    spacing: Triple,
    end: Triple,
    source: Triple,
    step: float,
    most_steps: int,
    points: Floats,
    path: Floats,
    counts: Ints,
    reached: Mask,
) -> int:
    """Trace from each point by midpoint steps, while `path` has room. Gives the rays finished.

    A ray joins the source straight from within a cell. Beside a sharp contrast the interpolated
    time can have a hollow, which a ray leaves by hopping to an earlier node. One that is trapped
    even so goes straight on, and has not `reached` the source unless it was within three cells.
    """
    filled = 0
    for ray in range(len(points)):
        if filled + 2 * most_steps + 2 > len(path):
            return ray
        first, idle, cells = filled, 0, 0.0
        earliest = last_hop = math.inf
        x, y, z = points[ray, 0], points[ray, 1], points[ray, 2]
        for _ in range(most_steps):
            path[filled, 0], path[filled, 1], path[filled, 2] = x, y, z
            filled += 1
            cells = math.sqrt(
                ((x - source[0]) / spacing[0]) ** 2
                + ((y - source[1]) / spacing[1]) ** 2
                + ((z - source[2]) / spacing[2]) ** 2
            )
            if cells <= 1:
                break
            time, gx, gy, gz = _time_and_slope(mean, spacing, source, x, y, z)
            idle = 0 if time < earliest else idle + 1
            earliest = min(earliest, time)
            if idle > _PATIENCE:
                filled -= idle
                x, y, z = path[filled - 1, 0], path[filled - 1, 1], path[filled - 1, 2]
                time, x, y, z = _earliest_node(mean, spacing, source, x, y, z)
                if time >= last_hop:
                    break
                idle, earliest, last_hop = 0, math.inf, time
                x, y, z = _confine(ground, spacing, end, x, y, z)
                continue
            move = 0.5 * step / math.sqrt(gx * gx + gy * gy + gz * gz)
            if not move < math.inf:
                break
            p, q, r = _confine(ground, spacing, end, x - move * gx, y - move * gy, z - move * gz)
            _, gx, gy, gz = _time_and_slope(mean, spacing, source, p, q, r)
            move = step / math.sqrt(gx * gx + gy * gy + gz * gz)
            if not move < math.inf:
                break
            x, y, z = _confine(ground, spacing, end, x - move * gx, y - move * gy, z - move * gz)
        x, y, z = path[filled - 1, 0], path[filled - 1, 1], path[filled - 1, 2]
        dx, dy, dz = source[0] - x, source[1] - y, source[2] - z
        pieces = int(math.sqrt(dx * dx + dy * dy + dz * dz) / step) + 1
        for piece in range(1, pieces):
            part = piece / pieces
            path[filled, 0], path[filled, 1], path[filled, 2] = _confine(
                ground, spacing, end, x + part * dx, y + part * dy, z + part * dz
            )
            filled += 1
        path[filled, 0], path[filled, 1], path[filled, 2] = source
        filled += 1
        counts[ray], reached[ray] = filled - first, cells <= 3
    return len(points)
