"""Guaranteed depth bounds from limits on tau(p), and on differential times."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from seiscore import limits
from seiscore._arrays import Floats, column
from seiscore.errors import InfeasibleError, InputError
from seiscore.forward.delay import vertical_slowness
from seiscore.methods.bounds.cells import Cells
from seiscore.methods.bounds.envelope import Envelope
from seiscore.methods.bounds.settings import check_velocity
from seiscore.observations.delays import Delays
from seiscore.solvers.linear_program import LinearProgram, Rows


@dataclass(frozen=True, eq=False)
class DelayConstraint:
    """What `delays` require of the cells. The true earth meets these rows on any grid."""

    delays: Delays

    @property
    def slownesses(self) -> Floats:
        return self.delays.slownesses

    def rows(self, cells: Cells) -> Rows:
        least, greatest = self._shares(cells)
        return Rows.stack(
            [
                Rows.between(least, upper=self.delays.greatest),
                Rows.between(greatest, lower=self.delays.least),
            ]
        )

    def _shares(self, cells: Cells) -> tuple[Floats, Floats]:
        """The least and greatest of tau(p) - tau(reference) (s) per km of each cell."""
        p = self.delays.ray_parameter
        # A ray flatter than every slowness has no delay, so it stands in for no reference.
        other = np.nan_to_num(self.delays.reference, nan=2 * cells.greatest_slowness().max())
        least = cells.least_delay(p) - cells.greatest_delay(other)
        greatest = cells.greatest_delay(p) - cells.least_delay(other)
        # Where both rays cross a cell their difference is monotonic in slowness, and far tighter.
        crossed = cells.fast >= np.maximum(p, other)[:, None] * (1 - 1e-12)
        ends = [
            2 * (vertical_slowness(u, p[:, None]) - vertical_slowness(u, other[:, None]))
            for u in (cells.fast, cells.greatest_slowness())
        ]
        return (
            np.where(crossed, np.minimum(*ends), least),
            np.where(crossed, np.maximum(*ends), greatest),
        )


def delay_bounds(
    delays: Delays,
    surface_velocity: float,
    *,
    velocities: ArrayLike | None = None,
    min_velocity: float | None = None,
    cells: int = 200,
) -> Envelope:
    """The least and greatest depth (km) of each velocity (km/s) that the delay times allow.

    Every 1-D earth no slower than `surface_velocity` at the surface, whose tau(p) =
    2 ∫ √(u² - p²) dz is within the limits, lies inside. `min_velocity` admits low-velocity zones.
    There are `cells` even steps of slowness; `velocities` are by default some 60 of them.
    """
    check_velocity(surface_velocity, "the surface velocity")
    check_velocity(min_velocity, "the minimum velocity")
    limits.check_count(cells, limits.MAX_CELLS, "cells")
    top, bottom = 1 / surface_velocity, delays.slownesses[0]
    if bottom >= top or cells < 2:
        raise InputError(
            "bounds need two or more cells, and a ray that turns below the surface velocity of "
            f"{delays.units.format_velocity(surface_velocity)}"
        )
    even = np.linspace(top, bottom, cells + 1)
    if velocities is None:
        wanted = np.unique(1 / np.append(even[:: max(1, cells // 60)], bottom))
    else:
        wanted = column(velocities, "velocities")
        limits.check_count(len(wanted), limits.MAX_CELLS, "velocities")
        for velocity in wanted:
            check_velocity(velocity, "a velocity")
    nodes = np.concatenate([even, 1 / wanted, delays.slownesses])
    grid = Cells.spanning(top, bottom, 1, nodes, 1 / min_velocity if min_velocity else 0.0)
    scale = np.abs([delays.least, delays.greatest]).max() / (20 * top) or 1.0
    program = LinearProgram(DelayConstraint(delays).rows(grid), scale)
    depths = [grid.above(node) for node in grid.node(1 / wanted)]
    try:
        least = [program.minimise(depth).value for depth in depths]
        greatest = [program.maximise(depth).value for depth in depths]
    except InfeasibleError:
        raise InfeasibleError(
            "no earth has all these delay times. Widen their limits, lower the surface velocity, "
            "or admit a low-velocity zone"
        ) from None
    return Envelope(wanted, np.array(least), np.array(greatest))
