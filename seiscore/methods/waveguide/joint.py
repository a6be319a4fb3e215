"""One linear program over all branches, for the thickness of each break and the depths below.

From the top down, the earth is a series of blocks: the rock in which one branch's picked rays
turn, the rock hidden between its last ray and the next branch's first, and so on. Each block has
its own cells of slowness, as in the depth bounds, and only the rays that reach it sense it.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from seiscore._arrays import Floats, Ints
from seiscore.forward.delay import vertical_slowness
from seiscore.methods.bounds import arrivals
from seiscore.methods.bounds.cells import Cells
from seiscore.methods.bounds.envelope import Envelope
from seiscore.methods.curves.concavity import TimeLimits, highest_intercept
from seiscore.methods.waveguide.branches import Branch
from seiscore.solvers.linear_program import LinearProgram, Rows

_CELLS, _SLOW_CELLS, _MOST_PICKS, _SWEPT = 200, 30, 30, 40

Range = tuple[float, float]


@dataclass(frozen=True, eq=False)
class _Block:
    """In a waveguide, slowness may exceed `lid`, the most that the rock just above can have."""

    cells: Cells
    lid: float | None = None

    def share(self, p: float, *, surely: bool) -> Floats:
        """Which cells lie above the depth where slowness `p` is first reached: surely, or maybe."""
        slower = (self.cells.fast >= p * (1 - 1e-9)).astype(float)
        if self.lid is None:
            return slower
        return slower * (p <= self.cells.slow[-1] if surely else p < self.lid)


class JointProgram:
    """`slowest` has, for each branch, the greatest slowness (s/km) of a waveguide over it, or 0."""

    def __init__(
        self, branches: Sequence[Branch], slowest: Sequence[float], surface: float, wanted: Floats
    ) -> None:
        last = branches[-1]
        self._deepest = last.allowed.greatest_slope[-1]
        bottom = min(last.rays(surface)[0][-1], self._deepest) / 1.02
        ends = [(b.allowed.least_slope[0], b.allowed.greatest_slope[-1]) for b in branches]
        self._wanted = np.append(1 / wanted, np.clip(ends, bottom, surface))
        self._grid = Cells.spanning(surface, bottom, _CELLS, self._wanted)
        self._blocks: list[_Block] = []
        self._hidden: list[int] = []
        rules = []
        for number, branch in enumerate(branches):
            allowed = branch.allowed
            if not branch.anchored:
                self._hidden.append(len(self._blocks))
                self._blocks.append(self._hidden_block(allowed, slowest[number]))
                rules.append((len(self._blocks), partial(_first_ray, allowed, self._grid.slow)))
            below = branches[number + 1].allowed.least_slope[0] if branch is not last else 0.0
            self._blocks.append(_Block(self._cells(allowed.greatest_slope[0], below)))
            rules.append((len(self._blocks), partial(_whole_branch, branch, self._grid.slow)))
        rows = Rows.stack(self._rows(*rule) for rule in rules)
        self._program = LinearProgram(rows, last.allowed.offset[-1] / 50)

    def _cells(self, steepest: float, flattest: float) -> Cells:
        """The nodes that span these slownesses. The last cell runs to zero if they do not."""
        nodes = self._grid.slow
        first = max(int(np.count_nonzero(nodes >= steepest * (1 - 1e-9))) - 1, 0)
        final = max(int(np.count_nonzero(nodes > flattest * (1 + 1e-9))), first + 1)
        return Cells(np.append(nodes, 1e-6 * nodes[-1])[first : final + 1])

    def _hidden_block(self, allowed: TimeLimits, slowest: float) -> _Block:
        lid = allowed.greatest_slope[0]
        nodes = self._cells(lid, allowed.least_slope[0]).slow
        if not slowest:
            return _Block(Cells(nodes))
        slower = nodes[0] + (slowest - nodes[0]) * np.linspace(1, 0, _SLOW_CELLS)[:-1] ** 1.5
        return _Block(Cells(np.append(slower[slower > nodes[0]], nodes)), lid)

    def _join(self, parts: Sequence[Floats]) -> Floats:
        """Columns for the first blocks, and zeros for the rest.

        `Cells` end in one that runs on to zero slowness, which is no part of a block.
        """
        matrix = np.concatenate([part[..., :-1] for part in parts], axis=-1)
        missing = sum(len(block.cells) - 1 for block in self._blocks[len(parts) :])
        return np.concatenate([matrix, np.zeros((*matrix.shape[:-1], missing))], axis=-1)

    def _rows(self, reached: int, rule: Callable[[Cells, bool], Iterator[Rows]]) -> Rows:
        parts = [
            Rows.stack(rule(block.cells, number < reached - 1))
            for number, block in enumerate(self._blocks[:reached])
        ]
        return Rows(self._join([part.matrix for part in parts]), parts[0].lower, parts[0].upper)

    def _extent(self, first: int, stop: int) -> Range:
        parts = [
            np.full(len(b.cells), 1.0 * (n >= first)) for n, b in enumerate(self._blocks[:stop])
        ]
        if not parts:
            return 0.0, 0.0
        row = self._join(parts)
        return self._program.minimise(row).value, self._program.maximise(row).value

    def thickness(self, index: int) -> Range:
        """The least and greatest thickness (km) of the rock hidden at one break."""
        return self._extent(self._hidden[index], self._hidden[index] + 1)

    def top(self, index: int) -> Range:
        """The least and greatest depth (km) of its top."""
        return self._extent(0, self._hidden[index])

    def envelope(self) -> Envelope:
        spread = np.linspace(0, len(self._grid) - 1, _SWEPT).astype(int)
        nodes = self._grid.slow[np.union1d(spread, self._grid.node(self._wanted))]

        def depth(p: float, surely: bool) -> Floats:
            return self._join([block.share(p, surely=surely) for block in self._blocks])

        least = [self._program.minimise(depth(p, True)).value for p in nodes]
        greatest = [
            self._program.maximise(depth(p, False)).value if p >= self._deepest else np.inf
            for p in nodes
        ]
        return Envelope(1 / nodes, np.maximum.accumulate(least), np.maximum.accumulate(greatest))


def _whole_branch(branch: Branch, nodes: Floats, cells: Cells, crossed: bool) -> Iterator[Rows]:
    """What a branch requires of the rock down to its last ray. All its rays may have `crossed`."""
    allowed = branch.allowed
    # With no triplication, tau(p) is the greatest of T(x) - p x for any slope on the branch. For a
    # flatter ray that still caps the share of this rock, in which it travels less far.
    p = nodes[branch.anchored | (nodes <= allowed.least_slope[0])]
    x = allowed.ceiling_corners()
    yield Rows.between(cells.least_delay(p), upper=highest_intercept(x, allowed.ceiling(x), p))
    p = p[p >= allowed.greatest_slope[-1]]
    floor = highest_intercept(allowed.offset, allowed.earliest, p)
    yield Rows.between(cells.greatest_delay(p), lower=floor)
    picks = allowed.tightest(_MOST_PICKS)
    yield from _each_pick(allowed, picks[allowed.offset[picks] > 0], cells, crossed)


def _first_ray(allowed: TimeLimits, nodes: Floats, cells: Cells, _: bool) -> Iterator[Rows]:
    """What a branch's first pick requires of the rock above its ray."""
    p = nodes[nodes <= allowed.least_slope[0]]
    yield Rows.between(cells.least_delay(p), upper=allowed.latest[0] - p * allowed.offset[0])
    yield from _each_pick(allowed, np.array([0]), cells, crossed=True)


def _each_pick(allowed: TimeLimits, picks: Ints, cells: Cells, crossed: bool) -> Iterator[Rows]:
    yield arrivals.arrives_by(cells, allowed, picks)
    yield arrivals.arrives_after(cells, allowed, picks)
    # The rock that a ray crosses cannot carry it past its own offset.
    p = allowed.least_slope[picks, None]
    counted = (crossed | (cells.fast >= allowed.greatest_slope[picks, None])) & (cells.slow > p)
    vertical = np.where(counted, vertical_slowness(cells.slow, p), np.inf)
    yield Rows.between(2 * p / vertical, upper=allowed.offset[picks])
