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

    def __init__(self, plot: figure) -> None:
        nowhere = [np.nan] * _MOST_NAMED
        swatches = plot.scatter(nowhere, nowhere, color=list(theme.SERIES[:_MOST_NAMED]))
        self.legend = add_legend(plot, "top_right")
        items = [LegendItem(label="", renderers=[swatches], index=k) for k in range(_MOST_NAMED)]
        self.legend.update(
            items=items, glyph_width=8, label_standoff=1, spacing=2, margin=0, visible=False
        )

    def show(self, labels: Sequence[str]) -> None:
        """One series needs no legend, and many would hide the plot."""
        self.legend.visible = 1 < len(labels) <= _MOST_NAMED
        for k, item in enumerate(self.legend.items):
            item.update(
                label={"value": labels[k] if k < len(labels) else ""}, visible=k < len(labels)
            )
