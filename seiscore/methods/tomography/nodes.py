"""The unknowns: values on rows of nodes that follow the ground."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from seiscore._arrays import Floats
from seiscore.forward.eikonal import Grid, Paths


@dataclass(frozen=True, eq=False)
class Nodes:
    """Nodes at even `x` and at `depth` below a ground that joins the rows (x, z) of `surface`.

    Values are bilinear between nodes, and above the ground they continue as at the ground.
    """

    x: Floats
    depth: Floats
    surface: Floats

    @cached_property
    def _even(self) -> Grid:
        return Grid((len(self.x), len(self.depth)), (self.x[1] - self.x[0], 1.0), (self.x[0], 0.0))

    def ground(self, x: Floats) -> Floats:
        return np.interp(x, *self.surface.T)

    def _evened(self, points: Floats) -> Floats:
        """Points (x, z) as (x, fractional row), in which the nodes are evenly spaced."""
        below = points[:, 1] - self.ground(points[:, 0])
        rows = np.interp(below, self.depth, np.arange(len(self.depth)))
        return np.column_stack([points[:, 0], rows])

    def interpolate(self, values: Floats, points: Floats) -> Floats:
        return self._even.interpolate(values, self._evened(points))

    def weights(self, points: Floats) -> sparse.csr_array:
        return self._even.weights(self._evened(points))

    def derivatives(self, log_velocity: Floats, paths: Paths, stretch: Floats) -> sparse.csr_array:
        """dT/d ln s = ∫ w dl / v for each ray and node, in s. A row sums to its ray's time.

        A ray that crosses the line obliquely runs `stretch` times as far as its change in x.
        """
        middles, lengths, starts = paths.segments()
        if (stretch > 1).any():
            along = np.repeat(stretch, np.diff(paths.starts))
            stretched = np.column_stack([along * paths.points[:, 0], paths.points[:, 1]])
            lengths = replace(paths, points=stretched).segments()[1]
        places = self._evened(middles)
        delays = lengths * np.exp(-self._even.interpolate(log_velocity, places))
        return self._even.weights(places, delays, starts)
