"""Rock as thicknesses spread evenly over ranges of slowness, which is all that rays can sense."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from seiscore._arrays import Floats
from seiscore.forward.delay import vertical_slowness


@dataclass(frozen=True, eq=False)
class Slabs:
    """From the top down, slowness falls from `slow` to `fast` (s/km) over each `thickness` (km)."""

    slow: Floats
    fast: Floats
    thickness: Floats

    @classmethod
    def between(cls, nodes: Floats, thickness: Floats | None = None) -> Self:
        """A slab between each two falling `nodes`, 1 km thick unless told."""
        return cls(
            nodes[:-1], nodes[1:], np.ones(len(nodes[1:])) if thickness is None else thickness
        )

    def over(self, other: Self) -> Self:
        pairs = (self.slow, other.slow), (self.fast, other.fast), (self.thickness, other.thickness)
        return type(self)(*(np.concatenate(pair) for pair in pairs))

    def unit_delay(self, p: Floats) -> Floats:
        """Two-way tau (s) per km of each slab (columns): the mean of 2 √(u² - p²) over it."""
        q = p[:, None]
        ends = [u * vertical_slowness(u, q) - q**2 * _arccosh(u, q) for u in (self.slow, self.fast)]
        return self._mean(ends[0] - ends[1], 2 * vertical_slowness(self.slow, q))

    def unit_range(self, p: Floats) -> Floats:
        """Two-way X (km) per km of each slab (columns): the mean of 2 p / √(u² - p²) over it."""
        q = p[:, None]
        vertical = vertical_slowness(self.slow, q)
        uniform = np.divide(2 * q, vertical, out=np.zeros_like(vertical), where=vertical > 0)
        return self._mean(2 * q * (_arccosh(self.slow, q) - _arccosh(self.fast, q)), uniform)

    def _mean(self, integral: Floats, uniform: Floats) -> Floats:
        width = self.slow - self.fast
        return np.divide(integral, width, out=uniform, where=width > 1e-9 * self.slow)

    def delay(self, p: Floats) -> Floats:
        return self.unit_delay(p) @ self.thickness

    def distance(self, p: Floats) -> Floats:
        return self.unit_range(p) @ self.thickness

    def slower_than(self, slowness: float) -> float:
        """The thickness (km) of all that is slower than `slowness` (s/km)."""
        excess = np.maximum(self.slow - np.maximum(self.fast, slowness), 0)
        return float(self._mean(excess, (self.slow > slowness).astype(float)) @ self.thickness)

    def profile(self, last: float) -> tuple[Floats, Floats]:
        """Depth (km) and velocity (km/s) rows, over a half-space of slowness `last`."""
        present = self.thickness > 1e-9 * self.thickness.sum()
        depth = np.repeat(np.append(0.0, np.cumsum(self.thickness[present])), 2)[1:]
        slowness = np.append(np.column_stack([self.slow, self.fast])[present].ravel(), last)
        new = np.append(True, (np.diff(depth) > 0) | (np.abs(np.diff(slowness)) > 1e-12 * last))
        return depth[new], 1 / slowness[new]


def _arccosh(u: Floats, p: Floats) -> Floats:
    """arccosh(u / p), and 0 where the ray cannot enter."""
    return np.log((np.maximum(u, p) + vertical_slowness(u, p)) / p)


NOTHING = Slabs.between(np.empty(0))
