"""The lesser plots of a fit, in tabs. Those not on view at first are built when opened."""

from collections.abc import Mapping, Sequence

import pandas as pd
import panel as pn
from bokeh.plotting import figure

from dashboard.components.layout import lazy_tabs
from dashboard.plots.convergence import ConvergencePlot
from dashboard.plots.error_bars import ErrorBars
from seiscore._arrays import Floats


class SidePlots:
    def __init__(self, residuals: figure) -> None:
        self.error_bars: ErrorBars | None = None
        self.convergence: ConvergencePlot | None = None
        self._bars: tuple[pd.DataFrame, Floats, Floats | None] | None = None
        self._history: Mapping[str, Sequence[float]] = {}
        self.tabs = lazy_tabs(
            {
                "Residuals": lambda: self._pane(residuals),
                "Error bars": self._open_error_bars,
                "Convergence": self._open_convergence,
            }
        )

    def show(
        self,
        frame: pd.DataFrame,
        size: Floats,
        truth: Floats | None,
        history: Mapping[str, Sequence[float]],
    ) -> None:
        """`history` is χ² per datum; the rest is as for `ErrorBars.show`."""
        self._bars, self._history = (frame, size, truth), history
        self._draw()

    def _draw(self) -> None:
        if self._bars is not None and self.error_bars is not None:
            self.error_bars.show(*self._bars)
        if self._history and self.convergence is not None:
            self.convergence.show(self._history, target=1.0)

    def _open_error_bars(self) -> pn.pane.Bokeh:
        self.error_bars = ErrorBars()
        return self._pane(self.error_bars.figure)

    def _open_convergence(self) -> pn.pane.Bokeh:
        self.convergence = ConvergencePlot("", "χ² per datum")
        return self._pane(self.convergence.figure)

    def _pane(self, plot: figure) -> pn.pane.Bokeh:
        plot.update(min_border_top=4, toolbar_location=None)
        self._draw()
        return pn.pane.Bokeh(plot, sizing_mode="stretch_both", margin=0)
