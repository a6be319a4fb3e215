"""The labels under which format 1 saved this page. Never edit them."""

from collections.abc import Mapping
from typing import Any

from dashboard.frame.format1 import Format1, State

_ORIGIN_TIMES = (0.6, 0.9, -0.5, -0.8, 0.3)
_FREE = {
    "Positions": ("x", "depth"),
    "Origin times": ("time",),
    "Velocity": ("velocity",),
    "Surface velocity": ("surface",),
}
_SOLVERS = {
    "Levenberg-Marquardt": "levenberg-marquardt",
    "Conjugate gradients": "conjugate-gradients",
}


def _finish(state: State, view: Mapping[str, Any]) -> None:
    saved, edits, settings = view["settings"], view["edits"], state["settings"]
    if saved.keys() & _FREE.keys():
        ticked = (label for label in _FREE if saved.get(label, label != "Surface velocity"))
        settings["free"] = [kind for label in ticked for kind in _FREE[label]]
    if edits:
        settings["events"] = list(zip(edits["x"], edits["depth"], _ORIGIN_TIMES, strict=True))
        settings["sensors"] = edits["sensors"]


FORMAT1 = Format1(
    choosers={"Example": "picks"},
    labels={
        **dict.fromkeys(_FREE),
        **{f"dv/dz, layer {number}": f"gradient_{number}" for number in range(1, 6)},
        "Noise": "noise",
        "Surface": "true_surface",
        "dv/dx": "true_lateral",
        "Velocity described by": ("blocks", {"5 layers": False, "4 × 5 blocks": True}),
        "Pick error": "error",
        "Damping": ("damping", float),
        "Solver on show": ("solver", _SOLVERS),
        "Error with offset": "error_growth",
        "Position spread": "position_spread",
        "Time spread": "time_spread",
        "dv/dz spread": "gradient_spread",
        "Known exactly": "fixed",
        "Most iterations": "max_iterations",
        "Noise draw": "seed",
    },
    finish=_finish,
)
