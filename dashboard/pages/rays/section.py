"""The earth that the rays cross, drawn as a flat section or as part of a sphere."""

from abc import ABC, abstractmethod

import numpy as np
import panel as pn
from bokeh.models import ColumnDataSource, DataRange1d, Range1d
from bokeh.plotting import figure

from dashboard import theme
from dashboard.pages.rays.scene import Scene
from dashboard.plots.figure import label_axes, new_figure
from seiscore._arrays import Floats
from seiscore.forward.rays.structure import TITLES, jumps

_SHELL_COLUMNS = ("top", "base", "start", "end", "colour", "alpha")
_LABEL_STYLE = {"text_color": theme.GUIDE, "text_font_size": "11px"}


class Section(ABC):
    """Layers, interfaces and the source. Whoever draws rays on `figure` uses `project`."""

    def __init__(self, plot: figure) -> None:
        self.figure = plot
        self.pane = pn.pane.Bokeh(plot, sizing_mode="stretch_both", margin=0)
        self._shells = ColumnDataSource({column: [] for column in _SHELL_COLUMNS})
        self._labels = ColumnDataSource({"x": [], "y": [], "text": []})
        self._source = ColumnDataSource({"x": [], "y": []}, name=f"{plot.name}_source")
        self._drawn: object = None
        plot.grid.visible = False
        star = plot.scatter(source=self._source, marker="star", size=15, color=theme.VS)
        star.level = "annotation"

    @abstractmethod
    def project(self, scene: Scene, distance: Floats, depth: Floats) -> tuple[Floats, Floats]:
        """The plot's coordinates of points given in the library's units."""

    @abstractmethod
    def _draw_earth(self, scene: Scene) -> None:
        """Redraw what depends only on the model and the distance shown."""

    def show(self, scene: Scene) -> None:
        setup = scene.setup
        x, y = self.project(scene, np.zeros(1), np.array([setup.source_depth]))
        self._source.data = {"x": x.tolist(), "y": y.tolist()}
        earth = (setup.model, setup.max_distance, scene.goes_round)
        if earth != self._drawn:
            self._drawn = earth
            self._draw_earth(scene)

    def _show_shells(self, scene: Scene, floor: float, start: float, end: float) -> None:
        """One band between each pair of jumps, darker where faster, and blue where fluid."""
        model = scene.setup.model
        edges = np.unique(np.minimum([model.depth[0], *jumps(model)[0], floor], floor))
        middle = (edges[:-1] + edges[1:]) / 2
        speed = np.interp(middle, model.depth, model.vp) / model.vp.max()
        shear = speed if model.vs is None else np.interp(middle, model.depth, model.vs)
        top, base = self._levels(scene, edges[:-1]), self._levels(scene, edges[1:])
        self._shells.data = {
            "top": top.tolist(),
            "base": base.tolist(),
            "start": [start] * len(top),
            "end": [end] * len(top),
            "colour": np.where(shear == 0, theme.WATER, theme.GUIDE).tolist(),
            "alpha": np.where(shear == 0, 0.16, 0.03 + 0.17 * speed**3).tolist(),
        }

    def _levels(self, scene: Scene, depth: Floats) -> Floats:
        return depth * scene.setup.model.units.per_km


class FlatSection(Section):
    """Shares its distances with T(x) and its depths with v(z)."""

    def __init__(self, distance_range: Range1d, depth_range: Range1d) -> None:
        plot = new_figure("Rays", name="flat", x_range=distance_range, y_range=depth_range)
        super().__init__(plot)
        plot.quad(
            "start",
            "end",
            "top",
            "base",
            source=self._shells,
            fill_color="colour",
            fill_alpha="alpha",
            line_color=None,
        )
        plot.segment("start", "top", "end", "top", source=self._shells, color=theme.GUIDE)
        plot.text(
            source=self._labels,
            text_align="right",
            text_baseline="top",
            x_offset=-4,
            y_offset=3,
            **_LABEL_STYLE,
        )

    def project(self, scene: Scene, distance: Floats, depth: Floats) -> tuple[Floats, Floats]:
        return distance * scene.setup.distance_scale, self._levels(scene, depth)

    def _draw_earth(self, scene: Scene) -> None:
        model, reach = scene.setup.model, scene.setup.max_distance * scene.setup.distance_scale
        # Past the bottom of any likely view, since the last values continue downward.
        floor = model.depth[-1] + 3 * max(np.ptp(model.depth), scene.setup.max_distance)
        self._show_shells(scene, floor, -reach, 2 * reach)
        self._labels.data = {
            "x": [reach] * len(model.interfaces),
            "y": [depth * model.units.per_km for depth in model.interfaces.values()],
            "text": [TITLES.get(name, name) for name in model.interfaces],
        }
        label_axes(self.figure, ("Distance", model.units.length), ("Depth", model.units.length))


class SphereSection(Section):
    """A sector at true scale, turned so that its middle is uppermost."""

    def __init__(self) -> None:
        ranges = {axis: DataRange1d(range_padding=0.16) for axis in ("x_range", "y_range")}
        plot = new_figure("Rays, at true scale", name="sphere", **ranges)
        super().__init__(plot)
        plot.update(match_aspect=True, min_border_bottom=4)
        plot.axis.visible = False
        plot.annular_wedge(
            0,
            0,
            "base",
            "top",
            "start",
            "end",
            source=self._shells,
            fill_color="colour",
            fill_alpha="alpha",
            line_color=theme.GUIDE,
            line_width=0.7,
        )
        self._outline = ColumnDataSource({"x": [], "y": []})
        # A wedge's own bounds are those of its whole circle, which would dwarf a crust.
        outline = plot.line(source=self._outline, alpha=0)
        for span in ranges.values():
            span.renderers = [outline]
        plot.text(source=self._labels, text_align="center", text_baseline="middle", **_LABEL_STYLE)

    def _levels(self, scene: Scene, depth: Floats) -> Floats:
        return scene.radius - depth

    def project(self, scene: Scene, distance: Floats, depth: Floats) -> tuple[Floats, Floats]:
        angle = np.radians(distance - scene.setup.max_distance / 2)
        radius = self._levels(scene, depth)
        return radius * np.sin(angle), radius * np.cos(angle)

    def _draw_earth(self, scene: Scene) -> None:
        model, reach = scene.setup.model, scene.setup.max_distance
        sweep = 359.999 if scene.goes_round else reach
        # No ray dives much deeper than the distance that it travels.
        arc = np.radians(sweep) * scene.radius
        floor = min(scene.radius, max(model.depth[-1], scene.arrivals.bottom_depth.max(initial=0)))
        floor = min(floor, model.depth[0] + arc) or min(arc / 4, scene.radius)
        start, end = np.radians([90 + reach / 2 - sweep, 90 + reach / 2])
        self._show_shells(scene, floor, start, end)
        angles = np.tile(np.linspace(0, sweep, 61), 2)
        x, y = self.project(scene, angles, np.repeat([model.depth[0], floor], 61))
        self._outline.data = {"x": x, "y": y}
        marks = np.linspace(0, reach, 7)[1:]
        x, y = self.project(scene, marks, np.full(6, model.depth[0] - 0.045 * np.ptp(x)))
        text = [scene.setup.format_distance(mark) for mark in marks]
        self._labels.data = {"x": x.tolist(), "y": y.tolist(), "text": text}
