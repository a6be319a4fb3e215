"""The page's boreholes: a table to type in, and marks to drag on the section."""

import numpy as np
import pandas as pd
import panel as pn
from bokeh.models import PointDrawTool

from dashboard.components.number_table import NumberTable
from dashboard.frame.live import LivePlot
from dashboard.frame.method_page import MethodPage
from seiscore.units import round_figures

_COLUMNS = {
    "x": ("At", "km"),
    "depth": ("Depth", "km"),
    "error": ("±", "km"),
    "interface": ("Inter-<br>face", ""),
    "velocity": ("Vel.", "km/s"),
}


class Boreholes:
    """Edits the `boreholes` of a page."""

    def __init__(self, page: MethodPage) -> None:
        self.page = page

    def view(self) -> pn.widgets.Tabulator:
        self.table = NumberTable(_COLUMNS, self._typed)
        self.table.table.param.update(sizing_mode="stretch_width", height=125)
        self.page.follow(self._show, ["boreholes", "awaited"])
        return self.table.table

    def add(self) -> None:
        """A row at the best place. It names what it finds, so that the question may change."""
        if (section := self.page.result) is not None:
            x = round(section.next_borehole[0], 6)
            self.page.awaited = ((x, np.nan, 0, *section.bands.target),)

    def move(self, number: int, x: float, elevation: float) -> None:
        """Put the foot of a hole at a position and an elevation (km), keeping it on the line."""
        layout, rows = self.page.result.layout, self._rows()
        x = float(np.clip(round(x, 4), layout.x[0], layout.x[-1]))
        rows[number, :2] = x, round_figures(max(-elevation - layout.ground(np.array(x)), 0.0), 3)
        self._set(rows.tolist())

    def let_drag(self, live: LivePlot) -> None:
        marks = live.marks("boreholes")

        def dragged(attribute: str, old: object, new: dict) -> None:
            layer, per_km = marks.layer, self.page.units().per_km
            if layer is None or len(new["x"]) != len(layer):
                return
            now, before = (np.array([at["x"], at["y"]], dtype=float) for at in (new, layer.columns))
            moved = ~np.isclose(now, before, rtol=1e-6, equal_nan=True).all(axis=0)
            for number in np.flatnonzero(moved)[:1]:
                marks.layer = None
                self.move(number, *(now[:, number] / per_km))

        marks.source.on_change("data", dragged)
        tool = PointDrawTool(renderers=[marks.renderer], add=False, description="Drag a borehole")
        live.plot.add_tools(tool)
        live.plot.toolbar.active_drag = tool

    def _rows(self) -> np.ndarray:
        declared = self.page.declared["boreholes"]
        return np.reshape(declared.checked(self.page.boreholes), (-1, len(_COLUMNS))).astype(float)

    def _listed(self) -> list:
        return [*self._rows(), *self.page.awaited]

    def _set(self, rows: list, **more: object) -> None:
        self.page.param.update(boreholes=tuple(map(tuple, rows)), **more)

    def _show(self) -> None:
        frame = pd.DataFrame(self._listed(), columns=list(_COLUMNS), dtype=float)
        frame.iloc[:, 2:] = frame.iloc[:, 2:].replace(0, np.nan)
        self.table.show(frame, self.page.units())
        self.table.table.visible = len(frame) > 0

    def _typed(self, frame: pd.DataFrame) -> None:
        """A blank position or depth removes a hole. An interface and a velocity oust each other."""
        both = frame[["interface", "velocity"]].notna().all(axis=1)
        had_interface = np.array([row[3] > 0 for row in self._listed()])
        frame.loc[both & had_interface, "interface"] = frame.loc[
            both & ~had_interface, "velocity"
        ] = 0
        last = frame.iloc[-1]
        waits = self.page.awaited and pd.notna(last["x"]) and pd.isna(last["depth"])
        awaited = ((last["x"], np.nan, *last.fillna(0).iloc[2:]),) if waits else ()
        self._set(
            frame.dropna(subset=["x", "depth"]).fillna(0).to_numpy().tolist(), awaited=awaited
        )
        self._show()
