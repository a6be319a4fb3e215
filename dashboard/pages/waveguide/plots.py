"""The broken curve and the rays that make it, both with their shadows; and the misfit map."""

from collections.abc import Sequence

import numpy as np
from bokeh.core.property.vectorization import value
from bokeh.models import ColorBar, ColumnDataSource, LinearColorMapper, Range1d
from bokeh.palettes import Blues256
from bokeh.plotting import figure

from dashboard import theme
from dashboard.pages.waveguide.scene import Solution, Traced
from dashboard.plots.figure import add_hint, add_legend, label_axes, new_figure, set_range
from dashboard.plots.polylines import Polylines
from seiscore._arrays import Floats
from seiscore.units import Units, round_figures

_MOST_PICKS_DRAWN = 2_000


class ShadowPlots:
    """`time` over `rays`, on one axis of distance."""

    def __init__(self) -> None:
        self._distances, self._times, self._depths = Range1d(), Range1d(), Range1d()
        self.time = new_figure(
            "Travel time", name="time", x_range=self._distances, y_range=self._times
        )
        self.rays = new_figure("Rays", name="rays", x_range=self._distances, y_range=self._depths)
        add_legend(self.time, "bottom_center")
        self._shadows = ColumnDataSource({"start": [], "end": []}, name="shadows")
        shade = {"source": self._shadows, "color": theme.GUIDE, "fill_alpha": 0.18, "line_alpha": 0}
        self.time.vstrip("start", "end", **shade)
        self.rays.vstrip("start", "end", **shade)
        self._names = ColumnDataSource({"x": [], "y": [], "name": []})
        words = {
            "color": theme.GUIDE,
            "text_font_size": "12px",
            "text_align": "center",
            "text_font": value("Roboto, Helvetica, sans-serif"),
        }
        self.time.text("x", "y", "name", source=self._names, text_baseline="top", **words)
        self._zones = ColumnDataSource({"top": [], "bottom": []}, name="zones")
        self.rays.hstrip(
            "top", "bottom", source=self._zones, color=theme.WATER, fill_alpha=0.25, line_alpha=0
        )
        self._picks = ColumnDataSource({"x": [], "y": [], "colour": []}, name="picks")
        self.time.scatter(
            "x", "y", source=self._picks, color="colour", size=5, legend_label="picks"
        )
        self._splines = _add_lines(
            self.time, "splines", theme.SMOOTH, line_width=5, alpha=0.5, legend_label="splines"
        )
        self._fit = _add_lines(
            self.time, "fit_times", theme.BEST_FIT, line_width=2, legend_label="one model"
        )
        dashed = {"line_dash": [4, 5], "line_width": 2, "legend_label": "shuffled or twin"}
        self._other = _add_lines(self.time, "other_times", theme.SELECTED, **dashed)
        self._paths = _add_lines(self.rays, "paths", theme.BEST_FIT, line_width=1)
        self._units, self._slowness = Units(), 0.0

    def show(self, solution: Solution, deepest: float) -> None:
        result, units = solution.result, solution.result.picks.units
        table = result.pick_table()
        table = table.iloc[:: 1 + len(table) // _MOST_PICKS_DRAWN]
        used = (table["branch"] > 0).to_numpy()
        x, time = table["distance"].to_numpy(), table["time"].to_numpy()
        far = np.argmax(x * used)
        velocity = round_figures(x[far] / time[far], 2)
        self._units, self._slowness = units, 1 / velocity
        points = self._reduced(x, time)
        self._picks.data = {
            **points,
            "colour": np.where(used, theme.PICKS, theme.REJECTED).tolist(),
        }
        low, high = min(points["y"][used].min(), 0), points["y"][used].max()
        room = high - low or result.error * units.per_second
        set_range(self._times, low - 0.22 * room, high + 0.25 * room)
        set_range(self._distances, 0, 1.02 * x[far] * units.per_km)
        set_range(self._depths, deepest * units.per_km, 0)
        ends = (
            np.array([(found.start, found.end) for found in result.breaks]).reshape(-1, 2)
            * units.per_km
        )
        ends[:, 1] = ends.max(axis=1)
        self._shadows.data = {"start": ends[:, 0], "end": ends[:, 1]}
        names = [
            {"waveguide": "shadow", "gap": "gap"}.get(found.kind, "corner")
            for found in result.breaks
        ]
        self._names.data = {
            "x": ends.mean(axis=1),
            "y": [high + 0.23 * room] * len(names),
            "name": names,
        }
        reduced = f"T − x / {units.format_velocity(velocity)}"
        label_axes(self.time, ("Distance", units.length), (reduced, units.time))
        label_axes(self.rays, ("Distance", units.length), ("Depth", units.length))
        smooth = [(np.linspace(*spline.span, 60), spline) for spline in result.splines]
        _show_lines(self._splines, [self._reduced(x, spline.time(x)) for x, spline in smooth])
        self._show_curves(self._fit, solution.fit)

    def show_rays(self, fit: Traced, other: Traced | None) -> None:
        """The rays of `other`, with its curves over those of the `fit`; or else the fit's own."""
        shown, scale = other or fit, self._units.per_km
        self._show_curves(self._other, other)
        self.time.legend.items[-1].visible = other is not None
        _show_lines(self._paths, [{"x": x * scale, "y": z * scale} for x, z in shown.paths])
        self.rays.renderers[-1].glyph.line_color = theme.SELECTED if other else theme.BEST_FIT
        zones = np.reshape(shown.profile.zones, (-1, 2)) * scale
        self._zones.data = {"top": zones[:, 0], "bottom": zones[:, 1]}
        self.rays.title.text = f"Rays: {shown.profile.model.name}"

    def _reduced(self, x: Floats, time: Floats) -> dict[str, Floats]:
        return {
            "x": x * self._units.per_km,
            "y": (time - self._slowness * x) * self._units.per_second,
        }

    def _show_curves(self, lines: Polylines, traced: Traced | None) -> None:
        curves = traced.curves if traced else []
        _show_lines(lines, [self._reduced(*curve) for curve in curves])


def _add_lines(plot: figure, name: str, colour: str, **style: object) -> Polylines:
    lines = Polylines(name, ())
    plot.multi_line(xs=lines.cut("x"), ys=lines.cut("y"), source=lines.lines, color=colour, **style)
    return lines


def _show_lines(lines: Polylines, parts: Sequence[dict[str, Floats]]) -> None:
    points = {
        name: np.concatenate([[], *(part[name] for part in parts)]).astype("f4") for name in "xy"
    }
    lines.show([len(part["x"]) for part in parts], points, {})


class MisfitPlot:
    """How well the branch past a break can be fitted, for each range of velocity in it."""

    def __init__(self) -> None:
        self.figure = plot = new_figure("Misfit by range of velocity", name="misfit")
        self._cells = ColumnDataSource(
            {"x": [], "y": [], "size": [], "misfit": []}, name="misfit_cells"
        )
        self._colours = LinearColorMapper(palette=Blues256[200::-1], low=0, high=1)
        fill = {"field": "misfit", "transform": self._colours}
        plot.rect("x", "y", "size", "size", source=self._cells, color=fill)
        self._bar = ColorBar(
            color_mapper=self._colours, width=8, padding=2, background_fill_alpha=0
        )
        self._bar.update(
            title_text_color=theme.GUIDE,
            major_label_text_color=theme.GUIDE,
            title_text_font_style="normal",
        )
        plot.add_layout(self._bar, "right")
        self._hint = add_hint(plot)

    def show(self, found: tuple[Floats, Floats] | None, units: Units, error: float) -> None:
        self._hint.text = "Pale ones all fit." if found else "No waveguide to map."
        velocity, misfit = found or (np.arange(2.0), np.full((2, 2), np.nan))
        fastest, slowest = np.nonzero(np.isfinite(misfit))
        velocity = velocity * units.per_km
        self._cells.data = {
            "x": velocity[fastest],
            "y": velocity[slowest],
            "size": np.full(len(fastest), velocity[1] - velocity[0]),
            "misfit": misfit[fastest, slowest] * units.per_second,
        }
        self._colours.high = error * units.per_second
        self._bar.title = f"RMS ({units.time})"
        label_axes(self.figure, ("Fastest", units.velocity), ("Slowest", units.velocity))
