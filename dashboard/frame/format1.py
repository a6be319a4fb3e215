"""Reading links and saved settings of format 1, which knew each control by its label."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from seiscore.units import KM_PER_LENGTH, SECONDS_PER_TIME
from seiscore.workspace import EXAMPLE, Workspace

State = dict[str, Any]
Target = str | tuple[str, Mapping[Any, Any] | Callable[[Any], Any]] | None

_TO_LIBRARY = SECONDS_PER_TIME | KM_PER_LENGTH | {f"{k}/s": v for k, v in KM_PER_LENGTH.items()}
_TO_LIBRARY |= {
    f"{t}/{x}": s / km for t, s in SECONDS_PER_TIME.items() for x, km in KM_PER_LENGTH.items()
}
_WITH_UNIT = re.compile(r"(.*) \((.*)\)")


@dataclass(frozen=True, kw_only=True)
class Format1:
    """One page's labels in format 1. These tables are frozen: saved files depend on them.

    `choosers` gives the source that each list of data chose for. `labels` gives each other
    control's setting, by its whole label or by its label less the unit, which is then converted;
    with a mapping or a function of its value if needed; or None to ignore it. `switches` names
    the setting that each switch turned on and off. `finish(state, view)` does whatever is left,
    to the state's "settings", "data" and "edits".
    """

    choosers: Mapping[str, str] = field(default_factory=dict)
    labels: Mapping[str, Target] = field(default_factory=dict)
    switches: Mapping[str, str] = field(default_factory=dict)
    finish: Callable[[State, Mapping[str, Any]], object] | None = None

    def migrate(self, view: Mapping[str, Any], workspace: Workspace) -> State:
        state: State = {"data": {}, "settings": {}, "edits": {}, "on": [], "missed": []}
        saved = view["settings"]
        for label, value in saved.items():
            if label in self.choosers:
                state["data"][self.choosers[label]] = _key(value, workspace)
            elif label not in self.switches:
                try:
                    state["settings"] |= self._setting(label, value)
                except (KeyError, TypeError, ValueError, AttributeError):
                    state["missed"].append(label)
        for label, name in self.switches.items():
            if saved.get(label) is False:
                state["settings"][name] = None
            elif saved.get(label):
                state["on"].append(name)
            elif name in state["settings"]:
                # A slider could be moved only while its switch was on, as an example may leave it.
                state.setdefault("if on", {})[name] = state["settings"].pop(name)
        if self.finish is not None:
            self.finish(state, view)
        return state

    def _setting(self, label: str, value: Any) -> dict[str, Any]:
        stem, unit = match.groups() if (match := _WITH_UNIT.fullmatch(label)) else (label, "")
        target = self.labels[label if label in self.labels else stem]
        if unit in _TO_LIBRARY and not isinstance(value, str):
            factor = _TO_LIBRARY[unit]
            several = isinstance(value, list)
            value = [round(v * factor, 12) for v in value] if several else round(value * factor, 12)
        if target is None or isinstance(target, str):
            return {target: value} if target else {}
        name, convert = target
        return {name: convert[value] if isinstance(convert, Mapping) else convert(value)}


def _key(title: str, workspace: Workspace) -> str:
    if not title.startswith("Yours: "):
        return "" if title == "None" else EXAMPLE + title.removesuffix(" (download)")
    named = (
        item.id for item in workspace.items.values() if item.name == title.removeprefix("Yours: ")
    )
    return next(named, title)


def _shot(title: str) -> float | None:
    if title == "All, pooled":
        return None
    _, number, unit = title.split()
    return round(float(number.replace(",", "")) * KM_PER_LENGTH[unit], 9)


def pick_edits(state: State, edits: Mapping[str, Any], source: str = "picks") -> None:
    """Carry over what a table of picks saved: the rows switched off, and cells by column."""
    for name, cells in edits.items():
        if name == "off":
            state["settings"]["exclude"] = cells
        else:
            rows, values = zip(*cells, strict=True)
            state["edits"].setdefault(source, {})[name] = {"rows": rows, "values": values}


# The controls that chose one travel-time curve, on several pages.
CURVE_LABELS: dict[str, Target] = {
    "Shot": ("shot", _shot),
    "Side": ("side", {"Both": None, "Left": "left", "Right": "right"}),
    "First-arrival phases": ("phases", lambda labels: labels or None),
    "Error limit": "error",
    "Slowest surface": "surface_velocity",
    "Water depth": ("water_depth", lambda depth: depth or None),
}
