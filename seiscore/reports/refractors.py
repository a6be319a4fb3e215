"""Fitted layers as files and as plain data."""

from typing import Any

import numpy as np
import pandas as pd

from seiscore.earth.dipping import DippingLayers
from seiscore.io import format_model, format_picks, format_table
from seiscore.methods.refractors import LayerFit, advice


def origin_text(fit: LayerFit) -> str:
    return f"x = {fit.picks.units.format_length(fit.origin, 8) if fit.origin else 0}"


def layer_table(fit: LayerFit) -> pd.DataFrame:
    """The top of each layer at `fit.origin`, in the picks' own units, which the columns name."""
    units, table = fit.picks.units, fit.to_dataframe(fit.origin)
    shown: dict[str, pd.Index | pd.Series] = {"layer": table.index + 1}
    for name, values in table.drop(columns="picks").items():
        if str(name).startswith("dip"):
            shown[f"{name} (deg)"] = values
        else:
            unit = units.velocity if str(name).startswith("velocity") else units.length
            shown[f"{name} ({unit})"] = values * units.per_km
    return pd.DataFrame(shown | {"picks": table["picks"]})


def parameter_table(fit: LayerFit, truth: DippingLayers | None = None) -> pd.DataFrame:
    """The unknowns (km, km/s), then the dips that follow, beside any `truth` of as many layers."""
    table, layers = fit.state.to_dataframe(), fit.to_dataframe().iloc[1:]
    dips = {"value": layers["dip"], "error": layers["dip_error"], "status": "", "unit": "deg"}
    names = [f"dip {index + 1}" for index in layers.index]
    if fit.unknowns.dipping:
        table = pd.concat([table, pd.DataFrame({"parameter": names, **dips})], ignore_index=True)
    if truth is not None and len(truth) == len(fit.layers):
        table["true"] = np.append(fit.unknowns.vector(truth), truth.dip)[: len(table)]
    return table.drop(columns="resolution")


def residual_table(fit: LayerFit) -> pd.DataFrame:
    units, table = fit.picks.units, fit.residuals()
    places = {f"{n} ({units.length})": table[n] * units.per_km for n in ("shot_x", "receiver_x")}
    names = ("time", "predicted", "residual")
    times = {f"{name} ({units.time})": table[name] * units.per_second for name in names}
    return pd.DataFrame(places | times | {"layer": table["layer"]}).round(9)


def result_files(fit: LayerFit) -> dict[str, str]:
    datum = f"Depths are vertical, below the ground at {origin_text(fit)}."
    remarks = [fit.sentence(), datum, *fit.warnings]
    return {
        "picks.csv": format_picks(fit.picks),
        "layers.csv": format_table(layer_table(fit), comments=remarks),
        "residuals.csv": format_table(residual_table(fit)),
        "profile.csv": format_model(fit.profile()),
    }


def as_json(fit: LayerFit) -> dict[str, Any]:
    search = fit.search
    return {
        "layers": fit.to_dataframe().to_dict("records"),
        "mid_line": {"x": fit.middle, "depth": fit.to_dataframe(fit.middle)["depth"].tolist()},
        "rms": fit.rms,
        "chi2": fit.state.chi2 if fit.errors_stated else None,
        "fits_errors": fit.state.fits_errors if fit.errors_stated else None,
        "dipping": fit.unknowns.dipping,
        "picks_used": len(search.breaks),
        "picks_rejected": [fit.picks.describe(row) for row in search.rejected],
        "suggested_layers": search.suggested,
        "rms_by_layers": {str(count): rms for count, rms in search.misfits.items()},
        "hidden_layers": [vars(hidden) for hidden in fit.hidden],
        "warnings": fit.warnings,
        "assumptions": advice.assumptions(fit),
        "notes": [*fit.picks.notes, *search.notes],
    }
