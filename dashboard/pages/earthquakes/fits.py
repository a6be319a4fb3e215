"""How the picks are fitted: residuals against distance, and the Wadati plot."""

from collections.abc import Callable

import numpy as np
from bokeh.models import ColumnDataSource, HoverTool, Slope, Span, TapTool
from bokeh.transform import linear_cmap

from dashboard import theme
from dashboard.plots.figure import add_hint, label_axes, new_figure
from seiscore._arrays import Floats, Ints, Mask
from seiscore.methods.earthquakes import Locations

MOST_POINTS = 6000
_COLUMNS = ("x", "y", "wave", "event", "station")


class _PickPlot:
    """A point for each pick. Clicking one calls `choose` with the index of its event."""

    def __init__(self, title: str, name: str, choose: Callable[[int], object]) -> None:
        self.figure = plot = new_figure(title, name=f"{name}_plot")
        self.points, self.lit = (
            ColumnDataSource({column: [] for column in _COLUMNS}, name=label)
            for label in (name, f"{name}_lit")
        )
        self._event_of: Ints = np.empty(0, np.intp)
        self._wave_colours = colours = linear_cmap("wave", [theme.VP, theme.VS], 0, 1)
        dots = plot.scatter(
            "x",
            "y",
            source=self.points,
            size=3,
            color=colours,
            line_color=None,
            alpha=0.5,
            nonselection_alpha=0.5,
            hit_dilation=2,
        )
        plot.scatter(
            "x",
            "y",
            source=self.lit,
            size=7,
            fill_color=colours,
            line_color=theme.SELECTED,
            line_width=2,
        )
        self._hover = HoverTool(renderers=[dots], visible=False, limit=3)
        self._hover.tooltips = [
            ("Event", "@event"),
            ("Station", "@station"),
            ("Time", "@y{0.000} s"),
        ]
        plot.add_tools(TapTool(renderers=[dots], mode="replace", visible=False), self._hover)

        def on_select(attr: str, old: list[int], new: list[int]) -> None:
            if new and new[0] < len(self._event_of):
                choose(int(self._event_of[new[0]]))

        self.points.selected.on_change("indices", on_select)

    def _place(self, result: Locations) -> tuple[Ints, Floats, Floats]:
        """The rays to draw, and where."""
        raise NotImplementedError

    def _rows(self, result: Locations, keep: Callable[[Ints], Mask]) -> tuple[Ints, dict]:
        network, (rays, x, y) = result.network, self._place(result)
        kept = keep(rays)
        rays = rays[kept]
        return rays, {
            "x": x[kept].astype(np.float32),
            "y": y[kept].astype(np.float32),
            "wave": network.wave[rays].astype(np.int8),
            "event": network.event_id[network.event[rays]].tolist(),
            "station": network.stations.code[network.station[rays]].tolist(),
        }

    def show(self, result: Locations) -> None:
        def sample(rays: Ints) -> Mask:
            drawn = np.random.default_rng(0).random(len(rays)) * len(rays) < MOST_POINTS
            return drawn | result.is_blunder[rays]

        rays, self.points.data = self._rows(result, sample)
        self._event_of = result.network.event[rays]

    def light(self, result: Locations, event: int | None) -> None:
        _, self.lit.data = self._rows(result, lambda rays: result.network.event[rays] == event)


class ResidualPlot(_PickPlot):
    def __init__(self, choose: Callable[[int], object]) -> None:
        super().__init__("Residuals: P blue, S orange, blunders ×", "residuals", choose)
        self._blunders = ColumnDataSource({column: [] for column in _COLUMNS}, name="blunders")
        self.figure.scatter(
            "x",
            "y",
            source=self._blunders,
            marker="x",
            size=8,
            line_width=1.5,
            color=self._wave_colours,
        )
        self.figure.add_layout(Span(location=0, dimension="width", line_color=theme.GUIDE))
        label_axes(self.figure, ("Distance", "km"), ("Residual", "s"))

    def _place(self, result: Locations) -> tuple[Ints, Floats, Floats]:
        rays = np.flatnonzero(result.network.used)
        return rays, result.distance[rays], result.fit.residual[rays]

    def show(self, result: Locations) -> None:
        super().show(result)
        _, self._blunders.data = self._rows(result, lambda rays: result.is_blunder[rays])


class WadatiPlot(_PickPlot):
    def __init__(self, choose: Callable[[int], object]) -> None:
        super().__init__("Vp/Vs", "wadati", choose)
        self._line = Slope(gradient=0, y_intercept=0, line_color=theme.GUIDE, line_width=1.5)
        self.figure.add_layout(self._line)
        self._hint = add_hint(self.figure)
        label_axes(self.figure, ("P travel time", "s"), ("S − P", "s"))

    def _place(self, result: Locations) -> tuple[Ints, Floats, Floats]:
        line, network = result.wadati, result.network
        p, s = np.empty((2, 0), np.intp) if line is None else (line.p_rays, line.s_rays)
        origin = result.fit.hypocentres[network.event[p], 3]
        return s, network.time[p] - origin, network.time[s] - network.time[p]

    def show(self, result: Locations) -> None:
        super().show(result)
        line, (_, x, y) = result.wadati, self._place(result)
        self._line.visible = line is not None
        self._hint.text = "" if line else "Too few stations have both a P and an S pick."
        self.figure.title.text = "Vp/Vs" + (
            f" = {line.ratio:.3f} ± {line.error:.3f}" if line else ""
        )
        if line is not None:
            slope = line.ratio - 1
            self._line.update(gradient=slope, y_intercept=float(np.median(y - slope * x)))
