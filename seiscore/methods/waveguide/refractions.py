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
    def every(self) -> pd.DataFrame:
        """One row for each, indexed as in `arrivals`."""
        table = self.arrivals.to_dataframe()
        return table[table["kind"] != "reflected"]

    @property
    def earliest(self) -> pd.DataFrame:
        """The first at each distance outside the shadows."""
        return self.every.drop_duplicates("index")

    def paths(self) -> list[tuple[Floats, Floats]]:
        """Distance and depth (km) along the ray of each of the earliest."""
        every = self.arrivals.paths()
        return [every[row] for row in self.earliest.index]

    def curves(self) -> list[Branch]:
        """Every branch of turning rays, and the head waves that are somewhere the earliest."""
        seen = self.earliest["ray_parameter"].to_numpy()
        return [
            branch
            for branch in self.arrivals.branches(self.reach)
            if branch.kind != "reflected"
            and (branch.kind != "head" or np.isclose(seen, branch.ray_parameter[0]).any())
        ]

    def largest_difference(self, other: Self) -> float:
        """How far (s) any of the earliest lies from the nearest of `other` at its distance."""
        both = self.earliest.merge(other.every, on="index")
        nearest = (both["time_x"] - both["time_y"]).abs().groupby(both["index"]).min()
        return float(nearest.to_numpy().max(initial=0.0))
