"""The labels under which format 1 saved this page. Never edit them."""

import json
from collections.abc import Mapping
from typing import Any

from dashboard.frame.format1 import Format1, State
from dashboard.pages.earthquakes.source import ANSWERS
from seiscore import Workspace
from seiscore.io.earthquakes import kind_of_file

_DATES, _ELEVATIONS = "Which comes first in the dates?", "The elevations are in"
_ANSWERS = {"Day first": "dmy", "Month first": "mdy", "Year first": "ymd"}
_ANSWERS |= {"Metres": "m", "Kilometres": "km", "Feet": "ft"}
_SHOWN = {
    "Vp change": "vp_change",
    "Vs change": "vs_change",
    "Vp": "vp",
    "Vs": "vs",
    "Vp/Vs": "vp_vs_ratio",
    "P ray coverage": "vp_coverage",
    "S ray coverage": "vs_coverage",
    "Checkerboard put in": "true_checkerboard",
    "Checkerboard from P": "vp_checkerboard",
    "Checkerboard from S": "vs_checkerboard",
}


def keep_answers(workspace: Workspace) -> None:
    """Format 1 held the answers about uploaded files among the page's settings."""
    files, view = workspace.files.get("earthquakes"), workspace.views.get("earthquakes", {})
    if files and isinstance(saved := view.get("settings"), dict):
        given = {"picks": saved.get(_DATES), "stations": saved.get(_ELEVATIONS)}
        answers = {
            name: _ANSWERS[answer]
            for name, content in files.items()
            if (answer := str(given.get(str(kind_of_file(content, name))))) in _ANSWERS
        }
        workspace.files["earthquakes"] = files | {ANSWERS: json.dumps(answers).encode()}


def _finish(state: State, view: Mapping[str, Any]) -> None:
    stage, settings = view["settings"].get("Solve for"), state["settings"]
    settings |= {
        "invert_velocity": stage != "Locations only",
        "tomography": stage == "3-D Vp and Vs",
    }
    if not settings["tomography"]:
        settings.pop("grid", None)
    # The visitor's files were named after their picks, and are now the data in use.
    if str(state["data"].get("picks")).startswith("Yours: "):
        del state["data"]["picks"]


def _unless_zero(value: float) -> float | None:
    return value or None


FORMAT1 = Format1(
    choosers={"Network": "picks"},
    labels={
        **dict.fromkeys((_DATES, _ELEVATIONS, "Solve for")),
        "Pick error": ("error", _unless_zero),
        "Greatest distance": ("max_distance", _unless_zero),
        "Starting Vp/Vs": ("vp_vs", _unless_zero),
        "1-D damping": "layer_damping",
        "Node spacing": ("grid", _unless_zero),
        "Smoothing": "smoothing",
        "Damping": "damping",
        "Slice depth": "slice_depth",
        "Show": ("quantity", _SHOWN),
    },
    finish=_finish,
)
