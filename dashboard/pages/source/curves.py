"""Misfit against depth, the time function, and the moment that each record gives."""

import math

import numpy as np
from bokeh.models import ColumnDataSource, HoverTool

from dashboard import theme
from dashboard.pages.source.fits import PHASE_COLOURS
from dashboard.plots.figure import add_legend, label_axes, new_figure
from seiscore.methods.source import SourceResult
from seiscore.methods.source.settings import MAX_SUBEVENTS
from seiscore.reports.source import format_power

_TIME = ("Time after the origin", "s")


def _source(name: str, *columns: str) -> ColumnDataSource:
    return ColumnDataSource({column: [] for column in columns}, name=name)


class DepthPlot:
    def __init__(self) -> None:
        self.figure = plot = new_figure("Misfit against depth")
        plot.xaxis.axis_label, plot.yaxis.axis_label = "Depth (km)", "1 − correlation"
        plot.y_range.start = 0
        add_legend(plot).update(
            orientation="vertical", spacing=-4, background_fill_alpha=0, border_line_alpha=0
        )
        self._scan, self._resamples, self._best = (
            _source(name, "depth", "misfit") for name in ("scan", "resamples", "centroid")
        )
        xy = ("depth", "misfit")
        plot.line(*xy, source=self._scan, color=theme.VP, line_width=2, legend_label="one source")
        plot.scatter(
            *xy,
            source=self._resamples,
            color=theme.BOUNDS,
            size=4,
            alpha=0.6,
            legend_label="resamples",
        )
        plot.scatter(
            *xy,
            source=self._best,
            color=theme.BEST_FIT,
            size=11,
            marker="diamond",
            legend_label="result",
        )

    def show(self, result: SourceResult) -> None:
        self._scan.data = {"depth": result.scan.depth, "misfit": result.scan.misfit}
        for source, found in ((self._resamples, result.resamples), (self._best, [result])):
            source.data = {name: [getattr(each, name) for each in found] for name in source.data}


class MomentRatePlot:
    def __init__(self) -> None:
        self.figure = plot = new_figure("Moment rate of each subevent")
        # Labelled from the start, because a plot in a tab makes no room for a label added later.
        label_axes(plot, _TIME, ("Rate", "N m/s"))
        plot.y_range.update(start=0, range_padding=0.25)
        self._pulses = _source("moment_rate", "time", "rate", "colour", "peak", "top", "number")
        plot.patches(
            "time", "rate", source=self._pulses, color="colour", fill_alpha=0.25, line_width=2
        )
        plot.text(
            "peak",
            "top",
            "number",
            source=self._pulses,
            text_color="colour",
            text_font_size="12px",
            x_offset=6,
            text_baseline="middle",
        )

    def show(self, result: SourceResult) -> None:
        times, rates = zip(*(each.moment_rate() for each in result.subevents), strict=True)
        power = math.floor(math.log10(max(map(np.max, rates))))
        scaled = [each / 10.0**power for each in rates]
        # Always as many rows: Bokeh may repaint between receiving more patches and placing them.
        spare = MAX_SUBEVENTS - len(times)
        peaks = [time[rate.argmax()] for time, rate in zip(times, rates, strict=True)]
        self._pulses.data = {
            "time": [each.tolist() for each in times] + [[]] * spare,
            "rate": [each.tolist() for each in scaled] + [[]] * spare,
            "colour": list(theme.SERIES[:MAX_SUBEVENTS]),
            "peak": peaks + [0] * spare,
            "top": [each.max() for each in scaled] + [0] * spare,
            "number": [str(k + 1) for k in range(len(times))] + [""] * spare,
        }
        label_axes(self.figure, _TIME, ("Rate", f"{format_power(power)} N m/s"))


class RecordMomentsPlot:
    def __init__(self) -> None:
        self.figure = plot = new_figure("Moment from each record: P ●, SH ▲")
        label_axes(
            plot, ("Azimuth from the largest subevent's strike", "°"), ("Moment − mean", "%")
        )
        self._records = _source("record_moments", "angle", "excess", "colour", "marker", "name")
        plot.hspan([0], line_color=theme.GUIDE)
        marks = plot.scatter(
            "angle", "excess", source=self._records, color="colour", marker="marker", size=8
        )
        plot.add_tools(HoverTool(renderers=[marks], tooltips=[("Record", "@name")], visible=False))

    def show(self, result: SourceResult, row: int | None) -> None:
        records = result.records()
        colours = [PHASE_COLOURS[phase] for phase in records["phase"]]
        self._records.data = {
            "angle": records["angle from strike (deg)"].to_numpy(),
            "excess": 100 * records["moment/mean - 1"].to_numpy(),
            "colour": [theme.SELECTED if k == row else each for k, each in enumerate(colours)],
            "marker": np.where(result.waves.paths.is_sh, "triangle", "circle").tolist(),
            "name": records["record"].tolist(),
        }


class PulsePlot:
    """A record's deconvolved pulse, beside those of the point sources and of a finite rupture."""

    def __init__(self) -> None:
        self.figure = plot = new_figure("Pulse without instrument or attenuation")
        label_axes(plot, ("Time after P", "s"), ("Displacement", "µm"))
        add_legend(plot, "top_right").update(background_fill_alpha=0, border_line_alpha=0)
        colours = {"record": theme.PICKS, "points": theme.VP, "rupture": theme.BEST_FIT}
        self._curves = _source("pulses", "time", *colours)
        for name, colour in colours.items():
            plot.line(
                "time", name, source=self._curves, color=colour, line_width=1.5, legend_label=name
            )

    def show(self, title: str, times: np.ndarray, metres: dict[str, np.ndarray]) -> None:
        self.figure.title.text = title
        microns = {name: (1e6 * values).astype(np.float32) for name, values in metres.items()}
        self._curves.data = {"time": times.astype(np.float32), **microns}
