"""Layered models that really fit the first arrivals, pushed towards the edge of the envelope.

The bounds relax each pick's unknown ray parameter, so their own optimum need not fit. Once every
pick is tied to the head wave of one layer, fitting is exactly linear in the thicknesses. Solving,
retying each pick to the wave that now arrives first, and solving again never makes things worse.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from seiscore._arrays import Floats, Ints
from seiscore.earth import Model
from seiscore.errors import InfeasibleError
from seiscore.forward.delay import vertical_slowness
from seiscore.methods.bounds import arrivals
from seiscore.methods.bounds.problem import Problem
from seiscore.methods.curves.concavity import highest_intercept, upper_hull
from seiscore.solvers.linear_program import LinearProgram, Rows

# Depth, in offsets' worth, that the search would give up to be earlier by one travel time.
_LATENESS_COST = 1e3


@dataclass(frozen=True, eq=False, repr=False)
class FittedModel:
    """One model, not a bound, with its first-arrival times (s) at the picks' offsets (km).

    `residual` is observed minus predicted, and `fits` says that all are within their limits.
    """

    model: Model
    distance: Floats
    predicted: Floats
    ray_parameter: Floats
    residual: Floats
    fits: bool

    @property
    def rms(self) -> float:
        return float(np.sqrt(np.mean(self.residual**2)))

    def to_dataframe(self) -> pd.DataFrame:
        names = ("distance", "predicted", "ray_parameter", "residual")
        return pd.DataFrame({name: getattr(self, name) for name in names})

    def __repr__(self) -> str:
        verdict = "within" if self.fits else "outside"
        return f"<FittedModel {self.model.name!r}: RMS {self.rms:.3g} s, {verdict} the limits>"


@dataclass(frozen=True, eq=False)
class Stack:
    """Constant layers by `slowness` (s/km) and `thickness` (km); the last is a half-space."""

    slowness: Floats
    thickness: Floats

    def first_arrivals(self, offset: Floats) -> tuple[Floats, Floats]:
        """The least of tau(p) + p x over the head waves (s), and the p (s/km) that gives it."""
        p = np.minimum.accumulate(self.slowness)
        heads = np.flatnonzero(np.diff(p, prepend=np.inf) < 0)
        crossed = np.arange(len(self.thickness)) < heads[:, None]
        delay = 2 * (crossed * vertical_slowness(self.slowness[:-1], p[heads, None]))
        tau = delay @ self.thickness
        head = _earliest(p[heads], tau, offset)
        return tau[head] + p[heads][head] * offset, p[heads][head]


def _earliest(p: Floats, tau: Floats, offset: Floats) -> Ints:
    """Which of the lines tau + p x (p falling) is lowest at each offset."""
    lines = upper_hull(-p, -tau)
    crossovers = -np.diff(tau[lines]) / np.diff(p[lines])
    return lines[np.searchsorted(crossovers, offset)]


class LayerSearch:
    """Stacks with a layer at each node of a problem's grid, and a slow zone under each if allowed.

    A point of the search holds the thicknesses of the layers, then those of the slow zones.
    """

    def __init__(self, problem: Problem) -> None:
        self._cells, self._first = cells, first = problem.cells, problem.first
        p = cells.slow
        self._copies = 2 if cells.slowest else 1
        plain = 2 * vertical_slowness(p, p[:, None])
        self._delay = np.hstack([plain, cells.greatest_delay(p)][: self._copies])
        self._floor = highest_intercept(first.offset, first.earliest, p).clip(min=0)
        self._ceiling = np.full(len(p), np.inf)
        if problem.no_triplication:
            self._ceiling = arrivals.delay_ceiling(first, p)
        # Slack lets a bad tie make picks late, at a price, so that the search can move off it.
        blocks = [Rows.between(np.hstack([self._delay, -np.eye(len(p))]), lower=self._floor)]
        for rows in problem.other_rows():
            matrix = np.pad(np.tile(rows.matrix, self._copies), ((0, 0), (0, len(p))))
            blocks.append(Rows(matrix, rows.lower, rows.upper))
        self._price = _LATENESS_COST / p[0]
        scale = problem.depth_scale * np.repeat([1.0] * self._copies + [p[0]], len(p))
        self._program = LinearProgram(Rows.stack(blocks), scale)

    def tie_to_slopes(self, slope: Floats) -> Ints:
        """For each pick, the node nearest its slope (s/km), within its bracket if there is one."""
        p, first = self._cells.slow, self._first
        steepest = np.searchsorted(-p, -first.greatest_slope * (1 + 1e-12))
        flattest = np.searchsorted(-p, -first.least_slope, side="right") - 1
        return np.searchsorted(-p, -slope).clip(steepest, flattest).clip(0, len(p) - 1)

    def tie_to_point(self, point: Floats) -> Ints:
        """For each pick, the node whose head wave comes first; `point` may be cell thicknesses."""
        p = self._cells.slow
        tau = self._delay[:, : len(point)] @ point
        return self.tie_to_slopes(p[_earliest(p, tau, self._first.offset)])

    def solve(self, cost: Floats, ties: Ints) -> tuple[float, Floats | None]:
        """The least cost (per km of each cell) with these ties, lateness included, and where."""
        p, first = self._cells.slow, self._first
        ceiling = self._ceiling.copy()
        np.minimum.at(ceiling, ties[1:], (first.latest - p[ties] * first.offset)[1:])
        self._program.set_limits(np.arange(len(p)), self._floor, np.maximum(ceiling, self._floor))
        full_cost = np.concatenate([np.tile(cost, self._copies), np.full(len(p), self._price)])
        try:
            value, x = self._program.minimise(full_cost)
        except InfeasibleError:
            return np.inf, None
        return (np.inf, None) if x is None else (value, x[: -len(p)])

    def descend(self, cost: Floats, ties: Ints) -> tuple[float, Floats | None]:
        """Solve and retie until that no longer helps."""
        best = self.solve(cost, ties)
        while best[1] is not None:
            trial = self.solve(cost, self.tie_to_point(best[1]))
            if not trial[0] < best[0] - 1e-6 * abs(best[0]):
                break
            best = trial
        return best

    def optimise(
        self, cost: Floats, starts: Iterable[Ints], tries: int = 60, seed: int = 0
    ) -> Floats | None:
        """The best point from several starting ties, then from nudging the ties of that one."""
        value, point = min(
            (self.descend(cost, ties) for ties in starts), key=lambda found: found[0]
        )
        if point is None:
            return None
        random = np.random.default_rng(seed)
        for _ in range(tries):
            trial, moved = self.descend(cost, self.nudged(self.tie_to_point(point), random))
            if moved is not None and trial < value:
                value, point = trial, moved
        return point

    def nudged(self, ties: Ints, random: np.random.Generator) -> Ints:
        """The ties with the picks of one head wave moved to a node nearby."""
        p = self._cells.slow
        node = random.choice(np.unique(ties))
        target = node + random.choice([-1, 1]) * np.ceil(len(p) ** random.uniform(0, 0.6))
        swept = (ties - node) * (ties - target) <= 0
        return self.tie_to_slopes(p[np.where(swept, int(np.clip(target, 0, len(p) - 1)), ties)])

    def stack(self, point: Floats) -> Stack:
        """The layers of a point, without the empty ones."""
        p = self._cells.slow
        thickness = point.reshape(self._copies, -1).T.copy()
        slowness = np.column_stack([p, self._cells.greatest_slowness()])[:, : self._copies]
        least = 1e-8 * self._first.offset[-1]
        if self._copies == 2:
            # A slow zone is hidden only if a lid, however thin, lies over it.
            thickness[:, 0] = np.maximum(thickness[:, 0], 2 * least * (thickness[:, 1] > least))
        present = thickness[:-1] > least
        return Stack(np.append(slowness[:-1][present], p[-1]), thickness[:-1][present])
