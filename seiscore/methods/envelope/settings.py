"""What the user may tell the x(p) method."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from seiscore import limits
from seiscore._arrays import column, require_finite, require_positive
from seiscore.errors import InputError
from seiscore.methods.bounds.settings import BoundsSettings
from seiscore.methods.flat_curve import CurveSettings
from seiscore.observations.delays import check_ray_parameters
from seiscore.observations.range_limits import RangeLimits

MAX_NODES = 200
CHOICES = {
    "later": ("differential", "absolute", "none"),
    "grid": ("picks", "even"),
    "envelope": ("none", "corridor", "no-triplication"),
}


@dataclass(frozen=True, kw_only=True)
class ExtremalSettings(CurveSettings):
    """Options of `extremal_inversion`, in km, s and km/s. What is None is chosen from the data.

    error, surface_velocity, shot, side, phases, water_depth: as in `BoundsSettings`.
    later: use later arrivals by their "differential" or "absolute" times, or "none" of them.
    refine: iterate each pick's ray parameter. By default, only those that had to be estimated.
    cells, grid: steps of ray parameter, "even" or closer where the "picks" show X(p) to be steep.
    nodes: the ray parameters (s/km) themselves, from the surface's, in place of those two.
    envelope: limits on X(p): your own `RangeLimits`, a "corridor" of half-width `width` around
        the picks, what "no-triplication" implies, or "none".
    data_weight, depth_weight, smoothing: L1 weights of each datum, of the depth in question, and
        of all the smoothing rows together.
    hard: no smoothing, and no datum may leave its limits. The sweep then gives conditional bounds.
    """

    later: str = "differential"
    refine: bool | None = None
    cells: int = 60
    grid: str = "picks"
    nodes: Sequence[float] | None = None
    envelope: RangeLimits | str = "none"
    width: float | None = None
    data_weight: float = 1.0
    depth_weight: float = 0.01
    smoothing: float = 0.005
    hard: bool = False

    def __post_init__(self) -> None:
        for name, known in CHOICES.items():
            value = getattr(self, name)
            if value not in known and not (name == "envelope" and isinstance(value, RangeLimits)):
                raise InputError(f"{name} must be one of {', '.join(known)}, not {value!r}")
        for name in ("width", "data_weight", "depth_weight"):
            if (value := getattr(self, name)) is not None:
                require_positive(value, name.replace("_", " "))
        if self.smoothing != 0:
            require_positive(self.smoothing, "smoothing")
        if self.nodes is not None:
            nodes = column(self.nodes, "nodes")
            require_finite(nodes, "a node")
            check_ray_parameters(nodes)
            object.__setattr__(self, "nodes", tuple(np.unique(nodes)[::-1].tolist()))
        cells = self.cells if self.nodes is None else len(self.nodes) - 1
        limits.check_count(cells, MAX_NODES, "cells")
        if cells < 2:
            raise InputError(f"at least 2 cells are needed, not {cells}")
        self.about_picks()

    def about_picks(self) -> BoundsSettings:
        given = super().about_picks()
        return replace(given, surface_velocity=1 / self.nodes[0]) if self.nodes else given

    @property
    def preparation(self) -> tuple[object, ...]:
        """The settings that decide the data and the grid, before any weight or envelope."""
        return self.about_picks(), self.later, self.refine, self.cells, self.grid, self.nodes
