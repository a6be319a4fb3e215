"""The labels under which format 1 saved this page. Never edit them."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from dashboard.frame.format1 import Format1, State
from dashboard.frame.model_source import model_edits
from dashboard.frame.pulse import PULSE_LABELS
from seiscore.io.ranges import parse_ranges

_COMPARED = {
    "With multiples": "multiples",
    "With a free surface too": "free-surface",
    "The other ray method": "other",
    "Nothing": None,
}


def _finish(state: State, view: Mapping[str, Any]) -> None:
    model_edits(state, view["edits"].get("model", {}))
    if "ray" in view["edits"]:
        trace, ray = view["edits"]["ray"]
        state["settings"] |= {"trace_shown": trace + 1, "ray_shown": ray}


FORMAT1 = Format1(
    choosers={"Start from": "model"},
    labels={
        **PULSE_LABELS,
        "Primaries by": (
            "method",
            {"Cagniard-de Hoop": "cagniard", "Modified First Motion": "mfm"},
        ),
        "Compare": ("compare", _COMPARED),
        "Nearest": "nearest",
        "Farthest": "farthest",
        "Duration": "duration",
        "Traces": "traces",
        "Spherical": "spherical",
        "True amplitudes": "true_amplitudes",
        "Slices": ("step", lambda thickness: thickness or None),
        "Rays summed": ("rays", partial(parse_ranges, what="the rays")),
        "Rays by Cagniard": ("exact_rays", partial(parse_ranges, what="the rays")),
        "S velocities": None,
    },
    finish=_finish,
)
