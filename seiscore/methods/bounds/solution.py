"""The bounds from a set of picks, and the single models that are drawn beside them."""

import copy
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from seiscore import limits
from seiscore._arrays import require_positive
from seiscore.earth import Model
from seiscore.errors import InfeasibleError, InputError, SolverError
from seiscore.methods.bounds.answer import Answer
from seiscore.methods.bounds.assemble import assemble
from seiscore.methods.bounds.confidence import ConfidenceBounds, confidence_bounds
from seiscore.methods.bounds.curve import Curve, prepare
from seiscore.methods.bounds.envelope import Edge, Envelope, NodeDepths
from seiscore.methods.bounds.extremal import FittedModel, Stack
from seiscore.methods.bounds.fitting import Fitter
from seiscore.methods.bounds.planning import SurveyPlan, plan_survey
from seiscore.methods.bounds.problem import Problem
from seiscore.methods.bounds.settings import MAX_ENSEMBLE, BoundsSettings, check_velocity
from seiscore.methods.bounds.sharpen import sharpen_nodes
from seiscore.methods.bounds.sharpened import Sharpened
from seiscore.methods.curves.herglotz import spline_profile
from seiscore.methods.curves.spline import Spline, fit_spline
from seiscore.observations import Picks


class UnboundedError(InputError):
    """The deepest model was asked for, and the picks put no limit on that depth."""


@dataclass(frozen=True, eq=False)
class Extras:
    """What the settings asked for beside the bounds."""

    confidence: ConfidenceBounds | None = None
    ensemble: tuple[FittedModel, ...] = ()
    plan: SurveyPlan | None = None
    notes: tuple[str, ...] = ()
    sharpened: Sharpened | None = None


def _node_depths(problem: Problem, curve: Curve) -> NodeDepths:
    return NodeDepths(1 / problem.cells.slow, *problem.depth_ranges(), curve.selection.radius)


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Answer):
    """The part of `Bounds` that solves for models, and for tighter or other bounds."""

    _plain: NodeDepths | None = None  # before sharpening, if there was any
    extras: Extras = Extras()

    @classmethod
    def solve(cls, picks: Picks, settings: BoundsSettings) -> Self:
        curve = prepare(picks, settings)
        assembly = assemble(curve, settings)
        try:
            return cls(settings, curve, assembly, _node_depths(assembly.problem, curve))
        except InfeasibleError:
            culprit = next(name for name, stage in assembly.stages.items() if not stage.feasible())
            together = f" once this is added: {culprit[2:]}" if culprit[0] == "+" else ""
            raise InfeasibleError(
                f"the picks agree with one another, but no model fits them{together}. Drop or "
                "loosen an assumption, or widen the error limit"
            ) from None

    def with_extras(self, extras: Extras) -> Self:
        twin = copy.copy(self)
        vars(twin)["extras"] = extras
        return twin

    def with_step(self, step: Sharpened) -> Self:
        """The sharpened bounds, with the models that were already found for these."""
        found = ("spline", "herglotz", "best_fit", "_earlier", "_picks_table")
        twin: Any = step.bounds
        twin = twin.with_extras(replace(self.extras, sharpened=step))
        vars(twin).update({name: getattr(self, name) for name in found})
        return twin

    @property
    def assumptions(self) -> tuple[str, ...]:
        """What must be true for the bounds to hold."""
        gaussian = [self.extras.confidence.assumption] if self.extras.confidence else []
        return (*self._curve.assumptions, *self._assembly.assumptions, *gaussian)

    @property
    def notes(self) -> tuple[str, ...]:
        """The warnings, then what was left out in reading and choosing the picks."""
        return (*self.extras.notes, *self.warnings, *self._curve.selection.notes, *self.picks.notes)

    @cached_property
    def spline(self) -> Spline:
        """The concave spline through the first arrivals, whose slope is p(x)."""
        curve, rows = self._curve, self._assembly.first
        return fit_spline(curve.offset[rows], curve.time[rows], curve.sigma[rows])

    @cached_property
    def herglotz(self) -> Model:
        """The Wiechert-Herglotz profile of the spline: one smooth model, with no triplication."""
        depth, slowness = spline_profile(self.spline, self._fitter.flattest)
        return self._fitter.true_model(depth, slowness, "Wiechert-Herglotz")

    @cached_property
    def best_fit(self) -> FittedModel:
        """The least-squares layered model within all the limits, less layers that fit noise."""
        return self._fitter.checked(Stack(*self._fitter.polyline.layers()), "best fit")

    def extremal_model(self, velocity: float, edge: Edge) -> FittedModel:
        """A model that fits, and reaches `velocity` (km/s) as near that edge as could be found.

        The bounds err on the wide side, so it may stop a little short of them.
        """
        check_velocity(velocity, "a velocity")
        if edge not in ("shallowest", "deepest"):
            raise InputError(f"edge must be 'shallowest' or 'deepest', not {edge!r}")
        speed = self.picks.units.format_velocity(velocity, 4)
        if edge == "deepest" and (reason := self.why_unbounded(velocity)):
            raise UnboundedError(f"there is no deepest model. {reason}")
        problem, wanted = self._assembly.problem, np.array([velocity])
        if edge == "deepest":
            cost = -problem.cells.above(self._nodes.deep_node(wanted)[0])
        else:
            reaching = self._nodes.velocity * np.exp(-self._nodes.least / self._nodes.radius)
            cost = problem.cells.above(
                int(np.argmax(np.append(reaching, np.inf) >= velocity * (1 - 1e-10)))
            )
        if (fitted := self._fitter.extreme(cost, f"{edge} for {speed}")) is None:
            raise SolverError(
                f"the search found no layered model for {speed}; the bounds still hold. Try more "
                "cells"
            )
        return fitted

    def extremal_models(self, velocity: float) -> dict[Edge, FittedModel]:
        """The shallowest model for `velocity` (km/s), and the deepest if its depth is bounded."""
        edges: list[Edge] = ["shallowest", "deepest"]
        bounded = np.isfinite(self.at(velocity).depth_max[0])
        return {edge: self.extremal_model(velocity, edge) for edge in edges[: 1 + bounded]}

    def nested(self, velocity: Any = None) -> dict[str, Envelope]:
        """The envelope after each kind of knowledge is added, widest first, by what it adds."""
        nodes = self._earlier | {list(self._assembly.stages)[-1]: self._plain or self._nodes}
        if self._plain:
            nodes["sharpened"] = self._nodes
        return {
            name: depths.envelope() if velocity is None else depths.at(velocity)
            for name, depths in nodes.items()
        }

    def confidence(self, level: float = 0.95) -> ConfidenceBounds:
        """Bounds that hold with a chance of `level` for Gaussian errors, in place of limits."""
        return confidence_bounds(self._curve, self._assembly, self.settings, level)

    def ensemble(self, count: int = 30, seed: int = 0) -> list[FittedModel]:
        """Up to `count` varied models that fit. How they crowd is no probability."""
        require_positive(count, "the number of models")
        limits.check_count(count, MAX_ENSEMBLE, "models")
        return self._fitter.ensemble(count, seed)

    def plan(self, velocity: float) -> SurveyPlan:
        """Which new offset, or smaller error, would narrow the depth of `velocity` (km/s) most."""
        check_velocity(velocity, "a velocity")
        return plan_survey(self._fitter, self._plain or self._nodes, velocity)

    def sharpen(
        self, velocities: Sequence[float] | None = None, tolerance: float = 0.02
    ) -> Iterator[Sharpened]:
        """Ever tighter bounds at `velocities` (km/s), each valid, for as long as one iterates.

        It ends when a model is within `tolerance` of every edge, or the grid allows no more.
        """
        require_positive(tolerance, "the tolerance")
        start, asked = self, self.settings.velocities
        if velocities is not None:
            start = self.solve(self.picks, replace(self.settings, velocities=velocities))
            asked = start.settings.velocities
        wanted = list(asked or self.round_velocities.tolist())
        steps = sharpen_nodes(start._fitter, start._nodes, wanted, tolerance)
        for number, (nodes, reaches) in enumerate(steps, 1):
            bounds = replace(start, _nodes=nodes, _plain=start._plain or start._nodes)
            yield Sharpened(bounds, reaches, number)

    @cached_property
    def _earlier(self) -> dict[str, NodeDepths]:
        stages = list(self._assembly.stages.items())[:-1]
        return {name: _node_depths(problem, self._curve) for name, problem in stages}

    @cached_property
    def _fitter(self) -> Fitter:
        return Fitter(self._curve, self._assembly.first, self._assembly.problem)

    def __repr__(self) -> str:
        aside = f", {len(self.picks_rejected)} set aside" if self.picks_rejected else ""
        return f"<Bounds from {self.picks_used} picks{aside}: {self.sentence()}>"
