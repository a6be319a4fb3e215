"""Checking a velocity grid and a source, and starting the march."""

import numpy as np
from numpy.typing import ArrayLike

from seiscore import limits
from seiscore._arrays import Floats, Mask, column
from seiscore.earth.grid import Grid
from seiscore.errors import InputError
from seiscore.forward.eikonal import marching
from seiscore.forward.eikonal.field import TimeField, describe_point, in_3d, require_inside
from seiscore.forward.eikonal.memory import check_memory

# As plain bytes, records are copied whole, not field by field.
_RAW = np.dtype((np.void, marching.NODE.itemsize))


def eikonal(
    velocity: ArrayLike, spacing: ArrayLike, source: ArrayLike, *, ground: ArrayLike | None = None
) -> Floats:
    """First-arrival times on a 2-D or 3-D grid: the solution of |grad T| = 1 / v.

    Parameters
    ----------
    velocity
        The velocity at each node, in km/s.
    spacing
        The distance between nodes in km: one number, or one for each axis.
    source
        The place of the source, in km from node 0 and in axis order. It may lie between nodes.
    ground
        The depth of the surface at each column of nodes, in km from node 0. The last axis is then
        depth; velocities above the surface are ignored, and times there are infinite.

    Returns
    -------
    numpy.ndarray
        The time at each node, in s.
    """
    try:
        values = np.asarray(velocity)
    except ValueError as error:
        raise InputError(f"velocity must be an array of numbers ({error})") from None
    grid = Grid(values.shape, spacing)
    if ground is None:
        return time_field(grid, values, source).times
    check_memory(grid)
    air = _in_air(grid, _checked_ground(grid, ground))
    known = np.where(air, np.nan, _as_floats(grid, values))
    return np.where(air, np.inf, time_field(grid, known, source, ground=ground).times)


def time_field(
    grid: Grid, velocity: ArrayLike, source: ArrayLike, *, ground: ArrayLike | None = None
) -> TimeField:
    """Solve |grad T| = 1 / v for `velocity` (km/s) on `grid`, from `source` (km).

    `ground` is the surface's depth (km) at each column of nodes. The wave is kept to the cells
    that hold some ground. Their corners in the air need a velocity too: where it is NaN, that of
    the highest node in the ground is used.
    """
    check_memory(grid)
    point = require_inside(grid, column(source, "source"), "source")[0]
    values, surface, active = _as_floats(grid, velocity), None, None
    if ground is not None:
        surface = _checked_ground(grid, ground)
        active = _touches_ground(grid, surface)
        if np.isnan(values.min()):
            values = _continued_upwards(values, _in_air(grid, surface))
    _require_plausible(values)
    return TimeField(grid, point, _mean_slowness(grid, values, point, active), surface)


def _as_floats(grid: Grid, velocity: ArrayLike) -> Floats:
    try:
        if np.ma.isMaskedArray(velocity):
            velocity = np.ma.asarray(velocity, dtype=float).filled(np.nan)
        values: Floats = np.asarray(velocity, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"velocity must be an array of numbers ({error})") from None
    if values.shape != grid.shape:
        raise InputError(f"velocity has the shape {values.shape}, and the grid {grid.shape}")
    return values


def _require_plausible(velocity: Floats) -> None:
    if velocity.min() >= limits.MIN_VELOCITY and velocity.max() <= limits.MAX_VELOCITY:
        return
    plausible = (velocity >= limits.MIN_VELOCITY) & (velocity <= limits.MAX_VELOCITY)
    node = tuple(map(int, np.unravel_index(np.argmin(plausible), velocity.shape)))
    remedy = "; if it is in m/s, divide by 1000" if velocity[node] > limits.MAX_VELOCITY else ""
    raise InputError(
        f"the velocity at node {node} is {velocity[node]:g} km/s, and must lie between "
        f"{limits.MIN_VELOCITY:g} and {limits.MAX_VELOCITY:g}{remedy}"
    )


def _checked_ground(grid: Grid, ground: ArrayLike) -> Floats:
    try:
        surface = np.broadcast_to(np.asarray(ground, dtype=float), grid.shape[:-1]).copy()
    except (TypeError, ValueError):
        raise InputError(
            f"ground needs one depth for each column of nodes: the shape {grid.shape[:-1]}"
        ) from None
    if not (np.isfinite(surface).all() and surface.max() <= grid.end[-1]):
        raise InputError(
            f"ground must be finite, and no deeper than the grid's {grid.end[-1]:g} km"
        )
    return surface


def _in_air(grid: Grid, surface: Floats) -> Mask:
    return grid.axes[-1] < surface[..., None] - 1e-9 * grid.spacing[-1]


def _touches_ground(grid: Grid, surface: Floats) -> Mask:
    """The corners of every cell with some ground in it."""
    highest = np.minimum(surface, grid.axes[-1][-2])
    for along in (highest, highest.T)[: surface.ndim]:
        between = np.minimum(along[:-1], along[1:])
        along[:-1] = between
        np.minimum(along[1:], between, out=along[1:])
    return grid.axes[-1] > highest[..., None] - (1 - 1e-10) * grid.spacing[-1]


def _continued_upwards(velocity: Floats, air: Mask) -> Floats:
    top = np.take_along_axis(velocity, air.sum(axis=-1, keepdims=True), axis=-1)
    return np.where(air & np.isnan(velocity), top, velocity)


def _mean_slowness(grid: Grid, velocity: Floats, source: Floats, active: Mask | None) -> Floats:
    nodes = np.empty([count + 2 for count in grid.shape], marching.NODE)
    nodes.view(_RAW).fill(marching.CLOSED.view(_RAW)[0])
    inner = nodes[(slice(1, -1),) * grid.ndim]
    np.divide(1.0, velocity, out=inner["slowness"])
    inner["open"] = True if active is None else active

    near, means, times, bend = _near_source(grid, velocity, source, active)
    order = np.argsort(times)
    seeds = np.ravel_multi_index(tuple(near[order].T + 1), nodes.shape)
    flat = nodes.reshape(-1)
    flat["mean"][seeds], flat["open"][seeds] = means[order], False
    # Only the part of these that the wavefront needs is ever touched.
    keys, queue = np.empty(grid.size + 1), np.empty(grid.size + 1, np.int32)
    keys[: len(seeds)], queue[: len(seeds)] = times[order], seeds

    x, y, z = (0, *(stride // nodes.itemsize for stride in nodes.strides))[-3:]
    padded_source = in_3d(source - grid.origin + grid.spacing)
    spacing = in_3d(grid.spacing, 1.0)
    medium = (x, y, z), spacing, padded_source, in_3d(bend), 1 / velocity.max()
    marching.march(flat, *medium, len(seeds), keys, queue)
    return inner["mean"].copy()


def _near_source(
    grid: Grid, velocity: Floats, source: Floats, active: Mask | None
) -> tuple[np.ndarray, Floats, Floats, Floats]:
    """The nodes within a cell of the source, their mean slowness and time, and ∇ ln s / 2."""
    cells, last = grid.in_cells(source)[0], np.subtract(grid.shape, 1)
    low = np.maximum(np.ceil(cells - 1 - 1e-9), 0).astype(int)
    high = np.minimum(np.floor(cells + 1 + 1e-9), last).astype(int)
    near = low + np.indices(high - low + 1).reshape(grid.ndim, -1).T
    if active is not None:
        usable = active[tuple(near.T)]
        if not usable[(np.abs(near - cells) < 1 - 1e-6).all(axis=1)].all():
            raise InputError(f"the source {describe_point(source)} is above the ground")
        near = near[usable]
    positions = grid.origin + near * np.array(grid.spacing)
    shifts = np.diag(grid.spacing) / 2
    ahead, behind = np.minimum(source + shifts, grid.end), np.maximum(source - shifts, grid.origin)
    probes = np.concatenate([source[None], ahead, behind, (positions + source) / 2])
    found, n = grid.interpolate(velocity, probes), grid.ndim
    at_source, v_ahead, v_behind, halfway = (
        found[0],
        found[1:][:n],
        found[1 + n :][:n],
        found[1 + 2 * n :],
    )
    bend = (v_behind - v_ahead) / np.diag(ahead - behind) / (2 * at_source)
    means = (1 / at_source + 4 / halfway + 1 / velocity[tuple(near.T)]) / 6
    return near, means, means * np.linalg.norm(positions - source, axis=1), bend
