"""What is known of the earth apart from the picks: a gradient limit, velocities and depths."""

from dataclasses import dataclass

import numpy as np

from seiscore._arrays import Floats
from seiscore.errors import InputError
from seiscore.methods.bounds.cells import Cells
from seiscore.methods.bounds.problem import Constraint
from seiscore.methods.bounds.settings import BoundsSettings
from seiscore.solvers.linear_program import Rows
from seiscore.units import Units

# "No faster than v" limits the depth of every velocity above v, and not that of v itself.
_JUST_ABOVE = 1 + 1e-5


@dataclass(frozen=True)
class GradientLimit:
    """dv/dz <= `gradient` (1/s), so crossing a cell takes at least Δv / gradient of depth.

    The surface is at least as slow as `top` (s/km); slower cells need not be crossed at all.
    Flattening a sphere adds v / `radius` to the gradient.
    """

    gradient: float
    top: float
    radius: float

    @property
    def slownesses(self) -> Floats:
        return np.empty(0)

    def rows(self, cells: Cells) -> Rows:
        velocity = 1 / cells.slow
        least = np.diff(velocity) / (self.gradient + velocity[1:] / self.radius)
        crossed = np.flatnonzero(cells.slow[:-1] <= self.top)
        return Rows.between(np.eye(len(cells))[crossed], lower=least[crossed])


@dataclass(frozen=True)
class DepthRange:
    """`velocity` (km/s) is first reached between `least` and `greatest` depth (km), if flat."""

    velocity: float
    least: float = -np.inf
    greatest: float = np.inf

    @property
    def slownesses(self) -> Floats:
        return np.array([1 / self.velocity])

    def rows(self, cells: Cells) -> Rows:
        row = cells.above(int(cells.node(1 / self.velocity)))
        return Rows.between(row, self.least, self.greatest)


def known_constraints(settings: BoundsSettings, top: float, radius: float) -> list[Constraint]:
    """The settings' knowledge as rows. The picks show a surface slowness of at least `top`."""

    def flat(depth: float) -> float:
        if depth >= radius:
            raise InputError(f"a known depth of {depth:g} km is past the centre of the earth")
        return depth if np.isinf(radius) else float(-radius * np.log1p(-depth / radius))

    known: list[Constraint] = []
    if settings.max_gradient is not None:
        known.append(GradientLimit(settings.max_gradient, top, radius))
    for velocity, least, greatest in settings.known_depths:
        depths = flat(least), flat(greatest)
        known.append(DepthRange(velocity / (1 - least / radius), *depths))
    for depth, least, greatest in settings.known_velocities:
        level, shrink = flat(depth), 1 - depth / radius
        known.append(DepthRange(least / shrink, greatest=level))
        # With slow zones allowed, faster rock may lie above the measured point.
        if settings.min_velocity is None:
            known.append(DepthRange(_JUST_ABOVE * greatest / shrink, least=level))
    return known


def about_known(settings: BoundsSettings, units: Units) -> list[str]:
    length, speed = units.format_length, units.format_velocity
    said = []
    if settings.max_gradient is not None:
        said.append(
            f"Velocity rises by at most {settings.max_gradient:g} {units.velocity} per "
            f"{units.length} of depth, so there is no jump."
        )
    said += [
        f"{speed(velocity)} is first reached between {length(least)} and {length(greatest)}."
        for velocity, least, greatest in settings.known_depths
    ]
    return said + [
        f"The velocity at {length(depth)} is between {speed(least)} and {speed(greatest)}."
        for depth, least, greatest in settings.known_velocities
    ]


def known_label(settings: BoundsSettings) -> str:
    """A few words for a legend."""
    present = {
        "gradient limit": settings.max_gradient is not None,
        "known velocity": settings.known_velocities,
        "borehole": settings.known_depths,
    }
    return ", ".join(name for name, given in present.items() if given)
