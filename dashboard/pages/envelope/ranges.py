"""The p-x plane: every extremal curve, the picks, and an envelope with handles to drag."""

from collections.abc import Callable

import numpy as np
from bokeh.models import ColumnDataSource, PointDrawTool, Range1d

from dashboard import theme
from dashboard.pages.envelope.scene import Scene
from dashboard.plots.figure import add_legend, label_axes, new_figure, set_range
from dashboard.plots.polylines import Polylines
from seiscore._arrays import Floats
from seiscore.methods.envelope import ExtremalInversion
from seiscore.observations.range_limits import RangeLimits, Side

CURVE_COLOURS = {"smoothest": theme.BEST_FIT, "shallowest": theme.VS, "deepest": theme.SMOOTH}
_HANDLES = 10
_SIDES: tuple[Side, Side] = ("nearest", "farthest")


def _no_points(name: str) -> ColumnDataSource:
    return ColumnDataSource({"x": [], "p": []}, name=name)


class RangePlot:
    """Calls `dragged(limits)` with the envelope after a handle has been moved."""

    def __init__(self, dragged: Callable[[RangeLimits], None]) -> None:
        self._dragged = dragged
        self._distances, self._slopes = Range1d(), Range1d()
        self.figure = plot = new_figure(
            "p(x): drag the blue handles",
            name="ranges",
            x_range=self._distances,
            y_range=self._slopes,
        )
        add_legend(plot, "top_right").update(
            orientation="vertical", spacing=0, label_height=16, glyph_height=16
        )
        self._band, self._picks = _no_points("limits"), _no_points("rays")
        plot.patch(
            "x", "p", source=self._band, color=theme.VP, fill_alpha=0.1, legend_label="envelope"
        )
        self._all = Polylines("extremal_curves", ())
        every = {"xs": self._all.cut("x"), "ys": self._all.cut("p"), "source": self._all.lines}
        plot.multi_line(**every, color=theme.GUIDE, alpha=0.14, legend_label="extremal curves")
        self._curves = {name: _no_points(f"{name}_range") for name in CURVE_COLOURS}
        for name, colour in CURVE_COLOURS.items():
            plot.line("x", "p", source=self._curves[name], color=colour, line_width=2)
        marks = {"marker": "diamond", "line_color": "white", "line_width": 0.5}
        self._marks = plot.scatter(
            "x", "p", source=self._picks, fill_color=theme.PICKS, legend_label="picks", **marks
        ).glyph
        self.handles = _no_points("handles")
        dots = plot.scatter(
            "x",
            "p",
            source=self.handles,
            size=9,
            color=theme.VP,
            hit_dilation=1.8,
            nonselection_alpha=1,
            selection_color=theme.SELECTED,
        )
        tool = PointDrawTool(renderers=[dots], add=False, description="Drag the envelope")
        plot.add_tools(tool)
        plot.toolbar.update(active_drag=None, active_tap=tool)
        self._result: ExtremalInversion | None = None
        self._limits: RangeLimits | None = None
        self._drawn: dict[str, list[float]] = {"x": [], "p": []}
        self._edge = self._per_km = self._per_slowness = 1.0
        self._frame: tuple[float, ...] = ()
        self.handles.on_change("data", lambda attr, old, new: self._on_handles())

    def _points(self, x: Floats, p: Floats) -> dict[str, Floats]:
        return {"x": x * self._per_km, "p": p * self._per_slowness}

    def show(self, scene: Scene) -> None:
        result = scene.result
        if result is not self._result:
            self._result = result
            self._show_sweep(result)
        for name, source in self._curves.items():
            curve = scene.curves.get(name)  # type: ignore[call-overload]
            source.data = self._points(
                *((curve.distance, curve.ray_parameter) if curve else np.empty((2, 0)))
            )

    def _show_sweep(self, result: ExtremalInversion) -> None:
        units, nodes = result.units, result.smoothest.ray_parameter
        self._per_km, self._per_slowness = units.per_km, units.per_second / units.per_km
        if (
            frame := (result.reach if result.rays else 0.0, nodes[0], nodes[-1], units.per_km)
        ) != self._frame:
            self._frame, self._edge = frame, 1.5 * result.reach
            set_range(
                self._distances, -0.03 * self._edge * self._per_km, 1.03 * self._edge * self._per_km
            )
            margin = 0.03 * (nodes[0] - nodes[-1])
            set_range(
                self._slopes,
                *np.array([nodes[-1] - margin, nodes[0] + margin]) * self._per_slowness,
            )
            label_axes(self.figure, ("Distance", units.length), ("Ray parameter", units.slowness))
        curves = [curve for curve in (*result.shallowest, *result.deepest) if curve]
        points = self._points(
            np.concatenate([curve.distance for curve in curves]), np.tile(nodes, len(curves))
        )
        self._all.show(
            [len(nodes)] * len(curves), {k: v.astype("f4") for k, v in points.items()}, {}
        )
        rays = result.rays
        self._marks.size = 13 if len(result.delays) < 30 else 7
        self._picks.data = self._points(
            *((rays.distance, rays.ray_parameter) if rays else np.empty((2, 0)))
        )
        self.show_limits(
            result.limits or RangeLimits(nodes, np.zeros(len(nodes)), np.full(len(nodes), np.inf))
        )

    def _rows(self, limits: RangeLimits) -> range:
        """The rows that have handles, from the deepest up. The surface's range is always 0."""
        last = len(limits.nearest) - 1
        return range(last, 0, -max(1, round(last / _HANDLES)))

    def show_limits(self, limits: RangeLimits) -> None:
        self._limits = limits
        p, near = limits.ray_parameter, limits.nearest
        far = np.where(np.isinf(limits.farthest), np.maximum(self._edge, near), limits.farthest)
        self._band.data = self._points(np.r_[near, far[::-1]], np.r_[p, p[::-1]])
        rows = self._rows(limits)
        handles = self._points(np.r_[near[rows], far[rows]], np.tile(p[rows], 2))
        # Lists, because the drawing tool edits them in the browser.
        self._drawn = {name: values.tolist() for name, values in handles.items()}
        self.handles.data = {name: list(values) for name, values in self._drawn.items()}
        self.handles.selected.indices = []

    def _on_handles(self) -> None:
        """A handle keeps its ray parameter, and a deleted one comes back."""
        data, limits = self.handles.data, self._limits
        if limits is None or all(list(data[name]) == old for name, old in self._drawn.items()):
            return
        moved, rows = limits, self._rows(limits)
        if len(data["x"]) == len(self._drawn["x"]) and np.isfinite(data["x"]).all():
            for handle in np.flatnonzero(~np.isclose(data["x"], self._drawn["x"])):
                side, place = divmod(int(handle), len(rows))
                distance = data["x"][handle] / self._per_km
                moved = moved.pulled(_SIDES[side], rows[place], distance, -rows.step, self._edge)
        self.show_limits(moved)
        if moved is not limits:
            self._dragged(moved)
