"""The fitted parameters, each with its error and its resolution."""

from collections.abc import Callable

import numpy as np
import pandas as pd
import panel as pn
from numpy.typing import ArrayLike
from panel.models.tabulator import CellClickEvent

from dashboard import theme
from dashboard.components.table import new_table
from seiscore.reports.parameters import in_units, parameter_text
from seiscore.units import Units

_BAR = {"type": "progress", "min": 0, "max": 1, "color": f"{theme.VP}88"}
_BAR_STYLE = ".tabulator-cell > div { height: 8px !important; margin-top: 4px; }"


class ParameterTable:
    """`clicked` gets the name of the parameter in a row that is clicked."""

    def __init__(self, clicked: Callable[[str], object] | None = None) -> None:
        self._names: list[str] = []
        self.table = new_table(
            disabled=True,
            text_align={"Value": "right", "True": "right"},
            header_align={"Value": "right", "True": "right"},
            formatters={"Resolved": _BAR},
            widths={"Parameter": "33%", "± 1σ": 74, "Resolved": 66},
            row_height=25,
            pagination=None,
            stylesheets=[theme.asset("table.css"), _BAR_STYLE],
        )
        if clicked is not None:

            def on_click(event: CellClickEvent) -> None:
                clicked(self._names[event.row])

            self.table.on_click(on_click)

    def show(
        self, frame: pd.DataFrame, units: Units | None = None, truth: ArrayLike | None = None
    ) -> None:
        """`frame` is like `Iterate.to_dataframe()`; its resolution and status may be left out."""
        frame = frame if truth is None else frame.assign(true=np.asarray(truth))
        frame = in_units(frame, units or Units())
        self._names = list(frame["parameter"])
        table = pd.DataFrame(parameter_text(frame))
        if "resolution" in frame:
            table["Resolved"] = list(frame["resolution"].clip(0, 1).round(2))
        if self.table.value is None or not table.equals(self.table.value):
            self.table.value = table

    def __panel__(self) -> pn.widgets.Tabulator:
        return self.table
