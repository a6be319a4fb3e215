"""Bend a path until its time is least, and differentiate that time.

A path is a table with a row for each vertex. LEVEL is the number of the layer, from 0, plus the
part of its thickness that lies above the vertex. LAYER is that of the segment to the next vertex.
A vertex of the KIND PINNED slides along its interface, a FREE one moves at right angles to its
leg's chord, and a HELD one, on a head wave, is only carried along. A leg runs between pinned
vertices, within one layer.

`model[layer, column]` holds the layer's upper and lower boundary and its two velocities.
"""

import math

import numpy as np

from seiscore._arrays import Floats
from seiscore._jit import kernel
from seiscore.forward.layered.graph import mean_slowness

X, Z, LEVEL, LAYER, KIND, COLUMN = range(6)
# The velocity and its gradient on the side of the previous vertex, and on that of the next.
BEFORE, AFTER = 6, 9
SLOPE, THICKNESS, LENGTH, SLOWNESS = range(12, 16)
FIELDS = 16
FREE, PINNED, HELD = range(3)

_MOST_STEPS = 30
_MOST_CONTACT_CHANGES = 6


@kernel
def travel_time(x: Floats, model: Floats, path: Floats, count: int) -> float:
    """The time along a path. Fills in the columns that follow from X and LEVEL, or from X and Z
    where LEVEL is NaN. The two ends keep their Z."""
    time = 0.0
    for i in range(count):
        place, c = path[i, X], int(path[i, COLUMN])
        while c > 0 and place < x[c]:
            c -= 1
        while c < len(x) - 2 and place > x[c + 1]:
            c += 1
        path[i, COLUMN] = c
        per_width = 1 / (x[c + 1] - x[c])
        f = (place - x[c]) * per_width
        for side in (BEFORE, AFTER):
            layer = int(path[max(i - 1, 0) if side == BEFORE else i, LAYER])
            if side == AFTER and path[i, KIND] != PINNED:
                for k in range(3):
                    path[i, AFTER + k] = path[i, BEFORE + k]
                continue
            d_upper = model[layer, c + 1, 0] - model[layer, c, 0]
            d_lower = model[layer, c + 1, 1] - model[layer, c, 1]
            d_top = model[layer, c + 1, 2] - model[layer, c, 2]
            d_bottom = model[layer, c + 1, 3] - model[layer, c, 3]
            upper, top = model[layer, c, 0] + f * d_upper, model[layer, c, 2] + f * d_top
            thickness = model[layer, c, 1] + f * d_lower - upper
            rise = model[layer, c, 3] + f * d_bottom - top
            if math.isnan(path[i, LEVEL]):
                path[i, LEVEL] = layer + min(max((path[i, Z] - upper) / thickness, 0.0), 1.0)
            s = path[i, LEVEL] - layer
            if 0 < i < count - 1:
                path[i, Z] = upper + s * thickness
            slope, gradient = (d_upper + s * (d_lower - d_upper)) * per_width, rise / thickness
            path[i, SLOPE], path[i, THICKNESS] = slope, thickness
            path[i, side] = top + s * rise
            path[i, side + 1] = (d_top + s * (d_bottom - d_top)) * per_width - slope * gradient
            path[i, side + 2] = gradient
        if i:
            length = math.sqrt((place - path[i - 1, X]) ** 2 + (path[i, Z] - path[i - 1, Z]) ** 2)
            slowness = mean_slowness(path[i - 1, AFTER], path[i, BEFORE])
            path[i - 1, LENGTH], path[i - 1, SLOWNESS] = max(length, 1e-15), slowness
            time += length * slowness
    return time


@kernel
def velocity_derivatives(first: float, last: float, length: float) -> tuple[float, float]:
    """Of a segment's time, with respect to the velocities at its two ends."""
    inverse = 1 / (first + last)
    r = (last - first) * inverse
    even, odd = 1 + r * r * (1 + r * r), r * (2 / 3 + r * r * 4 / 5)
    scale = -2 * length * inverse * inverse
    return scale * (even + odd), scale * (even - odd)


# The rows of the work table: each vertex's direction and its range of motion along that, then the
# tridiagonal Newton system, its solution and the bound, if any, that holds the vertex.
_DX, _DZ, _LOW, _HIGH, _GRADIENT, _DIAGONAL, _COUPLING, _STEP, _CONTACT, _PIVOT = range(10)
WORK = 10


@kernel
def bend(
    x: Floats,
    model: Floats,
    path: Floats,
    count: int,
    tolerance: float,
    work: Floats,
    spare: Floats,
    curved: bool,
) -> float:
    """Newton's method, until a step promises less than `tolerance` (s). Returns the time."""
    time, damping = travel_time(x, model, path, count), 0.01
    for i in range(count):
        work[i, _CONTACT] = 0.0
    for _ in range(_MOST_STEPS):
        _newton_system(path, count, damping, work)
        if _solve_within_bounds(count, work) < tolerance:
            break
        share, trial = 1.0, np.inf
        while trial >= time and share > 0.05:
            _move(x, path, count, work, share, spare, curved)
            trial = travel_time(x, model, spare, count)
            share *= 0.3
        damping = damping * 10 if share < 0.3 else max(damping / 3, 0.003)
        if trial < time:
            for i in range(count):
                for k in range(FIELDS):
                    path[i, k] = spare[i, k]
            time, gain = trial, time - trial
            if gain < tolerance and share == 0.3:
                break
        elif damping > 2:
            break
    return time


@kernel
def _newton_system(path: Floats, count: int, damping: float, work: Floats) -> None:
    start = end = 0
    for i in range(count):
        if i == end and i < count - 1:
            start, end = i, i + 1
            while path[end, KIND] != PINNED:
                end += 1
        dx, dz, low, high = 0.0, 0.0, 0.0, 0.0
        if 0 < i < count - 1 and path[i, KIND] == PINNED:
            dx, dz, low, high = 1.0, path[i, SLOPE], -np.inf, np.inf
        elif 0 < i < count - 1 and path[i, KIND] == FREE:
            dx, dz = path[start, Z] - path[end, Z], path[end, X] - path[start, X]
            descent = dz - path[i, SLOPE] * dx
            if descent < 0:
                dx, dz = -dx, -dz
            room = path[i, THICKNESS] / max(abs(descent), 1e-30)
            s = path[i, LEVEL] - path[i, LAYER]
            low, high = -s * room, (1 - s) * room
            if abs(path[end, LEVEL] - path[start, LEVEL]) == 1:
                # A leg through the layer moves with its ends; only a side that it touches holds it.
                low, high = low if s < 1e-9 else -np.inf, high if s > 1 - 1e-9 else np.inf
                if math.isinf(high if work[i, _CONTACT] > 0 else low):
                    work[i, _CONTACT] = 0.0
        work[i, _DX], work[i, _DZ], work[i, _LOW], work[i, _HIGH] = dx, dz, low, high
        work[i, _GRADIENT], work[i, _DIAGONAL] = 0.0, 1e-30
    for i in range(count - 1):
        j, length, slowness = i + 1, path[i, LENGTH], path[i, SLOWNESS]
        inverse = 1 / length
        tx, tz = (path[j, X] - path[i, X]) * inverse, (path[j, Z] - path[i, Z]) * inverse
        ix, iz, jx, jz = work[i, _DX], work[i, _DZ], work[j, _DX], work[j, _DZ]
        along_i, along_j = tx * ix + tz * iz, tx * jx + tz * jz
        across_i, across_j = tx * iz - tz * ix, tx * jz - tz * jx
        by_i, by_j = velocity_derivatives(path[i, AFTER], path[j, BEFORE], length)
        work[i, _GRADIENT] += by_i * (path[i, AFTER + 1] * ix + path[i, AFTER + 2] * iz)
        work[j, _GRADIENT] += by_j * (path[j, BEFORE + 1] * jx + path[j, BEFORE + 2] * jz)
        work[i, _GRADIENT] -= slowness * along_i
        work[j, _GRADIENT] += slowness * along_j
        # Time has no curvature along a segment; damping there keeps grazing legs from overshooting.
        stiffness = slowness * inverse
        sliding = damping if path[i, KIND] == path[j, KIND] else damping / count
        along_i *= math.sqrt(sliding if path[i, KIND] == PINNED else 20 * damping)
        along_j *= math.sqrt(sliding if path[j, KIND] == PINNED else 20 * damping)
        work[i, _DIAGONAL] += stiffness * (across_i**2 + along_i**2)
        work[j, _DIAGONAL] += stiffness * (across_j**2 + along_j**2)
        work[i, _COUPLING] = -stiffness * (across_i * across_j + along_i * along_j)


@kernel
def _solve_within_bounds(count: int, work: Floats) -> float:
    """The Newton step that keeps each vertex in its layer. Returns the time that it should save."""
    work[0, _STEP] = work[0, _PIVOT] = work[count - 1, _STEP] = 0.0
    for _ in range(_MOST_CONTACT_CHANGES):
        for i in range(1, count - 1):
            if work[i, _CONTACT] or work[i, _LOW] == work[i, _HIGH]:
                work[i, _STEP] = work[i, _HIGH] if work[i, _CONTACT] > 0 else work[i, _LOW]
                work[i, _PIVOT] = 0.0
            else:
                before = work[i - 1, _COUPLING]
                inverse = 1 / (work[i, _DIAGONAL] - before * work[i - 1, _PIVOT])
                work[i, _PIVOT] = work[i, _COUPLING] * inverse
                work[i, _STEP] = -(work[i, _GRADIENT] + before * work[i - 1, _STEP]) * inverse
        for i in range(count - 2, 0, -1):
            work[i, _STEP] -= work[i, _PIVOT] * work[i + 1, _STEP]
        changed, saving = False, 0.0
        for i in range(1, count - 1):
            step, contact = work[i, _STEP], work[i, _CONTACT]
            force = work[i, _GRADIENT] + work[i, _DIAGONAL] * step
            force += work[i - 1, _COUPLING] * work[i - 1, _STEP]
            force += work[i, _COUPLING] * work[i + 1, _STEP]
            saving -= step * (work[i, _GRADIENT] + force) / 2
            if contact * force > 0:
                work[i, _CONTACT], changed = 0.0, True
            elif step < work[i, _LOW] or step > work[i, _HIGH]:
                work[i, _CONTACT], changed = math.copysign(1.0, step), True
        if not changed:
            break
    return abs(saving)


@kernel
def _move(
    x: Floats, path: Floats, count: int, work: Floats, share: float, moved: Floats, curved: bool
) -> None:
    """Take `share` of the step. A leg's inner vertices also follow its ends, to stay in order:
    along its chord, or if legs are `curved` along the path, which keeps their shape."""
    for i in range(count):
        for k in range(COLUMN + 1):
            moved[i, k] = path[i, k]
    start = 0
    for end in range(1, count):
        if path[end, KIND] != PINNED:
            continue
        cx, cz = path[end, X] - path[start, X], path[end, Z] - path[start, Z]
        inverse = 1 / max(cx * cx + cz * cz, 1e-30)
        first = work[start, _STEP] * (work[start, _DX] * cx + work[start, _DZ] * cz) * inverse
        last = work[end, _STEP] * (work[end, _DX] * cx + work[end, _DZ] * cz) * inverse
        for i in range(start + 1, min(end + 1, count - 1)):
            dx, dz = work[i, _STEP] * work[i, _DX], work[i, _STEP] * work[i, _DZ]
            if i < end:
                shift = first + (last - first) * (i - start) / (end - start)
                tx, tz = path[i + 1, X] - path[i - 1, X], path[i + 1, Z] - path[i - 1, Z]
                along = (tx * cx + tz * cz) * inverse
                if not curved or along < 0.2 / (end - start):
                    tx, tz, along = cx, cz, 1.0
                dx, dz = dx + shift * tx / along, dz + shift * tz / along
            moved[i, X] = min(max(path[i, X] + share * dx, x[0]), x[-1])
            moved[i, Z] = path[i, Z] + share * dz
            if path[i, KIND] == FREE and work[i, _CONTACT] and share == 1:
                moved[i, LEVEL] = path[i, LAYER] + (work[i, _CONTACT] > 0)
            elif path[i, KIND] == FREE:
                moved[i, LEVEL] = np.nan
        start = end
