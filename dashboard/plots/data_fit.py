"""Picks over the curves that a model predicts, and their residuals."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from bokeh.models import (
    BoxSelectTool,
    ColumnDataSource,
    DataRange1d,
    HoverTool,
    Span,
    TapTool,
)
from bokeh.plotting import figure
from numpy.typing import ArrayLike

from dashboard import theme
from dashboard.plots.figure import add_legend, new_figure
from dashboard.plots.polylines import Polylines
from dashboard.plots.series import SeriesLegend, series_colours
from seiscore._arrays import Floats, Ints

MAX_PICKS_DRAWN = 2_000
# Room along the top, so that a legend hides no pick.
_LEGEND_PADDING = 0.26


def spread_rows(count: int, most: int) -> Ints:
    """All of `count` rows, or `most` of them evenly spread."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(np.intp))


class DataFit:
    """Plots of one table of picks against x, so that a selection in one lights them all.

    `clicked` gets the rows of the picks that the visitor selects.
    """

    def __init__(self, columns: Sequence[str], clicked: Callable[[list[int]], object]) -> None:
        names = ("x", "colour", "label", *columns)
        self.picks = ColumnDataSource({name: [] for name in names}, name="picks")
        self.curves = Polylines("curves", ["colour"])
        self._rows: Ints = np.empty(0, dtype=np.intp)
        self._lit: list[int] = []
        self._clicked, self._across = clicked, DataRange1d(range_padding=0.06)
        self._figures: list[figure] = []
        self._legends: list[SeriesLegend] = []
        self.picks.selected.on_change("indices", lambda attr, old, new: self._on_select(new))

    def curve_plot(self, title: str, column: str, legend: bool = False) -> figure:
        """Picks over curves, both from `column`."""
        plot = self._figure(title, column)
        cut = self.curves.cut
        plot.multi_line(xs=cut("x"), ys=cut(column), source=self.curves.lines, color="colour")
        if legend:
            plot.y_range.range_padding = _LEGEND_PADDING
            self._legends.append(SeriesLegend(plot))
        self._add_picks(plot, column, "circle")
        return plot

    def residual_plot(self, columns: Sequence[str]) -> figure:
        """Residuals in standard deviations; each column is labelled by its first word."""
        plot = self._figure("", "residuals")
        plot.update(min_border_top=4, toolbar_location=None)
        plot.left[0].axis_label = "Residual (σ)"
        plot.add_layout(Span(location=0, dimension="width", line_color=theme.GUIDE))
        plot.y_range.range_padding = _LEGEND_PADDING
        add_legend(plot, "top_right").update(visible=len(columns) > 1, margin=0)
        for column, marker in zip(columns, ("circle", "x"), strict=False):
            self._add_picks(plot, column, marker, legend_label=column.split("_")[0])
        return plot

    def show(
        self,
        picks: Mapping[str, ArrayLike],
        groups: Ints,
        labels: Sequence[str],
        curves: Sequence[tuple[int, Mapping[str, Floats]]],
        x_label: str,
    ) -> None:
        """`groups` index `labels`, and give picks and `curves` their colours."""
        self._rows = rows = spread_rows(len(groups), MAX_PICKS_DRAWN)
        drawn = {name: np.asarray(values, dtype=float)[rows] for name, values in picks.items()}
        self.picks.data = {
            # An exact fit would otherwise magnify rounding error to fill the residuals' plot.
            **{name: values.round(6) for name, values in drawn.items()},
            "colour": series_colours(groups[rows]),
            "label": [labels[group] for group in groups[rows]],
        }
        points = {n: np.concatenate([line[n] for _, line in curves]) for n in curves[0][1]}
        colours = series_colours([group for group, _ in curves])
        self.curves.show([len(line["x"]) for _, line in curves], points, {"colour": colours})
        long_labels = np.abs(drawn["x"]).max() >= 1e4
        for plot in self._figures:
            plot.below[0].axis_label = x_label
            plot.below[0].ticker.desired_num_ticks = 3 if long_labels else 5
        for legend in self._legends:
            legend.show(labels)

    def light(self, rows: ArrayLike) -> None:
        """Select these picks. No callback."""
        self._lit = np.flatnonzero(np.isin(self._rows, rows)).tolist()
        self.picks.selected.indices = self._lit

    def _figure(self, title: str, name: str) -> figure:
        self._figures.append(new_figure(title, name=name, x_range=self._across))
        return self._figures[-1]

    def _add_picks(self, plot: figure, column: str, marker: str, **legend: str) -> None:
        look = {
            "selection_color": theme.SELECTED,
            "selection_line_width": 3,
            "nonselection_alpha": 0.35,
        }
        dots = plot.scatter(
            "x",
            column,
            source=self.picks,
            marker=marker,
            size=5,
            color="colour",
            hit_dilation=2,
            **look,
            **legend,
        )
        tips = [("pick", "@label"), ("at", "@x"), ("value", f"@{column}")]
        plot.add_tools(
            TapTool(renderers=[dots], visible=False, mode="replace"),
            BoxSelectTool(renderers=[dots]),
            HoverTool(renderers=[dots], tooltips=tips, visible=False, limit=1),
        )

    def _on_select(self, indices: list[int]) -> None:
        if sorted(indices) != self._lit:
            self._lit = sorted(indices)
            self._clicked([int(self._rows[k]) for k in self._lit if k < len(self._rows)])
