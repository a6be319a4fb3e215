"""The labels under which format 1 saved this page. Never edit them."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from dashboard.frame.format1 import Format1, State
from dashboard.frame.model_source import model_edits
from dashboard.frame.pulse import PULSE_LABELS
from dashboard.pages.waveforms.sources import IN_USE
from seiscore.io.ranges import parse_ranges

_METHODS = {
    "Whichever fits better": "auto",
    "Primaries, Cagniard-de Hoop": "cagniard",
    "Primaries, Modified First Motion": "mfm",
    "With multiples": "reflectivity",
    "With a free surface too": "reflectivity",
}
_BANDS = {"Long periods first": None, "Full band only": 1, "Two": 2, "Three": 3, "Four": 4}
_OBJECTIVES = {"Sum of misfits": "sum", "Sum of their squares (thesis)": "thesis"}
_THIN = {"Bound each step": "bounded", "Borrow from neighbours (thesis)": "repair"}


def _finish(state: State, view: Mapping[str, Any]) -> None:
    model_edits(state, view["edits"])
    saved = view["settings"]
    state["settings"]["free_surface"] = saved.get("Synthetics") == "With a free surface too"
    if saved.get("Start from Bounds") and saved.get("Records", "").startswith("Yours: "):
        state["data"]["picks"] = IN_USE


FORMAT1 = Format1(
    choosers={"Records": "records", "Start from": "model"},
    labels={
        **PULSE_LABELS,
        "Start from Bounds": "from_bounds",
        "Synthetics": ("method", _METHODS),
        "Damping": ("damping", lambda power: float(f"{10 ** min(power, 12):.3g}")),
        "Smoothing": "smoothing",
        "Time weight": "time_weight",
        "Free layers": ("free", partial(parse_ranges, what="the free layers")),
        "Traces left out": ("exclude", lambda text: [n - 1 for n in parse_ranges(text, "") or ()]),
        "Window": ("after", lambda time: time or None),
        "Greatest lag": ("max_lag", lambda time: time or None),
        "Bands": ("stages", _BANDS),
        "Objective": ("objective", _OBJECTIVES),
        "Thin layers": ("positivity", _THIN),
        "S velocities": None,
    },
    finish=_finish,
)
