"""The unknowns of the bounds: the total thickness of rock in each range of slowness.

Delay time is tau(p) = 2 ∫ √(u² - p²) dz, which grows with slowness u. Whatever the model does
within a cell, its share of tau therefore lies between the values at the cell's two ends. Rows
built from those two values hold for every model, on any grid.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from seiscore._arrays import Floats, Ints
from seiscore.forward.delay import vertical_slowness


@dataclass(frozen=True, eq=False)
class Cells:
    """Cell j holds the depths at which the least slowness so far lies from `slow[j]` to `fast[j]`.

    `slow` (s/km) falls from the surface; the last cell runs on to zero. A low-velocity zone may
    be as slow as `slowest`, which is 0 when there are none.
    """

    slow: Floats
    slowest: float = 0.0

    @classmethod
    def spanning(
        cls, top: float, bottom: float, count: int, extra: ArrayLike = (), slowest: float = 0.0
    ) -> Self:
        """`count` cells of equal ratio from slowness `top` to `bottom`, split at `extra` too."""
        wanted = np.unique(np.append(extra, top))
        wanted = wanted[(wanted > 0) & (wanted <= top)]
        wanted = wanted[np.diff(wanted, append=np.inf) > 1e-12 * wanted]
        regular = np.geomspace(top, bottom, count + 1)
        clear = np.abs(regular[:, None] / wanted - 1).min(axis=1) > 1e-6
        return cls(np.union1d(regular[clear], wanted)[::-1], slowest)

    @property
    def fast(self) -> Floats:
        return np.append(self.slow[1:], 0.0)

    def __len__(self) -> int:
        return len(self.slow)

    def node(self, slowness: ArrayLike) -> Ints:
        """The index in `slow` nearest to each slowness."""
        return np.abs(np.subtract.outer(slowness, self.slow)).argmin(axis=-1)

    def above(self, node: int) -> Floats:
        """The row that sums the cells above `node`: the depth where 1/slow[node] is reached."""
        return (np.arange(len(self)) < node).astype(float)

    def least_delay(self, p: Floats) -> Floats:
        """Least tau (s) per km of each cell (columns), for each ray parameter (rows)."""
        return 2 * vertical_slowness(self.fast, p[:, None])

    def greatest_slowness(self) -> Floats:
        return np.maximum(self.slow, self.slowest)

    def greatest_delay(self, p: Floats) -> Floats:
        """Greatest tau (s) per km of each cell (columns), for each ray parameter (rows)."""
        entered = self.slow > p[:, None] * (1 + 1e-12)
        return 2 * entered * vertical_slowness(self.greatest_slowness(), p[:, None])
