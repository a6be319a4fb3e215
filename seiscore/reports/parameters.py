"""Fitted parameters and predicted picks as tables, in the user's units."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from seiscore.precision import error_to_precision, to_precision
from seiscore.units import Units

_PICK_UNITS = {
    **dict.fromkeys(("distance", "shot_x", "receiver_x", "point_x", "point_z"), "km"),
    **dict.fromkeys(("shot_elevation", "receiver_elevation"), "km"),
    **dict.fromkeys(("time", "error", "predicted_time"), "s"),
}


def shown_unit(unit: str, units: Units) -> tuple[str, float]:
    """The user's name for one of the library's units, and the factor that converts to it."""
    return {
        "km": (units.length, units.per_km),
        "km/s": (units.velocity, units.per_km),
        "1/km": (f"1/{units.length}", 1 / units.per_km),
        "s": (units.time, units.per_second),
    }.get(unit, (unit, 1.0))


def in_units(frame: pd.DataFrame, units: Units) -> pd.DataFrame:
    """A table of parameters, converted from the units that its `unit` column names."""
    shown = [shown_unit(unit, units) for unit in frame["unit"]]
    factor = np.array([factor for _, factor in shown])
    numbers = {c: frame[c] * factor for c in ("start", "value", "error", "true") if c in frame}
    return frame.assign(unit=[name for name, _ in shown], **numbers)


def with_unit_headings(
    frame: pd.DataFrame, units: Units, known: Mapping[str, str] = _PICK_UNITS
) -> pd.DataFrame:
    """Convert the columns whose units are `known`, by default a pick table's, and say so."""
    columns = {}
    for name, values in frame.items():
        unit, factor = shown_unit(known.get(str(name).removesuffix("_error"), ""), units)
        columns[f"{name} ({unit})" if unit else name] = values * factor if unit else values
    return pd.DataFrame(columns)


def parameter_text(frame: pd.DataFrame) -> dict[str, list[str]]:
    """Columns of text for a table like `Iterate.to_dataframe()`, which may have a `true` column."""
    status = frame.get("status", [""] * len(frame))
    rows = zip(frame["value"], frame["error"], status, strict=True)
    labels = zip(frame["parameter"], frame["unit"], strict=True)
    text = {
        "Parameter": [f"{name} ({unit})" if unit else name for name, unit in labels],
        "Value": list(map(to_precision, frame["value"], frame["error"])),
        "± 1σ": [_error_text(*row) for row in rows],
    }
    if "true" in frame:
        text["True"] = list(map(to_precision, frame["true"], frame["error"]))
    return text


def _error_text(value: float, error: float, status: str) -> str:
    if status or not np.isfinite(error):
        return status or "unresolved"
    return f"± {error_to_precision(value, error)}"
