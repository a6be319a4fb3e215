"""The bounds from a set of picks, and the single models that are drawn beside them."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from seiscore import limits
from seiscore._arrays import Floats
from seiscore.earth import Model
from seiscore.earth.flattening import unflatten
from seiscore.errors import InfeasibleError, InputError
from seiscore.methods.bounds.assemble import Assembly, Rejection, assemble, round_velocities
from seiscore.methods.bounds.curve import Curve, prepare
from seiscore.methods.bounds.envelope import Envelope, NodeDepths
from seiscore.methods.bounds.extremal import FittedModel, LayerSearch, Stack
from seiscore.methods.bounds.settings import BoundsSettings, check_velocity
from seiscore.methods.curves.herglotz import spline_profile
from seiscore.methods.curves.polyline import Polyline, fit_within_limits
from seiscore.methods.curves.spline import Spline, fit_spline
from seiscore.observations import Picks
from seiscore.units import format_number, round_figures

Edge = Literal["shallowest", "deepest"]


def depth_bounds(picks: Picks, **settings: Any) -> "Bounds":
    """The least and greatest depth (km) at which each velocity (km/s) can first be reached.

    Every 1-D earth whose first arrivals T(x) = min over p of [tau(p) + p x] lie within the picks'
    limits is inside the result, under the assumptions that it lists. No slopes are needed.
    `settings` are the fields of `BoundsSettings`; with none, all are chosen from the picks.
    """
    chosen = BoundsSettings(**settings)
    curve = prepare(picks, chosen)
    assembly = assemble(curve, chosen)
    problem = assembly.problem
    try:
        least, greatest = problem.depth_ranges()
    except InfeasibleError:
        raise InfeasibleError(
            "the picks agree with one another, but no model fits them together with all that is "
            "assumed or known besides. Drop an assumption, or widen the error limit"
        ) from None
    nodes = NodeDepths(1 / problem.cells.slow, least, greatest, curve.selection.radius)
    return Bounds(chosen, curve, assembly, nodes)


@dataclass(frozen=True, eq=False, repr=False)
class Bounds:
    """Depth bounds, with their assumptions, the picks set aside, and models that fit.

    `velocity` (km/s), `depth_min` and `depth_max` (km, infinite if unbounded) are at the
    velocities asked for, or else on the whole grid, which `envelope` always covers.
    """

    settings: BoundsSettings
    _curve: Curve
    _assembly: Assembly
    _nodes: NodeDepths

    @cached_property
    def envelope(self) -> Envelope:
        velocity = self._nodes.velocity
        if self.spherical:
            top = (velocity * np.exp(-self._nodes.least / self._nodes.radius)).max()
            velocity = np.geomspace(velocity[0], top, len(velocity))
        return self._nodes.at(velocity)

    def at(self, velocity: Any) -> Envelope:
        """The bounds at any velocities (km/s). Between grid nodes they err on the wide side."""
        return self._nodes.at(velocity)

    @cached_property
    def _reported(self) -> Envelope:
        asked = self.settings.velocities
        return self.envelope if asked is None else self.at(asked)

    @property
    def velocity(self) -> Floats:
        return self._reported.velocity

    @property
    def depth_min(self) -> Floats:
        return self._reported.depth_min

    @property
    def depth_max(self) -> Floats:
        return self._reported.depth_max

    @property
    def picks(self) -> Picks:
        return self._curve.picks

    @property
    def picks_used(self) -> int:
        return len(self._assembly.first) + len(self._assembly.later)

    @property
    def picks_rejected(self) -> tuple[Rejection, ...]:
        return self._assembly.rejected

    @property
    def assumptions(self) -> tuple[str, ...]:
        """What must be true for the bounds to hold."""
        return (*self._curve.assumptions, *self._assembly.assumptions)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Signs that the settings do not suit the picks."""
        return (*self._assembly.warnings, *self._curve.warnings)

    @property
    def notes(self) -> tuple[str, ...]:
        """The warnings, then what was left out in reading and choosing the picks."""
        return (*self.warnings, *self._curve.selection.notes, *self.picks.notes)

    @property
    def spherical(self) -> bool:
        return math.isfinite(self._nodes.radius)

    @property
    def surface_velocity(self) -> float:
        """The least velocity (km/s) assumed at the surface."""
        return self._curve.surface_velocity

    @property
    def error(self) -> float:
        """The largest limit (s) on a pick's error, before any allowance for elevation."""
        return float(self._curve.limit[self._assembly.first].max())

    @property
    def sigmas(self) -> float:
        """That limit as a multiple of the largest standard error."""
        return self.error / float(self._curve.sigma[self._assembly.first].max())

    @property
    def datum(self) -> float | None:
        """The elevation (km) that depth is measured from, or None for the ground surface."""
        return self._curve.datum

    @property
    def one_dimensional(self) -> bool:
        """False if the shots disagree beyond their errors."""
        return self._curve.one_dimensional

    @property
    def round_velocities(self) -> Floats:
        """About ten round velocities (km/s) across the envelope, for a table."""
        return round_velocities(*self.envelope.velocity[[0, -1]])

    @property
    def typical_velocity(self) -> float:
        """A round velocity (km/s) in the middle of those whose depth is bounded on both sides."""
        table = self.at(self.round_velocities)
        buried, bounded = table.depth_min > 0, np.isfinite(table.depth_max)
        for useful in (buried & bounded, bounded, buried):
            if useful.any():
                return float(table.velocity[useful][(useful.sum() - 1) // 2])
        return self.surface_velocity

    def sentence(self, velocity: float | None = None) -> str:
        """The answer for one velocity (km/s) in words and the picks' units, rounded outward."""
        here, units = self.at(velocity or self.typical_velocity), self.picks.units
        least, greatest = (
            format_number(round_figures(depth[0] * units.per_km, 3 if self.spherical else 2, way))
            for depth, way in ((here.depth_min, math.floor), (here.depth_max, math.ceil))
        )
        if here.depth_max[0] == 0:
            where = "is already reached at the surface"
        elif np.isfinite(here.depth_max[0]):
            where = f"is reached between {least} and {greatest} {units.length}"
        elif here.depth_min[0] == 0:
            where = "may lie at any depth"
        else:
            where = f"lies at {least} {units.length} or any greater depth"
        trend = "velocity does not decrease with depth"
        if self.settings.min_velocity is not None:
            trend = (
                f"no buried zone is slower than {units.format_velocity(self.settings.min_velocity)}"
            )
        elif self.settings.no_triplication:
            trend = "velocity rises smoothly enough to make no triplication"
        return (
            f"{units.format_velocity(here.velocity[0], 4)} {where}, if the earth is 1-D, {trend}, "
            f"the surface is no slower than {units.format_velocity(self.surface_velocity)}, and "
            f"no pick is wrong by more than {units.format_time(self.error)}."
        )

    def to_dataframe(self) -> pd.DataFrame:
        return self._reported.to_dataframe()

    def pick_table(self) -> pd.DataFrame:
        """Each pick's offset (km), time at the datum, limits (s), slope bracket and status."""
        table = self._curve.to_dataframe()
        first, rows = self._assembly.problem.first, self._assembly.first
        place = np.searchsorted(first.offset, self._curve.offset[rows])
        slopes = np.full((len(table), 2), np.nan)
        slopes[rows] = np.column_stack([first.least_slope, first.greatest_slope])[place]
        table[["least_slope", "greatest_slope"]] = slopes
        status = np.full(len(table), "left out", dtype=object)
        status[rows], status[self._assembly.later] = "first", "later"
        status[[rejection.row for rejection in self.picks_rejected]] = "rejected"
        return table.assign(status=status)

    @cached_property
    def spline(self) -> Spline:
        """The concave spline through the first arrivals, whose slope is p(x)."""
        curve, rows = self._curve, self._assembly.first
        return fit_spline(curve.offset[rows], curve.time[rows], curve.sigma[rows])

    @cached_property
    def herglotz(self) -> Model:
        """The Wiechert-Herglotz profile of the spline: one smooth model, with no triplication."""
        depth, slowness = spline_profile(self.spline, self._flattest)
        return self._true_model(depth, slowness, "Wiechert-Herglotz")

    @cached_property
    def best_fit(self) -> FittedModel:
        """The least-squares layered model within all the limits, less layers that fit noise."""
        return self._checked(Stack(*self._polyline.layers()), "best fit")

    def extremal_model(self, velocity: float, edge: Edge) -> FittedModel:
        """A model that fits, and reaches `velocity` (km/s) as near that edge as could be found.

        The bounds err on the wide side, so it may stop a little short of them.
        """
        check_velocity(velocity, "a velocity")
        if edge not in ("shallowest", "deepest"):
            raise InputError(f"edge must be 'shallowest' or 'deepest', not {edge!r}")
        speed = self.picks.units.format_velocity(velocity, 4)
        if edge == "deepest" and np.isinf(self.at(velocity).depth_max[0]):
            raise InputError(f"the picks put no limit on how deep {speed} may lie")
        problem, wanted = self._assembly.problem, np.array([velocity])
        if edge == "deepest":
            cost = -problem.cells.above(self._nodes.deep_node(wanted)[0])
        else:
            reaching = self._nodes.velocity * np.exp(-self._nodes.least / self._nodes.radius)
            cost = problem.cells.above(
                int(np.argmax(np.append(reaching, np.inf) >= velocity * (1 - 1e-10)))
            )
        search = LayerSearch(problem)
        starts = [search.tie_to_slopes(self._polyline.slope_at(problem.first.offset))]
        if (relaxed := problem.program().minimise(cost).x) is not None:
            starts.append(search.tie_to_point(relaxed))
        point = search.optimise(cost, starts)
        if point is None:
            raise InfeasibleError(f"no layered model on this grid was found for {speed}")
        return self._checked(search.stack(point), f"{edge} for {speed}")

    def extremal_models(self, velocity: float) -> dict[Edge, FittedModel]:
        """The shallowest model for `velocity` (km/s), and the deepest if its depth is bounded."""
        edges: list[Edge] = ["shallowest", "deepest"]
        bounded = np.isfinite(self.at(velocity).depth_max[0])
        return {edge: self.extremal_model(velocity, edge) for edge in edges[: 1 + bounded]}

    @property
    def _flattest(self) -> float:
        """The least slowness given to a single model; the last picks alone could make it zero."""
        surely = self._assembly.problem.first.greatest_slope[-1]
        return max(min(self._assembly.problem.cells.slow[-1], surely), 1 / limits.MAX_VELOCITY)

    @cached_property
    def _polyline(self) -> Polyline:
        curve, rows = self._curve, self._assembly.first
        first = self._assembly.problem.first
        weight = curve.sigma[rows] ** -2.0
        return fit_within_limits(
            curve.offset[rows], curve.time[rows], weight, first, self._flattest
        )

    def _checked(self, stack: Stack, name: str) -> FittedModel:
        curve, rows = self._curve, self._assembly.first
        predicted, slope = stack.first_arrivals(curve.offset[rows])
        overshoot = np.maximum(curve.earliest[rows] - predicted, predicted - curve.latest[rows])
        depth = np.repeat(np.append(0.0, np.cumsum(stack.thickness)), 2)[1:]
        slowness = np.repeat(stack.slowness, 2)[:-1]
        if self.spherical:
            # A uniform flattened half-space slows with true depth, so it needs a row of its own.
            depth, slowness = (
                np.append(depth, 1.05 * depth[-1] + 1),
                np.append(slowness, slowness[-1]),
            )
        return FittedModel(
            self._true_model(depth, slowness, name),
            curve.offset[rows],
            predicted,
            slope,
            curve.time[rows] - predicted,
            fits=bool(np.all(overshoot <= 1e-3 * curve.limit[rows])),
        )

    def _true_model(self, depth: Floats, slowness: Floats, name: str) -> Model:
        velocity, radius = 1 / np.maximum(slowness, 1 / limits.MAX_VELOCITY), None
        if self.spherical:
            radius = self._nodes.radius
            depth, velocity = unflatten(depth, velocity, radius)
        return Model(depth, velocity, radius=radius, name=name, units=self.picks.units)

    def __repr__(self) -> str:
        aside = f", {len(self.picks_rejected)} set aside" if self.picks_rejected else ""
        return f"<Bounds from {self.picks_used} picks{aside}: {self.sentence()}>"
