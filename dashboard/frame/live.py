"""A plot on a page, which follows its description by sending only what changed."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from typing import Any

import numpy as np
import panel as pn
import param
from bokeh import models, plotting
from bokeh.core.property.vectorization import value
from bokeh.events import Tap

from dashboard.frame import rendering
from seiscore.plots.figure import Figure, Layer, Limits, labels, points

# The same on every plot, so that stacked frames line up.
_BORDERS = {"min_border_left": 62, "min_border_right": 12, "min_border_top": 30}
_LEGEND = {"padding": 0, "margin": 4, "spacing": 0, "glyph_height": 16, "label_height": 16}
# On a phone, a legend under its plot wraps.
_WRAP = """@media (max-width: 700px) {
  .bk-grid { display: flex; flex-wrap: wrap; width: max-content; max-width: 76vw; }
  .bk-item { white-space: normal; }
}"""
# Bokeh would read a tick's label between these marks as TeX.
_NO_TEX = str.maketrans({"$": "＄", "\\": "＼"})


class Marks:
    """One layer's renderer, and the selection that it shares through a parameter of `state`."""

    def __init__(self, layer: Layer, state: param.Parameterized) -> None:
        self.renderer, self.bar = rendering.new_renderer(rendering.look_of(layer))
        self.source = self.renderer.data_source
        self.layer: Layer | None = None
        self._state = state
        if layer.link:
            self.source.selected.on_change("indices", lambda attr, old, new: self._on_select())

    def show(self, layer: Layer | None) -> None:
        before, self.layer = self.layer, layer
        if self.renderer.visible != (layer is not None):
            self.renderer.visible = layer is not None
        if self.bar is not None:
            self.bar.update(
                visible=layer is not None, **({"title": layer.colourbar} if layer else {})
            )
        if layer is None:
            return
        if before is None or not _same_arrays(before, layer):
            self.source.data = rendering.source_data(layer)
        if layer.clim is not None and (before is None or layer.clim != before.clim):
            glyph = self.renderer.glyph
            painted = getattr(glyph, "fill_color", None) or getattr(glyph, "line_color", None)
            mapper = painted.transform if painted else glyph.color_mapper
            mapper.update(low=layer.clim[0], high=layer.clim[1], nan_color="rgba(0, 0, 0, 0)")
        self.light()

    def _lit(self) -> list[int]:
        if (
            self.layer is None
            or self.layer.ids is None
            or not getattr(self._state, self.layer.link)
        ):
            return []
        return np.flatnonzero(
            np.isin(self.layer.ids, getattr(self._state, self.layer.link))
        ).tolist()

    def light(self) -> None:
        if self.layer and self.layer.link and self._lit() != sorted(self.source.selected.indices):
            self.source.selected.indices = self._lit()

    def _on_select(self) -> None:
        layer, rows = self.layer, sorted(self.source.selected.indices)
        if layer is not None and layer.ids is not None and rows != self._lit():
            chosen = np.unique(layer.ids[[row for row in rows if row < len(layer)]])
            setattr(self._state, layer.link, chosen.tolist())


class LivePlot(pn.viewable.Viewer):
    """Shows `Figure`s in one Bokeh `plot`. Linked layers select through parameters of `state`.

    `on_tap(x, y)` gets a click, in the axes' units. Plots given the same `x_range` zoom together.
    `hook(live)` is called for each new `plot`, to add tools; `marks(name)` finds a layer for them.
    In the browser, a named layer's source is called "PLOT.LAYER".
    """

    def __init__(
        self,
        state: param.Parameterized,
        name: str = "plot",
        *,
        on_tap: Callable[[float, float], object] | None = None,
        x_range: models.Range1d | None = None,
        hook: Callable[["LivePlot"], object] | None = None,
    ) -> None:
        super().__init__(name=name)
        self._state, self._on_tap, self._x_range, self._hook = state, on_tap, x_range, hook
        self.pane = pn.pane.Bokeh(sizing_mode="stretch_both", margin=0)
        self.figure: Figure | None = None
        self._frame: object = None
        self._marks: dict[Hashable, Marks] = {}
        # The limits that hold still, which new data release, and those that are on show.
        self._limits: dict[str, Limits] = {}
        self._view: dict[str, Limits] = {}

    @property
    def plot(self) -> models.Plot:
        return self._plot

    def marks(self, name: str) -> Marks:
        return next(
            each for each in self._marks.values() if each.source.name == f"{self.name}.{name}"
        )

    def light(self) -> None:
        for marks in self._marks.values():
            marks.light()

    def clear(self, hint: str) -> None:
        """Show nothing but `hint`. The next figure sets the view afresh."""
        if (last := self.figure) is not None:
            self._draw(Figure(last.title, last.x, last.y, [], hint=hint), [])
        self.forget_view()

    def forget_view(self) -> None:
        self._limits = {}

    def follow(self, figure: Figure) -> None:
        # A plot with equal scales finds its own ranges, and would keep a zoom for other data.
        frame = rendering.frame_of(figure), figure.equal and figure.y_down, figure.legend
        new = frame != self._frame or (figure.equal and not self._limits)
        new |= any(
            m.colourbar and key not in self._marks for key, m in _keyed(figure.layers).items()
        )
        if new:
            self._frame = frame
            self._build(figure)
        self._move_view(figure)
        corners = (
            [points(self._limits["x"], self._limits["y"], alpha=0, name="corners")]
            if figure.equal
            else []
        )
        self._draw(figure, [*corners, *figure.layers])
        if new:
            if figure.equal:
                for span in (self._plot.x_range, self._plot.y_range):
                    span.renderers = [self.marks("corners").renderer]
            if self._hook is not None:
                self._hook(self)
            self.pane.object = self._plot

    def _build(self, figure: Figure) -> None:
        self._marks, self._limits = {}, {}
        self._listed: list[tuple[str, Marks]] = []
        self._hovers: dict[Marks, models.HoverTool] = {}
        self._pickers: list[models.Tool] = []
        quiet = {"syncable": False}
        if figure.equal:
            x = models.DataRange1d(range_padding=0, **quiet)
            y = models.DataRange1d(range_padding=0, flipped=figure.y_down, **quiet)
        else:
            x, y = self._x_range or models.Range1d(**quiet), models.Range1d(**quiet)
        pan, wheel = models.PanTool(), models.WheelZoomTool()
        active = {"active_drag": pan, "active_scroll": wheel, "logo": None, "autohide": True}
        self._plot = plotting.figure(
            x_range=x, y_range=y, x_axis_type=None, y_axis_type=None, tools=[]
        )
        self._plot.update(
            name=self.name,
            title=models.Title(standoff=6, **quiet),
            match_aspect=figure.equal,
            toolbar=models.Toolbar(tools=[pan, wheel, models.ResetTool()], **active, **quiet),
            toolbar_location="above",
            outline_line_color=None,
            sizing_mode="stretch_both",
            **(_BORDERS | {"min_border_bottom": 40} if figure.x or figure.y else {}),
            **rendering.new_axes(rendering.frame_of(figure)),
            **quiet,
        )
        # The page gives its theme only to what a plot has when it appears, so this cannot wait.
        below = figure.legend in ("below", "row")
        self._legend = models.Legend(
            location="center" if below else figure.legend or "top_left",
            ncols={"below": 2, "row": 9}.get(figure.legend, 9 if figure.legend_row else 1),
            styles={"font-size": "12px"},
            stylesheets=[_WRAP] * below,
            **_LEGEND,
            **quiet,
        )
        self._plot.add_layout(self._legend, "below" if below else "center")
        if (on_tap := self._on_tap) is not None:
            self._plot.on_event(Tap, lambda e: None in (e.x, e.y) or on_tap(e.x, e.y))

    def _move_view(self, figure: Figure) -> None:
        """Limits that follow the data hold still until the data outgrow them or shrink by half."""
        for axis in ("x", "y"):
            (low, high), held = figure.limits(axis), self._limits.get(axis)
            if held and getattr(figure, axis + "lim") is None and not getattr(figure, "log" + axis):
                slack = 0.03 * (high - low)
                inside = held[0] <= low + slack and high - slack <= held[1]
                if inside and 2 * (high - low) > held[1] - held[0]:
                    continue
            flipped = axis == "y" and figure.y_down
            start, end = (high, low) if flipped else (low, high)
            span = getattr(self._plot, axis + "_range")
            if not figure.equal and (held is None or (span.start, span.end) != (start, end)):
                if held is None and self._plot.document and (span.start, span.end) == (start, end):
                    # Only a change reaches the browser, where the visitor may have zoomed.
                    start, end = start - 1e-9 * (end - start), end + 1e-9 * (end - start)
                span.update(start=start, end=end, reset_start=start, reset_end=end)
            self._limits[axis] = self._view[axis] = low, high

    def _draw(self, figure: Figure, layers: list[Layer]) -> None:
        self.figure, plot = figure, self._plot
        # Bokeh checks every assignment at length, even one that changes nothing.
        titles = figure.title, figure.x, figure.y
        if titles != (plot.title.text, plot.below[0].axis_label, plot.left[0].axis_label):
            plot.title.text, plot.below[0].axis_label, plot.left[0].axis_label = titles
        for along, ticks in ((plot.below[0], figure.xticks), (plot.left[0], figure.yticks)):
            if ticks:
                along.ticker.ticks = list(ticks)
                along.major_label_overrides = {at: t.translate(_NO_TEX) for at, t in ticks.items()}
        if figure.xticks:
            plot.below[0].major_label_orientation = "vertical" if figure.upright else "horizontal"
        if figure.hint:
            x, y = (self._view.get(axis, (0, 1)) for axis in "xy")
            top = y[0] + (0.05 if figure.y_down else 0.95) * (y[1] - y[0])
            layers = [*layers, labels([x[0]], [top], [f"  {figure.hint}"], align="left", size=12)]
        shown = _keyed(layers)
        added = [key for key in shown if key not in self._marks]
        for key in added:
            self._add(key, shown[key])
        if added:
            plot.renderers = [self._marks[key].renderer for key in shown | self._marks]
        for key, marks in self._marks.items():
            marks.show(shown.get(key))
        self._annotate(figure, {self._marks[key]: layer for key, layer in shown.items()})

    def _add(self, key: Hashable, layer: Layer) -> None:
        self._marks[key] = marks = Marks(layer, self._state)
        marks.source.name = f"{self.name}.{layer.name}" if layer.name else None
        if marks.bar is not None:
            self._plot.add_layout(marks.bar, "right")
        if layer.link:
            if not self._pickers:
                tap = models.TapTool(renderers=[], visible=False, mode="replace")
                self._pickers = [tap, models.BoxSelectTool(renderers=[])]
                self._plot.add_tools(*self._pickers)
            for tool in self._pickers[: 1 + (layer.kind == "points")]:
                tool.renderers = [*tool.renderers, marks.renderer]
            if layer.kind == "points":
                marks.renderer.glyph.hit_dilation = 2

    def _annotate(self, figure: Figure, shown: dict[Marks, Layer]) -> None:
        for marks, layer in shown.items():
            if layer.hover and marks not in self._hovers:
                self._hovers[marks] = models.HoverTool(
                    renderers=[marks.renderer], visible=False, limit=1
                )
                self._plot.add_tools(self._hovers[marks])
            tooltips = [
                (title, f"@hover{number}" + "{0,0.[000]}" * (values.dtype.kind == "f"))
                for number, (title, values) in enumerate(layer.hover.items())
            ]
            if tooltips and tooltips != self._hovers[marks].tooltips:
                self._hovers[marks].tooltips = tooltips
        # The browser makes room for the legend only when its list changes, and it forgets an item
        # that has left the list, so each change needs new ones.
        listed = [(layer.label, marks) for marks, layer in shown.items() if layer.label]
        if figure.legend and listed != self._listed:
            self._listed = listed
            items = [models.LegendItem(label=value(k), renderers=[m.renderer]) for k, m in listed]
            self._legend.items = items

    def __panel__(self) -> pn.pane.Bokeh:
        return self.pane


def _keyed(layers: Iterable[Layer]) -> dict[Hashable, Layer]:
    """The layers that have marks, each under a key that finds its renderer again."""
    seen: Counter[Hashable] = Counter()
    keyed: dict[Hashable, Layer] = {}
    for layer in filter(len, layers):
        seen[look := (rendering.look_of(layer), layer.name)] += 1
        keyed[look, seen[look]] = layer
    return keyed


def _same_arrays(one: Layer, other: Layer) -> bool:
    mine: list[Any] = [*one.columns.values(), *one.hover.values()]
    theirs: list[Any] = [*other.columns.values(), *other.hover.values()]
    return len(mine) == len(theirs) and all(
        (a.shape, a.dtype) == (b.shape, b.dtype) and a.tobytes() == b.tobytes()
        for a, b in zip(mine, theirs, strict=True)
    )
