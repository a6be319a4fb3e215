"""Rays, T(x), p(x) and τ(p). They draw one table of arrivals, so a selection lights all four."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
import panel as pn
from bokeh.models import ColumnDataSource, GlyphRenderer, HoverTool, Node, Range1d, Span, TapTool
from bokeh.plotting import figure

from dashboard import theme
from dashboard.pages.rays.scene import Scene
from dashboard.pages.rays.section import FlatSection, Section, SphereSection
from dashboard.plots.figure import add_hint, label_axes, new_figure, set_range
from dashboard.plots.polylines import Polylines
from dashboard.plots.profile import ProfilePlot
from dashboard.plots.series import SeriesLegend
from seiscore._arrays import Floats
from seiscore.units import format_number

MAX_PICKS_DRAWN = 4_000
_QUANTITIES = ("distance", "reduced", "p", "tau")


class RayPlots:
    """`rays.lines` has a row per arrival, `curves.lines` a row per branch; all in user's units."""

    def __init__(self, profile: ProfilePlot) -> None:
        self.rays = Polylines("arrivals", (*_QUANTITIES, "time", "phase", "colour"))
        self.curves = Polylines("curves", ("phase", "colour"))
        self.picks = ColumnDataSource({"distance": [], "reduced": []}, name="picks")
        self._scene: Scene | None = None
        self._reduction: float | None = None
        self._colours: dict[str, str] = {}
        self._hovers: list[HoverTool] = []
        self._distances = Range1d()
        self.time = new_figure("Travel time T(x)", name="time", x_range=self._distances)
        self.slowness = new_figure("Ray parameter p(x)", name="slowness", x_range=self._distances)
        self.delay = new_figure("Delay time τ(p)", name="delay")
        self._legend = SeriesLegend(self.time, "bottom_right", len(theme.SERIES))
        self.time.scatter(
            "distance", "reduced", source=self.picks, size=4, color=theme.PICKS, alpha=0.6
        )
        self._draw_curves(self.time, "distance", "reduced")
        self._draw_curves(self.slowness, "distance", "p")
        self._draw_curves(self.delay, "p", "tau")
        self._hints = [add_hint(plot) for plot in (self.time, self.slowness, self.delay)]
        self._caption = add_hint(self.time)
        self._caption.update(
            x=Node.frame.right, x_offset=-8, text_align="right", text_color=theme.SELECTED
        )
        self._flat = self._with_rays(FlatSection(self._distances, profile.depth_range))
        self.section = pn.Column(self._flat.pane)
        self._bottom = Span(dimension="width", line_color=theme.SELECTED, line_dash="dashed")
        profile.figure.add_layout(self._bottom)
        self.rays.lines.selected.on_change("indices", lambda attr, old, new: self._show_selected())

    @cached_property
    def _sphere(self) -> Section:
        return self._with_rays(SphereSection())

    def _draw_curves(self, plot: figure, x: str, y: str) -> None:
        cut, lines = self.curves.cut, self.curves.lines
        plot.multi_line(cut(x), cut(y), source=lines, color="colour", line_width=1.8)
        dots = plot.scatter(
            x,
            y,
            source=self.rays.lines,
            size=4.5,
            color="colour",
            hit_dilation=2.5,
            selection_color=theme.SELECTED,
            selection_line_width=7,
            nonselection_alpha=0.5,
        )
        self._make_selectable(plot, dots)

    def _with_rays(self, section: Section) -> Section:
        rays = section.figure.multi_line(
            self.rays.cut("x"),
            self.rays.cut("y"),
            source=self.rays.lines,
            color="colour",
            alpha=0.7,
            selection_color=theme.SELECTED,
            selection_line_width=3,
            selection_alpha=1,
            nonselection_alpha=0.25,
        )
        self._make_selectable(section.figure, rays)
        return section

    def _make_selectable(self, plot: figure, renderer: GlyphRenderer) -> None:
        hover = HoverTool(renderers=[renderer], visible=False, limit=2, line_policy="interp")
        plot.add_tools(TapTool(renderers=[renderer], visible=False, mode="replace"), hover)
        self._hovers.append(hover)

    def show(self, scene: Scene, reduction: float | None) -> None:
        """Draw `scene`, with times reduced at `reduction` km/s if given."""
        before, self._scene, self._reduction = self._scene, scene, reduction
        section = self._sphere if scene.setup.spherical else self._flat
        if self.section[0] is not section.pane:
            self.section[0] = section.pane
        section.show(scene)
        if before is None or _axes_of(before) != _axes_of(scene):
            self._label(scene)
        if before is None or _subject_of(before) != _subject_of(scene):
            self._colours.clear()
        on_curves = [scene.label(curve.phase, curve.kind) for curve in scene.curves]
        on_rays = list(
            map(scene.label, scene.arrivals.phase.tolist(), scene.arrivals.kind.tolist())
        )
        self._assign_colours([*on_curves, *on_rays])
        self._show_rays(scene, section, on_rays)
        self._show_curves(scene, on_curves)
        self._show_picks(scene)
        self._label_time(scene)
        self.rays.lines.selected.indices = []
        for hint in self._hints:
            hint.text = "" if scene.curves else "No arrivals."

    def reduce(self, reduction: float | None) -> None:
        """Change only the reduction velocity: no ray is traced or sent again."""
        self._reduction = reduction
        if (scene := self._scene) is not None:
            arrivals = scene.arrivals
            self.curves.move("reduced", self._reduced(scene, *_curve_points(scene)))
            self.rays.lines.data["reduced"] = self._reduced(scene, arrivals.distance, arrivals.time)
            self._show_picks(scene)
            self._label_time(scene)

    def _reduced(self, scene: Scene, distance: Floats, time: Floats) -> Floats:
        delay = scene.in_km(distance) / self._reduction if self._reduction else 0
        return (time - delay) * scene.setup.model.units.per_second

    def _quantities(
        self, scene: Scene, distance: Floats, time: Floats, p: Floats, tau: Floats
    ) -> dict[str, Floats]:
        scale, per_second = scene.setup.distance_scale, scene.setup.model.units.per_second
        return {
            "distance": distance * scale,
            "reduced": self._reduced(scene, distance, time),
            "p": p * per_second / scale,
            "tau": tau * per_second,
        }

    def _assign_colours(self, phases: list[str]) -> None:
        """A phase keeps its colour for as long as it stays on the page."""
        names = dict.fromkeys(phases)
        self._colours = {name: self._colours[name] for name in names if name in self._colours}
        for name in names:
            used = list(self._colours.values())
            self._colours.setdefault(name, min(theme.SERIES, key=used.count))

    def _styled(self, phases: list[str]) -> dict[str, list[str]]:
        return {"phase": phases, "colour": [self._colours[phase] for phase in phases]}

    def _show_rays(self, scene: Scene, section: Section, phases: list[str]) -> None:
        arrivals = scene.arrivals
        x, y = section.project(scene, *(_join(path[i] for path in scene.paths) for i in (0, 1)))
        columns = self._quantities(
            scene, arrivals.distance, arrivals.time, arrivals.ray_parameter, arrivals.tau
        )
        time = arrivals.time * scene.setup.model.units.per_second
        self.rays.show(
            [len(distance) for distance, _ in scene.paths],
            {"x": x, "y": y},
            {**columns, "time": time, **self._styled(phases)},
        )

    def _show_curves(self, scene: Scene, phases: list[str]) -> None:
        curves, names = scene.curves, list(dict.fromkeys(phases))
        self._legend.show(names, [self._colours[name] for name in names])
        p, tau = _join(c.ray_parameter for c in curves), _join(c.tau for c in curves)
        self.curves.show(
            [len(curve.time) for curve in curves],
            self._quantities(scene, *_curve_points(scene), p, tau),
            self._styled(phases),
        )

    def _show_picks(self, scene: Scene) -> None:
        picks, distance = scene.setup.picks, scene.pick_distance
        time = np.empty(0) if picks is None else picks.time
        rows = np.linspace(0, len(time) - 1, min(len(time), MAX_PICKS_DRAWN)).round().astype(int)
        self.picks.data = {
            "distance": distance[rows] * scene.setup.distance_scale,
            "reduced": self._reduced(scene, distance[rows], time[rows]),
        }

    def _label(self, scene: Scene) -> None:
        setup, time = scene.setup, scene.setup.model.units.time
        reach = setup.max_distance * setup.distance_scale
        set_range(self._distances, -0.02 * reach, 1.02 * reach)
        distance = ("Distance", setup.distance_unit)
        slowness = ("Ray parameter", f"{time}/{setup.distance_unit}")
        label_axes(self.slowness, distance, slowness)
        label_axes(self.delay, slowness, ("Delay time", time))
        for hover in self._hovers:
            hover.tooltips = [
                ("Phase", "@phase"),
                ("Distance", f"@distance{{0,0.[000]}} {setup.distance_unit}"),
                ("Time", f"@time{{0,0.[000]}} {time}"),
                ("Ray parameter", f"@p{{0,0.[0000]}} {slowness[1]}"),
            ]

    def _label_time(self, scene: Scene) -> None:
        units, reduction = scene.setup.model.units, self._reduction
        time = f"T − x / {units.format_velocity(reduction, 4)}" if reduction else "Time"
        label_axes(self.time, ("Distance", scene.setup.distance_unit), (time, units.time))

    def _show_selected(self) -> None:
        """Mark on v(z) where the selected ray bottoms, and put its numbers on T(x)."""
        scene, rows = self._scene, self.rays.lines.selected.indices
        if scene is None or not rows or rows[0] >= len(scene.arrivals):
            self._bottom.location = None
            self._caption.text = ""
            return
        arrivals, units, row = scene.arrivals, scene.setup.model.units, rows[0]
        self._bottom.location = arrivals.bottom_depth[row] * units.per_km
        self._caption.text = (
            f"{scene.label(arrivals.phase[row], arrivals.kind[row])}: "
            f"{units.format_time(arrivals.time[row], 4)}, "
            f"take-off {format_number(arrivals.takeoff_angle[row])}°, "
            f"down to {units.format_length(arrivals.bottom_depth[row])}"
        )


def _subject_of(scene: Scene) -> tuple[str, bool]:
    return scene.setup.model.name, scene.setup.spherical


def _axes_of(scene: Scene) -> tuple[object, ...]:
    return scene.setup.model.units, scene.setup.spherical, scene.setup.max_distance


def _join(parts: Iterable[Floats]) -> Floats:
    return np.concatenate([np.empty(0), *parts])


def _curve_points(scene: Scene) -> tuple[Floats, Floats]:
    distance = scene.at_surface(_join(curve.distance for curve in scene.curves))
    return distance, _join(curve.time for curve in scene.curves)
