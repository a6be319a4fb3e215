"""The shots, geophones and ground of a line, and the columns on which its section is given."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seiscore._arrays import Floats, Ints, Mask
from seiscore.forward.layered import Survey
from seiscore.methods.tomography.line import Line
from seiscore.methods.tomography.noise import estimate_scatter
from seiscore.observations import Picks

# More columns than this under the longest ray cost time and add nothing that rays could resolve.
_MOST_COLUMNS_A_RAY = 100


@dataclass(frozen=True, eq=False)
class Layout:
    """Lengths are in km, and z is down from elevation zero. No pick is to be fitted more closely
    than `least_error` (s)."""

    line: Line
    least_error: float = 0.0

    @property
    def picks(self) -> Picks:
        return self.line.picks

    @cached_property
    def survey(self) -> Survey:
        return Survey(self.line.shots, self.line.receivers)

    @cached_property
    def geophones(self) -> Floats:
        return np.unique(self.line.receivers[:, 0])

    @cached_property
    def shots(self) -> Floats:
        return np.unique(self.line.shots[:, 0])

    @cached_property
    def shot_of(self) -> Ints:
        """For each pick, its shot's index in `shots`."""
        return np.searchsorted(self.shots, self.line.shots[:, 0])

    @cached_property
    def scatter(self) -> float:
        """The error (s) of a pick, as its neighbours and reciprocals show it without any model."""
        return max(estimate_scatter(self.line), self.least_error)

    @cached_property
    def reach(self) -> float:
        """The longest offset."""
        return float(self.line.separation.max())

    @cached_property
    def spacing(self) -> float:
        """The usual gap between geophones, or between shots if there are more of those."""
        gaps = np.diff(max(self.geophones, self.shots, key=len))
        usual = float(np.median(gaps)) if len(gaps) else self.reach
        return float(np.clip(usual, self.reach / _MOST_COLUMNS_A_RAY, self.reach / 12))

    @cached_property
    def x(self) -> Floats:
        """The columns: one at each station that is not crowded, and more across wide gaps."""
        places = np.union1d(self.geophones, self.shots)
        under_a_ray = len(places) * self.reach / np.ptp(places)
        least = (0.9 if under_a_ray > 0.7 * _MOST_COLUMNS_A_RAY else 0.4) * self.spacing
        kept = [places[0]]
        for place in places[1:]:
            if (gap := place - kept[-1]) >= least:
                pieces = max(1, round(min(gap, self.reach) / self.spacing / 1.3))
                kept.extend(np.linspace(kept[-1], place, pieces + 1)[1:])
        kept[-1] = places[-1]
        return np.array(kept)

    @cached_property
    def inside(self) -> Mask:
        """Which columns lie under the geophones, or if they are fewer, under the shots."""
        first, last = max(self.geophones, self.shots, key=len)[[0, -1]]
        return (self.x > first - self.spacing / 2) & (self.x < last + self.spacing / 2)

    @cached_property
    def _surface(self) -> Floats:
        """The ground passes through the geophones; a shot below that is in a hole."""
        surface = self.line.surface
        planted = surface[np.isin(surface[:, 0], self.geophones)]
        if len(planted) < 2:
            return surface
        between = np.interp(surface[:, 0], planted[:, 0], planted[:, 1], left=np.inf, right=np.inf)
        return surface[surface[:, 1] <= between]

    def ground(self, x: Floats) -> Floats:
        return np.interp(x, *self._surface.T)
