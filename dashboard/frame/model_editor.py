"""A page's model, edited on its plot or in its table, with undo."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd
import panel as pn
import panel_material_ui as pmui
from bokeh.models import ColumnDataSource, PointDrawTool

from dashboard.components.table import new_table
from dashboard.components.text import text
from dashboard.frame import model_edits as edits
from dashboard.frame.live import LivePlot
from dashboard.frame.page import Page
from dashboard.frame.sources import Source
from seiscore import Model
from seiscore.plots import colours
from seiscore.plots.figure import Limits, line
from seiscore.plots.model import WAVE_COLOURS, profile, profile_limits

UNDO_STEPS = 100
NEW_NODE = -1
_HINT = "Drag a node, click to add one, Backspace to delete. Repeat a depth for a discontinuity."
_ROW_BUTTONS = {
    "add": '<span class="row-button" title="Add a row below">+</span>',
    "delete": '<span class="row-button" title="Delete this row">×</span>',
}


class ModelEditor:
    """Edits the model of a `source`. A page places `plot()` and `table()`, which both follow it."""

    def __init__(self, page: Page, source: Source) -> None:
        self._page, self._source = page, source
        self._past: deque[Model] = deque(maxlen=UNDO_STEPS)
        self._future: deque[Model] = deque(maxlen=UNDO_STEPS)
        self._latest = self.model
        self._limits = profile_limits(self.model)
        self.nodes: dict[str, ColumnDataSource] = {}
        self._revision = 0
        self._drawn: dict[str, dict[str, list[float]]] = {}
        self._views: list[Callable[[], None]] = []

    @property
    def model(self) -> Model:
        return self._source.data[self._source.name]

    @property
    def limits(self) -> tuple[Limits, Limits]:
        """The velocities and depths in view. They hold still until a node leaves them."""
        self._notice_other_model()
        (_, fastest), (top, bottom) = self._limits
        depth, vp = (each * self.model.units.per_km for each in (self.model.depth, self.model.vp))
        if depth[0] < top or depth[-1] > bottom or vp.max() > fastest:
            self._limits = profile_limits(self.model)
        return self._limits

    def edit(self, change: Callable[[Model], Model]) -> None:
        """Apply `change`; if the result is no valid model, say why and put the views back."""
        self._notice_other_model()
        changed = self.model
        with pn.io.hold():
            with self._page.messages.catching():
                changed = change(self.model)
            if changed.to_dataframe().equals(self.model.to_dataframe()):
                for draw in self._views:
                    draw()
            else:
                self._future.clear()
                self._move(changed, self._past)

    def undo(self) -> None:
        self._notice_other_model()
        if self._past:
            self._move(self._past.pop(), self._future)

    def redo(self) -> None:
        self._notice_other_model()
        if self._future:
            self._move(self._future.pop(), self._past)

    def _move(self, model: Model, history: deque[Model]) -> None:
        history.append(self.model)
        self._latest = model
        self._source.edit(model)

    def _notice_other_model(self) -> None:
        if self.model is not self._latest:
            self._latest, self._limits = self.model, profile_limits(self.model)
            self._past.clear()
            self._future.clear()

    def plot(
        self, level: Callable[[], float | None] = lambda: None, *depends: str
    ) -> pn.pane.Bokeh:
        """Velocity against depth, with a dashed line at any `level` (km)."""
        self._page.live["profile"] = live = LivePlot(self._page, "profile")
        tool = PointDrawTool(
            default_overrides={"row": NEW_NODE}, description="Drag, add or delete nodes"
        )

        def draw() -> None:
            limits, depth = self.limits, level()
            marked = [] if depth is None else [depth * self.model.units.per_km] * 2
            dashed = line(limits[0][: len(marked)], marked, colour=colours.SELECTED, dash="dashed")
            live.follow(profile.figure(self.model, limits).plus(dashed))
            self._number_nodes(live, tool)

        self._views.append(draw)
        self._page.follow(draw, [self._source.name, *depends])
        live.plot.add_tools(tool)
        live.plot.toolbar.update(active_drag=None, active_tap=tool)
        return live.pane

    def _number_nodes(self, live: LivePlot, tool: PointDrawTool) -> None:
        """Give each node its row, by which a gesture is understood when the nodes come back."""
        self._revision += 1
        for wave in (wave for wave in WAVE_COLOURS if getattr(self.model, wave) is not None):
            marks = live.marks(wave)
            if wave not in self.nodes:
                self.nodes[wave] = marks.source
                marks.source.on_change("data", partial(self._on_nodes, wave))
                marks.renderer.selection_glyph = marks.renderer.glyph.clone(
                    fill_color=colours.SELECTED
                )
                # The line then follows a node while it is dragged.
                live.marks(f"{wave} line").renderer.data_source = marks.source
                tool.renderers = [*tool.renderers, marks.renderer]
            assert marks.layer is not None
            x, y, size = marks.layer.columns.values()
            columns = {"x": x, "y": y, "size": size, "row": np.arange(len(x))}
            columns["revision"] = np.full(len(x), self._revision)
            self._drawn[wave] = {name: values.tolist() for name, values in columns.items()}
            marks.source.data = {name: values.copy() for name, values in columns.items()}
            marks.source.selected.indices = []

    def _on_nodes(self, wave: str, attr: str, old: object, new: object) -> None:
        data = self.nodes[wave].data
        if "row" not in data or all(list(data[k]) == v for k, v in self._drawn[wave].items()):
            return
        # A drag sends back both waves in turn, and by then the second is out of date.
        outdated = any(revision != self._revision for revision in data["revision"][:1])
        self.edit(lambda model: model if outdated else self._after_gesture(wave, model))

    def _after_gesture(self, wave: str, model: Model) -> Model:
        scale, data = model.units.per_km, self.nodes[wave].data
        if getattr(model, wave) is None:
            return model
        if gone := sorted(set(range(len(model.depth))) - set(data["row"])):
            return edits.without_rows(model, gone)
        (_, fastest), (top, bottom) = self.limits
        drawn = np.column_stack([getattr(model, wave), model.depth]) * scale
        for row, x, y in zip(data["row"], data["x"], data["y"], strict=True):
            velocity, depth = _rounded(x, fastest) / scale, _rounded(y, bottom - top) / scale
            if row == NEW_NODE:
                return edits.with_node_added(model, depth, velocity)
            if row < len(drawn) and not all(map(math.isclose, (x, y), drawn[row])):
                sideways = abs(y - drawn[row, 1]) < 0.011 * (bottom - top)
                depth = model.depth[row] if sideways else depth
                model = edits.with_node_moved(model, row, wave, depth, velocity)
        return model

    def table(self, waves: Sequence[str] = ("vp", "vs")) -> pn.Column:
        """The rows, under Undo and Redo. Only the `waves` named can be edited."""
        table = _node_table()
        table.on_edit(lambda event: self.type_in(event.row, event.column, event.value))
        table.on_click(lambda event: self.press(event.row, event.column))
        look = {"variant": "text", "size": "small", "margin": 0}
        undo = pmui.Button(label="Undo", icon="undo", on_click=lambda _: self.undo(), **look)
        redo = pmui.Button(label="Redo", icon="redo", on_click=lambda _: self.redo(), **look)
        buttons = pn.Row(undo, redo, pn.HSpacer(), margin=0, sizing_mode="stretch_width")
        shear = pmui.Checkbox(label="S velocities", size="small", margin=0, align="center")
        shear.param.watch(lambda event: self.set_shear(event.new), "value")
        buttons.extend([shear] * ("vs" in waves))

        def draw() -> None:
            self._notice_other_model()
            rows, units = self.model.to_dataframe(), self.model.units
            table.titles = {"depth": units.label("Depth", "km")} | {
                wave: units.label(wave.capitalize(), "km/s") for wave in waves
            }
            table.value = (rows.filter(["depth", *waves]) * units.per_km).round(6)
            shear.value = self.model.vs is not None
            undo.disabled, redo.disabled = not self._past, not self._future

        self._views.append(draw)
        self._page.follow(draw, [self._source.name])
        return pn.Column(buttons, table, text(_HINT), sizing_mode="stretch_both", margin=0)

    def type_in(self, row: int, column: str, value: object) -> None:
        """Set one cell, in the units that the table shows."""
        number = float(pd.to_numeric(pd.Series([value]), errors="coerce").iloc[0])
        in_km = round(number / self.model.units.per_km, 12)
        self.edit(lambda model: edits.with_value(model, row, column, in_km))

    def press(self, row: int, button: str) -> None:
        if button == "delete":
            self.edit(lambda model: edits.without_rows(model, [row]))
        elif button == "add":
            self.edit(lambda model: edits.with_row_below(model, row))

    def set_shear(self, wanted: bool) -> None:
        if wanted != (self.model.vs is not None):
            self.edit(lambda model: edits.with_shear(model, wanted))


def _rounded(value: float, span: float) -> float:
    """To what a hand can mean, on an axis of this span."""
    return round(value, 2 - math.floor(math.log10(span)))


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
