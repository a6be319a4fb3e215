"""The labels under which format 1 saved this page. Never edit them."""

from typing import Any

from dashboard.frame.format1 import Format1, Target


def _numbers(text: str) -> Any:
    """A box held "auto", a number or a pair."""
    if text.strip().lower() in ("", "auto"):
        return None
    numbers = [float(each) for each in text.replace("−", "-").replace(",", " ").split()]
    return numbers if len(numbers) > 1 else numbers[0]


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


_BOXES = {
    "Band": "band",
    "Window": "window",
    "Distances": "distances",
    "Least signal/noise": "min_snr",
    "Subevents": "subevents",
    "Depths": "depths",
    "Amplitude weight": "amplitude_weight",
    "Resamples": "resamples",
    "Water": "water",
    "t*": "t_star",
    "Greatest lags": "max_lag",
    "Radius": "rupture_radius",
    "Length/width": "rupture",
    "Rupture speed/vs": "rupture_speed",
}
_CRUSTS = {
    "auto": "auto",
    "Layers of ak135": "layered",
    "Half-space of ak135's rock": "half-space",
    "The thesis's half-space": "thesis",
    "Hamilton's crust": "hamilton",
    "The model of Model and rays": "own",
}
_OTHERS: dict[str, Target] = {
    "Origin": "origin",
    "Waves": ("phases", _names),
    "Unit": ("unit", lambda unit: None if unit == "auto" else unit),
    "Leave out": ("exclude", _names),
    "Mechanisms": "mechanisms",
    "Time function": "time_function",
    "Source crust": ("crust", _CRUSTS),
    "Receiver crust": ("receiver_crust", {"auto": None, "The thesis's receiver crust": "receiver"}),
}

FORMAT1 = Format1(
    choosers={"Records": "recordings"},
    labels={label: (name, _numbers) for label, name in _BOXES.items()} | _OTHERS,
)
