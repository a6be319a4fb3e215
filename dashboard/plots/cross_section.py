"""A vertical section with layers, interfaces and their errors, rays, shots and receivers."""

from collections.abc import Callable, Sequence

import numpy as np
from bokeh.models import ColumnDataSource, Range1d, TapTool
from numpy.typing import ArrayLike

from dashboard import theme
from dashboard.plots.figure import add_legend, label_axes, new_figure, set_range
from dashboard.plots.polylines import Polylines
from seiscore._arrays import Floats
from seiscore.units import Units

# The x and z of a line's vertices, in km.
Line = tuple[ArrayLike, ArrayLike]


class CrossSection:
    """Call `frame` first, then any `show_…`; all take km, with depth positive down.

    `clicked` gets the rows, as given to `show_rays`, of the rays that the visitor selects.
    """

    def __init__(
        self,
        title: str,
        clicked: Callable[[list[int]], object] | None = None,
        name: str = "section",
    ) -> None:
        self._per_km, self._bottom = 1.0, 1.0
        self._view: tuple[object, ...] = ()
        self._rows = np.empty(0, dtype=np.intp)
        self._lit: list[int] = []
        self.figure = plot = new_figure(title, name=name, x_range=Range1d(), y_range=Range1d())
        self._legend = add_legend(plot, "bottom_left")
        self.layers = Polylines(f"{name}_layers", ["shade"])
        self.bands = Polylines(f"{name}_bands", [])
        self.rays = Polylines(f"{name}_rays", ["colour"])
        self.interfaces = Polylines(f"{name}_interfaces", [])
        self.truth = Polylines(f"{name}_truth", [])
        self.marks = ColumnDataSource({c: [] for c in ("x", "z", "marker", "size", "colour")})
        self.points = ColumnDataSource({"x": [], "z": []}, name=f"{name}_points")
        self.labels = ColumnDataSource({"x": [], "z": [], "text": []}, name=f"{name}_labels")

        def cut(lines: Polylines) -> dict[str, object]:
            return {"xs": lines.cut("x"), "ys": lines.cut("z"), "source": lines.lines}

        plot.patches(**cut(self.layers), fill_color=theme.VP, fill_alpha="shade", line_color=None)
        rays = plot.multi_line(
            **cut(self.rays),
            color="colour",
            alpha=0.45,
            nonselection_alpha=0.12,
            selection_alpha=1,
            selection_color=theme.SELECTED,
        )
        plot.patches(
            **cut(self.bands), color=theme.BEST_FIT, alpha=0.3, line_color=None, legend_label="95%"
        )
        plot.multi_line(
            **cut(self.interfaces), color=theme.BEST_FIT, line_width=2.2, legend_label="fit"
        )
        plot.multi_line(
            **cut(self.truth),
            color=theme.PICKS,
            line_width=1.5,
            line_dash="dashed",
            legend_label="true",
        )
        plot.scatter("x", "z", source=self.points, size=4, color=theme.BEST_FIT)
        plot.scatter("x", "z", size="size", marker="marker", source=self.marks, color="colour")
        plot.text(
            "x",
            "z",
            "text",
            source=self.labels,
            text_align="right",
            text_baseline="middle",
            x_offset=-6,
            text_font_size="12px",
            text_color="#1c2733",
            background_fill_color="#ffffffcc",
            padding=2,
            border_radius=3,
        )
        self.show_interfaces([])
        self.show_truth([])
        if clicked is not None:
            plot.add_tools(TapTool(renderers=[rays], visible=False, mode="replace"))
            self.rays.lines.selected.on_change(
                "indices", lambda attr, old, new: self._on_select(new, clicked)
            )

    def frame(self, left: float, right: float, top: float, bottom: float, units: Units) -> None:
        """Set the extent and the units. The visitor's zoom is kept if they have not changed."""
        self._per_km, self._bottom = units.per_km, bottom
        if (view := (left, right, top, bottom, units)) != self._view:
            self._view, margin = view, 0.02 * (right - left)
            set_range(self.figure.x_range, *self._scaled([left - margin, right + margin]).tolist())
            set_range(
                self.figure.y_range, *self._scaled([bottom, top - 0.06 * (bottom - top)]).tolist()
            )
            label_axes(self.figure, ("Distance", units.length), ("Depth", units.length))

    def show_layers(
        self, x: ArrayLike, tops: ArrayLike, velocity: ArrayLike, labels: Sequence[str]
    ) -> None:
        """Shade each layer by its velocity. `tops` has a row per layer: its depth at each `x`."""
        x, tops, speed = np.asarray(x), np.asarray(tops), np.asarray(velocity)
        bases = np.vstack([tops[1:], np.maximum(tops[-1], self._bottom)])
        outlines = [_between(x, top, base) for top, base in zip(tops, bases, strict=True)]
        shade = 0.05 + 0.22 * (speed - speed.min()) / (np.ptp(speed) or 1)
        self._fill(self.layers, outlines, shade=shade)
        middle = (tops[:, -1] + np.minimum(bases[:, -1], self._bottom)) / 2
        self.show_labels(np.full(len(tops), x[-1]), middle, labels)

    def show_labels(self, x: ArrayLike, z: ArrayLike, labels: Sequence[str]) -> None:
        """Each label ends just left of its point."""
        self.labels.data = {"x": self._scaled(x), "z": self._scaled(z), "text": list(labels)}

    def show_interfaces(self, lines: Sequence[Line], errors: Sequence[ArrayLike] = ()) -> None:
        """`errors` are one standard deviation of depth at each vertex; 1.96 of them are shaded."""
        self._fill(self.interfaces, lines)
        bands = []
        for (x, z), error in zip(lines, errors, strict=False):
            reach = np.minimum(1.96 * np.asarray(error), 10 * abs(self._bottom))
            bands.append(_between(np.asarray(x), np.asarray(z) - reach, np.asarray(z) + reach))
        self._fill(self.bands, bands)
        self._legend.items[0].visible = bool(bands)

    def show_truth(self, lines: Sequence[Line]) -> None:
        self._fill(self.truth, lines)
        self._legend.items[2].visible = bool(len(lines))

    def show_rays(self, paths: Sequence[Line], rows: ArrayLike, colours: Sequence[str]) -> None:
        """`rows` are the picks that the rays belong to. Give a few hundred at most."""
        self._rows = np.asarray(rows, dtype=np.intp)
        self._fill(self.rays, paths, colour=list(colours))

    def show_points(self, x: ArrayLike, z: ArrayLike) -> None:
        """Dots, such as reflection points."""
        self.points.data = {"x": self._scaled(x), "z": self._scaled(z)}

    def show_survey(self, shots: Line, receivers: Line) -> None:
        """A single depth stands for all."""
        (rx, rz), (sx, sz) = (
            np.broadcast_arrays(*map(self._scaled, line)) for line in (receivers, shots)
        )
        self.marks.data = {
            "x": np.append(rx, sx),
            "z": np.append(rz, sz),
            "marker": ["inverted_triangle"] * len(rx) + ["star"] * len(sx),
            "size": [5] * len(rx) + [12] * len(sx),
            "colour": [theme.PICKS] * len(rx) + [theme.VS] * len(sx),
        }

    def light(self, rows: ArrayLike) -> None:
        """Light the rays of these picks. No callback."""
        self._lit = np.flatnonzero(np.isin(self._rows, rows)).tolist()
        self.rays.lines.selected.indices = self._lit

    def _on_select(self, indices: list[int], clicked: Callable[[list[int]], object]) -> None:
        if sorted(indices) != self._lit:
            self._lit = sorted(indices)
            clicked([int(self._rows[k]) for k in self._lit if k < len(self._rows)])

    def _scaled(self, km: ArrayLike) -> Floats:
        return np.asarray(km, dtype=float) * self._per_km

    def _fill(self, target: Polylines, lines: Sequence[Line], **columns: ArrayLike) -> None:
        points = {
            name: self._scaled(np.concatenate([[], *(line[k] for line in lines)])).astype(
                np.float32
            )
            for k, name in enumerate("xz")
        }
        target.show([np.size(x) for x, _ in lines], points, columns)


def _between(x: Floats, upper: Floats, lower: Floats) -> Line:
    return np.append(x, x[::-1]), np.append(upper, lower[::-1])
