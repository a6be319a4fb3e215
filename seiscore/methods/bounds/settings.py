"""What the user may tell the bounds about the picks and the earth."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from seiscore import limits
from seiscore._arrays import require_positive
from seiscore.errors import InputError

MAX_KNOWN = 100
DEEPEST_SEA = 12.0  # km

_POSITIVE = {
    "error": "the error limit",
    "sigmas": "the number of sigmas",
    "amplitude_factor": "the amplitude factor",
    "max_gradient": "the gradient limit",
}


@dataclass(frozen=True, kw_only=True)
class BoundsSettings:
    """Options of `depth_bounds`, in km, s and km/s. What is None is chosen from the picks.

    velocities: where to report the bounds; by default, on the whole grid.
    error: the hard limit on every pick's error, in place of the file's errors.
    sigmas: otherwise, the limit as a multiple of each standard deviation.
    surface_velocity: the least that the velocity at the surface may be.
    min_velocity: admit low-velocity zones no slower than this.
    no_triplication: assume that every ray is a first arrival, which any velocity jump breaks.
    later_arrivals: also use the picks after the first, one branch to a phase label.
    reflections: the labels of primary reflections, if not named like PmP. Implies the above.
    amplitude_factor: use the first arrivals' amplitudes, as at most this times ray theory's.
    max_gradient: the fastest that velocity may rise with depth, in km/s per km.
    known_depths: rows of velocity, least and greatest depth at which it is first reached.
    known_velocities: rows of depth, least and greatest velocity there.
    water_depth: strip the water over an instrument on the sea floor: one depth, or rows of
        position and depth. `water_velocity` is the speed of sound in it.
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
    later_arrivals: bool = False
    reflections: Sequence[str] | None = None
    amplitude_factor: float | None = None
    max_gradient: float | None = None
    known_depths: Sequence[Sequence[float]] = ()
    known_velocities: Sequence[Sequence[float]] = ()
    water_depth: float | Sequence[Sequence[float]] | None = None
    water_velocity: float = 1.5
    shot: float | None = None
    side: Literal["left", "right"] | None = None
    phases: Sequence[str] | None = None
    exclude: Sequence[int] = ()
    datum: Literal["level", "ground"] | float = "level"
    spherical: bool = False
    cells: int = 200

    def __post_init__(self) -> None:
        for name in ("velocities", "phases", "reflections", "exclude"):
            if (values := getattr(self, name)) is not None:
                object.__setattr__(self, name, tuple(np.ravel(values).tolist()))
        for name, words in _POSITIVE.items():
            if (value := getattr(self, name)) is not None:
                require_positive(value, words)
        self._check_known()
        self._check_water()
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

    @property
    def uses_later(self) -> bool:
        return self.later_arrivals or bool(self.reflections)

    def _check_known(self) -> None:
        depths = _rows(self.known_depths, "a known depth", "velocity, least and greatest depth")
        speeds = _rows(
            self.known_velocities, "a known velocity", "depth, least and greatest velocity"
        )
        limits.check_count(len(depths) + len(speeds), MAX_KNOWN, "known depths and velocities")
        for first, least, greatest in depths + speeds:
            if min(first, least) < 0 or least > greatest:
                raise InputError(
                    f"what is known must not be negative, and its least value must come before "
                    f"its greatest; got {first:g}, {least:g}, {greatest:g}"
                )
        for velocity in [row[0] for row in depths] + [v for row in speeds for v in row[1:]]:
            check_velocity(velocity, "a known velocity")
        if self.amplitude_factor is not None and self.amplitude_factor < 1:
            raise InputError(f"the amplitude factor is at least 1, not {self.amplitude_factor:g}")
        object.__setattr__(self, "known_depths", depths)
        object.__setattr__(self, "known_velocities", speeds)

    def _check_water(self) -> None:
        check_velocity(self.water_velocity, "the water velocity")
        if self.water_depth is None:
            return
        if np.isscalar(self.water_depth):
            object.__setattr__(self, "water_depth", np.array(self.water_depth, dtype=float).item())
            depths = np.array([self.water_depth])
        else:
            profile = sorted(_rows(self.water_depth, "the sea floor", "position and depth"))
            object.__setattr__(self, "water_depth", tuple(profile))
            depths = np.array([row[1] for row in profile])
        if not (len(depths) and np.all((depths >= 0) & (depths <= DEEPEST_SEA))):
            raise InputError(f"water depths are in km, from 0 to {DEEPEST_SEA:g}, positive down")
        if self.amplitude_factor is not None:
            raise InputError("amplitudes cannot be used under water, which changes their spreading")


def _rows(values: object, name: str, columns: str) -> tuple[tuple[float, ...], ...]:
    """Rows of finite numbers, one for each of the `columns` that the words list."""
    width = columns.count(",") + 2
    try:
        table = np.atleast_2d(np.array(values, dtype=float))
    except (TypeError, ValueError):
        table = np.full((1, 1), np.nan)
    if not table.size:
        return ()
    if table.shape[1:] != (width,) or not np.isfinite(table).all():
        raise InputError(f"{name} needs {width} numbers to a row: {columns}")
    return tuple(map(tuple, table.tolist()))


def check_velocity(velocity: float | None, name: str) -> None:
    if velocity is None:
        return
    require_positive(velocity, name)
    if not limits.MIN_VELOCITY <= velocity <= limits.MAX_VELOCITY:
        raise InputError(
            f"{name} of {velocity:g} km/s is implausible; give velocities in km/s, whatever the "
            "file's units (1,000 m/s is 1)"
        )
