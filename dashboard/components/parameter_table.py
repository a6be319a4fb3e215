"""The fitted parameters, each with its error and its resolution."""

from collections.abc import Callable

import numpy as np
import pandas as pd
import panel as pn
from numpy.typing import ArrayLike

from dashboard import theme
from seiscore.units import Units, format_number

_BAR = {"type": "progress", "min": 0, "max": 1, "color": f"{theme.VP}88"}
_BAR_STYLE = ".tabulator-cell > div { height: 8px !important; margin-top: 4px; }"


def in_units(frame: pd.DataFrame, units: Units) -> pd.DataFrame:
    """A table of parameters, converted from km, s and km/s where its `unit` column says so."""
    names = {"km": units.length, "km/s": units.velocity, "s": units.time}
    factors = {"km": units.per_km, "km/s": units.per_km, "s": units.per_second}
    factor = np.array([factors.get(unit, 1.0) for unit in frame["unit"]])
    numbers = {c: frame[c] * factor for c in ("start", "value", "error", "true") if c in frame}
    return frame.assign(unit=[names.get(unit, unit) for unit in frame["unit"]], **numbers)


def to_precision(value: float, error: float) -> str:
    """`value` to the place of its error's second figure, and to six figures at most."""
    if not np.isfinite(value):
        return "–"
    if not 0 < error < np.inf:
        return format_number(round(value, 9), 4)
    places = 1 - int(np.floor(np.log10(max(error, 1e-4 * abs(value), 1e-6))))
    return f"{round(value, max(places, 0)) + 0.0:,.{max(places, 0)}f}"


class ParameterTable(pn.viewable.Viewer):
    """`clicked` gets the name of the parameter in a row that is clicked."""

    def __init__(self, clicked: Callable[[str], object] | None = None) -> None:
        super().__init__()
        self._names: list[str] = []
        self.table = pn.widgets.Tabulator(
            disabled=True,
            text_align={"Value": "right", "True": "right"},
            header_align={"Value": "right", "True": "right"},
            formatters={"Resolved": _BAR},
            widths={"Parameter": "33%", "± 1σ": 74, "Resolved": 60},
            layout="fit_columns",
            row_height=25,
            configuration={"columnDefaults": {"headerSort": False}},
            show_index=False,
            sortable=False,
            pagination=None,
            theme="simple",
            stylesheets=[theme.asset("table.css"), _BAR_STYLE],
            sizing_mode="stretch_both",
            margin=0,
        )
        if clicked is not None:
            self.table.on_click(lambda event: clicked(self._names[event.row]))

    def show(
        self, frame: pd.DataFrame, units: Units | None = None, truth: ArrayLike | None = None
    ) -> None:
        """`frame` is like `Iterate.to_dataframe()`; its resolution and status may be left out."""
        frame = frame if truth is None else frame.assign(true=np.asarray(truth))
        frame = in_units(frame, units or Units())
        self._names = list(frame["parameter"])
        status = frame.get("status", [""] * len(frame))
        rows = zip(frame["value"], frame["error"], status, strict=True)
        labels = zip(self._names, frame["unit"], strict=True)
        shown = {
            "Parameter": [f"{name} ({unit})" if unit else name for name, unit in labels],
            "Value": list(map(to_precision, frame["value"], frame["error"])),
            "± 1σ": [_error_text(*row) for row in rows],
        }
        if "true" in frame:
            shown["True"] = list(map(to_precision, frame["true"], frame["error"]))
        if "resolution" in frame:
            shown["Resolved"] = list(frame["resolution"].clip(0, 1).round(2))
        table = pd.DataFrame(shown)
        if self.table.value is None or not table.equals(self.table.value):
            self.table.value = table

    def __panel__(self) -> pn.widgets.Tabulator:
        return self.table


def _error_text(value: float, error: float, status: str) -> str:
    if status or not np.isfinite(error):
        return status or "unresolved"
    return f"± {to_precision(error, max(error, 1e-4 * abs(value)))}"
