"""Regular grids of nodes in two or three dimensions, with values linear between nodes."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage, sparse

from seiscore._arrays import Floats, Ints, Mask, column, require_finite, require_positive
from seiscore._jit import kernel
from seiscore.errors import InputError

# A point this small a part of a cell outside the grid is on its edge, but for rounding.
_EDGE = 1e-6


@dataclass(frozen=True, init=False)
class Grid:
    """Node (i, j[, k]) lies at `origin` + (i, j[, k]) × `spacing`, in km.

    Where there is a ground surface, the last axis is depth. One number for `spacing` or `origin`
    serves every axis. A grid holds no values, so one of any size costs nothing to describe.
    """

    shape: tuple[int, ...]
    spacing: tuple[float, ...]
    origin: tuple[float, ...]

    def __init__(self, shape: tuple[int, ...], spacing: ArrayLike, origin: ArrayLike = 0.0) -> None:
        if len(shape) not in (2, 3) or min(shape) < 2:
            raise InputError(
                f"a grid needs 2 or 3 axes of at least 2 nodes each, not the shape {tuple(shape)}"
            )
        steps, corner = _steps(spacing, len(shape)), column(origin, "origin", len(shape))
        require_finite(corner, "origin")
        object.__setattr__(self, "shape", tuple(map(int, shape)))
        object.__setattr__(self, "spacing", tuple(steps.tolist()))
        object.__setattr__(self, "origin", tuple(corner.tolist()))

    @classmethod
    def covering(cls, low: ArrayLike, high: ArrayLike, spacing: ArrayLike) -> Self:
        """The smallest grid that starts at the corner `low` and reaches the corner `high` (km)."""
        corner = column(low, "the low corner")
        extent = column(high, "the high corner", len(corner)) - corner
        require_finite(extent, "the grid's extent")
        cells = np.minimum(extent / _steps(spacing, len(corner)), 1e18)
        return cls(tuple(max(1, math.ceil(n - _EDGE / 2)) + 1 for n in cells), spacing, corner)

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @cached_property
    def end(self) -> Floats:
        """The position of the last node (km)."""
        return column(np.multiply(np.subtract(self.shape, 1), self.spacing) + self.origin, "end")

    @cached_property
    def axes(self) -> tuple[Floats, ...]:
        """The nodes' coordinates (km) along each axis."""
        return tuple(
            column(start + step * np.arange(count), "axis")
            for start, step, count in zip(self.origin, self.spacing, self.shape, strict=True)
        )

    def nodes(self) -> Floats:
        """Every node's position (km), one to a row, in the order of `values.ravel()`."""
        return np.stack(np.meshgrid(*self.axes, indexing="ij"), axis=-1).reshape(-1, self.ndim)

    def in_cells(self, points: ArrayLike) -> Floats:
        """`points` (km), one to a row, as fractional node indices."""
        try:
            rows = np.atleast_2d(np.asarray(points, dtype=float))
        except (TypeError, ValueError) as error:
            raise InputError(f"a point must be a list of numbers ({error})") from None
        if rows.ndim != 2 or rows.shape[1] != self.ndim:
            raise InputError(
                f"a point on this grid has {self.ndim} coordinates; got the shape {rows.shape}"
            )
        if not np.isfinite(rows).all():
            raise InputError("a point's coordinates must be finite numbers")
        # By columns, since NumPy is slow along a last axis of two or three.
        return (np.asfortranarray(rows) - self.origin) / self.spacing

    def _clipped(self, points: ArrayLike) -> Floats:
        return np.minimum(np.maximum(self.in_cells(points), 0), np.subtract(self.shape, 1.0))

    def contains(self, points: ArrayLike) -> Mask:
        cells = self.in_cells(points)
        inside = (cells >= -_EDGE) & (cells <= np.subtract(self.shape, 1) + _EDGE)
        return np.asarray(inside.all(axis=1))

    def interpolate(self, values: Floats, points: ArrayLike) -> Floats:
        """Node `values` at `points` (km). Beyond the grid they continue as on its edge."""
        cells = self._clipped(points)
        shaped = np.reshape(values, self.shape)
        return ndimage.map_coordinates(shaped, cells.T, float, order=1, mode="nearest")

    def weights(
        self, points: ArrayLike, amounts: Floats | None = None, starts: Ints | None = None
    ) -> sparse.csr_array:
        """The matrix W for which `W @ values.ravel()` is `interpolate(values, points)`.

        With `amounts` and `starts`, row i is instead the sum of amount × weights over the points
        from starts[i] up to starts[i + 1]: the quadrature of an integral along a path.
        """
        cells = self._clipped(points)
        amounts = np.ones(len(cells)) if amounts is None else np.array(amounts, dtype=float)
        starts = np.arange(len(cells) + 1) if starts is None else np.array(starts, dtype=np.intp)
        ordered = starts[0] == 0 and starts[-1] == len(cells) and (np.diff(starts) >= 0).all()
        if len(amounts) != len(cells) or not ordered:
            raise InputError("amounts and starts do not match the points")
        room = len(cells) * 2**self.ndim
        data, columns, rows = np.empty(room), np.empty(room, np.intp), np.zeros_like(starts)
        slot = np.full(self.size, -1, np.intp)
        shape = np.array(self.shape)
        _spread(np.ascontiguousarray(cells), amounts, starts, shape, slot, data, columns, rows)
        index = np.int32 if max(self.size, rows[-1]) < 2**31 else np.int64
        return sparse.csr_array(
            (data[: rows[-1]].copy(), columns[: rows[-1]].astype(index), rows.astype(index)),
            shape=(len(starts) - 1, self.size),
        )


def _steps(spacing: ArrayLike, ndim: int) -> Floats:
    steps = column(spacing, "spacing", ndim)
    for step in steps:
        require_positive(step, "the spacing")
    return steps


@kernel
def _spread(
    cells: Floats,
    amounts: Floats,
    starts: Ints,
    shape: Ints,
    slot: Ints,
    data: Floats,
    columns: Ints,
    rows: Ints,
) -> None:
    """Fill compressed rows. `slot` remembers where each node was last written."""
    filled = 0
    for row in range(len(starts) - 1):
        first = filled
        for point in range(starts[row], starts[row + 1]):
            for corner in range(1 << len(shape)):
                node, weight = 0, amounts[point]
                for axis in range(len(shape)):
                    low = min(int(cells[point, axis]), shape[axis] - 2)
                    part = cells[point, axis] - low
                    upper = (corner >> axis) & 1
                    node = node * shape[axis] + low + upper
                    weight *= part if upper else 1 - part
                if slot[node] >= first:
                    data[slot[node]] += weight
                elif weight != 0:
                    slot[node], columns[filled], data[filled] = filled, node, weight
                    filled += 1
        rows[row + 1] = filled
