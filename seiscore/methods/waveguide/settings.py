"""What the user may tell the inversion of a broken curve."""

from collections.abc import Sequence
from dataclasses import dataclass

from seiscore import limits
from seiscore._arrays import column, require_positive
from seiscore.errors import InputError
from seiscore.methods.bounds.settings import BoundsSettings
from seiscore.methods.flat_curve import CurveSettings

MAX_BREAKS = 10
MAX_FIT_CELLS = 60


@dataclass(frozen=True, kw_only=True)
class WaveguideSettings(CurveSettings):
    """Options of `invert_waveguides`, in km, s and km/s. What is None is chosen from the picks.

    error, surface_velocity, shot, side, phases, water_depth, velocities: as in `BoundsSettings`.
    min_velocity: no waveguide is slower than this.
    breaks: the offsets at which the curve breaks, in place of those that would be detected.
    method: fit the reduced delay times "direct", or through Burmin's "kernel" equations.
    trim: narrow each waveguide's range of slowness until both of its end cells are occupied.
    cells: cells of the fit in a waveguide, and as many below it.
    formal_errors: keep the error limits even if the picks scatter more than they allow.
    """

    min_velocity: float | None = None
    velocities: Sequence[float] | None = None
    breaks: Sequence[float] | None = None
    method: str = "direct"
    trim: bool = True
    cells: int = 20
    formal_errors: bool = False

    def __post_init__(self) -> None:
        checked = BoundsSettings(min_velocity=self.min_velocity, velocities=self.velocities)
        object.__setattr__(self, "velocities", checked.velocities)
        self.about_picks()
        if self.breaks is not None:
            object.__setattr__(self, "breaks", tuple(column(self.breaks, "breaks").tolist()))
            limits.check_count(len(self.breaks), MAX_BREAKS, "breaks")
            for offset in self.breaks:
                require_positive(offset, "the offset of a break")
        if self.method not in ("direct", "kernel"):
            raise InputError(f"method must be 'direct' or 'kernel', not {self.method!r}")
        limits.check_count(self.cells, MAX_FIT_CELLS, "cells")
        if self.cells < 2:
            raise InputError(f"at least 2 cells are needed, not {self.cells}")
