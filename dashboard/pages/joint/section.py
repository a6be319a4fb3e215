"""The section: true events and sensors to drag, each solver's path, and the fitted velocity."""

from collections.abc import Callable, Sequence

import numpy as np
from bokeh.models import (
    ColorBar,
    ColumnDataSource,
    HoverTool,
    LinearColorMapper,
    PointDrawTool,
    Range1d,
)
from bokeh.palettes import interp_palette

from dashboard import theme
from dashboard.components.mute import Mute
from dashboard.pages.joint.race import SOLVERS, Lap
from dashboard.plots.figure import add_legend, label_axes, new_figure
from dashboard.plots.polylines import Polylines
from seiscore._arrays import Floats, Ints
from seiscore.examples.joint import BOTTOM, WIDTH, JointExample
from seiscore.methods.joint import JointFit

SOLVER_COLOURS = dict(zip(SOLVERS, theme.SERIES, strict=False))
_SHORT_NAMES = dict(zip(SOLVERS, ("LM", "CG"), strict=True))
_FLOOR = BOTTOM + 2
_PIXELS = np.meshgrid(np.linspace(0, WIDTH, 31), np.linspace(0, _FLOOR, 48))


class JointSection:
    """`moved(x, depth, sensors)` gets the places, in km, after the visitor drags one."""

    def __init__(self, moved: Callable[[Sequence, Sequence, Sequence], object]) -> None:
        self._moved, self._mute = moved, Mute()
        self._placed: list[list[float]] = []
        title = "Section: drag the stars and sensors"
        ranges = {"x_range": Range1d(0, WIDTH), "y_range": Range1d(_FLOOR, -0.7)}
        self.figure = plot = new_figure(title, name="section", **ranges)
        label_axes(plot, ("Distance", "km"), ("Depth", "km"))
        add_legend(plot, "bottom_left").update(spacing=2, label_standoff=0)
        self._draw_velocity()
        self.rays, self._ellipses = Polylines("rays", []), Polylines("ellipses", [])
        self._tracks = Polylines("tracks", ["colour"])
        self.events = ColumnDataSource({"x": [], "z": []}, name="true_events")
        self.sensors = ColumnDataSource({"x": [], "z": []}, name="sensors")
        self._names = ColumnDataSource({"x": [], "z": [], "text": []})
        self.found = ColumnDataSource({c: [] for c in ("x", "z", "colour")}, name="found")

        def cut(lines: Polylines) -> dict[str, object]:
            return {"xs": lines.cut("x"), "ys": lines.cut("z"), "source": lines.lines}

        lit = {"selection_color": theme.SELECTED, "selection_alpha": 1, "nonselection_alpha": 0.15}
        plot.multi_line(**cut(self.rays), color=theme.PICKS, alpha=0.35, **lit)
        plot.patches(
            **cut(self._ellipses), color=theme.GEOMETRY, fill_alpha=0.15, legend_label="95%"
        )
        plot.multi_line(**cut(self._tracks), color="colour", line_width=1.6)
        plot.scatter("x", "z", source=self.found, color="colour", size=7)
        # Bokeh's `legend_field` throws in the browser when the source is filled after drawing.
        for solver, name in _SHORT_NAMES.items():
            plot.scatter([np.nan], [np.nan], color=SOLVER_COLOURS[solver], legend_label=name)
        plot.text(
            "x",
            "z",
            "text",
            source=self._names,
            x_offset=9,
            y_offset=-4,
            text_color=theme.VS,
            text_font_size="12px",
        )
        held = {"hit_dilation": 1.6, "nonselection_alpha": 1}
        stars = plot.scatter(
            "x",
            "z",
            source=self.events,
            marker="star",
            size=14,
            color=theme.VS,
            legend_label="true",
            **held,
        )
        sensors = plot.scatter(
            "x",
            "z",
            source=self.sensors,
            marker="inverted_triangle",
            size=12,
            color=theme.PICKS,
            **held,
        )
        drag = PointDrawTool(renderers=[stars, sensors], add=False, visible=False)
        plot.add_tools(drag)
        plot.toolbar.update(active_drag=drag, active_tap=drag)
        for source in (self.events, self.sensors):
            source.on_change("data", lambda attr, old, new: self._on_drag())

    def _draw_velocity(self) -> None:
        self._image = ColumnDataSource({"velocity": []})
        shades = interp_palette((f"{theme.VP}00", f"{theme.VP}70"), 24)
        self._shades = LinearColorMapper(palette=shades, low=4, high=7)
        image = self.figure.image(
            "velocity", x=0, y=0, dw=WIDTH, dh=_FLOOR, source=self._image, color_mapper=self._shades
        )
        bar = ColorBar(
            color_mapper=self._shades, title="Fitted velocity (km/s)", height=8, padding=2
        )
        self.figure.add_layout(bar, "below")
        tips = [("Fitted velocity", "@velocity{0.00} km/s")]
        self.figure.add_tools(HoverTool(renderers=[image], tooltips=tips, visible=False))

    def _on_drag(self) -> None:
        # While the document is held, the callbacks of `place` come later than any mute lasts.
        now = (self.events.data["x"], self.events.data["z"], self.sensors.data["x"])
        shown = [list(values) for values in (*now, self.sensors.data["z"])]
        if not self._mute.active and shown != self._placed:
            self._moved(*now)

    def place(self, example: JointExample) -> None:
        """Put the stars and sensors where `example` has them. No callback."""
        x, z, _ = (list(values) for values in zip(*example.events, strict=True))
        sensors = {"x": list(example.sensors), "z": [0.0] * len(example.sensors)}
        self._placed = [list(values) for values in (x, z, *sensors.values())]
        with self._mute():
            self.events.data = {"x": x, "z": z}
            self.sensors.data = sensors
        self._names.data = {"x": list(x), "z": list(z), "text": [str(k + 1) for k in range(len(x))]}

    def show(self, lap: Lap, fit: JointFit) -> None:
        velocity = fit.model.velocity(*_PIXELS)
        self._image.data = {"velocity": [velocity.astype(np.float32)]}
        self._shades.update(
            low=np.floor(velocity.min() * 2) / 2, high=np.floor(velocity.max() * 2 + 1) / 2
        )
        _fill(self.rays, *fit.paths())
        _fill(self._ellipses, *fit.ellipses())
        tracks = {solver: lap.track(solver) for solver in SOLVERS}
        solvers = [solver for solver, (x, _) in tracks.items() for _ in x]
        colours = [SOLVER_COLOURS[solver] for solver in solvers]
        x, z = ([row for track in tracks.values() for row in track[k]] for k in range(2))
        _fill(self._tracks, x, z, colour=colours)
        self.found.data = {
            "x": [row[-1] for row in x],
            "z": [row[-1] for row in z],
            "colour": colours,
        }

    def light(self, picks: Ints) -> None:
        self.rays.lines.selected.indices = picks.tolist()


def _fill(lines: Polylines, x: Floats | list, z: Floats | list, **columns: list[str]) -> None:
    points = {"x": np.concatenate(x, dtype=np.float32), "z": np.concatenate(z, dtype=np.float32)}
    lines.show([len(row) for row in x], points, columns)
