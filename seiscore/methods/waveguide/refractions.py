"""The refracted rays of a model, traced independently of the inversion."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from seiscore._arrays import Floats
from seiscore.earth import Model
from seiscore.forward import Arrivals, travel_times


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

    @cached_property
    def paths(self) -> list[tuple[Floats, Floats]]:
        """Distance and depth (km) along the ray of each of the earliest."""
        every = self.arrivals.paths()
        return [every[row] for row in self.earliest.index]

    @cached_property
    def curves(self) -> list[tuple[Floats, Floats]]:
        """Distance (km) and time (s) along each branch; a head wave's while it is the earliest."""
        earliest, curves = self.earliest, []
        for branch in self.arrivals.branches(self.reach):
            x, time = branch.distance, branch.time
            if branch.kind == "head":
                seen = earliest["distance"][
                    np.isclose(earliest["ray_parameter"], branch.ray_parameter[0])
                ]
                near = x <= seen.to_numpy().max(initial=-1.0)
                x, time = x[near], time[near]
            if branch.kind != "reflected" and len(x):
                curves.append((x, time))
        return curves

    def largest_difference(self, other: Self) -> float:
        """How far (s) any of the earliest lies from the nearest of `other` at its distance."""
        both = self.earliest.merge(other.every, on="index")
        nearest = (both["time_x"] - both["time_y"]).abs().groupby(both["index"]).min()
        return float(nearest.to_numpy().max(initial=0.0))
