"""The tabs that say how far a fit can be trusted."""

from collections.abc import Callable

import numpy as np
import pandas as pd
import panel as pn

from dashboard.components.bullets import bulleted
from dashboard.components.layout import lazy_tabs
from dashboard.components.parameter_table import ParameterTable
from dashboard.components.resolution import ResolutionView
from dashboard.components.text import text
from dashboard.pages.waveforms.plots import WaveletPlot
from seiscore._arrays import Ints
from seiscore.forward.synthetics import Layers
from seiscore.methods.waveforms import WaveformFit


class AppraisalTabs:
    """Resolution and errors are those of the last finished fit; `light` gets rows of its data."""

    def __init__(self, light: Callable[[Ints], object]) -> None:
        self.resolution = ResolutionView(light)
        self.table = ParameterTable(self.resolution.select)
        self._wavelet = WaveletPlot()
        self._details = text(styles={"overflow-y": "auto"}, sizing_mode="stretch_both")
        self.tabs = lazy_tabs(
            {
                "Resolution": lambda: self.resolution.layout,
                "Layers": lambda: self.table.table,
                "Wavelet": lambda: pn.pane.Bokeh(
                    self._wavelet.figure, sizing_mode="stretch_both", margin=0
                ),
                "Notes": lambda: self._details,
            }
        )

    def show(self, fit: WaveformFit, truth: Layers | None) -> None:
        self._wavelet.show(fit)
        parts = {"The fit holds if": fit.assumptions, "Notes": fit.notes}
        self._details.object = bulleted(parts)
        if not fit.finished:
            self.resolution.caption.object = "This will be redrawn when the inversion has finished."
            return
        self.resolution.show(fit.appraisal)
        layers, free = fit.to_dataframe(), fit.problem.free
        chosen, foot = layers.iloc[free], layers.iloc[free[-1] + 1]
        frame = pd.DataFrame(
            {
                "parameter": [*fit.appraisal.names, "foot"],
                "unit": "km",
                "value": [*chosen["thickness"], foot["depth"]],
                "error": [*chosen["thickness_error"], foot["depth_error"]],
            }
        )
        true = None
        if truth is not None and np.array_equal(truth.velocity, fit.layers.velocity):
            true = np.append(truth.thickness[free], truth.depth[free[-1] + 1])
        self.table.show(frame, fit.problem.data.units, true)
