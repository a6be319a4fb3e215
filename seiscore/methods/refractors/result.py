"""Fitted layers as a result: their words, tables, plain data and files."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from seiscore.earth.dipping import DippingLayers
from seiscore.io import format_model, format_picks, format_table
from seiscore.methods.fitting import fit_status
from seiscore.methods.refractors import advice
from seiscore.methods.refractors.solution import Solution
from seiscore.precision import error_to_precision, to_precision
from seiscore.result import Files, Result, Status
from seiscore.units import format_number

DEPTHS = "Depth under each geophone, and its 90% range"
_UNITS = {
    **dict.fromkeys(("x", "shot_x", "receiver_x", "elevation", "crossover"), "km"),
    **dict.fromkeys(("depth", "depth_error", "depth_low", "depth_high"), "km"),
    **dict.fromkeys(("time", "predicted", "residual"), "s"),
    **dict.fromkeys(("velocity", "velocity_error"), "km/s"),
    **dict.fromkeys(("dip", "dip_error"), "deg"),
}
_MOST_GEOPHONES_PRINTED = 12


@dataclass(frozen=True, eq=False, repr=False)
class LayerFit(Solution, Result):
    """Layers fitted to first arrivals, with their errors and the depth under each geophone."""

    method = "refractors"

    @property
    def warnings(self) -> list[str]:
        return advice.warnings(self)

    def sentence(self) -> str:
        return advice.sentence(self)

    @property
    def notes(self) -> list[str]:
        return [*self.picks.notes, *self.search.notes]

    @property
    def assumptions(self) -> list[str]:
        return advice.assumptions(self)

    def headlines(self) -> list[str]:
        return [*self.warnings, advice.count_note(self), *advice.hidden_layer_notes(self)[-1:]]

    def details(self) -> dict[str, Sequence[str]]:
        return {"Hidden layers": advice.hidden_layer_notes(self), **super().details()}

    def own_status(self) -> Status:
        return fit_status(self.state.stop, self.state.converged)

    def step_report(self) -> tuple[None, str]:
        return None, f"Step {self.state.number}: RMS {advice.rms_text(self, self.rms)}."

    def _origin_text(self) -> str:
        return f"x = {self.picks.units.format_length(self.origin, 8) if self.origin else 0}"

    def tables(self) -> dict[str, pd.DataFrame]:
        layers = self.to_dataframe(self.origin)
        layers.insert(0, "layer", layers.index + 1)
        frames = {
            f"Layers at {self._origin_text()}": layers,
            DEPTHS: self.depth_table(),
            "Picks and their fit": self.residuals().drop(columns="row"),
        }
        return {title: self.picks.units.table(frame, _UNITS) for title, frame in frames.items()}

    def brief_tables(self) -> dict[str, pd.DataFrame]:
        units, layers = self.picks.units, self.to_dataframe(self.origin)

        def cells(name: str, least: float = 0.0) -> list[str]:
            pairs = layers[[name, f"{name}_error"]].to_numpy() * units.scale(_UNITS[name])
            return [_with_error(value, error, least) for value, error in pairs]

        shown = {
            "Layer": layers.index + 1,
            units.label("Velocity", "km/s"): cells("velocity"),
            units.label(f"Top at {self._origin_text()}", "km"): cells("depth"),
            "Dip (deg)": cells("dip", least=1.0),
            "Picks": layers["picks"],
        }
        brief = {"Layers": pd.DataFrame(shown)}
        if len(depths := self.depth_table()):
            places = depths["x"].unique()
            some = depths["x"].isin(places[:: 1 + (len(places) - 1) // _MOST_GEOPHONES_PRINTED])
            title = (
                DEPTHS if some.all() else DEPTHS.replace("each geophone", "some of the geophones")
            )
            brief[title] = units.table(depths[some], _UNITS)
        return brief

    def parameter_table(self, truth: DippingLayers | None = None) -> pd.DataFrame:
        """The unknowns (km, km/s), then the dips, beside any `truth` of as many layers."""
        table, layers = self.state.to_dataframe(), self.to_dataframe().iloc[1:]
        dips = {"value": layers["dip"], "error": layers["dip_error"], "status": "", "unit": "deg"}
        names = [f"dip {index + 1}" for index in layers.index]
        if self.unknowns.dipping:
            table = pd.concat(
                [table, pd.DataFrame({"parameter": names, **dips})], ignore_index=True
            )
        if truth is not None and len(truth) == len(self.layers):
            table["true"] = np.append(self.unknowns.vector(truth), truth.dip)[: len(table)]
        return table.drop(columns="resolution")

    def own_files(self) -> Files:
        layers, depths, residuals = self.tables().values()
        datum = f"Depths are vertical, below the ground at {self._origin_text()}."
        remarks = filter(None, [self.caveat, self.sentence(), datum, *self.warnings])
        return {
            "picks.csv": format_picks(self.picks),
            "layers.csv": format_table(layers, comments=remarks),
            "depths.csv": self.csv(depths),
            "residuals.csv": self.csv(residuals),
            "profile.csv": format_model(self.profile()),
        }

    def json_fields(self) -> dict[str, Any]:
        search, depths = self.search, self.depth_table()
        return {
            "layers": self.to_dataframe().to_dict("records"),
            "interfaces": [
                rows.drop(columns="layer").to_dict("list") for _, rows in depths.groupby("layer")
            ],
            "mid_line": {
                "x": self.middle,
                "depth": self.to_dataframe(self.middle)["depth"].tolist(),
            },
            "rms": self.rms,
            "chi2": self.state.chi2 if self.errors_stated else None,
            "chi2_per_datum": self.chi2_per_datum if self.errors_stated else None,
            "fits_errors": self.state.fits_errors if self.errors_stated else None,
            "error_factor": self.error_factor,
            "dipping": self.unknowns.dipping,
            "picks_used": len(search.breaks),
            "picks_rejected": [self.picks.describe(row) for row in search.rejected],
            "suggested_layers": search.suggested,
            "rms_by_layers": {str(count): rms for count, rms in search.misfits.items()},
            "hidden_layers": [vars(hidden) for hidden in self.hidden],
            "warnings": self.warnings,
        }

    def __repr__(self) -> str:
        return f"<LayerFit: {self.sentence()}>"


def _with_error(value: float, error: float, least: float) -> str:
    if not np.isfinite(error):
        return "unresolved"
    if error <= 1e-5 * max(abs(value), least):
        return format_number(round(value, 6), 4)
    return f"{to_precision(value, error)} ± {error_to_precision(value, error)}"
