"""What the user may tell the x(p) method."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from seiscore import limits
from seiscore._arrays import column
from seiscore.errors import InputError
from seiscore.io.ray_tables import read_range_limits
from seiscore.methods.bounds.settings import SPEED, BoundsSettings
from seiscore.methods.flat_curve import CurveSettings
from seiscore.observations.delays import check_ray_parameters
from seiscore.observations.range_limits import RangeLimits
from seiscore.settings import nearest, setting

MAX_NODES = 200
_ENVELOPES = {
    "none": "None",
    "corridor": "A corridor around the data",
    "no-triplication": "No triplication",
}

_data = partial(setting, group="The picks")
_limits = partial(setting, group="Limits on distance")
_fit = partial(setting, group="The fit")


@dataclass(frozen=True, kw_only=True)
class ExtremalSettings(CurveSettings):
    """The settings of `extremal_inversion`. Whatever is None is chosen from the data."""

    later: Literal["differential", "absolute", "none"] = _data(
        "differential",
        "Later arrivals",
        "How to use their times. Differential times cancel any shift of a whole trace.",
        choices={
            "differential": "Differential times",
            "absolute": "Absolute times",
            "none": "Not used",
        },
    )
    refine: bool | None = _data(
        None,
        "Refine ray parameters",
        "Move each to where the solution puts it. By default only estimated ones move.",
    )
    envelope: Literal["none", "corridor", "no-triplication"] | RangeLimits = setting(
        "none",
        "Envelope",
        "How near and how far each ray may emerge. It may also be your own table of limits.",
        choices=_ENVELOPES,
        flag="--limits",
        group="Limits on distance",
        parse=lambda text: text if text in _ENVELOPES else read_range_limits(text),
    )
    width: float | None = _limits(
        None,
        "Half-width",
        "How far a ray in a corridor may stray from the data.",
        unit="km",
        above=0,
    )
    hard: bool = _fit(
        False, "Hard limits", "Fit every datum within its limits, with no weights, to get bounds."
    )
    data_weight: float = _fit(
        1.0, "Data weight", "The L1 weight of each datum.", above=0, span=(0.01, 100), log=True
    )
    depth_weight: float = _fit(
        0.01,
        "Depth weight",
        "The L1 weight of the depth in question.",
        above=0,
        span=(1e-4, 1),
        log=True,
    )
    smoothing: float = _fit(
        0.005,
        "Smoothing",
        "The pull towards a linear v(z), summed over all nodes.",
        least=0,
        span=(1e-5, 1),
        log=True,
    )
    cells: int = _fit(
        60, "Cells", "Steps of ray parameter. More allow sharper bends.", least=2, span=(6, 120)
    )
    grid: Literal["picks", "even"] = _fit(
        "picks",
        "Node spacing",
        "How the steps of ray parameter are spread.",
        choices={"picks": "Closer where X(p) is steep", "even": "Even"},
    )
    nodes: Sequence[float] | None = _fit(
        None,
        "Nodes",
        "The ray parameters themselves, from the surface's, in place of the steps.",
        unit="s/km",
    )
    velocities: Sequence[float] | None = _fit(
        None, "Velocities to report", "Report the nodes nearest these.", flag="--velocity", **SPEED
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.envelope, RangeLimits) and self.envelope not in tuple(_ENVELOPES):
            hint = nearest(self.envelope, _ENVELOPES)
            raise InputError(
                f"envelope must be one of {', '.join(_ENVELOPES)}, not {self.envelope!r}{hint}"
            )
        if self.nodes is not None:
            nodes = column(self.nodes, "nodes")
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
