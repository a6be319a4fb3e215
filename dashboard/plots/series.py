"""Colours for things that only need telling apart, and their legend."""

from collections.abc import Sequence

import numpy as np
from bokeh.models import LegendItem
from bokeh.plotting import figure
from numpy.typing import ArrayLike

from dashboard import theme
from dashboard.plots.figure import add_legend

_MOST_NAMED = 5


def series_colours(groups: ArrayLike) -> list[str]:
    return [theme.SERIES[group % len(theme.SERIES)] for group in np.asarray(groups)]


class SeriesLegend:
    """Names a few series. Bokeh's `legend_field` would fail in the browser when data shrink."""

    def __init__(self, plot: figure, location: str = "top_right", most: int = _MOST_NAMED) -> None:
        nowhere = [np.nan] * most
        swatches = plot.scatter(nowhere, nowhere, color=series_colours(range(most)))
        self._swatches, self.legend = swatches.data_source, add_legend(plot, location)
        items = [LegendItem(label="", renderers=[swatches], index=k) for k in range(most)]
        self.legend.update(
            items=items, glyph_width=8, label_standoff=1, spacing=2, margin=0, visible=False
        )
        self._shown: tuple[list[str], list[str]] = [], []

    def show(self, labels: Sequence[str], colours: Sequence[str] = ()) -> None:
        """One series needs no legend, and many would hide the plot."""
        if (shown := (list(labels), list(colours))) == self._shown:
            return
        self._shown, most = shown, len(self.legend.items)
        self.legend.visible = 1 < len(labels) <= most
        for k, item in enumerate(self.legend.items):
            item.update(
                label={"value": labels[k] if k < len(labels) else ""}, visible=k < len(labels)
            )
        if colours:
            padded = [*colours, *[theme.GUIDE] * most][:most]
            self._swatches.data.update(fill_color=padded, line_color=padded)
