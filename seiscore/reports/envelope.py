"""The x(p) method's sweep as tables for a spreadsheet, and models that can be read back."""

import pandas as pd

from seiscore.io import format_model, format_picks, format_table
from seiscore.io.ray_tables import format_delays, format_range_limits
from seiscore.methods.envelope import ExtremalInversion
from seiscore.observations import Picks
from seiscore.observations.seismograms import Seismograms

_UNITS = {
    **dict.fromkeys(("shallowest", "deepest", "smoothest", "distance", "depth"), "km"),
    **dict.fromkeys(("depth_min", "depth_max", "nearest", "farthest"), "km"),
    **dict.fromkeys(("time", "limit", "least", "greatest"), "s"),
    **dict.fromkeys(("velocity", "for_velocity"), "km/s"),
    **dict.fromkeys(("ray_parameter", "reference"), "s/km"),
    **dict.fromkeys(("peak", "displacement"), "1/km"),
}


def with_units(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.rename(columns={name: f"{name} ({unit})" for name, unit in _UNITS.items()})


def sweep_table(result: ExtremalInversion) -> str:
    """The extremal depths as CSV, under what they rest on."""
    return format_table(with_units(result.to_dataframe()), comments=result.assumptions)


def input_files(result: ExtremalInversion) -> dict[str, str]:
    """The data and the p(x) envelope, which reproduce the result."""
    data = result.data
    files = (
        {"picks.csv": format_picks(data)}
        if isinstance(data, Picks)
        else {"tau.csv": format_delays(data)}
    )
    if result.limits is not None:
        files["px_envelope.csv"] = format_range_limits(result.limits)
    return files


def _traces(section: Seismograms) -> pd.DataFrame:
    """One row per sample."""
    return pd.DataFrame(
        {
            "distance": section.offset.repeat(section.sample_count),
            "time": section.times.ravel().round(9),
            "displacement": section.samples.ravel().round(9),
        }
    )


def result_files(result: ExtremalInversion, velocities: list[float]) -> dict[str, str]:
    """Every table by file name, with the models and synthetics of `velocities` (km/s)."""
    every = [
        curve.to_dataframe().assign(edge=curve.name, for_velocity=velocity)
        for curves in (result.shallowest, result.deepest)
        for curve, velocity in zip(curves, result.envelope.velocity[1:], strict=True)
        if curve is not None
    ]
    files = {
        "extremal_depths.csv": sweep_table(result),
        "extremal_curves.csv": format_table(with_units(pd.concat(every))),
        "delay_times.csv": format_delays(result.delays),
    }
    if result.bounds is not None:
        condition = "Bounds for any X(p), if the ray parameters are exact."
        files["bounds.csv"] = format_table(
            with_units(result.bounds.to_dataframe()), comments=[condition]
        )
    for velocity in velocities:
        for which, curve in result.curves(velocity).items():
            stem = which if which == "smoothest" else f"{which}_{velocity:.4g}"
            section = result.section(curve)
            amplitudes = result.amplitudes(section).to_dataframe()
            files[f"{stem}_traces.csv"] = format_table(with_units(_traces(section)))
            files[f"{stem}.csv"] = format_model(curve.model)
            files[f"{stem}_amplitudes.csv"] = format_table(with_units(amplitudes))
    return files
