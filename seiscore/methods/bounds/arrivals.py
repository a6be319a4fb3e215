"""What picked times require of the cells when their ray parameters are known only in brackets."""

from dataclasses import dataclass, replace

import numpy as np

from seiscore._arrays import Floats, Ints
from seiscore.forward.delay import vertical_slowness
from seiscore.methods.bounds.cells import Cells
from seiscore.methods.curves.concavity import TimeLimits, highest_intercept
from seiscore.solvers.linear_program import Rows

# Any subset of rows is valid. On a dense curve, the tightest picks' neighbours add little.
MOST_ROWS = 300


def nothing_earlier(cells: Cells, first: TimeLimits) -> Rows:
    """No ray beats a first arrival: tau(p) >= T- - p x, at every node and every pick."""
    p = cells.slow[1:]
    needed = highest_intercept(first.offset, first.earliest, p)
    return Rows.between(cells.greatest_delay(p[needed > 0]), lower=needed[needed > 0])


def arrives_by(cells: Cells, curve: TimeLimits, picks: Ints) -> Rows:
    """Some ray in each pick's bracket is on time: tau(p) / (T+ - p x) <= 1.

    A cell's share of that ratio is concave over linear, so it is least at an end of the bracket.
    """
    x, latest = curve.offset[picks], curve.latest[picks]
    floor = 1e-9 * curve.latest.max()
    shares = [
        cells.least_delay(p) / np.maximum(latest - p * x, floor)[:, None]
        for p in (curve.least_slope[picks], curve.greatest_slope[picks])
    ]
    return Rows.between(np.minimum(*shares), upper=1.0)


def arrives_after(cells: Cells, curve: TimeLimits, picks: Ints) -> Rows:
    """Some ray in each pick's bracket is that late: tau(p) / (T- - p x) >= 1.

    A cell's share of that ratio peaks at p = u² x / T-, or at the end of the bracket nearest it.
    """
    picks = picks[curve.earliest[picks] > curve.greatest_slope[picks] * curve.offset[picks]]
    x, earliest, least, greatest = (
        values[picks, None]
        for values in (curve.offset, curve.earliest, curve.least_slope, curve.greatest_slope)
    )
    u = cells.greatest_slowness()
    p = np.clip(u**2 * x / earliest, least, np.minimum(greatest, cells.slow))
    shares = 2 * vertical_slowness(u, p) / (earliest - p * x)
    return Rows.between(shares * (cells.slow > least), lower=1.0)


def delay_ceiling(first: TimeLimits, p: Floats) -> Floats:
    """With no triplication, every ray is a first arrival: tau(p) = max over x of T(x) - p x."""
    x = first.ceiling_corners()
    seen = p > first.greatest_slope[-1] * (1 + 1e-9)
    return np.where(seen, highest_intercept(x, first.ceiling(x), p), np.inf)


@dataclass(frozen=True, eq=False)
class LaterBranch:
    """Turning or totally reflected rays that need not be the first to arrive.

    If `exact`, each bracket is a single ray parameter, which is best made a node of the grid.
    """

    curve: TimeLimits
    exact: bool = False

    @property
    def slownesses(self) -> Floats:
        return self.curve.least_slope[self._spread()] if self.exact else np.empty(0)

    def rows(self, cells: Cells) -> Rows:
        picks = self._spread()
        return Rows.stack(rule(cells, self.curve, picks) for rule in (arrives_by, arrives_after))

    def _spread(self) -> Ints:
        count = len(self.curve.offset)
        return np.unique(np.linspace(0, count - 1, min(count, MOST_ROWS // 3)).astype(int))


def with_slopes(curve: TimeLimits, least: Floats, greatest: Floats) -> TimeLimits:
    """Narrow the brackets. On a concave curve, each limit also binds the picks beyond it."""
    least = np.maximum.accumulate(np.maximum(curve.least_slope, least)[::-1])[::-1]
    greatest = np.minimum.accumulate(np.minimum(curve.greatest_slope, greatest))
    return replace(curve, least_slope=least, greatest_slope=greatest)
