"""Single models for a problem, each checked against the first arrivals by forward calculation."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seiscore import limits
from seiscore._arrays import Floats, Ints
from seiscore.earth import Model
from seiscore.earth.flattening import unflatten
from seiscore.methods.bounds.curve import Curve
from seiscore.methods.bounds.extremal import FittedModel, LayerSearch, Stack
from seiscore.methods.bounds.problem import Problem
from seiscore.methods.curves.polyline import Polyline, fit_within_limits

_TRIES_PER_MODEL = 6


@dataclass(frozen=True, eq=False)
class Fitter:
    """Models that fit the first arrivals at `rows` of the curve."""

    curve: Curve
    rows: Ints
    problem: Problem

    @property
    def flattest(self) -> float:
        """The least slowness given to a single model; the last picks alone could make it zero."""
        surely = self.problem.first.greatest_slope[-1]
        return max(min(self.problem.cells.slow[-1], surely), 1 / limits.MAX_VELOCITY)

    @cached_property
    def polyline(self) -> Polyline:
        curve, rows = self.curve, self.rows
        weight = curve.sigma[rows] ** -2.0
        return fit_within_limits(
            curve.offset[rows], curve.time[rows], weight, self.problem.first, self.flattest
        )

    def best_ties(self, search: LayerSearch) -> Ints:
        return search.tie_to_slopes(self.polyline.slope_at(self.problem.first.offset))

    def extreme(self, cost: Floats, name: str) -> FittedModel | None:
        """The model of least cost (per km of each cell) that a search finds."""
        search = LayerSearch(self.problem)
        starts = [self.best_ties(search)]
        if (relaxed := self.problem.program().minimise(cost).x) is not None:
            starts.append(search.tie_to_point(relaxed))
        point = search.optimise(cost, starts)
        return None if point is None else self.checked(search.stack(point), name)

    def ensemble(self, count: int, seed: int) -> list[FittedModel]:
        """Up to `count` models, each a blend of two that are extreme in random directions.

        With every pick tied to one head wave the models that fit are a convex set, so a blend
        fits too. The ties then follow the model, and so wander from one to the next.
        """
        random, search = np.random.default_rng(seed), LayerSearch(self.problem)
        ties, models = self.best_ties(search), list[FittedModel]()
        for _ in range(_TRIES_PER_MODEL * count):
            one = search.descend(self._random_cost(random), ties)[1]
            if one is not None:
                ties = search.tie_to_point(one)
                other = search.solve(self._random_cost(random), ties)[1]
                share = random.uniform(0, 0.6)
                blend = one if other is None else (1 - share) * one + share * other
                fitted = self.checked(search.stack(blend), f"ensemble {len(models) + 1}")
                if fitted.fits:
                    models.append(fitted)
                    ties = search.nudged(ties, random)
                else:
                    ties = self.best_ties(search)
            if len(models) == count:
                break
        return models

    def _random_cost(self, random: np.random.Generator) -> Floats:
        cells = self.problem.cells
        bounded = cells.fast > self.problem.first.greatest_slope[-1]
        knots = np.linspace(0, bounded.sum() + 1, random.integers(3, 12))
        cost = np.interp(np.arange(len(cells)), knots, random.normal(size=len(knots)))
        # Rock that is faster than any pick proves may be endlessly thick, so it is never sought.
        return np.where(bounded, cost, np.abs(cost) + 0.1)

    def checked(self, stack: Stack, name: str) -> FittedModel:
        curve, rows = self.curve, self.rows
        predicted, slope = stack.first_arrivals(curve.offset[rows])
        overshoot = np.maximum(curve.earliest[rows] - predicted, predicted - curve.latest[rows])
        depth = np.repeat(np.append(0.0, np.cumsum(stack.thickness)), 2)[1:]
        slowness = np.repeat(stack.slowness, 2)[:-1]
        if np.isfinite(curve.selection.radius):
            # A uniform flattened half-space slows with true depth, so it needs a row of its own.
            depth = np.append(depth, 1.05 * depth[-1] + 1)
            slowness = np.append(slowness, slowness[-1])
        return FittedModel(
            self.true_model(depth, slowness, name),
            curve.offset[rows],
            predicted,
            slope,
            curve.time[rows] - predicted,
            fits=bool(np.all(overshoot <= 1e-3 * curve.limit[rows])),
        )

    def true_model(self, depth: Floats, slowness: Floats, name: str) -> Model:
        velocity, radius = 1 / np.maximum(slowness, 1 / limits.MAX_VELOCITY), None
        if np.isfinite(self.curve.selection.radius):
            radius = self.curve.selection.radius
            depth, velocity = unflatten(depth, velocity, radius)
        return Model(depth, velocity, radius=radius, name=name, units=self.curve.picks.units)
