"""The linear program whose optima are the depth bounds."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from seiscore._arrays import Floats
from seiscore.errors import InfeasibleError
from seiscore.methods.bounds import arrivals
from seiscore.methods.bounds.cells import Cells
from seiscore.methods.curves.concavity import TimeLimits
from seiscore.solvers.linear_program import LinearProgram, Rows


class Constraint(Protocol):
    """Anything else that is known, as rows that the true model is sure to satisfy."""

    @property
    def slownesses(self) -> Floats:
        """Slownesses (s/km) that should be nodes of the grid."""

    def rows(self, cells: Cells) -> Rows: ...


@dataclass(frozen=True, eq=False)
class Problem:
    """First arrivals from the source, whatever else is known, and the cells to express them on."""

    cells: Cells
    first: TimeLimits
    others: Sequence[Constraint] = ()
    no_triplication: bool = False

    @property
    def depth_scale(self) -> float:
        """A typical thickness (km) of one cell."""
        return float(self.first.offset[-1]) / 50

    def other_rows(self) -> list[Rows]:
        return [constraint.rows(self.cells) for constraint in self.others]

    def rows(self) -> Rows:
        cells, first = self.cells, self.first
        picks = first.tightest(arrivals.MOST_ROWS)
        blocks = [
            arrivals.nothing_earlier(cells, first),
            arrivals.arrives_by(cells, first, picks[picks > 0]),
            *self.other_rows(),
        ]
        if self.no_triplication:
            ceiling = arrivals.delay_ceiling(first, cells.slow)
            seen = np.isfinite(ceiling)
            blocks.append(Rows.between(cells.least_delay(cells.slow[seen]), upper=ceiling[seen]))
        return Rows.stack(blocks)

    def program(self) -> LinearProgram:
        return LinearProgram(self.rows(), self.depth_scale)

    def feasible(self) -> bool:
        try:
            self.program().minimise(np.ones(len(self.cells)))
        except InfeasibleError:
            return False
        return True

    def depth_ranges(self) -> tuple[Floats, Floats]:
        return sweep(self.program(), self.cells)


def sweep(program: LinearProgram, cells: Cells) -> tuple[Floats, Floats]:
    """Least and greatest depth (km) of every node."""
    least, greatest = np.zeros(len(cells)), np.full(len(cells), np.inf)
    greatest[0] = 0.0
    # A model that is extreme at one node often has nothing in the next cell. Since depth cannot
    # fall from node to node, it is then extreme at that node too, and no solve is needed.
    thickness = None
    for node in range(1, len(cells)):
        if thickness is None or thickness[node - 1] > 0:
            depth, thickness = program.minimise(cells.above(node))
        least[node] = depth
    for node in range(1, len(cells)):
        greatest[node] = program.maximise(cells.above(node)).value
        if np.isinf(greatest[node]):
            break
    return np.maximum.accumulate(least), np.maximum.accumulate(np.maximum(greatest, least))
