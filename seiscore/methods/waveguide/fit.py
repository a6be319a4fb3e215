"""Non-negative least squares for the rock hidden in a break and the rock below it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from seiscore._arrays import Floats
from seiscore.forward.delay import vertical_slowness
from seiscore.methods.waveguide.equations import (
    Reduced,
    constant_layer,
    direct_system,
    kernel_system,
)
from seiscore.methods.waveguide.slabs import Slabs
from seiscore.solvers.least_squares import non_negative_least_squares

_MOST_TRIMS = 8
# As shares of the fullest cell, and of the error limit.
_EMPTY, _NEGLIGIBLE = 0.02, 0.05
# Misfit, in error limits, that is worth doubling the gradient below a break; that is worth
# gathering a whole waveguide into one cell; and that equals starting a branch's length late.
_BENDING, _GATHERING, _LATE_START = 0.3, 0.02, 5.0
# How far, as a share, slowness may stray from the equivalent layer's before that costs double.
_SPREAD = 0.05


@dataclass(frozen=True, eq=False)
class Fit:
    """The `hidden` slabs, the `turning` ones below them, and the RMS `misfit` of tau (s)."""

    hidden: Slabs
    turning: Slabs
    misfit: float


@dataclass(frozen=True, eq=False)
class Fitter:
    """Many solutions fit equally well.

    At a cost well within `limit` (s), this prefers one near the equivalent constant layer, over a
    steady gradient. `floor` gives, for each ray parameter, the least reduced delay (s) that keeps
    rays turning in the hidden rock from arriving ahead of the picks.
    """

    branch: Reduced
    limit: float
    method: str = "direct"
    cells: int = 20
    floor: Callable[[Floats], Floats] | None = None

    def within(self, fastest: float, slowest: float, *, steady: bool = True) -> Fit:
        """Burmin's eq. 8 to 10, with the hidden slowness from `fastest` to `slowest` (s/km).

        Without `steady`, it is the closest fit to the delay times whatever the `method`: the kernel
        equations have too low a rank to decide the rock below a waveguide that is held.
        """
        first, last = self.branch.ray_parameter[[0, -1]]
        count = self.cells if slowest > fastest else 1
        zone = np.linspace(slowest, fastest, count + 1)
        # Twins differ most just below the break, so the cells are finest there.
        below = first - (first - last) * np.linspace(0, 1, self.cells + 1) ** 1.5
        slabs = Slabs.between(zone).over(Slabs.between(below))
        matrix, target = self._equations(slabs, zone, self.method if steady else "direct")
        preferred = self._preferences(zone, below)
        start, reached = self._at_most(slabs)
        wanted = np.concatenate([target, np.zeros(len(preferred)), reached])
        slack = np.eye(len(wanted))[:, -len(reached) :]
        delay = slabs.unit_delay(self.branch.ray_parameter)

        def solve(strength: float) -> Fit:
            rows = np.hstack([np.vstack([matrix, strength * preferred, start]), slack])
            h = non_negative_least_squares(rows, wanted)[: -len(reached)]
            misfit = float(np.sqrt(np.mean((delay @ h - self.branch.delay) ** 2)))
            return Fit(Slabs.between(zone, h[:count]), Slabs.between(below, h[count:]), misfit)

        free = solve(1e-3)
        tried = map(solve, (1, 0.1, 0.01) if steady else ())
        return next(
            (fit for fit in tried if fit.misfit < free.misfit + _NEGLIGIBLE * self.limit), free
        )

    def trimmed(self, fastest: float, slowest: float) -> Iterator[Fit]:
        """Drop the empty cells at both ends of the range and solve again, until there are none."""
        widest = fit = self.within(fastest, slowest)
        for _ in range(_MOST_TRIMS):
            yield fit
            hidden = fit.hidden
            filled = np.flatnonzero(hidden.thickness > _EMPTY * hidden.thickness.max())
            if not len(filled) or filled[-1] - filled[0] == len(hidden.thickness) - 1:
                return
            fit = self.within(hidden.fast[filled[-1]], hidden.slow[filled[0]])
            if fit.misfit > widest.misfit + _NEGLIGIBLE * self.limit:
                return

    def misfit_map(self, slowness: Floats) -> Floats:
        """Burmin's eq. 7 as a map: the misfit (s) for each fastest (row) and slowest (column).

        Entries whose fastest is the slower of the two are NaN.
        """
        misfit = np.full((len(slowness), len(slowness)), np.nan)
        for row, place in zip(*np.nonzero(slowness[:, None] <= slowness), strict=True):
            misfit[row, place] = self.within(slowness[row], slowness[place], steady=False).misfit
        return misfit

    def _equations(self, slabs: Slabs, zone: Floats, method: str) -> tuple[Floats, Floats]:
        """Rows scaled so that their residual's length is an RMS delay time."""
        if method == "direct":
            matrix, target = direct_system(self.branch, slabs)
            return matrix / np.sqrt(len(target)), target / np.sqrt(len(target))
        first, last = self.branch.ray_parameter[[0, -1]]
        w = np.linspace(first, zone[0], self.cells + 1)
        matrix, target = kernel_system(self.branch, slabs, w)
        mean = 1 / (np.arccos(last / w) - np.arccos(np.minimum(first / w, 1)))
        scale = np.concatenate([mean * first, mean / first]) / np.sqrt(len(target))
        return matrix * scale[:, None], target * scale

    def _preferences(self, zone: Floats, below: Floats) -> Floats:
        branch, count = self.branch, len(zone) - 1
        first, last = below[[0, -1]]
        reach = max(np.ptp(branch.distance), 1e-3 * np.abs(branch.distance).max())
        # dz/dv of the steady gradient whose rays would span the branch, and the least thickness.
        steady = reach * last * first / (2 * vertical_slowness(first, last))
        least = max(branch.delay[0], self.limit) / (2 * vertical_slowness(1.001 * zone[0], first))
        bending = np.diff(np.diag(1 / np.diff(1 / below)), axis=0) * np.sqrt(self.cells) / steady
        rows = np.zeros((count + len(bending), count + self.cells))
        layer = constant_layer(branch.distance[0], branch.time[0], first)
        middle = (zone[1:] + zone[:-1]) / 2
        stray = (middle * layer[0] - 1) / _SPREAD if layer else np.zeros(count)
        rows[:count, :count] = _GATHERING * np.diag(1 + stray**2) / least
        rows[count:, count:] = _BENDING * bending
        return self.limit * rows

    def _at_most(self, slabs: Slabs) -> tuple[Floats, Floats]:
        """Inequalities: the first ray emerges by the first pick, and no hidden ray is early."""
        x, first = self.branch.distance, self.branch.ray_parameter[:1]
        weight = _LATE_START * self.limit / np.abs(x).max()
        rows, most = weight * slabs.unit_range(first), weight * x[:1]
        if self.floor is None:
            return rows, most
        p = np.linspace(first[0], slabs.slow[0], 3 * self.cells)
        return np.vstack([rows, -slabs.unit_delay(p)]), np.append(most, -self.floor(p))
