"""A fitted reflector as files and as plain data."""

from typing import Any

import pandas as pd

from seiscore.io import format_picks, format_table
from seiscore.methods.reflectors import ReflectorFit
from seiscore.reports.parameters import in_units, with_unit_headings

_SEGMENT_UNITS = {
    **dict.fromkeys(("x", "x_min", "x_max", "depth", "depth_at_zero", "perpendicular"), "km"),
    **dict.fromkeys(("radius", "centre_x", "centre_z"), "km"),
    "velocity": "km/s",
    "dip": "deg",
}


def result_tables(fit: ReflectorFit) -> dict[str, pd.DataFrame]:
    units = fit.picks.units
    return {
        "Parameters": in_units(fit.to_dataframe(), units),
        "Segments": with_unit_headings(fit.segment_table(), units, _SEGMENT_UNITS),
        "Predictions": with_unit_headings(fit.pick_table(), units),
    }


def result_files(fit: ReflectorFit) -> dict[str, str]:
    tables, remarks = result_tables(fit), [fit.sentence(), *fit.warnings, *fit.assumptions]
    return {
        "picks.csv": format_picks(fit.picks),
        "parameters.csv": format_table(tables["Parameters"], comments=remarks),
        "segments.csv": format_table(tables["Segments"], comments=remarks),
        "predictions.csv": format_table(tables["Predictions"]),
    }


def as_json(fit: ReflectorFit) -> dict[str, Any]:
    return {
        "segments": fit.segment_table().to_dict("records"),
        "parameters": fit.to_dataframe().to_dict("records"),
        "reflection_points": fit.points,
        "rms": fit.rms,
        "picks_used": len(fit.picks),
        "damping": fit.appraisal.damping,
        "singular_values": fit.appraisal.singular_values,
        "converged": fit.step.converged,
        "warnings": fit.warnings,
        "assumptions": fit.assumptions,
        "notes": fit.picks.notes,
    }
