"""One model, edited on its plot or in its table, with undo."""

import math
from collections import deque
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
import panel as pn
import panel_material_ui as pmui
import param
from panel.models.tabulator import CellClickEvent, TableEditEvent

from dashboard.components import model_edits as edits
from dashboard.components.table import new_table
from dashboard.components.text import Messages, text
from dashboard.plots.profile import NEW_NODE, ProfilePlot
from seiscore import Model

UNDO_STEPS = 100
_ROW_BUTTONS = {
    "add": '<span class="row-button" title="Add a row below">+</span>',
    "delete": '<span class="row-button" title="Delete this row">×</span>',
}


class ModelEditor(pn.viewable.Viewer):
    """`model` is the one truth: both views send it their edits, and are redrawn from it.

    The page places `plot.figure`, and the editor itself, which is the table with its buttons.
    Assigning to `model` loads another, as a step that can be undone. `edited` tells a change to
    the same model from the arrival of another, for which a page may want other settings.
    """

    model: Model = param.ClassSelector(class_=Model, allow_None=False)  # type: ignore[assignment]

    def __init__(self, model: Model, messages: Messages) -> None:
        super().__init__(model=model)
        self._messages = messages
        self._shown = model
        self._past: deque[Model] = deque(maxlen=UNDO_STEPS)
        self._future: deque[Model] = deque(maxlen=UNDO_STEPS)
        self.edited = False
        self.plot = ProfilePlot()
        for wave, source in self.plot.nodes.items():
            source.on_change("data", partial(self._on_nodes, wave))
        self.table = _node_table()
        self.table.on_edit(self._on_cell)
        self.table.on_click(self._on_row_button)
        self.undo_button = _icon_button("undo", "Undo", self.undo)
        self.redo_button = _icon_button("redo", "Redo", self.redo)
        self.shear = pmui.Checkbox(label="S velocities", size="small", margin=0, align="center")
        self._draw(refit=True)
        self.shear.param.watch(self._on_shear, "value")
        self.param.watch(self._on_assigned, "model")

    def edit(self, change: Callable[[Model], Model]) -> None:
        """Apply `change`; if the result is no valid model, say why and put the views back."""
        with pn.io.hold():
            changed = self.model
            with self._messages.catching():
                changed = change(self.model)
            if changed.to_dataframe().equals(self.model.to_dataframe()):
                self._draw(refit=False)
            else:
                self._future.clear()
                self._move(changed, self._past, refit=False)

    def undo(self) -> None:
        self._travel(self._past, self._future)

    def redo(self) -> None:
        self._travel(self._future, self._past)

    def _travel(self, towards: deque[Model], behind: deque[Model]) -> None:
        if towards:
            self._messages.clear_error()
            model = towards.pop()
            self._move(model, behind, refit=model.name != self._shown.name)

    def _on_assigned(self, _: object) -> None:
        if self.model is not self._shown:
            self._future.clear()
            self._move(self.model, self._past, refit=True)

    def _move(self, model: Model, history: deque[Model], *, refit: bool) -> None:
        history.append(self._shown)
        self._shown, self.edited = model, not refit
        with pn.io.hold():
            self._draw(refit=refit)
            if self.model is not model:
                self.model = model

    def _draw(self, *, refit: bool) -> None:
        model, units = self._shown, self._shown.units
        self.plot.show(model, refit=refit)
        self.table.titles = {
            "depth": f"Depth ({units.length})",
            **{wave: f"{wave} ({units.velocity})" for wave in ("vp", "vs")},
        }
        self.table.value = _table_of(model)
        self.shear.value = model.vs is not None
        self.undo_button.disabled = not self._past
        self.redo_button.disabled = not self._future

    def _on_nodes(self, wave: str, attr: str, old: object, new: object) -> None:
        if self.plot.is_outdated(wave):
            self.plot.show(self._shown, refit=False)
        elif self.plot.was_touched(wave):
            self.edit(partial(self._apply_nodes, wave))

    def _apply_nodes(self, wave: str, model: Model) -> Model:
        """`model` after the gesture that left the nodes as they now are on the plot."""
        scale, data = model.units.per_km, self.plot.nodes[wave].data
        if getattr(model, wave) is None:
            return model
        if gone := sorted(set(range(len(model.depth))) - set(data["row"])):
            return edits.without_rows(model, gone)
        drawn = np.column_stack([model.depth, getattr(model, wave)]) * scale
        for row, depth, velocity in zip(data["row"], data["depth"], data["velocity"], strict=True):
            place = depth, velocity
            if row == NEW_NODE:
                depth, velocity = self.plot.snap(*place, None)
                return edits.with_node_added(model, depth / scale, velocity / scale)
            if row < len(drawn) and not all(map(math.isclose, place, drawn[row])):
                depth, velocity = self.plot.snap(*place, drawn[row, 0])
                level = model.depth[row] if depth == drawn[row, 0] else depth / scale
                model = edits.with_node_moved(model, row, wave, level, velocity / scale)
        return model

    def _on_cell(self, event: TableEditEvent) -> None:
        value = float(pd.to_numeric(pd.Series([event.value]), errors="coerce").iloc[0])
        in_km = round(value / self.model.units.per_km, 12)
        self.edit(lambda model: edits.with_value(model, event.row, event.column, in_km))

    def _on_row_button(self, event: CellClickEvent) -> None:
        if event.column == "delete":
            self.edit(lambda model: edits.without_rows(model, [event.row]))
        elif event.column == "add":
            self.edit(lambda model: edits.with_node_added(model, _depth_below(model, event.row)))

    def _on_shear(self, _: object) -> None:
        if self.shear.value != (self._shown.vs is not None):
            self.edit(lambda model: edits.with_shear(model, self.shear.value))

    def __panel__(self) -> pn.Column:
        buttons = pn.Row(self.undo_button, self.redo_button, pn.HSpacer(), self.shear, margin=0)
        buttons.sizing_mode = "stretch_width"
        hint = text(
            "Drag a node, click to add one, Backspace to delete. Repeat a depth for a jump."
        )
        return pn.Column(buttons, self.table, hint, sizing_mode="stretch_both", margin=0)


def _depth_below(model: Model, row: int) -> float:
    """Halfway to the next depth, or a little beyond the last."""
    level = model.depth[row]
    deeper = model.depth[model.depth > level]
    if len(deeper):
        return float(level + deeper[0]) / 2
    return float(level + ((level - model.depth[0]) / 5 or 5 / model.units.per_km))


def _table_of(model: Model) -> pd.DataFrame:
    columns = {"depth": model.depth, "vp": model.vp, "vs": model.vs}
    scale = model.units.per_km
    return pd.DataFrame({n: (v * scale).round(6) for n, v in columns.items() if v is not None})


def _node_table() -> pn.widgets.Tabulator:
    names = ("depth", "vp", "vs")
    return new_table(
        buttons=_ROW_BUTTONS,
        editors={name: {"type": "number", "step": "any", "selectContents": True} for name in names},
        formatters={name: {"type": "plaintext"} for name in names},
        text_align="right",
        header_align="right",
        row_height=25,
        widths={"depth": "30%", "vp": "26%", "vs": "26%"},
        configuration={"columnDefaults": {"headerSort": False, "resizable": False, "minWidth": 20}},
        selectable=False,
        margin=(0, 0, 4, 0),
    )


def _icon_button(icon: str, tooltip: str, action: Callable[[], None]) -> pmui.Button:
    return pmui.Button(
        label=tooltip,
        icon=icon,
        variant="text",
        size="small",
        margin=0,
        on_click=lambda _: action(),
    )
