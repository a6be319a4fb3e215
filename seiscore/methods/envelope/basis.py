"""Range X(p), linear between falling ray parameters, and what is linear in it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.linalg import solve_triangular
from scipy.ndimage import gaussian_filter1d

from seiscore._arrays import Floats
from seiscore.methods.curves.herglotz import herglotz_weights
from seiscore.observations.delays import Delays

# How much closer than on an even grid two nodes may lie.
_MOST_CROWDING = 6.0


@dataclass(frozen=True, eq=False)
class Basis:
    """`nodes` fall from the surface slowness (s/km), where X = 0.

    Rows have a column for the range (km) at each node after the first.
    """

    nodes: Floats

    @classmethod
    def following(cls, top: float, bottom: float, cells: int, p: Floats, x: Floats) -> Self:
        """Nodes at even steps along the line through (x, p), so closer where X is steep."""
        fine = np.linspace(top, bottom, 20 * cells + 1)
        order = np.argsort(-p, kind="stable")
        along = np.interp(-fine, -np.append(top, p[order]), np.append(0, x[order])) / x.max()
        steep = gaussian_filter1d(np.abs(np.gradient(along)) * (len(fine) - 1), 10, mode="nearest")
        length = cumulative_trapezoid(np.hypot(1, steep).clip(max=_MOST_CROWDING), initial=0)
        return cls(np.interp(np.linspace(0, length[-1], cells + 1), length, fine))

    @cached_property
    def depth(self) -> Floats:
        """The Wiechert-Herglotz rows: the turning depth (km) of each node after the first."""
        return herglotz_weights(self.nodes)[1:, 1:]

    @cached_property
    def from_thickness(self) -> Floats:
        """The ranges (rows) made by 1 km of depth between two neighbouring nodes (columns)."""
        return solve_triangular(self.depth, np.tri(len(self.depth)), lower=True)

    @property
    def bending(self) -> Floats:
        """The change in dz/dv (s) at each inner node (rows), per km between nodes (columns)."""
        return np.diff(np.diag(1 / np.diff(1 / self.nodes)), axis=0)

    def delay(self, p: Floats) -> Floats:
        """Rows of tau(p) = ∫ X dq (s), from each ray parameter `p` up to the surface's."""
        slow, fast = self.nodes[:-1], self.nodes[1:]
        covered = slow - np.clip(p[:, None], fast, slow)
        rows = covered**2 / (2 * (slow - fast))
        rows[:, :-1] += (covered - rows)[:, 1:]
        return rows

    def data(self, delays: Delays) -> Floats:
        """A row for each delay time or differential time."""
        reference = np.nan_to_num(delays.reference, nan=self.nodes[0])
        return self.delay(delays.ray_parameter) - self.delay(reference)
