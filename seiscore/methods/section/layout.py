"""The shots, geophones and ground of a line, and the columns on which its section is given."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seiscore._arrays import Floats, Ints
from seiscore.forward.layered import Survey
from seiscore.methods.tomography.line import Line
from seiscore.observations import Picks

# More columns than this under the longest ray cost time and add nothing that rays could resolve.
_MOST_COLUMNS_A_RAY = 100


@dataclass(frozen=True, eq=False)
class Layout:
    """Lengths are in km, and z is down from elevation zero."""

    line: Line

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
        crowded = len(places) * self.reach / np.ptp(places) > _MOST_COLUMNS_A_RAY
        least = (0.9 if crowded else 0.6) * self.spacing
        kept = [places[0]]
        for place in np.union1d(max(self.geophones, self.shots, key=len), places[[0, -1]])[1:]:
            if (gap := place - kept[-1]) >= least:
                pieces = max(1, round(min(gap, self.reach) / self.spacing / 1.3))
                kept.extend(np.linspace(kept[-1], place, pieces + 1)[1:])
        kept[-1] = places[-1]
        return np.array(kept)

    @cached_property
    def _surface(self) -> Floats:
        """The ground passes through the geophones; a shot below that is in a hole."""
        surface = self.line.surface
        planted = surface[np.isin(surface[:, 0], self.geophones)]
        if len(planted) < 2:
            return surface
        between = np.interp(surface[:, 0], *planted.T, left=np.inf, right=np.inf)
        return surface[surface[:, 1] <= between]

    def ground(self, x: Floats) -> Floats:
        return np.interp(x, *self._surface.T)
