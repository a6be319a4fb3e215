"""Times and residuals. They draw one table of picks, so a selection lights both."""

import numpy as np
from bokeh.models import BoxSelectTool, ColumnDataSource, HoverTool, Span, TapTool
from bokeh.plotting import figure

from dashboard import theme
from dashboard.plots.figure import add_hint, label_axes, new_figure
from dashboard.plots.polylines import Polylines
from seiscore._arrays import Ints
from seiscore.methods.tomography import Tomogram

MAX_PICKS_DRAWN = 3_000
_COLUMNS = ("x", "shot", "offset", "time", "residual", "colour", "marker", "size")


class FitPlots:
    """`picks` holds the `rows` of the tomogram's picks that are drawn: whole shots, if not all."""

    def __init__(self) -> None:
        self.picks = ColumnDataSource({name: [] for name in _COLUMNS}, name="picks")
        self.rows: Ints = np.empty(0, dtype=np.intp)
        self._curves = Polylines("predicted", ["colour"])
        self._hovers: list[HoverTool] = []
        self.time = new_figure("Picks, and the section's times as lines", name="times")
        # Else its right edge would keep room for the colour bar of the section beside it.
        self.time.frame_align = {"right": False}
        curves = {"xs": self._curves.cut("x"), "ys": self._curves.cut("y")}
        self.time.multi_line(**curves, source=self._curves.lines, color="colour", alpha=0.8)
        self._add_picks(self.time, "x", "time")
        self.residual = new_figure("Picked − predicted; dashes at ±1 error", name="residuals")
        self._errors = [
            Span(dimension="width", line_color=theme.GUIDE, line_dash="dashed") for _ in range(2)
        ]
        for span in self._errors:
            self.residual.add_layout(span)
        self._add_picks(self.residual, "offset", "residual")
        self.hints = [add_hint(plot) for plot in (self.time, self.residual)]

    def _add_picks(self, plot: figure, x: str, y: str) -> None:
        dots = plot.scatter(
            x,
            y,
            source=self.picks,
            size="size",
            marker="marker",
            color="colour",
            hit_dilation=3,
            nonselection_alpha=0.6,
            selection_color=theme.SELECTED,
            selection_line_width=5,
        )
        self._hovers.append(HoverTool(renderers=[dots], visible=False, limit=1))
        tap = TapTool(renderers=[dots], visible=False, mode="replace")
        plot.add_tools(tap, BoxSelectTool(renderers=[dots]), self._hovers[-1])

    def clear(self) -> None:
        self.picks.selected.indices = []
        self.picks.data = {name: [] for name in _COLUMNS}
        self._curves.show([], {"x": [], "y": []}, {"colour": []})
        for hint in self.hints:
            hint.text = "Drawn after inverting."

    def show(self, tomogram: Tomogram) -> None:
        line, units = tomogram.problem.mesh.line, tomogram.picks.units
        shot_x, x = line.shots[:, 0], line.receivers[:, 0]
        shot = np.unique(shot_x, return_inverse=True)[1]
        every = 1 + len(x) // MAX_PICKS_DRAWN
        order = np.lexsort((x, shot))
        rows = order[shot[order] % every == 0]
        rows = rows[:: 1 + len(rows) // (2 * MAX_PICKS_DRAWN)]
        if not np.array_equal(rows, self.rows):
            self.picks.selected.indices = []
        self.rows = rows
        for hint in self.hints:
            hint.text = ""
        colour = np.array(theme.SERIES)[shot[rows] // every % len(theme.SERIES)]
        far = tomogram.outliers[rows]
        self.picks.data = {
            "x": x[rows] * units.per_km,
            "shot": shot_x[rows] * units.per_km,
            "offset": (x - shot_x)[rows] * units.per_km,
            "time": tomogram.picks.time[rows] * units.per_second,
            "residual": tomogram.residual[rows] * units.per_second,
            "colour": colour.tolist(),
            "marker": np.where(far, "x", "circle").tolist(),
            "size": np.where(far, 9, 3),
        }
        side = 2 * shot[rows] + (x > shot_x)[rows]
        _, first, lengths = np.unique(side, return_index=True, return_counts=True)
        curves = {"x": x[rows] * units.per_km, "y": tomogram.predicted[rows] * units.per_second}
        self._curves.show(lengths, curves, {"colour": colour[first].tolist()})
        for span, sign in zip(self._errors, (-1, 1), strict=True):
            span.location = sign * float(np.median(tomogram.problem.noise.aim)) * units.per_second
        label_axes(self.time, ("Distance", units.length), ("Time", units.time))
        label_axes(self.residual, ("Offset", units.length), ("Residual", units.time))
        for hover in self._hovers:
            hover.tooltips = [
                ("Shot, receiver", f"@shot{{0[.]00}}, @x{{0[.]00}} {units.length}"),
                ("Time", f"@time{{0[.]000}} {units.time}"),
                ("Residual", f"@residual{{0[.]000}} {units.time}"),
            ]
