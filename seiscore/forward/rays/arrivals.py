"""The result of a travel-time calculation."""

from dataclasses import dataclass, field, fields, replace
from typing import Self

import numpy as np
import pandas as pd

from seiscore._arrays import Floats, Ints, Strings
from seiscore.forward.rays.curves import Branch, branches_of
from seiscore.forward.rays.fan import Fan

# What it takes to trace an arrival again: its place among the fans, its ray parameter as
# ceiling − deficit, and the distance that it travels (km or radians).
RAY = np.dtype([("fan", np.intp), ("ceiling", float), ("deficit", float), ("length", float)])


@dataclass(frozen=True, eq=False, repr=False)
class Arrivals:
    """Arrays with one entry per arrival, in the order of the distances asked for, then by time.

    Attributes:
        distance: as asked for, in km (flat) or degrees (spherical).
        time: travel time, s.
        ray_parameter: dT/dX, in s/km or s/degree.
        phase: the name of the branch.
        tau: delay time T − pX, s, where X is the distance travelled.
        takeoff_angle: degrees from straight down; over 90 for a ray that leaves upward.
        incidence_angle: degrees from the vertical; over 90 for a ray that arrives from above.
        bottom_depth: greatest depth on the ray, km.
        kind: "direct", "turning", "head", "reflected" or "diffracted".
        index: position of the distance among those asked for.
        missing: the distances at which nothing arrives.
        notes: what was chosen or inferred, and what is absent, in sentences.
    """

    distance: Floats
    time: Floats
    ray_parameter: Floats
    phase: Strings
    tau: Floats
    takeoff_angle: Floats
    incidence_angle: Floats
    bottom_depth: Floats
    kind: Strings
    index: Ints
    missing: Floats = field(kw_only=True)
    notes: tuple[str, ...] = field(kw_only=True)
    spherical: bool = field(kw_only=True)
    _fans: tuple[Fan, ...] = field(kw_only=True)
    _rays: np.ndarray = field(kw_only=True)

    def __post_init__(self) -> None:
        for values in (*self._columns().values(), self.missing):
            values.flags.writeable = False

    def _columns(self) -> dict[str, np.ndarray]:
        return {each.name: getattr(self, each.name) for each in fields(self) if not each.kw_only}

    def first(self) -> Self:
        """The earliest arrival at each distance that has one."""
        earliest = np.diff(self.index, prepend=-1) != 0
        columns = self._columns() | {"_rays": self._rays}
        return replace(self, **{name: values[earliest] for name, values in columns.items()})

    def paths(self) -> list[tuple[Floats, Floats]]:
        """Distance (km or degrees) and depth (km) along each arrival's ray, from the source.

        A ray that goes the long way round a sphere ends at the angle that it has travelled.
        """
        return [self._fans[fan].route.path(*ray) for fan, *ray in self._rays.tolist()]

    def branches(self, max_distance: float) -> list[Branch]:
        """The whole curves of the phases asked for, out to `max_distance` (km or degrees)."""
        return branches_of(self._fans, max_distance)

    def to_dataframe(self) -> pd.DataFrame:
        """One row per arrival."""
        return pd.DataFrame(self._columns())

    def __len__(self) -> int:
        return len(self.time)

    def __repr__(self) -> str:
        phases = ", ".join(list(dict.fromkeys(self.phase.tolist()))[:8])
        found = f"{len(self)} ({phases})" if len(self) else "none"
        absent = f"; nothing at {len(self.missing)}" if len(self.missing) else ""
        return f"<Arrivals: {found} at {len(np.unique(self.index))} distances{absent}>"
