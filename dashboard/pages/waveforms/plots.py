"""The fit trace by trace, the wavelet, and the model inside the travel-time envelope."""

import numpy as np
from bokeh.models import ColumnDataSource, LinearAxis, Range, Range1d

from dashboard import theme
from dashboard.pages.waveforms.solve import Step
from dashboard.plots.envelope import EnvelopePlot
from dashboard.plots.figure import add_legend, label_axes, new_figure, set_range
from seiscore.forward.synthetics import Layers
from seiscore.methods.waveforms import WaveformFit


class TracePlot:
    """Misfit as bars and lag as dots, under the section whose `distances` it shares."""

    def __init__(self, distances: Range) -> None:
        self._misfits, self._lags = Range1d(), Range1d()
        self.figure = plot = new_figure(
            "Misfit and lag of each trace", name="traces", x_range=distances, y_range=self._misfits
        )
        plot.extra_y_ranges = {"lag": self._lags}
        self._lag_axis = LinearAxis(y_range_name="lag", minor_tick_out=0, syncable=False)
        self._lag_axis.ticker.desired_num_ticks = plot.left[0].ticker.desired_num_ticks = 3
        plot.add_layout(self._lag_axis, "right")
        add_legend(plot, "top_right")
        empty: dict[str, list[float]] = {"x": [], "misfit": [], "lag": [], "width": []}
        self.source = source = ColumnDataSource(empty, name="trace_fits")
        bars = {"color": theme.VP, "alpha": 0.5, "legend_label": "misfit"}
        plot.vbar("x", "width", "misfit", source=source, **bars)
        dots = {"color": theme.VS, "size": 7, "legend_label": "lag"}
        plot.scatter("x", "lag", source=source, y_range_name="lag", **dots)

    def show(self, fit: WaveformFit) -> None:
        data, table = fit.problem.data, fit.trace_table()
        units = data.units
        x = data.offset * (1 if data.in_degrees else units.per_km)
        lag = table["lag"].to_numpy() * units.per_second
        width = np.full(len(x), 0.35 * (np.ptp(x) or x[0] / 5) / len(x))
        self.source.data = {
            "x": x,
            "misfit": table["misfit"].to_numpy(),
            "lag": lag,
            "width": width,
        }
        set_range(self._misfits, 0, 1.7 * max(table["misfit"].max(), 1e-3))
        reach = 2.2 * max(np.abs(lag).max(), 0.02 * fit.problem.period * units.per_second)
        set_range(self._lags, -reach, reach)
        self.figure.below[0].axis_label = f"Distance ({'°' if data.in_degrees else units.length})"
        self.figure.left[0].axis_label = "1 − correlation"
        self._lag_axis.axis_label = f"Lag ({units.time})"


class WaveletPlot:
    def __init__(self) -> None:
        self.figure = new_figure("Wavelet", name="wavelet")
        self._source = ColumnDataSource({"time": [], "amplitude": []})
        self.figure.line("time", "amplitude", source=self._source, color=theme.VP, line_width=2)

    def show(self, fit: WaveformFit) -> None:
        wavelet, units = fit.wavelet, fit.problem.data.units
        amplitude = wavelet.samples / np.abs(wavelet.samples).max()
        self._source.data = {"time": wavelet.times * units.per_second, "amplitude": amplitude}
        self.figure.title.text = wavelet.name[:1].upper() + wavelet.name[1:]
        label_axes(self.figure, ("Time", units.time), ("Amplitude", "of its peak"))


class ResultPlot(EnvelopePlot):
    """The starts and the fit, framed on the layers that are free."""

    def __init__(self) -> None:
        super().__init__("Velocity v(z)", name="result")
        self.add_band("envelope", "Travel-time bounds", theme.BOUNDS, 0.13, line_width=1)
        self.add_profile("starts", "Starts", theme.VP, line_width=1, line_dash="dotted")
        self.add_profile("accepted", "First to fit", theme.SMOOTH, line_width=1.2)
        self.add_profile("fit", "Waveform fit", theme.BEST_FIT, line_width=3)
        self.add_profile("truth", "True model", theme.TRUTH, line_width=1.5, line_dash="dashed")
        self._framed: object = None

    def show(self, step: Step, truth: Layers | None) -> None:
        fit = step.fit
        if fit.problem is not self._framed:
            self._framed = fit.problem
            self._frame_free_layers(fit)
            self.show_band("envelope", step.request.envelope)
            self.show_profile("truth", None if truth is None else truth.to_model())
        starts = {each.label: each.path[0].layers for each in fit.attempts}
        self.show_profiles("starts", [layers.to_model() for layers in starts.values()])
        self.show_profiles("accepted", [layers.to_model() for layers in fit.accepted.values()])
        self.show_profile("fit", fit.model)

    def _frame_free_layers(self, fit: WaveformFit) -> None:
        start, first, units = fit.problem.start, fit.problem.free[0], fit.problem.data.units
        top, velocity = start.depth[first], start.true_velocity[first:]
        height, spread = start.depth[-1] - top, np.ptp(velocity) or velocity[0] / 10
        bottom = top + 1.4 * height
        self.frame(units, (velocity.min() - 0.05 * spread, velocity.max() + 0.12 * spread), bottom)
        set_range(self.figure.y_range, bottom * units.per_km, (top - height / 30) * units.per_km)
