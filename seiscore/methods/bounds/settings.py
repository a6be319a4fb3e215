"""What the user may tell the bounds about the picks and the earth."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from seiscore import limits
from seiscore._arrays import require_positive
from seiscore.errors import InputError


@dataclass(frozen=True, kw_only=True)
class BoundsSettings:
    """Options of `depth_bounds`, in km, s and km/s. What is None is chosen from the picks.

    velocities: where to report the bounds; by default, on the whole grid.
    error: the hard limit on every pick's error, in place of the file's errors.
    sigmas: otherwise, the limit as a multiple of each standard deviation.
    surface_velocity: the least that the velocity at the surface may be.
    min_velocity: admit low-velocity zones no slower than this.
    no_triplication: assume that every ray is a first arrival, which any velocity jump breaks.
    shot, side: use one shot (its position) or one side ("left" is towards -x), not all pooled.
    phases: the labels of the picks to take as first arrivals.
    exclude: rows of the pick table, from 0, to switch off.
    datum: "level" takes layers as horizontal and measures depth from the median elevation, a
        number from that elevation; "ground" takes layers as parallel to the ground.
    spherical: a sphere, with distances in degrees; velocities and depths stay true ones.
    cells: slowness cells. The bounds hold for any number, and more make them tighter.
    """

    velocities: Sequence[float] | None = None
    error: float | None = None
    sigmas: float | None = None
    surface_velocity: float | None = None
    min_velocity: float | None = None
    no_triplication: bool = False
    shot: float | None = None
    side: Literal["left", "right"] | None = None
    phases: Sequence[str] | None = None
    exclude: Sequence[int] = ()
    datum: Literal["level", "ground"] | float = "level"
    spherical: bool = False
    cells: int = 200

    def __post_init__(self) -> None:
        for name in ("velocities", "phases", "exclude"):
            if (values := getattr(self, name)) is not None:
                object.__setattr__(self, name, tuple(np.ravel(values).tolist()))
        for name in ("error", "sigmas"):
            if (value := getattr(self, name)) is not None:
                require_positive(value, name)
        limits.check_count(len(self.velocities or ()), limits.MAX_CELLS, "velocities")
        for velocity in self.velocities or ():
            check_velocity(velocity, "a velocity")
        check_velocity(self.surface_velocity, "the surface velocity")
        check_velocity(self.min_velocity, "the minimum velocity")
        limits.check_count(self.cells, limits.MAX_CELLS, "cells")
        if self.cells < 2:
            raise InputError(f"at least 2 cells are needed, not {self.cells}")
        if self.side not in (None, "left", "right"):
            raise InputError(f"side must be 'left' or 'right', not {self.side!r}")
        datum = self.datum
        if datum not in ("level", "ground") and (isinstance(datum, str) or not np.isfinite(datum)):
            raise InputError(f"datum must be 'level', 'ground' or an elevation, not {datum!r}")
        if self.error is not None and self.sigmas is not None:
            raise InputError("give the error limit itself or a number of sigmas, not both")
        if self.no_triplication and self.min_velocity is not None:
            raise InputError(
                "a low-velocity zone makes rays that are not first arrivals, so a minimum velocity "
                "cannot be combined with the no-triplication assumption"
            )


def check_velocity(velocity: float | None, name: str) -> None:
    if velocity is None:
        return
    require_positive(velocity, name)
    if not limits.MIN_VELOCITY <= velocity <= limits.MAX_VELOCITY:
        raise InputError(
            f"{name} of {velocity:g} km/s is implausible; give velocities in km/s, whatever the "
            "file's units (1,000 m/s is 1)"
        )
