"""Rays through a grid, and the derivatives of their times."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from seiscore._arrays import Floats, Ints, Mask
from seiscore.earth.grid import Grid


@dataclass(frozen=True, eq=False, repr=False)
class Paths:
    """Polylines (km) from receivers to a source: ray i is `points[starts[i]:starts[i + 1]]`.

    A ray that has not `reached` the source was trapped on the way, and ends in a straight line.
    """

    points: Floats
    starts: Ints
    reached: Mask

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """The rays of all `parts`, in order."""
        counts = np.concatenate([[0], *(np.diff(part.starts) for part in parts)])
        points = np.concatenate([part.points for part in parts])
        return cls(points, np.cumsum(counts), np.concatenate([part.reached for part in parts]))

    def segments(self) -> tuple[Floats, Floats, Ints]:
        """Every segment's midpoint and length (km), and where each ray's segments start."""
        within = np.ones(max(len(self.points) - 1, 0), bool)
        within[self.starts[1:-1] - 1] = False
        kept = np.flatnonzero(within)
        first = self.points.take(kept, axis=0)
        span = self.points.take(kept + 1, axis=0) - first
        lengths = np.sqrt(np.einsum("ij,ij->i", span, span))
        return first + span / 2, lengths, self.starts - np.arange(len(self.starts))

    def derivatives(self, grid: Grid, velocity: Floats, nodes: Grid) -> sparse.csr_array:
        """G[i, k] = dT_i / d ln s_k = ∫ s w_k dl, in s, so that each row sums to its ray's time.

        `velocity` (km/s) is on `grid`. The logarithm of slowness s changes by Σ w_k d ln s_k,
        with the multilinear weights w of `nodes`, which may be coarser.
        """
        middles, lengths, starts = self.segments()
        return nodes.weights(middles, lengths / grid.interpolate(velocity, middles), starts)

    def __getitem__(self, ray: int) -> Floats:
        ray = range(len(self))[ray]
        return self.points[self.starts[ray] : self.starts[ray + 1]]

    def __len__(self) -> int:
        return len(self.reached)

    def __repr__(self) -> str:
        return f"<Paths: {len(self)} rays, {np.count_nonzero(~self.reached)} trapped>"
