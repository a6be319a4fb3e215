"""Every fitted parameter with its 95% interval, on one scale."""

import numpy as np
import pandas as pd
from bokeh.models import ColumnDataSource, FixedTicker, Range1d, Span

from dashboard import theme
from dashboard.plots.figure import new_figure, set_range
from seiscore._arrays import Floats

_COLUMNS = ("row", "change", "low", "high", "colour")


class ErrorBars:
    """Distance from the truth or the start, in percent; an unresolved bar spans the plot."""

    def __init__(self) -> None:
        self.source = ColumnDataSource({name: [] for name in _COLUMNS}, name="error_bars")
        self.figure = plot = new_figure("", name="bars", x_range=Range1d(), y_range=Range1d())
        plot.update(min_border_top=4, toolbar_location=None)
        plot.left[0].update(ticker=FixedTicker(), major_label_text_font_size="11px")
        plot.add_layout(Span(location=0, dimension="height", line_color=theme.GUIDE))
        plot.segment("low", "row", "high", "row", source=self.source, color="colour", line_width=2)
        plot.scatter("change", "row", source=self.source, color="colour", size=6)

    def show(self, frame: pd.DataFrame, size: Floats, truth: Floats | None) -> None:
        """`frame` is like `Iterate.to_dataframe()`, and `size` is 100% of each parameter."""
        centre = frame["start"].to_numpy() if truth is None else truth
        drawn = ((frame["status"] != "fixed") & np.isfinite(centre)).to_numpy()
        change = (100 * (frame["value"].to_numpy() - centre) / size)[drawn]
        reach = (196 * frame["error"].to_numpy() / size)[drawn]
        known = np.isfinite(reach)
        edge = 1.1 * np.max(abs(change) + np.where(known, reach, 0), initial=1e-4)
        reach = np.where(known, reach, 100 * edge)
        colours = np.where(known, theme.VP, theme.REJECTED).tolist()
        values = (np.arange(len(change)), change, change - reach, change + reach, colours)
        self.source.data = dict(zip(_COLUMNS, values, strict=True))
        names = dict(list(enumerate(frame["parameter"][drawn]))[:: 1 + len(change) // 19])
        plot = self.figure
        plot.left[0].ticker.ticks, plot.left[0].major_label_overrides = list(names), names
        plot.below[
            0
        ].axis_label = f"From the {'start' if truth is None else 'truth'} (%), with 95% bars"
        set_range(plot.x_range, -edge, edge)
        set_range(plot.y_range, len(change) - 0.4, -0.6)
