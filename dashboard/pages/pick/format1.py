"""The labels under which format 1 saved this page. Never edit them."""

from collections.abc import Mapping
from typing import Any

from dashboard.frame.format1 import CURVE_LABELS, Format1, State


def _finish(state: State, view: Mapping[str, Any]) -> None:
    # Format 1 held one set of the visitor's gathers, which is now the one in use.
    if state["data"].get("records", "").startswith("Yours: "):
        del state["data"]["records"]
    if edits := view["edits"]:
        state["settings"]["low_cut"], state["settings"]["high_cut"] = edits["cuts"]
        rows = [(trace, -1 if time is None else time) for trace, time in edits["picks"]]
        state["settings"]["corrections"] = rows


FORMAT1 = Format1(
    choosers={"Gathers": "records"},
    labels={
        "Shot": CURVE_LABELS["Shot"],
        "Clicks remove picks": "removing",
        "Image": "shaded",
        "Gain": "gain",
        "Time shown": "window",
        "Reduction velocity": "reduction_velocity",
        "Low cut": "shown_low_cut",
        "High cut": "shown_high_cut",
    },
    switches={"Reduce time": "reduction_velocity"},
    finish=_finish,
)
