"""What `seiscore locate` prints."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from seiscore.cli.output import print_list, print_table
from seiscore.methods.earthquakes import Checkerboard, Locations
from seiscore.reports.earthquakes import (
    about_checkerboard,
    about_other_starts,
    event_table,
    station_table,
)

_MOST_EVENTS, _MOST_BLUNDERS = 100, 15
# Each column printed, with its heading and format.
_EVENT_COLUMNS = {
    "id": ("event", ""),
    "time": ("origin (UTC)", ".22"),
    "latitude": ("latitude", ".4f"),
    "longitude": ("longitude", ".4f"),
    "depth_km": ("depth km", ".2f"),
    "depth_95_km": ("95% down", ".2f"),
    "ellipse_major_km": ("95% across", ".2f"),
    "rms_s": ("rms s", ".3f"),
    "picks": ("picks", "d"),
    "gap_deg": ("gap°", ".0f"),
}
_BLUNDER_COLUMNS = {
    **{name: (name, "") for name in ("event", "station", "phase")},
    "residual_s": ("residual s", "+.3f"),
    "robust_weight": ("weight", ".3f"),
}
_LAYER_COLUMNS = {
    "depth_km": ("depth km", "g"),
    "vp_km_s": ("vp km/s", ".2f"),
    "vp_error_km_s": ("σ vp", ".2f"),
    "vs_km_s": ("vs km/s", ".2f"),
    "vs_error_km_s": ("σ vs", ".2f"),
}


@dataclass
class Findings:
    """The result of each of the `stages` run, and of the tests asked for."""

    stages: list[Locations]
    others: list[Locations] = field(default_factory=list)
    board: Checkerboard | None = None

    def _checks(self) -> list[str]:
        result, checks = self.stages[-1], []
        if (line := result.wadati) is not None:
            checks.append(f"The Wadati plot gives Vp/Vs = {line.ratio:.3f} ± {line.error:.3f}.")
        if len(self.stages) > 1:
            steps = ", ".join(f"{stage.rms:.3f} s in the {stage.stage}" for stage in self.stages)
            checks.append(f"The RMS is {steps}.")
        if self.others:
            checks.append(about_other_starts(self.stages[1], self.others))
        return checks + ([] if self.board is None else [about_checkerboard(self.board)])

    def as_json(self) -> dict[str, Any]:
        result = self.stages[-1]
        residuals, volume, line = result.residuals(), result.volume, result.wadati
        unused = residuals[~residuals["status"].isin(["used", "blunder"])]
        found = {
            "events": _records(result.to_dataframe()),
            "rms": result.rms,
            "rms_without_blunders": result.rms_without_blunders,
            "picks_used": result.picks_used,
            "picks_rejected": _records(unused[["event", "station", "phase", "status"]]),
            "blunders": _records(result.blunders()),
            "vp_vs": None if line is None else line.ratio,
            "stations": _records(station_table(result)),
            "reference_station": result.reference_station,
            "model": _records(result.model.to_dataframe()),
            "assumptions": result.assumptions,
            "notes": [*self._checks(), *result.notes],
        }
        if result.profile is not None:
            found["layers"] = _records(result.profile.to_dataframe())
        if volume is not None:
            found["grid"] = {"shape": volume.nodes.shape, "spacing": volume.nodes.spacing}
            found |= {"smoothing": volume.smoothing, "damping": volume.damping}
        if self.board is not None:
            found["checkerboard_correlation"] = self.board.correlation
        return found

    def print_summary(self) -> None:
        result = self.stages[-1]
        print(result.sentence(), end="\n\n")
        _print(event_table(result), _EVENT_COLUMNS, _MOST_EVENTS)
        if result.profile is not None:
            print("\nThe minimum 1-D model; where σ is a dash, the start prevails:")
            _print(result.profile.to_dataframe(), _LAYER_COLUMNS)
        if result.is_blunder.any():
            print("\nBlunders, down-weighted:")
            _print(result.blunders(), _BLUNDER_COLUMNS, _MOST_BLUNDERS)
        print_list("Checks", self._checks())
        print_list("Assumptions", result.assumptions)
        print_list("Notes", result.notes)


def _records(table: pd.DataFrame) -> list[dict[Any, Any]]:
    """JSON is always in km, s, km/s and degrees, so its keys name no unit but metres."""
    plain = table.columns.str.replace(r"_(km_s|km|s|deg)$", "", regex=True)
    return table.set_axis(plain, axis=1).to_dict("records")


def _print(table: pd.DataFrame, columns: dict[str, tuple[str, str]], most: int = 1000) -> None:
    headings, formats = zip(*columns.values(), strict=True)
    rows = table[list(columns)].head(most).itertuples(index=False)
    print_table(headings, [list(map(_cell, row, formats)) for row in rows])
    if len(table) > most:
        print(f"… and {len(table) - most:,} more; --output writes them all.")


def _cell(value: Any, layout: str) -> str:
    return "-" if isinstance(value, float) and not np.isfinite(value) else format(value, layout)
