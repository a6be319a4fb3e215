"""The first-arrival times from one source, readable at any point of their grid."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from seiscore._arrays import Floats
from seiscore.earth.grid import Grid
from seiscore.errors import InputError
from seiscore.forward.eikonal import descent
from seiscore.forward.eikonal.paths import Paths

_POINTS_AT_ONCE = 200_000


@dataclass(frozen=True, eq=False, repr=False)
class TimeField:
    """T = r u, where r is the distance from `source` and u, the `mean_slowness`, is on nodes.

    Interpolating u, never T, keeps the cone at the source. Positions are km and times s.
    `ground` is the depth of the surface at each column of nodes; u is infinite high in the air.
    """

    grid: Grid
    source: Floats
    mean_slowness: Floats
    ground: Floats | None = None

    @property
    def times(self) -> Floats:
        """The time (s) at every node."""
        offsets = np.ix_(*(axis - at for axis, at in zip(self.grid.axes, self.source, strict=True)))
        times = np.sqrt(sum(offset**2 for offset in offsets))
        times *= self.mean_slowness
        return times

    def sample(self, points: ArrayLike) -> tuple[Floats, Floats]:
        """The time (s) and its gradient (s/km) at `points`, one to a row.

        The gradient is exactly that of the interpolated time, and zero at the source itself.
        """
        return self._sample(self._local(points))

    def _sample(self, local: Floats) -> tuple[Floats, Floats]:
        out = np.empty((len(local), 4))
        descent.sample(self._volume, self._spacing, self._source, local, out)
        if not np.isfinite(out).all():
            point = (
                local[np.argmin(np.isfinite(out).all(axis=1)), -self.grid.ndim :] + self.grid.origin
            )
            raise InputError(f"the point {describe_point(point)} is above the ground")
        return out[:, 0], out[:, -self.grid.ndim :]

    def at(self, points: ArrayLike) -> Floats:
        """The time (s) at `points`, one to a row."""
        return self.sample(points)[0]

    def rays(self, points: ArrayLike, step: float | None = None) -> Paths:
        """The rays from `points` to the source, none above the ground.

        They descend the gradient in steps of `step` km: by default half the finest spacing.
        """
        grid, local = self.grid, self._local(points)
        step = min(grid.spacing) / 2 if step is None else step
        if not step >= min(grid.spacing) / 100:
            raise InputError(f"a ray's step must be at least 1% of the spacing, not {step:g} km")
        if self.ground is not None:
            self._sample(local)
        extent = grid.end - grid.origin
        most_steps = int(4 * extent.sum() / step) + 10
        top = np.zeros((1, 1))
        if self.ground is not None:
            top = np.ascontiguousarray(np.atleast_2d(self.ground - grid.origin[-1]))
        medium = self._volume, top, self._spacing, in_3d(extent), self._source, float(step)
        counts, reached = np.zeros(len(local), np.intp), np.zeros(len(local), bool)
        room = np.empty((max(_POINTS_AT_ONCE, 4 * most_steps), 3))
        pieces, done = [np.empty((0, grid.ndim))], 0
        while done < len(local):
            todo = local[done:], room, counts[done:], reached[done:]
            finished = descent.descend(*medium, most_steps, *todo)
            pieces.append(room[: counts[done : done + finished].sum(), -grid.ndim :] + grid.origin)
            done += finished
        return Paths(np.concatenate(pieces), np.append(0, np.cumsum(counts)), reached)

    @property
    def _volume(self) -> Floats:
        return self.mean_slowness.reshape((1, *self.grid.shape)[-3:])

    @property
    def _spacing(self) -> descent.Triple:
        return in_3d(self.grid.spacing, 1.0)

    @property
    def _source(self) -> descent.Triple:
        return in_3d(self.source - self.grid.origin)

    def _local(self, points: ArrayLike) -> Floats:
        rows = require_inside(self.grid, points, "point")
        local = np.zeros((len(rows), 3))
        local[:, -self.grid.ndim :] = rows - self.grid.origin
        return local

    def __repr__(self) -> str:
        shape = " × ".join(map(str, self.grid.shape))
        return f"<TimeField on {shape} nodes, from {describe_point(self.source)}>"


def in_3d(values: ArrayLike, fill: float = 0.0) -> descent.Triple:
    """Three numbers from two or three, as the kernels want them."""
    x, y, z = (fill, *np.asarray(values, dtype=float).tolist())[-3:]
    return x, y, z


def describe_point(point: ArrayLike) -> str:
    return f"({', '.join(f'{value:g}' for value in np.ravel(point))}) km"


def require_inside(grid: Grid, points: ArrayLike, what: str) -> Floats:
    inside = grid.contains(points)
    rows = np.atleast_2d(np.asarray(points, dtype=float))
    if not inside.all():
        raise InputError(
            f"the {what} {describe_point(rows[np.argmin(inside)])} is outside the grid, which runs "
            f"from {describe_point(grid.origin)} to {describe_point(grid.end)}"
        )
    return rows
