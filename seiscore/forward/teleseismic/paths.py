"""The way through the mantle: times, ray parameters and spreading."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from seiscore._arrays import Floats, Mask, column
from seiscore.earth import Model
from seiscore.earth.model import EARTH_RADIUS
from seiscore.errors import InputError
from seiscore.forward.rays import travel_times

# Degrees. Between these a single direct ray turns in the lower mantle.
NEAREST, FARTHEST = 25.0, 98.0
# Degrees. The slope of p is fitted over this much either side, because it is rough in any model.
_HALF_SPAN = 5.0
# km. A model that ends above this would send the rays through a made-up mantle.
_LOWER_MANTLE = 2000.0


@dataclass(frozen=True, eq=False)
class Paths:
    """One direct ray for each record, from a source `depth` km deep.

    `distance` and `azimuth` are in degrees, `time` in s, `ray_parameter` in s/degree and `slope`,
    its derivative with distance, in s/degree². A ray is P, or SH where `is_sh`. `scs` has the
    core reflection ScS to the same stations.
    """

    is_sh: Mask
    distance: Floats
    azimuth: Floats
    time: Floats
    ray_parameter: Floats
    slope: Floats
    depth: float = 0.0
    scs: "Paths | None" = None

    def slowness(self, depth: ArrayLike) -> Floats:
        """Horizontal slowness (s/km) at `depth` km; a row for each, if there are several."""
        return np.degrees(self.ray_parameter) / (EARTH_RADIUS - np.asarray(depth)[..., None])

    def spreading(
        self, speed: ArrayLike, density: float, end_speed: ArrayLike, end_density: float
    ) -> Floats:
        """G = (ρv sin i |di/dΔ| / (ρ₀v₀ sin Δ cos i₀))^½; 0 marks the receiver's end."""
        v, v0 = np.asarray(speed), np.asarray(end_speed)
        sine, end_sine = np.minimum(self.slowness(self.depth) * v, 0.995), self.slowness(0.0) * v0
        turning = sine / np.sqrt(1 - sine**2) * np.degrees(np.abs(self.slope) / self.ray_parameter)
        arriving = end_density * v0 * np.sin(np.radians(self.distance)) * np.sqrt(1 - end_sine**2)
        return np.sqrt(density * v * sine * turning / arriving)

    def select(self, rows: ArrayLike) -> Self:
        arrays = (each.name for each in fields(self) if each.name not in ("depth", "scs"))
        chosen = {name: getattr(self, name)[np.asarray(rows)] for name in arrays}
        return replace(self, scs=None if self.scs is None else self.scs.select(rows), **chosen)

    def __len__(self) -> int:
        return len(self.distance)


def first_times(model: Model, distances: Floats, phase: str, depth: float) -> Floats:
    """The earliest time (s) of a phase at each distance (degrees); NaN where it has none."""
    return _first(model, distances, phase, depth)[0]


def _first(model: Model, distances: Floats, phase: str, depth: float) -> Floats:
    first = travel_times(model, distances, phase, source_depth=depth, spherical=True).first()
    found = np.full((2, len(distances)), np.nan)
    found[:, first.index] = first.time, first.ray_parameter
    return found


def trace_paths(
    model: Model, depth: float, distance: ArrayLike, azimuth: ArrayLike, is_sh: ArrayLike
) -> Paths:
    """Direct P or S to each `distance` and `azimuth` (degrees); the time is NaN in a shadow."""
    distances = column(distance, "distance")
    shear = column(is_sh, "is_sh", len(distances), bool)
    depth = max(depth, 0.0)
    grid = np.arange(NEAREST + 3, FARTHEST, 0.5)
    time, parameter, slope = np.full((3, len(distances)), np.nan)
    for phase, rows in (("P", ~shear), ("S", shear)):
        if not rows.any():
            continue
        times, parameters = _first(model, np.append(grid, distances[rows]), phase, depth)
        time[rows], parameter[rows] = times[len(grid) :], parameters[len(grid) :]
        known = np.flatnonzero(np.isfinite(parameters[: len(grid)]))
        if len(known) < len(grid) / 2 or model.depth[-1] < _LOWER_MANTLE:
            raise InputError(
                f"{model.name!r} cannot give {phase} at teleseismic distances; give a model of "
                "the whole earth, such as ak135"
            )
        for row in np.flatnonzero(rows):
            centre = np.clip(distances[row], grid[known[0]] + 2, grid[known[-1]] - 2)
            share = np.clip(_HALF_SPAN + 0.5 - np.abs(grid[known] - centre), 0, 1)
            slope[row] = np.polyfit(grid[known], parameters[known], 1, w=np.sqrt(share))[0]
    azimuths = column(azimuth, "azimuth", len(distances))
    return Paths(shear, distances, azimuths, time, parameter, slope, depth)


def with_scs(model: Model, paths: Paths) -> Paths:
    """The same paths with their ScS, whose slope is zero, and so its size, where there is none."""
    around = np.concatenate([paths.distance + step for step in (0, -1, 1)])
    times, (parameter, nearer, farther) = _first(model, around, "ScS", paths.depth).reshape(
        2, 3, -1
    )
    known = np.isfinite(nearer + farther)
    scs = replace(
        paths,
        is_sh=np.ones(len(paths), bool),
        time=np.where(known, times[0], paths.time),
        ray_parameter=np.where(known, parameter, paths.ray_parameter),
        slope=np.where(known, (farther - nearer) / 2, 0),
    )
    return replace(paths, scs=scs)
