"""Values on a tomogram's nodes, drawn under the ground with the survey and its rays."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from bokeh.models import (
    BasicTicker,
    ColorBar,
    ColumnDataSource,
    HoverTool,
    LinearColorMapper,
    Range1d,
)

from dashboard import theme
from dashboard.plots.figure import add_hint, label_axes, new_figure, set_range
from dashboard.plots.polylines import Polylines
from seiscore._arrays import Floats
from seiscore.methods.tomography import Tomogram

MAX_RAYS_DRAWN = 250
_PIXELS = (420, 150)


@dataclass(frozen=True, eq=False)
class Layer:
    """Node `values` in the `unit` shown, coloured by `palette` between two `limits`."""

    title: str
    unit: str
    values: Floats
    palette: Sequence[str]
    limits: tuple[float, float]
    everywhere: bool = False


class Section:
    """Sections given the same `ranges` pan and zoom together."""

    def __init__(self, name: str, ranges: tuple[Range1d, Range1d]) -> None:
        self.figure = plot = new_figure(
            "", name=f"{name}_plot", x_range=ranges[0], y_range=ranges[1]
        )
        plot.grid.visible = False
        self._colours = LinearColorMapper(palette=[theme.GUIDE], low=0, high=1, nan_color="#0000")
        self.image = ColumnDataSource(_no_image(), name=name)
        picture = plot.image(
            "value", "x", "y", "dw", "dh", source=self.image, color_mapper=self._colours
        )
        self._bar = ColorBar(
            color_mapper=self._colours,
            ticker=BasicTicker(desired_num_ticks=5),
            width=10,
            padding=4,
            background_fill_alpha=0,
            major_label_text_color=theme.GUIDE,
        )
        plot.add_layout(self._bar, "right")
        plot.min_border_right = 66
        self._hover = HoverTool(renderers=[picture], visible=False)
        plot.add_tools(self._hover)
        self.rays, self.lit, self.guides = (
            Polylines(f"{name}_{part}", []) for part in ("rays", "lit", "guides")
        )
        for lines, style in (
            (self.rays, {"color": "white", "alpha": 0.35, "line_width": 0.6}),
            (self.guides, {"color": theme.PICKS, "alpha": 0.7, "line_width": 0.8}),
            (self.lit, {"color": theme.SELECTED, "line_width": 2}),
        ):
            plot.multi_line(xs=lines.cut("x"), ys=lines.cut("y"), source=lines.lines, **style)
        self._signs = ColumnDataSource({"x": [], "y": [], "text": []})
        centred = {"anchor": "center", "text_font_size": "13px", "text_color": "#3c4650"}
        plot.text("x", "y", "text", source=self._signs, **centred)
        self._ground = ColumnDataSource({"x": [], "y": []})
        plot.line("x", "y", source=self._ground, color=theme.PICKS, line_width=1.8)
        self._marks = ColumnDataSource({c: [] for c in ("x", "y", "marker", "size", "colour")})
        plot.scatter("x", "y", size="size", marker="marker", color="colour", source=self._marks)
        self.hint = add_hint(plot)
        self._line: object = None
        self._per_km = 1.0

    def show(self, tomogram: Tomogram, layer: Layer) -> None:
        self.show_survey(tomogram)
        heights = tomogram.elevation
        left, right, low, high = *tomogram.x[[0, -1]], heights.min(), heights.max()
        x, y = (
            start + (end - start) * (np.arange(count) + 0.5) / count
            for start, end, count in zip((left, low), (right, high), _PIXELS, strict=True)
        )
        pixels = tomogram.sample(layer.values, x, y[:, None], everywhere=layer.everywhere)
        box = self._per_km * np.array([left, low, right - left, high - low])
        placed = {key: [value] for key, value in zip(("x", "y", "dw", "dh"), box, strict=True)}
        self.image.data = {"value": [pixels.astype(np.float32)], **placed}
        self._colours.update(palette=list(layer.palette), low=layer.limits[0], high=layer.limits[1])
        self.figure.title.text = f"{layer.title} ({layer.unit})"
        length = tomogram.picks.units.length
        self._hover.tooltips = [
            (layer.title, f"@value{{0,0[.]00}} {layer.unit}"),
            ("x, elevation", f"$x{{0.0}}, $y{{0.0}} {length}"),
        ]
        self.hint.text, self._bar.visible = "", True

    def clear(self, title: str, hint: str) -> None:
        self.image.data, self._bar.visible = _no_image(), False
        self.figure.title.text, self.hint.text = title, hint
        self.show_squares(None)
        self._line = None
        for source in (self._ground, self._marks):
            source.data = {name: [] for name in source.data}

    def show_survey(self, tomogram: Tomogram) -> None:
        line, units = tomogram.problem.mesh.line, tomogram.picks.units
        if line is self._line:
            return
        self._line, self._per_km = line, units.per_km
        label_axes(self.figure, ("Distance", units.length), ("Elevation", units.length))
        self._ground.data = self._columns(line.surface)
        receivers, shots = (np.unique(places, axis=0) for places in (line.receivers, line.shots))
        counts = len(receivers), len(shots)
        self._marks.data = self._columns(np.vstack([receivers, shots])) | {
            "marker": np.repeat(["inverted_triangle", "star"], counts).tolist(),
            "size": np.repeat([5, 10], counts),
            "colour": np.repeat([theme.PICKS, theme.VS], counts).tolist(),
        }

    def show_lines(self, target: Polylines, lines: Sequence[Floats] | Floats) -> None:
        """Each line is rows of (x, z) in km, with z = −elevation."""
        points = np.concatenate([np.empty((0, 2)), *lines])
        target.show([len(line) for line in lines], self._columns(points), {})

    def show_squares(self, tomogram: Tomogram | None, width: float = 0.0) -> None:
        """Outline the true checkerboard, and mark each square that has rays as fast or slow."""
        if tomogram is None:
            self.show_lines(self.guides, [])
            self._signs.data = {"x": [], "y": [], "text": []}
            return
        ground, bottom = tomogram.problem.mesh.line.ground, tomogram.depth_reached
        edges = np.arange(tomogram.x[0], tomogram.x[-1], width)
        levels = np.arange(0, bottom, width / 2)
        down = [np.array([[x, 0], [x, bottom]]) + np.array([0, ground(x)]) for x in edges[1:]]
        along = [np.column_stack([tomogram.x, ground(tomogram.x) + level]) for level in levels[1:]]
        self.show_lines(self.guides, down + along)
        column, row = np.indices((len(edges), len(levels))).reshape(2, -1)
        x = edges[column] + width / 2
        centres = np.column_stack([x, ground(x) + levels[row] + width / 4])
        seen = np.isfinite(tomogram.velocity_at(x, -centres[:, 1])) & (len(edges) <= 40)
        signs = np.where((column + row) % 2, "−", "+")[seen].tolist()
        self._signs.data = self._columns(centres[seen]) | {"text": signs}

    def _columns(self, points: Floats) -> dict[str, np.ndarray]:
        x, z = (self._per_km * points).astype(np.float32).T
        return {"x": x.copy(), "y": -z}


def frame(ranges: tuple[Range1d, Range1d], tomogram: Tomogram) -> None:
    """Fit the view to the ground and the deepest ray."""
    per_km, (left, right) = tomogram.picks.units.per_km, tomogram.x[[0, -1]]
    top, lowest = tomogram.elevation.max(), -tomogram.ray_sketch[..., 1].max()
    height, margin = max(top - lowest, 3 * tomogram.depth[1]), 0.012 * (right - left)
    set_range(ranges[0], per_km * (left - margin), per_km * (right + margin))
    set_range(ranges[1], per_km * (top - 1.15 * height), per_km * (top + 0.06 * height))


def _no_image() -> dict[str, list[float]]:
    return {name: [] for name in ("value", "x", "y", "dw", "dh")}
