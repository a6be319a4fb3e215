"""The disc-ray record section under the picks, and its amplitudes under the observed ones."""

import numpy as np
from bokeh.models import BasicTickFormatter, ColumnDataSource, LogAxis, LogScale, Range1d

from dashboard import theme
from dashboard.pages.envelope.ranges import CURVE_COLOURS
from dashboard.pages.envelope.scene import Scene
from dashboard.plots.figure import add_legend, label_axes, new_figure, set_range
from dashboard.plots.record_section import RecordSection, Wiggles
from seiscore.units import round_figures


def _no_points(name: str) -> ColumnDataSource:
    return ColumnDataSource({"x": [], "y": []}, name=name)


class SyntheticSection(RecordSection):
    def __init__(self) -> None:
        super().__init__("Disc-ray synthetics")
        self._curve, self._picks = _no_points("time_curve"), _no_points("time_picks")
        self._line = self.figure.line("x", "y", source=self._curve, line_width=1.2, alpha=0.8)
        self.figure.scatter("x", "y", source=self._picks, marker="diamond", size=8, color=theme.VP)

    def show_scene(self, scene: Scene) -> None:
        result, section, curve = scene.result, scene.section, scene.curves[scene.shown]
        # The view follows the data alone, so that it holds still while the envelope is edited.
        delays, rays = result.delays, result.rays
        x = np.append(0, result.reach if rays is None else rays.distance)
        time = np.append(
            0, delays.greatest.max() + delays.slownesses[0] * x[1:] if rays is None else rays.time
        )
        velocity = round_figures(x.max() / time[np.argmax(x)], 2)
        reduced = time - x / velocity
        early, late = reduced.min() - 0.2 * result.duration, reduced.max() + 0.45 * result.duration
        section = section.select(np.arange(len(section))[::-2])
        section = section.window(early + section.offset / velocity, late - early)
        wiggles = Wiggles(section.samples, section.interval, section.start, section.offset)
        self.show(
            wiggles,
            units=result.units,
            reduction_velocity=velocity,
            gain=1.5,
            time_span=(early, late),
        )
        self.figure.title.text = f"Disc rays of the {scene.shown} curve"
        self._line.glyph.line_color = CURVE_COLOURS[scene.shown]
        drawn = {
            self._curve: (curve.distance, curve.time),
            self._picks: (x[1:], time[1:]) if rays else (x[:0], x[:0]),
        }
        for source, (offset, arrival) in drawn.items():
            source.data = dict(zip("xy", self.project(offset, arrival, offset), strict=True))


class AmplitudePlot:
    """Each curve's peaks, relative to the smoothest's and scaled to suit the observed ones."""

    def __init__(self) -> None:
        self._distances, self._levels = Range1d(), Range1d(0.1, 10)
        self.figure = plot = new_figure(
            "Peak amplitude", name="amplitudes", x_range=self._distances, y_range=self._levels
        )
        plot.y_scale = LogScale()
        plot.left[0] = LogAxis(formatter=BasicTickFormatter(use_scientific=False), syncable=False)
        plot.ygrid.update(axis=plot.left[0])
        add_legend(plot, "top_right")
        self._lines = {name: _no_points(f"{name}_amplitude") for name in CURVE_COLOURS}
        for name, colour in CURVE_COLOURS.items():
            plot.line("x", "y", source=self._lines[name], color=colour, line_width=1.8)
        self._observed = _no_points("observed_amplitude")
        marks = {"marker": "diamond", "size": 10, "color": theme.VP, "legend_label": "observed"}
        plot.scatter("x", "y", source=self._observed, **marks)

    def show(self, scene: Scene) -> None:
        units, smoothest = scene.result.units, scene.amplitudes["smoothest"]
        level = np.median(smoothest.observed if len(smoothest.observed) else smoothest.peak)
        for name, source in self._lines.items():
            if (own := scene.amplitudes.get(name)) is None:  # type: ignore[call-overload]
                source.data = {"x": [], "y": []}
                continue
            scale = np.median(own.observed) if len(own.observed) else level
            source.data = {"x": own.distance * units.per_km, "y": own.peak / scale}
        observed = smoothest.observed / level
        self._observed.data = {"x": smoothest.observed_distance * units.per_km, "y": observed}
        self.figure.legend.visible = bool(len(observed))
        self.figure.title.text = "Peak amplitude" + " (none in the picks)" * (not len(observed))
        seen = observed if len(observed) else smoothest.peak[len(smoothest.peak) // 10 :] / level
        set_range(self._distances, 0, 1.03 * scene.result.reach * units.per_km)
        set_range(self._levels, max(seen.min(initial=0.3) / 4, 1e-3), 5 * seen.max(initial=3))
        label_axes(self.figure, ("Distance", units.length), ("Amplitude", "relative"))
