"""The plots of an appraisal: a heat map of any of its matrices, its spectrum and its L-curve."""

from collections.abc import Callable, Sequence

import numpy as np
from bokeh.events import Tap
from bokeh.models import (
    ColorBar,
    ColumnDataSource,
    CustomJSHover,
    FixedTicker,
    HoverTool,
    LinearColorMapper,
    NoOverlap,
    Range1d,
    Span,
)

from dashboard import theme
from dashboard.plots.figure import add_hint, add_legend, new_figure, set_range
from seiscore._arrays import Floats
from seiscore.solvers.appraisal import Appraisal

MAX_LABELS = 24
_MARKS = {
    "corner": {"color": theme.BOUNDS, "size": 13},
    "now": {"color": theme.BEST_FIT, "size": 8},
}
# Zero is transparent, so that one palette serves the light page and the dark.
_OPACITY = [f"{level:02x}" for level in range(0, 256, 5)]
_PALETTE = [theme.VS + a for a in _OPACITY[:0:-1]] + [theme.VP + a for a in _OPACITY]
# Bokeh would read a label between these marks as TeX.
_NO_TEX = str.maketrans({"$": "＄", "\\": "＼"})
_NAME_AT = "return labels.data.name[Math.round(special_vars.{})] ?? ''"


class HeatMap:
    """A square matrix with named rows and columns. `clicked` gets the index of a row."""

    def __init__(self, name: str, clicked: Callable[[int], object]) -> None:
        self._names: tuple[str, ...] = ()
        self._labels = ColumnDataSource({"name": []})
        self.source = ColumnDataSource({"shade": [], "value": [], "size": []}, name=name)
        self._outline = ColumnDataSource({"row": [], "right": []})
        self.figure = plot = new_figure(
            "", name=f"{name}_map", x_range=Range1d(), y_range=Range1d()
        )
        plot.update(toolbar_location=None, min_border_top=4, min_border_bottom=8)
        plot.toolbar.update(active_drag=None, active_scroll=None)
        plot.grid.visible = False
        for axis in plot.axis:
            axis.update(
                ticker=FixedTicker(), major_label_policy=NoOverlap(min_distance=0), major_tick_out=2
            )
        plot.below[0].major_label_orientation = "vertical"
        colours = LinearColorMapper(palette=_PALETTE, low=-1, high=1)
        cells = plot.image(
            "shade", -0.5, -0.5, "size", "size", source=self.source, color_mapper=colours
        )
        plot.hbar(
            "row",
            1,
            "right",
            -0.5,
            source=self._outline,
            fill_alpha=0,
            line_width=2,
            line_color=theme.SELECTED,
        )
        scale = {"ticker": FixedTicker(ticks=[-1, 0, 1]), "background_fill_alpha": 0, "padding": 4}
        plot.add_layout(
            ColorBar(color_mapper=colours, width=7, major_label_text_color=theme.GUIDE, **scale),
            "right",
        )
        names = {
            f"${axis}": CustomJSHover(args={"labels": self._labels}, code=_NAME_AT.format(axis))
            for axis in "xy"
        }
        tips = [("row", "$y{name}"), ("column", "$x{name}"), ("value", "@value{%.3g}")]
        plot.add_tools(
            HoverTool(renderers=[cells], tooltips=tips, formatters={**names, "@value": "printf"})
        )
        plot.on_event(Tap, lambda event: self._on_tap(event.y, clicked))

    def show(self, names: Sequence[str], values: Floats, shades: Floats) -> None:
        """`shades`, from -1 to 1, colour the cells; `values` appear under the pointer."""
        count = len(names)
        if tuple(names) != self._names:
            self._names = tuple(names)
            self._labels.data = {"name": list(names)}
            ticks = list(range(0, count, -(-count // MAX_LABELS)))
            for axis in self.figure.axis:
                axis.ticker.ticks = ticks
                axis.major_label_text_font_size = "11px" if len(ticks) <= 14 else "9px"
                axis.major_label_overrides = {k: names[k][:18].translate(_NO_TEX) for k in ticks}
            set_range(self.figure.x_range, -0.5, count - 0.5)
            set_range(self.figure.y_range, count - 0.5, -0.5)
        images = {"shade": [shades.astype(np.float32)], "value": [values.astype(np.float32)]}
        self.source.data = {**images, "size": [count]}

    def mark(self, row: int | None) -> None:
        rows = [] if row is None else [row]
        self._outline.data = {"row": rows, "right": [len(self._names) - 0.5] * len(rows)}

    def _on_tap(self, y: float | None, clicked: Callable[[int], object]) -> None:
        if y is not None and 0 <= round(y) < len(self._names):
            clicked(round(y))


class SpectrumPlot:
    """Singular values, each as solid as its filter factor, against the damping."""

    def __init__(self, name: str) -> None:
        self.source = ColumnDataSource({"rank": [], "value": [], "kept": []}, name=name)
        self.figure = plot = new_figure("", name=f"{name}_plot")
        plot.update(min_border_top=4, toolbar_location=None)
        plot.below[0].update(axis_label="Rank")
        plot.below[0].ticker.min_interval = 1
        plot.left[0].axis_label = "log₁₀ singular value"
        plot.scatter("rank", "value", source=self.source, size=8, color=theme.VP, fill_alpha="kept")
        self._damping = Span(dimension="width", line_color=theme.BEST_FIT, line_dash="dashed")
        plot.add_layout(self._damping)

    def show(self, appraisal: Appraisal) -> None:
        self.source.data = {
            "rank": np.arange(appraisal.rank) + 1,
            "value": np.log10(appraisal.singular_values[: appraisal.rank]),
            "kept": appraisal.filter_factors,
        }
        self._damping.update(
            visible=appraisal.damping > 0, location=np.log10(appraisal.damping or 1)
        )


class LCurvePlot:
    """Misfit against distance from the start, with the present damping marked."""

    def __init__(self, name: str) -> None:
        self.source = ColumnDataSource({"misfit": [], "size": [], "damping": []}, name=name)
        self._marks = {name: ColumnDataSource({"misfit": [], "size": []}) for name in _MARKS}
        self.figure = plot = new_figure("", name=f"{name}_plot")
        plot.update(min_border_top=4, toolbar_location=None)
        plot.below[0].axis_label = "log₁₀ weighted misfit"
        plot.left[0].axis_label = "log₁₀ scaled change"
        add_legend(plot, "bottom_left")
        self._hint = add_hint(plot)
        line = plot.line("misfit", "size", source=self.source, color=theme.VP, line_width=2)
        for label, look in _MARKS.items():
            plot.scatter("misfit", "size", source=self._marks[label], legend_label=label, **look)
        plot.add_tools(HoverTool(renderers=[line], tooltips=[("damping", "@damping")], limit=1))

    def show(self, appraisal: Appraisal) -> None:
        curve = appraisal.l_curve()
        usable = bool((curve.size > 0).all() and (curve.misfit > 0).all())
        self._hint.text = "" if usable else "The start leaves nothing to fit."
        count = len(curve.damping) if usable else 0
        misfit, size = np.log10(curve.misfit[:count]), np.log10(curve.size[:count])
        self.source.data = {"misfit": misfit, "size": size, "damping": curve.damping[:count]}
        now = min(int(np.searchsorted(curve.damping, appraisal.damping)), count - 1)
        corner = [int(np.argmax(curve.curvature))] if curve.curvature.max() > 0 else []
        for label, rows in {"corner": corner, "now": [now]}.items():
            self._marks[label].data = {"misfit": misfit[rows * usable], "size": size[rows * usable]}
