"""The labels under which format 1 saved this page. Never edit them."""

from dashboard.frame.format1 import CURVE_LABELS, Format1
from seiscore.units import round_figures


def _weight(power: float) -> float:
    return round_figures(10 ** min(max(power, -9), 9), 2)


FORMAT1 = Format1(
    choosers={"Picks": "picks"},
    labels={
        **CURVE_LABELS,
        "Velocity": "velocity",
        "Seismograms of": ("curve", lambda title: title.split()[1]),
        "Envelope": (
            "envelope",
            {
                "None": "none",
                "A corridor around the data": "corridor",
                "No triplication": "no-triplication",
                "Drawn by hand": "hand",
            },
        ),
        "Half-width": "width",
        "Hard limits": "hard",
        "Data weight": ("data_weight", _weight),
        "Depth weight": ("depth_weight", _weight),
        "Smoothing": ("smoothing", _weight),
        "Later arrivals": (
            "later",
            {
                "Differential times": "differential",
                "Absolute times": "absolute",
                "Not used": "none",
            },
        ),
        "Refine ray parameters": ("refine", {"If estimated": None, "Always": True, "Never": False}),
        "Node spacing": ("grid", {"Closer where X(p) is steep": "picks", "Even": "even"}),
        "Cells": ("cells", int),
        "Frequency": "frequency",
    },
    finish=lambda state, view: state["settings"].update(
        {"envelope": "hand", "drawn": view["edits"]["envelope"]} if view["edits"] else {}
    ),
)
