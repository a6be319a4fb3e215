"""The labels under which format 1 saved the pages of layers and of reflectors. Never edit them."""

from collections.abc import Mapping
from typing import Any

from dashboard.frame.fit_views import DAMPING_LABELS, finish_damping
from dashboard.frame.format1 import Format1, State, Target


def _finish(state: State, view: Mapping[str, Any]) -> None:
    """One number was both an example's noise and the error that the fit assumed."""
    finish_damping(state, view)
    settings = state["settings"]
    if "noise" in settings:
        settings["error"] = settings["noise"] or None
    if "amplitude_noise" in settings:
        settings["amplitude_error"] = settings["amplitude_noise"] or 0.003
    for then, now in {"start": "start_table", "truth": "true_table"}.items():
        if then in view["edits"]:
            settings[now] = view["edits"][then]


_BOTH: dict[str, Target] = {
    **DAMPING_LABELS,
    "Time error": "noise",
    "Noise draw": "seed",
    "Automatic start": "automatic_start",
    "Held fixed": "fixed",
}
_STAGES = {
    "Times, then everything": "together",
    "Times, then amplitudes at once": "simultaneous",
    "Times, then stripping": "stripping",
    "Times only": "times",
}
LAYERS = Format1(
    choosers={"Picks": "picks"},
    labels={
        **_BOTH,
        "Ampl. error (%)": ("amplitude_noise", lambda percent: min(percent, 300) / 100),
        "Stages": ("strategy", _STAGES),
        "Time weight": ("time_weight", float),
        "Amplitude weight": ("amplitude_weight", float),
        "Frequency (Hz)": ("frequency", lambda hertz: hertz or None),
        "Free surface": "free_surface",
        "Solve for shot strengths": "source_strength",
        "Solve for Q": "fit_q",
    },
    finish=_finish,
)
REFLECTORS = Format1(
    choosers={"Picks": "picks"},
    labels={
        **_BOTH,
        "Shape": ("shape", {"Automatic": "auto", "Planes": "plane", "Arcs": "arc"}),
        "Velocities": (
            "shared_velocity",
            {"Automatic": None, "One for all": True, "One each": False},
        ),
        "Known velocity": ("velocity", lambda speed: speed or None),
        "Later arrivals": "later_arrivals",
    },
    finish=_finish,
)
