"""The labels under which format 1 saved this page. Never edit them."""

from collections.abc import Mapping
from typing import Any

from dashboard.frame.format1 import CURVE_LABELS, Format1, State, pick_edits


def _finish(state: State, view: Mapping[str, Any]) -> None:
    pick_edits(state, view["edits"])
    if state["settings"].get("later_arrivals") is False:
        state["settings"].pop("reflections", None)
    if "Sharpen" in view["runs"]:
        state["settings"]["sharpen"] = 10


FORMAT1 = Format1(
    choosers={"Picks": "picks"},
    labels={
        **CURVE_LABELS,
        "Depth is measured from": ("datum", {"A level datum": "level", "The ground": "ground"}),
        "Velocity": "velocity",
        "Error limit (× σ)": "sigmas",
        "Slowest zone": "min_velocity",
        "Later arrivals": "later_arrivals",
        "Reflection phases": ("reflections", lambda labels: labels or None),
        "Amplitudes at most": "amplitude_factor",
        "Steepest gradient": "max_gradient",
        "Rock struck": "borehole_velocity",
        "Struck at": "borehole_depth",
        "Measured": "logged_velocity",
        "Measured at": "logged_depth",
        "Give or take": "tolerance",
        "No triplication": "no_triplication",
        "95% confidence": ("confidence", {True: 0.95, False: None}),
        "Models that fit": ("ensemble", {True: 30, False: 0}),
        "Spherical": "spherical",
        "Slowness cells": ("cells", int),
    },
    switches={
        "On the sea floor": "water_depth",
        "Low-velocity zones": "min_velocity",
        "Amplitudes": "amplitude_factor",
        "Gradient limit": "max_gradient",
        "Borehole depth": "borehole_depth",
        "Known velocity": "logged_depth",
    },
    finish=_finish,
)
