"""Depth bounds as tables that open in a spreadsheet, and models that `read_model` reads."""

from collections.abc import Iterable

import pandas as pd

from seiscore.io import format_model, format_table
from seiscore.methods.bounds import Bounds

_UNITS = {
    **dict.fromkeys(("depth_min", "depth_max", "offset", "distance"), "km"),
    **dict.fromkeys(("time", "earliest", "latest"), "s"),
    **dict.fromkeys(("least_slope", "greatest_slope", "ray_parameter"), "s/km"),
    "velocity": "km/s",
}


def _table(frame: pd.DataFrame, comments: Iterable[str]) -> str:
    headings = {name: f"{name} ({unit})" for name, unit in _UNITS.items()}
    return format_table(frame.rename(columns=headings), comments=comments)


def envelope_table(bounds: Bounds) -> str:
    """The envelope as CSV, under the assumptions that it rests on."""
    return _table(bounds.envelope.to_dataframe(), bounds.assumptions)


def result_files(bounds: Bounds, velocities: Iterable[float]) -> dict[str, str]:
    """Every table and model by file name, with the extremal models of `velocities` (km/s)."""
    spline = bounds.spline.to_dataframe().drop(columns="residual").drop_duplicates()
    files = {
        "envelope.csv": envelope_table(bounds),
        "pick_limits.csv": _table(bounds.pick_table(), bounds.assumptions),
        "spline.csv": _table(spline.sort_values("distance"), ["A concave spline: not a bound."]),
        "best_fit.csv": format_model(bounds.best_fit.model),
        "herglotz.csv": format_model(bounds.herglotz),
    }
    for velocity in velocities:
        for edge, fitted in bounds.extremal_models(velocity).items():
            files[f"{edge}_{velocity:g}.csv"] = format_model(fitted.model)
    return files
