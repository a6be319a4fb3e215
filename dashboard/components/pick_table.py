"""A table in which picks are corrected, switched off and selected."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import panel as pn
import panel_material_ui as pmui
import param

from dashboard.components.table import new_table
from dashboard.components.text import Messages
from dashboard.theme import BUTTON, asset
from seiscore import Picks
from seiscore.errors import InputError

_PAGE_ROWS = 100


class PickTable(pn.viewable.Viewer):
    """`picks` follows the edits, `off` lists the rows switched off, `selected` those selected.

    `changed` is called after each edit. One that the library refuses is undone, with a message.
    """

    selected = param.List(default=[], item_type=int)

    def __init__(self, picks: Picks, messages: Messages, changed: Callable[[], None]) -> None:
        super().__init__()
        self._messages, self._changed = messages, changed
        self.picks = picks
        self.off: list[int] = []
        self.table = new_table(
            pagination="remote",
            page_size=_PAGE_ROWS,
            text_align="right",
            header_align="right",
            row_height=25,
            configuration={"columnDefaults": {"headerSort": False}, "paginationButtonCount": 3},
            stylesheets=[asset("table.css"), asset("pick_table.css")],
        )
        plain = BUTTON | {"variant": "text", "disabled": True}
        self.toggle = pmui.Button(
            label="Switch off", description="The selected picks.", on_click=self._toggle, **plain
        )
        self.restore = pmui.Button(
            label="All on", description="Use every pick.", on_click=lambda _: self._use([]), **plain
        )
        self.table.on_edit(self._on_edit)
        self.table.on_click(self._on_click)
        self.table.param.watch(lambda event: self.select(event.new), "selection")
        self.start(picks)

    def start(self, picks: Picks) -> None:
        """Show new picks, all switched on. No callback."""
        self.picks, self.off, self._original = picks, [], picks
        self.select([])
        units = picks.units
        length = ("deg", 1.0) if picks.in_degrees else (units.length, units.per_km)
        shown = {
            "shot_x": ("Shot", *length) if len(picks.shots) > 1 else None,
            "distance": ("Offset", *length),
            "time": ("Time", units.time, units.per_second),
            "error": ("σ", units.time, units.per_second) if picks.error is not None else None,
        }
        self._columns = {name: column for name, column in shown.items() if column}
        # An offset that comes from positions cannot be changed by itself.
        fixed = ("use", "shot_x") if picks.shot_x is None else ("use", "shot_x", "distance")
        self._editable = [name for name in self._columns if name not in fixed]
        number = {"type": "number", "step": "any", "selectContents": True}
        self.table.param.update(
            value=self._frame(),
            page=1,
            titles={"use": "Use"}
            | {name: f"{title}<br>({unit})" for name, (title, unit, _) in self._columns.items()},
            editors={name: None if name in fixed else number for name in ("use", *self._columns)},
            formatters={"use": {"type": "tickCross"}}
            | {name: {"type": "plaintext"} for name in self._columns},
            widths={"use": 42},
        )
        self._update_buttons()

    def _frame(self) -> pd.DataFrame:
        numbers = {
            name: (getattr(self.picks, name) * scale).round(7)
            for name, (_, _, scale) in self._columns.items()
        }
        return pd.DataFrame({"use": ~np.isin(np.arange(len(self.picks)), self.off), **numbers})

    def select(self, rows: Sequence[int]) -> None:
        if sorted(rows) == self.selected:
            return
        self.selected = sorted(int(row) for row in rows)
        if sorted(self.table.selection) != self.selected:
            page = self.selected[0] // _PAGE_ROWS + 1 if self.selected else self.table.page
            self.table.param.update(page=page, selection=self.selected)
        self._update_buttons()

    def edit(self, row: int, column: str, value: float | None) -> None:
        """Set one cell, in the units that the table shows."""
        with self._messages.catching():
            try:
                if value is None or value == "":
                    raise InputError("a cell cannot be blank; switch the pick off instead", row=row)
                values = getattr(self.picks, column).copy()
                values[row] = value / self._columns[column][2]
                self.picks = replace(self.picks, **{column: values})
            finally:
                self.table.value = self._frame()
            self._changed()

    def edits(self) -> dict[str, Any]:
        """The rows switched off, and by column the rows and values (km and s) that were changed."""
        edits: dict[str, Any] = {"off": list(self.off)}
        for name in self._editable:
            now = getattr(self.picks, name)
            rows = np.flatnonzero(now != getattr(self._original, name))
            edits[name] = [[int(row), float(now[row])] for row in rows]
        return {name: changes for name, changes in edits.items() if changes}

    def restore_edits(self, edits: Mapping[str, Any]) -> None:
        """Make the changes that `edits` reported: all of them, or none if one cannot be made."""
        rows = range(len(self.picks))
        off = sorted({rows.index(row) for row in edits.get("off", ())})
        columns = {name: getattr(self.picks, name).copy() for name in self._editable}
        for name in set(edits) - {"off"}:
            for row, value in edits[name]:
                columns[name][rows.index(row)] = float(value)
        if any(np.any(values != getattr(self.picks, name)) for name, values in columns.items()):
            self.picks = replace(self.picks, **columns)
            self.table.value = self._frame()
        self._use(off)

    def _on_edit(self, event: Any) -> None:
        self.edit(event.row, event.column, event.value)

    def _on_click(self, event: Any) -> None:
        if event.column == "use":
            self._use(sorted(set(self.off) ^ {event.row}))

    def _toggle(self, _: object) -> None:
        off, selected = set(self.off), set(self.selected)
        self._use(sorted(off - selected if selected <= off else off | selected))

    def _use(self, off: list[int]) -> None:
        changed, self.off = set(self.off) ^ set(off), [int(row) for row in off]
        self.table.patch({"use": [(row, row not in off) for row in changed]})
        self._update_buttons()
        self._changed()

    def _update_buttons(self) -> None:
        all_off = bool(self.selected) and set(self.selected) <= set(self.off)
        label = "Switch on" if all_off else "Switch off"
        self.toggle.param.update(label=label, disabled=not self.selected)
        self.restore.disabled = not self.off

    def __panel__(self) -> pn.Column:
        buttons = pn.Row(self.toggle, self.restore, margin=0)
        return pn.Column(self.table, buttons, sizing_mode="stretch_both", margin=0)
