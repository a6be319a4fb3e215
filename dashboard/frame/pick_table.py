"""A table in which a page's picks are corrected, left out and selected."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import panel as pn

from dashboard.components.table import new_table
from dashboard.theme import asset
from seiscore.errors import InputError

_PAGE_ROWS = 100
_NUMBER = {"type": "number", "step": "any", "selectContents": True}


class PickTable(pn.viewable.Viewer):
    """A view of the page's `picks`, `exclude` and `selection`. A refused edit is undone."""

    def __init__(self, page: Any) -> None:
        super().__init__()
        self._page = page
        self.table = new_table(
            pagination="remote",
            page_size=_PAGE_ROWS,
            text_align="right",
            header_align="right",
            row_height=25,
            widths={"use": 42},
            configuration={"columnDefaults": {"headerSort": False}, "paginationButtonCount": 3},
            stylesheets=[asset("table.css"), asset("pick_table.css")],
        )
        self.toggle = page.button("Leave out", "The selected picks.", self._toggle, variant="text")
        self.restore = page.button(
            "Use all", "Use every pick.", lambda: self._leave_out(set()), variant="text"
        )
        page.follow(self._fill, ["picks", "exclude"])
        page.follow(self._select, ["picks", "exclude", "selection"])
        self.table.on_edit(lambda event: self.edit(event.row, event.column, event.value))
        self.table.on_click(self._on_click)
        self.table.param.watch(
            lambda event: setattr(page, "selection", sorted(event.new)), "selection"
        )

    def _fill(self) -> None:
        picks, units = self._page.picks, self._page.picks.units
        length = ("deg", 1.0) if picks.in_degrees else (units.length, units.per_km)
        shown = {
            "shot_x": ("Shot", *length) if len(picks.shots) > 1 else None,
            "distance": ("Offset", *length),
            "time": ("Time", units.time, units.per_second),
            "error": ("σ", units.time, units.per_second) if picks.error is not None else None,
        }
        self._columns = columns = {name: column for name, column in shown.items() if column}
        # An offset that comes from positions cannot be changed by itself.
        fixed = ("use", "shot_x") if picks.shot_x is None else ("use", "shot_x", "distance")
        numbers = {k: (getattr(picks, k) * scale).round(7) for k, (_, _, scale) in columns.items()}
        frame = pd.DataFrame(
            {"use": ~np.isin(np.arange(len(picks)), self._page.exclude), **numbers}
        )
        self.table.param.update(
            value=frame,
            page=min(self.table.page, (len(picks) - 1) // _PAGE_ROWS + 1),
            titles={"use": "Use"}
            | {k: f"{title}<br>({unit})" for k, (title, unit, _) in columns.items()},
            editors={name: None if name in fixed else _NUMBER for name in frame},
            formatters={"use": {"type": "tickCross"}} | {k: {"type": "plaintext"} for k in columns},
        )

    def _select(self) -> None:
        off, count = set(self._page.exclude), len(self._page.picks)
        chosen = sorted(row for row in self._page.selection if row < count)
        if sorted(self.table.selection) != chosen:
            page = chosen[0] // _PAGE_ROWS + 1 if chosen else self.table.page
            self.table.param.update(page=page, selection=chosen)
        label = "Use again" if chosen and set(chosen) <= off else "Leave out"
        self.toggle.param.update(label=label, disabled=not chosen)
        self.restore.disabled = not off

    def edit(self, row: int, column: str, value: float | None) -> None:
        """Set one cell, in the units that the table shows."""
        with self._page.messages.catching():
            try:
                if value is None or value == "":
                    raise InputError("a cell cannot be blank; leave the pick out instead", row=row)
                values = getattr(self._page.picks, column).copy()
                values[row] = value / self._columns[column][2]
                self._page.sources["picks"].edit(replace(self._page.picks, **{column: values}))
            except InputError:
                self._fill()
                raise

    def _on_click(self, event: Any) -> None:
        if event.column == "use":
            self._leave_out(set(self._page.exclude) ^ {int(event.row)})

    def _toggle(self) -> None:
        off, selected = set(self._page.exclude), set(self._page.selection)
        self._leave_out(off - selected if selected <= off else off | selected)

    def _leave_out(self, rows: set[int]) -> None:
        self._page.exclude = tuple(sorted(rows))

    def __panel__(self) -> pn.Column:
        buttons = pn.Row(self.toggle, self.restore, margin=0)
        return pn.Column(self.table, buttons, sizing_mode="stretch_both", margin=0)
