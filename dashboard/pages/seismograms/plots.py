"""One trace taken apart: its rays, and one ray's contour, step response and head wave."""

from collections.abc import Callable

import numpy as np
from bokeh.events import Tap
from bokeh.models import ColumnDataSource, DataRange1d, PrintfTickFormatter, Range1d
from bokeh.plotting import figure

from dashboard import theme
from dashboard.pages.seismograms.scene import Detail
from dashboard.plots.figure import add_hint, add_legend, label_axes, new_figure, set_range
from dashboard.plots.polylines import Polylines
from dashboard.plots.record_section import thinned

_STYLES = {
    "cagniard": {"color": theme.VP, "line_width": 2, "legend_label": "Cagniard"},
    "mfm": {"color": theme.BEST_FIT, "line_width": 2, "line_dash": "dashed", "legend_label": "MFM"},
}
_MOST_VERTICES = 300
_CROWD = 30


class RaysPlot:
    """Each ray's share of a trace, at one scale. `choose` gets the number of a ray clicked."""

    def __init__(self, choose: Callable[[int], object]) -> None:
        self._times, self._rays = Range1d(), Range1d()
        self.figure = plot = new_figure(
            "Rays", name="rays", x_range=self._times, y_range=self._rays
        )
        plot.left[0].axis_label, plot.left[0].ticker.min_interval = "Ray (layer it reflects on)", 1
        self.lines = lines = Polylines("ray_waveforms", ("colour", "width"))
        plot.multi_line(
            xs=lines.cut("x"),
            ys=lines.cut("y"),
            source=lines.lines,
            color="colour",
            line_width="width",
        )
        self._hint = add_hint(plot)
        plot.on_event(Tap, lambda event: choose(round(event.y)))

    def show(self, detail: Detail) -> None:
        records, peaks = detail.scene.records, np.abs(detail.waveforms).max(axis=1)
        numbers = np.flatnonzero(peaks > 1e-4 * peaks.max()) + 1
        rows, times = detail.waveforms[numbers - 1], records.times[detail.trace]
        times, kept = times * records.units.per_second, thinned(rows, _MOST_VERTICES)
        first, last = (numbers[0], numbers[-1]) if len(numbers) else (1, 1)
        height = max(0.9, (last - first) / 10)
        swings = np.take_along_axis(rows, kept, axis=1) * height / (peaks.max() or 1)
        if len(rows) >= _CROWD:
            # So many level lines would hide the pulses among them, so each is cut to its pulse.
            loud = np.abs(swings) > 0.05 * np.abs(swings).max(axis=1, keepdims=True)
            begun, left = np.cumsum(loud, axis=1), np.cumsum(loud[:, ::-1], axis=1)[:, ::-1]
            swings[begun * left == 0] = np.nan
        chosen = numbers == detail.ray.number
        self.lines.show(
            [kept.shape[1]] * len(rows),
            {
                "x": times[kept].astype("f4").ravel(),
                "y": (numbers[:, None] - swings).astype("f4").ravel(),
            },
            {
                "colour": np.where(chosen, theme.SELECTED, theme.VP).tolist(),
                "width": np.where(chosen, 2.2, 1.1),
            },
        )
        set_range(self._times, times[0], times[-1])
        set_range(self._rays, last + height, first - height)
        self._hint.text = "" if len(numbers) else "No ray arrives in this window."
        self.figure.title.text = f"Rays at {records.format_offset(detail.ray.distance)}"
        self.figure.below[0].axis_label = f"Time ({records.units.time})"


def _curves(plot: figure, name: str) -> dict[str, ColumnDataSource]:
    sources = {key: ColumnDataSource({"x": [], "y": []}, name=f"{name}_{key}") for key in _STYLES}
    for key, source in sources.items():
        plot.line("x", "y", source=source, **_STYLES[key])
    return sources


class ContourPlot:
    """The path in complex p along which the ray's time is real."""

    def __init__(self) -> None:
        # With room for the marks' names at the side, and for the legend over the curves.
        self._heights = Range1d()
        self.figure = plot = new_figure(
            "Contour", name="contour", x_range=DataRange1d(range_padding=0.2), y_range=self._heights
        )
        add_legend(plot, "top_left")
        plot.below[0].ticker.desired_num_ticks = 3
        self._curves = _curves(plot, "contour")
        self._marks = ColumnDataSource({"x": [], "label": [], "side": []})
        plot.scatter("x", 0, source=self._marks, color=theme.SELECTED, size=7)
        plot.text(
            "x", 0, "label", source=self._marks, x_offset="side", y_offset=-6,
            color=theme.SELECTED, text_align="center", text_font_size="12px",
        )  # fmt: skip

    def show(self, detail: Detail) -> None:
        ray, units = detail.ray, detail.scene.records.units
        scale = units.per_second / units.per_km
        highest = 0.0
        for key, source in self._curves.items():
            p = detail.contours[key]["p"].to_numpy() * scale
            source.data = {"x": p.real, "y": p.imag}
            highest = max(highest, float(np.nanmax(p.imag)))
        set_range(self._heights, -0.04 * highest, 1.2 * highest)
        count = 1 + (ray.head_wave_time is not None)
        marks = [ray.ray_parameter * scale, ray.critical_slowness * scale]
        self._marks.data = {
            "x": marks[:count],
            "label": ["p₀", "1/c"][:count],
            "side": [13, -6][:count],
        }
        self.figure.title.text = f"de Hoop contour of ray {ray.number}"
        label_axes(self.figure, ("Re p", units.slowness), ("Im p", units.slowness))


class StepPlot:
    """The ray's response to a step, beside the classical first motions."""

    def __init__(self) -> None:
        self.figure = plot = new_figure("Step response", name="step")
        add_legend(plot, "top_right").update(orientation="vertical", spacing=-4)
        plot.left[0].formatter = PrintfTickFormatter(format="%.2g")
        plot.below[0].ticker.desired_num_ticks = 3
        self._curves = _curves(plot, "step")
        for key in ("head_wave", "reflection"):
            self._curves[key] = source = ColumnDataSource({"x": [], "y": []})
            style = {"color": theme.GUIDE, "line_width": 1.5, "line_dash": "dotted"}
            plot.line("x", "y", source=source, legend_label="First motions", **style)

    def show(self, detail: Detail) -> None:
        units, steps = detail.scene.records.units, detail.steps
        time = (steps["time"].to_numpy() - detail.ray.time) * units.per_second
        for key, source in self._curves.items():
            source.data = {"x": time, "y": steps[key].to_numpy() / units.per_km}
        self.figure.title.text = f"Step response of ray {detail.ray.number}"
        label_axes(self.figure, ("Time after reflection", units.time), ("φ", f"1/{units.length}"))


class HeadWavePlot:
    """What Modified First Motion approximates along the head wave: dashed, over the true values."""

    def __init__(self) -> None:
        self.figure = plot = new_figure("Head wave", name="head_wave", y_range=Range1d(0, 1.3))
        add_legend(plot, "top_right")
        plot.below[0].ticker.desired_num_ticks = 3
        plot.left[0].axis_label = "Im R, and η over its largest"
        self._hint = add_hint(plot)
        empty: dict[str, list[float]] = {key: [] for key in ("x", "above", "below", "reflection")}
        self._curves = {key: ColumnDataSource(dict(empty)) for key in _STYLES}
        labels = {"above": "η above", "below": "|η| below", "reflection": "Im R"}
        for (key, label), colour in zip(labels.items(), theme.SERIES, strict=False):
            plot.line("x", key, source=self._curves["cagniard"], color=colour, legend_label=label)
            plot.line("x", key, source=self._curves["mfm"], color=colour, line_dash="dashed")

    def show(self, detail: Detail) -> None:
        ray, units = detail.ray, detail.scene.records.units
        largest = None
        for key, source in self._curves.items():
            contour = detail.contours[key]
            part = contour[(contour["p"].to_numpy().imag == 0) & (ray.head_wave_time is not None)]
            etas = np.abs(part[["above", "below"]].to_numpy())
            largest = largest or etas.max(initial=0) or 1.0
            source.data = {
                "x": (part["time"].to_numpy() - ray.time) * units.per_second,
                "above": etas[:, 0] / largest,
                "below": etas[:, 1] / largest,
                "reflection": part["reflection"].to_numpy().imag,
            }
        self._hint.text = "" if ray.head_wave_time else "No head wave yet: try a farther trace."
        self.figure.legend.visible = bool(ray.head_wave_time)
        self.figure.title.text = f"Head wave of ray {ray.number} (MFM dashed)"
        self.figure.below[0].axis_label = f"Time after reflection ({units.time})"
