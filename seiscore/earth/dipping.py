"""Uniform layers between dipping planes, under a line of any relief."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from seiscore import limits
from seiscore._arrays import Floats, column, reject_rows, require_finite
from seiscore.errors import InputError


@dataclass(frozen=True, eq=False, repr=False)
class DippingLayers:
    """Layers of `velocity` (km/s) from the top down; the last is a half-space.

    The interface under layer i is the plane z = depth[i] + x tan(dip[i]), with z in km below
    elevation zero and the dip in degrees, positive down towards +x. The top layer reaches up to
    the ground, wherever that is.
    """

    velocity: Floats
    depth: Floats
    dip: Floats

    def __post_init__(self) -> None:
        velocity = column(self.velocity, "velocity")
        if not len(velocity):
            raise InputError("a section needs at least one layer")
        object.__setattr__(self, "velocity", velocity)
        for name in ("depth", "dip"):
            object.__setattr__(self, name, column(getattr(self, name), name, len(velocity) - 1))
        for name in ("velocity", "depth", "dip"):
            require_finite(getattr(self, name), name)
        reject_rows(
            (velocity < limits.MIN_VELOCITY) | (velocity > limits.MAX_VELOCITY),
            lambda row: f"a velocity of {velocity[row]:g} km/s is implausible; check its unit",
        )
        reject_rows(np.abs(self.dip) >= 90, lambda row: "a dip must be less than 90 degrees")

    @classmethod
    def from_thicknesses(
        cls,
        velocity: ArrayLike,
        left: ArrayLike,
        right: ArrayLike,
        ends: tuple[float, float],
        elevation: tuple[float, float] = (0.0, 0.0),
    ) -> Self:
        """From vertical thicknesses (km) at two places `ends`, where the ground has `elevation`."""
        speeds = column(velocity, "velocity")
        if not ends[1] > ends[0]:
            raise InputError("the right end of the line must lie beyond the left")
        z_left, z_right = (
            np.cumsum(column(thickness, "thickness", len(speeds) - 1)) - height
            for thickness, height in zip((left, right), elevation, strict=True)
        )
        slope = (z_right - z_left) / (ends[1] - ends[0])
        layers = cls(speeds, z_left - slope * ends[0], np.degrees(np.arctan(slope)))
        layers.require_ordered(ends)
        return layers

    @property
    def slope(self) -> Floats:
        return np.tan(np.radians(self.dip))

    def depth_at(self, x: ArrayLike) -> Floats:
        """z (km) of each interface (rows) under each `x` (km; columns)."""
        return self.depth[:, None] + self.slope[:, None] * np.atleast_1d(np.asarray(x, float))

    def require_ordered(self, ends: tuple[float, float]) -> None:
        """Refuse interfaces that cross between x = `ends` (km)."""
        thickness = np.diff(self.depth_at(ends), axis=0)
        for upper, end in np.argwhere(thickness < -1e-9):
            raise InputError(
                f"the interfaces above and below layer {upper + 2} cross: its thickness is "
                f"{thickness[upper, end]:.4g} km at x = {ends[end]:g} km; make it zero or more"
            )

    def __len__(self) -> int:
        return len(self.velocity)

    def __repr__(self) -> str:
        speeds = ", ".join(f"{speed:.4g}" for speed in self.velocity)
        return f"<DippingLayers: {speeds} km/s>"
