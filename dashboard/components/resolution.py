"""The one view of what an inversion resolves."""

from collections.abc import Callable
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui

from dashboard.components.text import text
from dashboard.plots.appraisal import HeatMap, LCurvePlot, SpectrumPlot
from seiscore._arrays import Floats, Ints
from seiscore.solvers.appraisal import Appraisal

MAX_DATA_DRAWN = 120
_CAPTIONS = {
    "Resolution": "How true values mix into each estimate. Click a row.",
    "Correlation": "Near ±1, two parameters trade off. Click a row.",
    "Covariance": "Shaded relative to the largest scaled variance. Click a row.",
    "Information density": "How the data mix into each prediction. Click a row.",
    "Singular values": "Damping (dashed) fades what lies under it; {} of {} are zero or dropped.",
    "L-curve": "More damping keeps the model nearer its start, and fits worse.",
}
_CHOOSER_STYLE = {"& .MuiSelect-select": {"fontSize": "13px", "fontWeight": 500, "paddingY": "2px"}}


class ResolutionView:
    """Draws an `Appraisal`, one aspect at a time; it needs about 280 by 240 pixels.

    Clicking a parameter says what it trades off with, and calls `light` with the indices of the
    data that constrain it; clicking it again calls `light` with none. `name` prefixes the names
    of its Bokeh sources.
    """

    def __init__(
        self, light: Callable[[Ints], object] | None = None, *, name: str = "resolution"
    ) -> None:
        self.appraisal: Appraisal | None = None
        self.selected: str | None = None
        self._light = light or (lambda _: None)
        self._prefix = name
        self._data_drawn: Ints = np.empty(0, dtype=np.intp)
        self.heat_map = HeatMap(name, self._on_click)
        self._curves: dict[str, Any] = {}
        self.aspect = pmui.Select(
            options=list(_CAPTIONS),
            variant="standard",
            size="small",
            width=165,
            margin=(0, 0, 2, 8),
            sx=_CHOOSER_STYLE,
        )
        self.summary = text(align="center", styles={"text-align": "right"}, margin=(0, 8, 0, 0))
        self.caption = text("Nothing has been fitted yet.", margin=(0, 0, 0, 8), min_height=34)
        self._pane = pn.pane.Bokeh(self.heat_map.figure, sizing_mode="stretch_both", margin=0)
        top = pn.Row(self.aspect, self.summary, sizing_mode="stretch_width", margin=0)
        self.layout = pn.Column(top, self._pane, self.caption, sizing_mode="stretch_both", margin=0)
        self.aspect.param.watch(lambda _: self._draw(), "value")

    def show(self, appraisal: Appraisal) -> None:
        """To follow a damping slider, pass `appraisal.with_damping(value)`."""
        self.appraisal = appraisal
        if self.selected is not None:
            self.select(self.selected)
        else:
            self._draw()

    def select(self, parameter: str | None) -> None:
        """Choose a parameter by name, as a click does. One that is not free selects nothing."""
        appraisal, rows = self.appraisal, np.empty(0, dtype=np.intp)
        self.selected = None
        if appraisal is not None and parameter in appraisal.names:
            self.selected, rows = parameter, appraisal.constraining(parameter)
        with pn.io.hold():
            self._draw()
            self._light(rows)

    def _on_click(self, row: int) -> None:
        if self.appraisal is None:
            return
        if self.aspect.value == "Information density":
            self.selected = None
            self.heat_map.mark(row)
            self._light(self._data_drawn[[row]])
        else:
            name = self.appraisal.names[row]
            self.select(None if name == self.selected else name)

    def _draw(self) -> None:
        if (appraisal := self.appraisal) is None:
            return
        aspect, count = self.aspect.value, len(appraisal.names)
        caption = _CAPTIONS[aspect].format(count - appraisal.rank, count)
        if aspect in ("Singular values", "L-curve"):
            if aspect not in self._curves:
                kind, suffix = (
                    (LCurvePlot, "l_curve") if aspect == "L-curve" else (SpectrumPlot, "spectrum")
                )
                self._curves[aspect] = kind(f"{self._prefix}_{suffix}")
            plot = self._curves[aspect]
            plot.show(appraisal)
        else:
            plot = self.heat_map
            plot.show(*self._matrix(appraisal, aspect))
            chosen = None if aspect == "Information density" else self.selected
            plot.mark(None if chosen is None else appraisal.names.index(chosen))
            caption = caption if chosen is None else describe(appraisal, chosen)
        if self._pane.object is not plot.figure:
            self._pane.object = plot.figure
        self.caption.object = caption
        resolved = np.count_nonzero(~appraisal.unresolved)
        damped = f", β = {appraisal.damping:.3g}" if appraisal.damping else ""
        self.summary.object = f"{resolved} of {count} resolved{damped}"

    def _matrix(self, appraisal: Appraisal, aspect: str) -> tuple[list[str], Floats, Floats]:
        """The names of the rows, the values and their shades."""
        names = list(appraisal.names)
        if aspect == "Resolution":
            return names, appraisal.scaled_resolution, appraisal.scaled_resolution
        if aspect == "Correlation":
            return names, appraisal.correlation, appraisal.correlation
        if aspect == "Covariance":
            values = appraisal.covariance
            shades = np.nan_to_num(values / np.outer(appraisal.scale, appraisal.scale))
        else:
            rows = np.arange(0, appraisal.data_count, -(-appraisal.data_count // MAX_DATA_DRAWN))
            self._data_drawn, names = rows, [f"#{row + 1}" for row in rows]
            values = shades = appraisal.information_density(rows)
        return names, values, shades / (abs(shades).max() or 1)

    def __panel__(self) -> pn.Column:
        return self.layout


def describe(appraisal: Appraisal, parameter: str) -> str:
    """What one parameter trades off with, and how many data decide it."""
    partners = list(appraisal.trade_offs(parameter).items())[:3]
    trades = ", ".join(f"{name} ({value:+.2f})" for name, value in partners) or "nothing much"
    if appraisal.unresolved[appraisal.names.index(parameter)]:
        return f"{parameter} is unresolved, and trades off with {trades}."
    count = len(appraisal.constraining(parameter))
    return f"{parameter} trades off with {trades}, and rests mostly on {count} of the data."
