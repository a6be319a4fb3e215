"""The labels under which format 1 saved this page. Never edit them."""

from collections.abc import Mapping
from typing import Any

from dashboard.frame.fit_views import DAMPING_LABELS, finish_damping
from dashboard.frame.format1 import Format1, State


def _finish(state: State, view: Mapping[str, Any]) -> None:
    settings, edits = state["settings"], view["edits"]
    finish_damping(state, view)
    if edits.get("branches"):
        settings["branches"] = dict(edits["branches"])
    if edits.get("off"):
        settings["exclude"] = edits["off"]
    for saved, name in (("truth", "true_layers"), ("start", "start_layers")):
        if saved in edits:
            velocity, left, right = edits[saved]
            settings[name] = list(zip(velocity, [*left, 0], [*right, 0], strict=True))


FORMAT1 = Format1(
    choosers={"Picks": "picks"},
    labels={
        "Noise": "noise",
        "Noise draw": "seed",
        "Layers": ("layers", lambda count: None if count == "As the picks suggest" else int(count)),
        "Dipping": "dipping",
        "Topography": "topography",
        "Pick error": ("error", lambda error: error or None),
        **DAMPING_LABELS,
        "Reduced times": "reduced",
        "Keep blunders": "keep_blunders",
    },
    finish=_finish,
)
