"""The weighted L1 problem whose solutions are the extremal curves X(p)."""

from dataclasses import dataclass

import numpy as np

from seiscore._arrays import Floats
from seiscore.errors import InfeasibleError, SolverError
from seiscore.methods.envelope.basis import Basis
from seiscore.methods.envelope.settings import ExtremalSettings
from seiscore.observations.delays import Delays
from seiscore.observations.range_limits import RangeLimits
from seiscore.solvers.linear_program import Rows
from seiscore.solvers.weighted_l1 import WeightedL1

# s/km. Depth is weighed as if the surface were the paper's, so one set of weights suits any scale.
_PAPER_SURFACE = 0.18
# Moving every datum to the end of its bar costs the smoothest curve this many typical bends.
_CENTRING = 20.0


@dataclass(frozen=True, eq=False)
class System:
    """The unknowns are the depths (km) between neighbouring nodes rather than the ranges.

    The two are equivalent, but depth then rises by itself and the smoothing rows are sparse.
    """

    basis: Basis
    delays: Delays
    settings: ExtremalSettings
    limits: RangeLimits | None = None

    def smoothest(self) -> Floats:
        """The solution with no depth row, drawn gently to the middle of the error bars."""
        thickness = self._solve(self._fit(self.settings.smoothing or 1e-3, centred=True), 0.0)
        if thickness is None:
            raise SolverError("the solver found a misfit with no least value; try other cells")
        return thickness

    def sweep(self) -> tuple[list[Floats | None], list[Floats | None]]:
        """The shallowest and deepest solution for each buried node; None if unbounded."""
        settings = self.settings
        fit = self._fit(0.0 if settings.hard else settings.smoothing)
        weight = settings.depth_weight * self.basis.nodes[0] / _PAPER_SURFACE
        costs = weight * np.tri(len(self.basis.depth))
        shallowest = [self._solve(fit, cost) for cost in costs]
        return shallowest, [self._solve(fit, -cost) for cost in costs[::-1]][::-1]

    def _fit(self, smoothing: float, centred: bool = False) -> WeightedL1:
        basis, delays, limits = self.basis, self.delays, self.limits
        ranges, bending = basis.from_thickness, basis.bending
        near, far = (0.0, np.inf) if limits is None else (limits.nearest[1:], limits.farthest[1:])
        data, middle = basis.data(delays) @ ranges, (delays.least + delays.greatest) / 2
        depth = np.abs([delays.least, delays.greatest]).max() / basis.nodes[0] or 1.0
        each = smoothing / len(bending)
        weighted = [
            # The paper enters each datum at both of its limits, so a miss is paid for twice.
            (
                Rows(data, delays.least, delays.greatest),
                np.inf if self.settings.hard else 2 * self.settings.data_weight,
            ),
            (Rows.between(ranges, near, far), np.inf),
            (Rows.between(bending, 0.0, 0.0), each),
        ]
        if centred and (room := np.sum(delays.greatest - middle)):
            pull = _CENTRING * each * depth / np.ptp(1 / basis.nodes) / room
            weighted.append((Rows(data, middle, middle), min(pull, self.settings.data_weight)))
        weights = np.concatenate([np.full(len(rows.matrix), weight) for rows, weight in weighted])
        return WeightedL1(
            Rows.stack(rows for rows, _ in weighted), weights, weights, depth / len(ranges)
        )

    def _solve(self, fit: WeightedL1, cost: Floats | float) -> Floats | None:
        try:
            thickness = fit.solve(cost)
        except InfeasibleError:
            raise InfeasibleError(self._contradiction()) from None
        return None if thickness is None else thickness * (thickness > 1e-10 * thickness.max())

    def _contradiction(self) -> str:
        if not self.settings.hard:
            return (
                "no earth has a curve X(p) inside this p(x) envelope: its range would have to fall "
                "faster than a reflection's. Widen the envelope where it turns back"
            )
        if self.limits is None:
            return (
                "no curve X(p) on this grid has all these delay times. Widen the error limit, add "
                "cells, or use weights in place of hard limits"
            )
        return (
            "no curve X(p) inside this p(x) envelope has all these delay times. Widen the envelope "
            "or the error limit, or use weights in place of hard limits"
        )
