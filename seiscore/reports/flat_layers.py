"""Fitted flat layers as files and as plain data."""

from typing import Any

import pandas as pd

from seiscore.io import format_model, format_picks, format_table
from seiscore.methods.flat_layers import LayerFit
from seiscore.reports.parameters import in_units, with_unit_headings


def result_tables(fit: LayerFit) -> dict[str, pd.DataFrame]:
    units = fit.picks.units
    return {
        "Parameters": in_units(fit.to_dataframe(), units),
        "Predictions": with_unit_headings(fit.pick_table(), units),
    }


def result_files(fit: LayerFit) -> dict[str, str]:
    tables, remarks = result_tables(fit), [fit.sentence(), *fit.warnings, *fit.assumptions]
    return {
        "picks.csv": format_picks(fit.picks),
        "model.csv": format_model(fit.layers.to_model(name="flat layers", units=fit.picks.units)),
        "parameters.csv": format_table(tables["Parameters"], comments=remarks),
        "predictions.csv": format_table(tables["Predictions"]),
    }


def as_json(fit: LayerFit) -> dict[str, Any]:
    """A layer's property is null if it is unresolved; `parameters` still has the value it took."""
    frame = fit.to_dataframe()
    known = frame[frame.error < float("inf")].set_index("parameter")
    depth_errors, layers = [0.0, *fit.depth_errors], []
    for k, top in enumerate(fit.layers.top):
        layer = {
            "depth": top if depth_errors[k] < float("inf") else None,
            "depth_error": depth_errors[k],
        }
        for key, kind in {
            "thickness": "h",
            "vp": "vp",
            "vs": "vs",
            "density": "rho",
            "q": "Q",
        }.items():
            name = f"{kind}{k + 1}"
            layer |= {key: known["value"].get(name), f"{key}_error": known["error"].get(name)}
        layers.append(layer)
    return {
        "layers": layers,
        "parameters": frame.to_dict("records"),
        "rms": fit.rms,
        "amplitude_rms": fit.amplitude_rms,
        "picks_used": len(fit.picks),
        "amplitudes_used": len(fit.unknowns.amplitude_rows),
        "damping": fit.appraisal.damping,
        "singular_values": fit.appraisal.singular_values,
        "converged": fit.step.converged,
        "warnings": fit.warnings,
        "assumptions": fit.assumptions,
        "notes": fit.picks.notes,
    }
