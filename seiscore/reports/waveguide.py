"""A broken curve's bounds and breaks as tables, and its models as files that can be read back."""

import numpy as np
import pandas as pd

from seiscore.io import format_model, format_table
from seiscore.methods.envelope.result import with_units
from seiscore.methods.waveguide import Waveguides


def break_table(result: Waveguides) -> pd.DataFrame:
    """One row per break, with units in the column names."""
    columns = [
        *("kind", "last offset before (km)", "first offset after (km)"),
        *("velocity above (km/s)", "velocity below (km/s)", "delay (s)"),
        *("equivalent layer (km/s)", "equivalent layer (km)"),
        *("least top (km)", "greatest top (km)", "least thickness (km)", "greatest thickness (km)"),
    ]
    rows = [
        (
            *(b.kind, b.start, b.end, b.velocity_above, b.velocity_below, b.delay),
            *(b.layer_velocity, b.layer_thickness, *b.top, *b.thickness),
        )
        for b in result.breaks
    ]
    return pd.DataFrame(rows, columns=columns)


def envelope_table(result: Waveguides) -> str:
    """The depth bounds as CSV, under the assumptions that they rest on."""
    return format_table(with_units(result.envelope.to_dataframe()), comments=result.assumptions)


def _misfit_table(result: Waveguides, index: int) -> pd.DataFrame:
    velocity, misfit = result.misfit_map(index)
    fastest, slowest = np.nonzero(np.isfinite(misfit))
    return pd.DataFrame(
        {
            "fastest (km/s)": velocity[fastest],
            "slowest (km/s)": velocity[slowest],
            "rms (s)": misfit[fastest, slowest],
        }
    )


def result_files(result: Waveguides) -> dict[str, str]:
    """Every table and model by file name."""
    splines = [
        spline.to_dataframe().drop(columns="residual").assign(branch=number)
        for number, spline in enumerate(result.splines, 1)
    ]
    files = {
        "envelope.csv": envelope_table(result),
        "breaks.csv": format_table(break_table(result), comments=result.assumptions),
        "splines.csv": format_table(with_units(pd.concat(splines))),
        "model.csv": format_model(result.profile.model),
    }
    if result.waveguides:
        files["shuffled.csv"] = format_model(result.profile.shuffled().model)
    for index in result.waveguides:
        files[f"break_{index + 1}_misfit.csv"] = format_table(_misfit_table(result, index))
        for number, twin in enumerate(result.twins(index), 1):
            files[f"break_{index + 1}_twin_{number}.csv"] = format_model(twin.model)
    return files
