"""Depth bounds as tables that open in a spreadsheet, and models that `read_model` reads."""

from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from seiscore.io import format_model, format_table
from seiscore.methods.bounds import Bounds, Envelope, FittedModel
from seiscore.methods.bounds.confidence import ConfidenceBounds

_UNITS = {
    **dict.fromkeys(("depth_min", "depth_max", "offset", "distance", "depth"), "km"),
    **dict.fromkeys(("bound", "reached", "start", "end"), "km"),
    **dict.fromkeys(("time", "earliest", "latest"), "s"),
    **dict.fromkeys(("least_slope", "greatest_slope", "ray_parameter"), "s/km"),
    "velocity": "km/s",
}


def with_units(frame: pd.DataFrame) -> pd.DataFrame:
    """A table of the bounds with each column's unit in its name."""
    return frame.rename(columns={name: f"{name} ({unit})" for name, unit in _UNITS.items()})


def _table(frame: pd.DataFrame, comments: Iterable[str]) -> str:
    return format_table(with_units(frame), comments=comments)


def nested_frame(envelopes: Mapping[str, Envelope]) -> pd.DataFrame:
    """The envelopes one under another, with what each `assumes`."""
    # A spreadsheet would take a leading plus sign for a formula.
    frames = [
        each.to_dataframe().assign(assumes=name.replace("+", "plus"))
        for name, each in envelopes.items()
    ]
    return pd.concat(frames, ignore_index=True)


def ensemble_frame(models: Sequence[FittedModel]) -> pd.DataFrame:
    frames = [
        pd.DataFrame({"model": number, "depth": each.model.depth, "velocity": each.model.vp})
        for number, each in enumerate(models, 1)
    ]
    return pd.concat(frames, ignore_index=True)


def further_files(
    bounds: Bounds,
    nested: Mapping[str, Envelope],
    confidence: ConfidenceBounds | None,
    ensemble: Sequence[FittedModel],
) -> dict[str, str]:
    """A table for each of the further results that there is."""
    files = {}
    if len(nested) > 1:
        files["nested.csv"] = _table(nested_frame(nested), bounds.assumptions)
    if confidence is not None:
        files["confidence.csv"] = _table(
            confidence.envelope.to_dataframe(), [confidence.assumption, *bounds.assumptions]
        )
    if ensemble:
        files["ensemble.csv"] = _table(ensemble_frame(ensemble), ["Models that fit: not bounds."])
    return files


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
