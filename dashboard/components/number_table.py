"""A small table of numbers that the visitor may type over."""

from collections.abc import Callable, Mapping

import pandas as pd
import panel as pn
from panel.models.tabulator import TableEditEvent

from dashboard.components.table import new_table
from dashboard.theme import asset
from seiscore.units import Units

_EMPTY_STYLE = (
    ".tabulator-placeholder-contents { font: inherit !important; color: #8b949e !important }"
)


class NumberTable:
    """`columns` gives each column's title and the library's unit for it; a blank cell is NaN.

    `edited` gets the whole table, in the library's units. The owner answers with `show`, whether
    it accepts the edit or puts the old numbers back. `empty` is markup for a table without rows.
    """

    def __init__(
        self,
        columns: Mapping[str, tuple[str, str]],
        edited: Callable[[pd.DataFrame], object],
        empty: str = "",
    ) -> None:
        self._columns, self._edited = columns, edited
        self._frame, self._units = pd.DataFrame(), Units()
        number = {"type": "number", "step": "any", "selectContents": True}
        self.table = new_table(
            editors={"row": None} | dict.fromkeys(columns, number),
            text_align="right",
            header_align="right",
            row_height=25,
            widths={"row": 26},
            configuration={
                "columnDefaults": {"headerSort": False, "minWidth": 20},
                "placeholder": empty,
            },
            selectable=False,
            stylesheets=[asset("table.css"), _EMPTY_STYLE],
        )
        self.table.on_edit(self._on_edit)

    def show(self, frame: pd.DataFrame, units: Units) -> None:
        self._frame, self._units = frame, units
        titles, cells = {"row": ""}, {"row": [str(k + 1) for k in range(len(frame))]}
        for name, (title, unit) in self._columns.items():
            unit, factor = units.name(unit), units.scale(unit)
            titles[name] = f"{title}<br>({unit})" if unit else title
            cells[name] = ["" if pd.isna(x) else f"{x * factor:.6g}" for x in frame[name]]
        self.table.param.update(titles=titles, value=pd.DataFrame(cells, dtype=object))

    def edit(self, row: int, column: str, value: object) -> None:
        """Set one cell, in the units that the table shows."""
        number = pd.to_numeric(pd.Series([value]), errors="coerce").iloc[0]
        frame = self._frame.astype(float)
        frame.loc[row, column] = number / self._units.scale(self._columns[column][1])
        self._edited(frame)

    def _on_edit(self, event: TableEditEvent) -> None:
        self.edit(event.row, event.column, event.value)

    def __panel__(self) -> pn.widgets.Tabulator:
        return self.table
