"""A plane through the hypocentre, cut into subfaults."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import sparse

from seiscore._arrays import Floats
from seiscore.earth.mechanism import Mechanism
from seiscore.methods.source.estimate import SourceEstimate

_MOST_SUBFAULTS, _ROWS = 112, (4, 8)
# km/s. Few ruptures are faster, or slower, over their whole length.
_FASTEST, _SLOW = 3.2, 1.8
# km below the hypocentre or the centroid that slip may reach.
_DEEPEST = 25.0
# A trimmed fault leaves out this share of the moment on each side, before a margin is added.
_TRIMMED = 0.03


@dataclass(frozen=True, eq=False)
class Fault:
    """`along` and `down` are the edges of the subfaults, in km from the hypocentre.

    They run along the strike and down the dip. The hypocentre is `depth` km deep, and the rock's
    surface `floor` km. Arrays over the subfaults have a row for each depth.
    """

    plane: Mechanism
    depth: float
    floor: float
    along: Floats
    down: Floats

    @classmethod
    def around(cls, source: SourceEstimate, plane: Mechanism) -> Self:
        """As far to every side as a rupture of this moment and duration could have reached."""
        floor = float(source.fit.comparison.radiator.structure.source.top[0])
        # The side (km) of a square rupture with a usual stress drop.
        side = (source.moment / 10**15.1) ** (1 / 3)
        reach, sine = _FASTEST * source.duration, math.sin(math.radians(plane.dip))
        depth, wide = max(source.waves.origin.depth, floor + 0.5), min(side, reach)
        # A catalogue's depth can be further out than a small fault is wide.
        if abs(depth - source.depth) > wide * sine / 2:
            depth = source.depth + math.copysign(wide * sine / 2, depth - source.depth)
        below = max(source.depth - depth, 0) + _DEEPEST
        top, bottom = (min(wide, km / max(sine, 1e-3)) for km in (depth - floor, below))
        # A narrow fault must be long to hold its moment, and so must one that breaks for long.
        reach = min(reach, max(1.2 * side**2 / (top + bottom), 1.5 * side, _SLOW * source.duration))
        empty = cls(plane, depth, floor, np.zeros(0), np.zeros(0))
        return empty._meshed((-reach, reach), (-top, bottom))

    def _meshed(self, along: tuple[float, float], down: tuple[float, float]) -> Self:
        shape = (down[1] - down[0]) / (along[1] - along[0])
        rows = int(np.clip(round(math.sqrt(_MOST_SUBFAULTS * shape)), *_ROWS))
        columns = min(_MOST_SUBFAULTS // rows, math.ceil(rows / shape))
        return replace(
            self, along=np.linspace(*along, columns + 1), down=np.linspace(*down, rows + 1)
        )

    def trimmed(self, moments: Floats) -> Self:
        """Finer subfaults over the part of the strike that holds the hypocentre and `moments`."""
        released = np.cumsum([0, *moments.sum(axis=0)]) / moments.sum()
        start, end = np.interp([_TRIMMED, 1 - _TRIMMED], released, self.along)
        margin = self.size[0]
        along = (
            max(min(start, 0) - margin, self.along[0]),
            min(max(end, 0) + margin, self.along[-1]),
        )
        return self._meshed(along, (self.down[0], self.down[-1]))

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.down) - 1, len(self.along) - 1

    @property
    def size(self) -> tuple[float, float]:
        """The length and width (km) of a subfault."""
        return float(self.along[1] - self.along[0]), float(self.down[1] - self.down[0])

    @property
    def centres(self) -> Floats:
        """Along the strike and down the dip (km): 2 × rows × columns."""
        return np.array(
            np.meshgrid(*((each[1:] + each[:-1]) / 2 for each in (self.along, self.down)))
        )

    @property
    def places(self) -> Floats:
        """North and east of the epicentre, and depth (km): rows × columns × 3."""
        (along, up_dip, _), (x, y) = self.plane.frame(), self.centres
        return x[..., None] * along - y[..., None] * up_dip + [0, 0, self.depth]

    @property
    def top(self) -> float:
        """The depth (km) of the upper edge."""
        return self.depth + float(self.down[0]) * math.sin(math.radians(self.plane.dip))

    def laplacian(self) -> sparse.csr_array:
        """Second differences of slip, which is zero beyond the edges but free at the surface."""
        down, along = (np.diff(np.eye(n + 2), 2, axis=0)[:, 1:-1] for n in self.shape)
        down[0, 0] += self.top < self.floor + 0.01
        stretch = np.clip(self.size[0] / self.size[1], 0.5, 2)
        return sparse.csr_array(sparse.kronsum(along / stretch, down * stretch))
