"""A two-dimensional earth of layers with irregular interfaces."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from seiscore._arrays import Floats, column
from seiscore.errors import InputError


@dataclass(frozen=True, eq=False)
class LayeredSection:
    """Layers given on vertical columns at `x` (km), and linear between the columns.

    `z` has a row for each boundary, from the ground to the base of the model, in km below
    elevation zero. Boundaries may touch, where a layer pinches out, but may not cross. `top` and
    `bottom` have a row for each layer: its velocity (km/s) at its upper and its lower boundary.
    Velocity is linear in depth between the two.
    """

    x: Floats
    z: Floats
    top: Floats
    bottom: Floats

    def __post_init__(self) -> None:
        x = column(self.x, "x")
        if len(x) < 2 or not (np.diff(x) > 0).all():
            raise InputError("a section needs two or more columns, in order of increasing x")
        object.__setattr__(self, "x", x)
        layers = len(self.top)
        for name, rows in (("z", layers + 1), ("top", layers), ("bottom", layers)):
            values = np.array(getattr(self, name), dtype=float)
            if values.shape != (rows, len(x)) or not np.isfinite(values).all():
                raise InputError(f"{name} must be {rows} rows of {len(x)} finite numbers")
            values.flags.writeable = False
            object.__setattr__(self, name, values)
        if (np.diff(self.z, axis=0) < 0).any():
            raise InputError("the boundaries of a section may touch, but may not cross")
        if not layers or min(self.top.min(), self.bottom.min()) <= 0:
            raise InputError("a section needs one or more layers, with velocities above zero")

    @property
    def layers(self) -> int:
        return len(self.top)

    @property
    def values(self) -> Floats:
        """The rows of `z`, `top` and `bottom`, in the order that Jacobians use when flattened."""
        return np.vstack([self.z, self.top, self.bottom])

    def at(self, x: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """`z`, `top` and `bottom` on other columns; constant beyond the ends."""
        places = np.asarray(x, dtype=float)
        rows = np.array([np.interp(places, self.x, row) for row in self.values])
        return rows[: self.layers + 1], rows[self.layers + 1 : -self.layers], rows[-self.layers :]

    def velocity(self, x: ArrayLike, z: ArrayLike) -> Floats:
        """The velocity (km/s) at points (km), which keeps its end values above and below."""
        down, (bounds, top, bottom) = np.asarray(z, dtype=float), self.at(x)
        found = top[0] + 0 * down
        for upper, lower, first, last in zip(bounds, bounds[1:], top, bottom, strict=False):
            share = np.minimum((down - upper) / np.maximum(lower - upper, 1e-12), 1)
            found = np.where(share >= 0, first + share * (last - first), found)
        return found
