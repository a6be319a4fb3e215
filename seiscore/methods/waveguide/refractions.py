"""The refracted rays of a model, traced independently of the inversion."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from seiscore._arrays import Floats
from seiscore.earth import Model
from seiscore.forward import Arrivals, travel_times
from seiscore.forward.rays.curves import Branch


@dataclass(frozen=True, eq=False)
class Refractions:
    """Turning rays and head waves. Reflections, which can tell twins apart, are left out."""

    arrivals: Arrivals
    reach: float

    @classmethod
    def of(cls, model: Model, distances: Floats) -> Self:
        return cls(travel_times(model, distances), float(distances.max()))

    @property
    def earliest(self) -> pd.DataFrame:
        """The first at each distance outside the shadows, indexed as in `arrivals`."""
        table = self.arrivals.to_dataframe()
        return table[table["kind"] != "reflected"].drop_duplicates("index")

    def paths(self) -> list[tuple[Floats, Floats]]:
        """Distance and depth (km) along the ray of each of the earliest."""
        every = self.arrivals.paths()
        return [every[row] for row in self.earliest.index]

    def curves(self) -> list[Branch]:
        return [each for each in self.arrivals.branches(self.reach) if each.kind != "reflected"]

    def largest_difference(self, other: Self) -> float:
        """The greatest change in time (s) at any distance that both reach."""
        both = self.earliest.merge(other.earliest, on="index")
        return float(np.abs(both["time_x"] - both["time_y"]).to_numpy().max(initial=0.0))
