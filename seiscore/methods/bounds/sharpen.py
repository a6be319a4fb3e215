"""Tighten the bounds by splitting slope brackets: branch and bound, valid at every step.

The true slope at a pick lies in one half of its bracket or the other. Each half gives tighter
rows, so the worst of the optima over all the pieces is a bound, and never a looser one.
"""

import heapq
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from seiscore._arrays import Floats, Ints
from seiscore.errors import InfeasibleError, SolverError
from seiscore.methods.bounds import arrivals
from seiscore.methods.bounds.envelope import Edge, NodeDepths
from seiscore.methods.bounds.extremal import FittedModel, LayerSearch
from seiscore.methods.bounds.fitting import Fitter
from seiscore.methods.bounds.problem import Problem
from seiscore.methods.curves.concavity import TimeLimits
from seiscore.solvers.linear_program import Optimum, Rows

MOST_SPLITS = 2_000
_SPLITS_PER_STEP = 16
_MOST_CUTS = 150

# A least cost, a tie-breaker, the brackets, and the cell thicknesses that cost so little.
_Piece = tuple[float, int, TimeLimits, Floats | None]


class _Relaxation:
    """The problem's program, with rows for narrower brackets added as they are violated."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._cells = problem, problem.cells
        first = problem.first
        picks = np.setdiff1d(first.tightest(arrivals.MOST_ROWS), [0])
        self.curve = TimeLimits(*(values[picks] for values in vars(first).values()))
        self._delay = self._cells.least_delay(self._cells.slow)
        self._restart()

    def _restart(self) -> None:
        self._program = self._problem.program()
        self._cuts: Ints = np.empty(0, dtype=np.intp)
        self._pick: Ints = np.empty(0, dtype=np.intp)
        self._least, self._greatest = np.empty(0), np.empty(0)

    def minimise(self, cost: Floats, curve: TimeLimits) -> Optimum:
        if len(self._cuts) > _MOST_CUTS:
            self._restart()
        least, greatest = curve.least_slope, curve.greatest_slope
        holds = (self._least <= least[self._pick]) & (greatest[self._pick] <= self._greatest)
        if len(holds):
            open_below = np.full(len(holds), -np.inf)
            self._program.set_limits(self._cuts, open_below, np.where(holds, 1.0, np.inf))
        shares = arrivals.arrives_by(self._cells, curve, np.arange(len(least))).matrix
        for _ in range(8):
            optimum = self._program.minimise(cost)
            excess = np.zeros(1) if optimum.x is None else shares @ optimum.x - 1
            worst = np.argsort(-excess)[: min(3, int((excess > 1e-5).sum()))]
            if not len(worst):
                break
            added = self._program.add_rows(Rows.between(shares[worst], upper=1.0))
            self._cuts, self._pick = np.append(self._cuts, added), np.append(self._pick, worst)
            self._least = np.append(self._least, least[worst])
            self._greatest = np.append(self._greatest, greatest[worst])
        return optimum

    def lateness(self, curve: TimeLimits, thickness: Floats) -> Floats:
        """How far `thickness` misses each pick that can be split, as a share of its limits."""
        p, x = self._cells.slow, curve.offset
        least, greatest = curve.least_slope, curve.greatest_slope
        inside = (least[:, None] < p) & (p < greatest[:, None])
        time = np.where(inside, self._delay @ thickness + x[:, None] * p, np.inf).min(axis=1)
        for end in (least, greatest):
            time = np.minimum(time, self._cells.least_delay(end) @ thickness + end * x)
        late = (time - curve.latest) / np.maximum(curve.latest - curve.earliest, 1e-4 * time)
        return np.where((greatest - least > 1e-5 * greatest) & (late > 1e-3), late, 0.0)

    def halves(self, curve: TimeLimits, pick: int) -> list[TimeLimits]:
        least, greatest, p = curve.least_slope, curve.greatest_slope, self._cells.slow
        nodes = p[(least[pick] < p) & (p < greatest[pick])]
        middle = nodes[len(nodes) // 2] if len(nodes) else (least[pick] + greatest[pick]) / 2
        here = np.arange(len(least)) == pick
        return [
            arrivals.with_slopes(curve, np.where(here, middle, least), greatest),
            arrivals.with_slopes(curve, least, np.where(here, middle, greatest)),
        ]


@dataclass(frozen=True, eq=False)
class Reach:
    """The nearest that a model which fits has come to one `edge` at one `velocity` (km/s)."""

    velocity: float
    edge: Edge
    model: FittedModel | None = None
    finished: bool = False

    @property
    def depth(self) -> float:
        """Where the model first reaches the velocity (km); NaN while there is no model."""
        if self.model is None:
            return np.nan
        return float(self.model.model.depth_reaching(self.velocity * (1 - 1e-9))[0])


class _Search:
    """One edge at one node. `pieces` cover every allowed set of slopes, least optimum first."""

    def __init__(self, reach: Reach, node: int, depth: float, problem: Problem) -> None:
        self.reach, self.node = reach, node
        self.sign = 1.0 if reach.edge == "shallowest" else -1.0
        self.cost = self.sign * problem.cells.above(node)
        self.outer, self.inner = self.sign * depth, np.inf
        self.pieces: list[_Piece] = []
        self._order = itertools.count()
        self._splits = 0
        self._best: Floats | None = None

    def split(self, relaxation: _Relaxation) -> bool:
        """Split the worst piece. False once that cannot raise the bound any further."""
        if not self.pieces:
            parts = self._solved(relaxation, [relaxation.curve])
        else:
            _, _, curve, thickness = self.pieces[0]
            late = np.zeros(1) if thickness is None else relaxation.lateness(curve, thickness)
            if not late.any():
                return False
            parts = self._solved(relaxation, relaxation.halves(curve, int(np.argmax(late))))
            heapq.heappop(self.pieces)
        for piece in parts:
            heapq.heappush(self.pieces, piece)
        if not self.pieces:
            raise InfeasibleError(
                "no model fits the picks together with all that is assumed or known besides, "
                "as sharpening has now shown. Drop an assumption, or widen the error limit"
            )
        self.outer, self._splits = max(self.outer, self.pieces[0][0]), self._splits + 1
        return self._splits < MOST_SPLITS

    def _solved(self, relaxation: _Relaxation, parts: list[TimeLimits]) -> list[_Piece]:
        """The parts in which some model may lie, each with its optimum."""
        pieces = []
        for part in parts:
            try:
                value, thickness = relaxation.minimise(self.cost, part)
            except InfeasibleError:
                continue
            except SolverError:
                # An undecided piece keeps its parent's bound, which is still valid.
                value, thickness = self.outer, None
            pieces.append((value, next(self._order), part, thickness))
        return pieces

    def seek_model(self, fitter: Fitter, layers: LayerSearch) -> None:
        """Start from the worst pieces, whose optima come ever nearer to fitting."""
        worst = [x for *_, x in heapq.nsmallest(3, self.pieces) if x is not None]
        starts = [layers.tie_to_point(x) for x in worst]
        if self._best is None:
            starts.append(fitter.best_ties(layers))
        elif self._splits // _SPLITS_PER_STEP % 2 or not starts:
            starts = [layers.tie_to_point(self._best)]
        point = layers.optimise(self.cost, starts, tries=12, seed=self._splits)
        if point is None:
            return
        value = float(np.tile(self.cost, len(point) // len(self.cost)) @ point)
        if value < self.inner:
            speed = fitter.curve.picks.units.format_velocity(self.reach.velocity, 4)
            fitted = fitter.checked(layers.stack(point), f"{self.reach.edge} for {speed}")
            if fitted.fits:
                self.inner, self._best = value, point
                self.reach = replace(self.reach, model=fitted)


def sharpen_nodes(
    fitter: Fitter, nodes: NodeDepths, velocities: Sequence[float], tolerance: float
) -> Iterator[tuple[NodeDepths, tuple[Reach, ...]]]:
    """Work on each bounded edge in turn, until a model is within `tolerance` of every one."""
    problem, searches = fitter.problem, []
    relaxation, layers = _Relaxation(problem), LayerSearch(problem)
    greatest = np.append(nodes.greatest, np.inf)
    for velocity in velocities:
        wanted = np.array([velocity])
        shallow, deep = int(nodes.shallow_node(wanted)[0]), int(nodes.deep_node(wanted)[0])
        searches.append(
            _Search(Reach(velocity, "shallowest"), shallow, nodes.least[shallow], problem)
        )
        if np.isfinite(greatest[deep]):
            searches.append(_Search(Reach(velocity, "deepest"), deep, greatest[deep], problem))
    waiting = list(searches)
    while waiting:
        search = waiting.pop(0)
        going = all(search.split(relaxation) for _ in range(_SPLITS_PER_STEP))
        search.seek_model(fitter, layers)
        gap = search.inner - search.outer
        if going and not gap <= tolerance * min(abs(search.inner), abs(search.outer)):
            waiting.append(search)
        else:
            search.reach, search.pieces = replace(search.reach, finished=True), []
        nodes = nodes.tightened(search.node, search.reach.edge, search.sign * search.outer)
        yield nodes, tuple(each.reach for each in searches)
