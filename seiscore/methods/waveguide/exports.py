"""Breaks and models as tables and as plain data."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from seiscore._arrays import Floats
from seiscore.methods.waveguide.breaks import Break
from seiscore.methods.waveguide.profile import Profile
from seiscore.units import Units

COLUMN_UNITS = {
    **dict.fromkeys(("distance", "offset", "depth_min", "depth_max", "one model"), "km"),
    **dict.fromkeys(("time", "limit", "rms", "delay_time"), "s"),
    **dict.fromkeys(("velocity", "fastest", "slowest"), "km/s"),
    "ray_parameter": "s/km",
}
_BREAK_COLUMNS = (
    *(("last offset before", "km"), ("first offset after", "km")),
    *(("velocity above", "km/s"), ("velocity below", "km/s"), ("delay", "s")),
    *(("equivalent layer", "km/s"), ("equivalent layer", "km")),
    *(("least top", "km"), ("greatest top", "km")),
    *(("least thickness", "km"), ("greatest thickness", "km")),
)


def break_table(breaks: Sequence[Break], units: Units) -> pd.DataFrame:
    rows = [
        (
            *(b.start, b.end, b.velocity_above, b.velocity_below, b.delay),
            *(b.layer_velocity, b.layer_thickness, *b.top, *b.thickness),
        )
        for b in breaks
    ]
    table = pd.DataFrame(rows, columns=[units.label(*c) for c in _BREAK_COLUMNS], dtype=float)
    table *= [units.scale(unit) for _, unit in _BREAK_COLUMNS]
    table.insert(0, "kind", [found.kind for found in breaks])
    return table


def misfit_table(velocity: Floats, misfit: Floats) -> pd.DataFrame:
    fastest, slowest = np.nonzero(np.isfinite(misfit))
    columns = {"fastest": velocity[fastest], "slowest": velocity[slowest]}
    return pd.DataFrame(columns | {"rms": misfit[fastest, slowest]})


def plain_model(profile: Profile) -> dict[str, Any]:
    model = profile.model
    return {"depth": model.depth, "vp": model.vp, "waveguides": profile.zones, "rms": profile.rms}
