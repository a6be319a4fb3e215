"""Bokeh models for a page, from HoloViews' rendering of each kind of layer and frame.

HoloViews takes tens of milliseconds a layer. So it renders each look once, with stand-in data, and
every page gets a copy of the result to fill.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.core.property.vectorization import Field
from bokeh.document import Document
from bokeh.model import Model
from bokeh.models import BasicTickFormatter, ColorBar, GlyphRenderer, Plot

from seiscore.plots import elements
from seiscore.plots.figure import Figure, Kind, Layer, Style

Look = tuple[Kind, Style, tuple[str, ...], bool, bool]
Recipe = Callable[[dict[int, Model]], Any]

_PARTS = ("left", "below", "center", "x_scale", "y_scale")
# Two unlike values in each column, since HoloViews would bake a single one into the glyph.
_STAND_IN = {"x": [1.0, 2.0], "y": [1.0, 2.0], "x1": [3.0, 4.0], "y1": [3.0, 4.0]}
_STAND_IN |= {"value": [1.0, 2.0], "sizes": [1.0, 2.0]}


def look_of(layer: Layer) -> Look:
    return layer.kind, layer.style, tuple(layer.columns), bool(layer.link), bool(layer.colourbar)


def new_renderer(look: Look) -> tuple[GlyphRenderer, ColorBar | None]:
    return _rendered_layer(look)({})


def frame_of(figure: Figure) -> tuple[tuple[str, Any], ...]:
    """What a plot cannot change once it is drawn, in a form that can be compared and cached."""
    stand_ins: dict[str, Any] = {k: {1.0: "1"} for k in ("xticks", "yticks") if getattr(figure, k)}
    options = elements.frame_options(replace(figure, **stand_ins)).items()
    return tuple((k, tuple(v) if isinstance(v, list) else v) for k, v in options)


def new_axes(frame: tuple[tuple[str, Any], ...]) -> dict[str, Any]:
    """The axes, grids and scales of a `Plot`, as its keywords."""
    return _rendered_frame(frame)({})


def source_data(layer: Layer) -> dict[str, Any]:
    """A layer's columns under the names that HoloViews gave its glyph."""
    columns: dict[str, Any] = dict(layer.columns)
    if layer.kind == "image":
        (x, right), (y, top) = columns["x"], columns["y"]
        grid = columns["value"].astype(np.float32)
        return {"image": [grid], "x": [x], "y": [y], "dw": [right - x], "dh": [top - y]}
    if layer.kind == "area":
        rings = layer.rings()
        return {"xs": [[[ring[0]]] for ring in rings], "ys": [[[ring[1]]] for ring in rings]}
    names = {"value": "color", "sizes": "size"}
    if layer.kind == "boxes":
        names |= {"x": "left", "y": "bottom", "x1": "right", "y1": "top"}
    columns |= {f"hover{number}": each for number, each in enumerate(layer.hover.values())}
    return {
        names.get(name, name): each.tolist() if each.dtype.kind in "UO" else each
        for name, each in columns.items()
    }


@lru_cache(maxsize=2000)
def _rendered_layer(look: Look) -> Recipe:
    kind, style, names, linked, has_bar = look
    columns = {name: np.array(_STAND_IN.get(name, ["a", "b"])) for name in names}
    if kind == "image":
        columns["value"] = np.eye(2) + 1
    if kind == "area":
        columns = {"x": np.array([1.0, 2, 2]), "y": np.array([1.0, 1, 2])}
    layer = Layer(kind, columns, style, clim=(1, 2), colourbar="-" * has_bar, link="-" * linked)
    plot = _render(lambda: elements.element(layer))
    [renderer] = plot.renderers
    unused = [
        "hover_glyph",
        "muted_glyph",
        "nonselection_glyph",
        *["selection_glyph"] * (not linked),
    ]
    renderer.update(**dict.fromkeys(unused))
    renderer.data_source.data = {}
    bar = next((each for each in plot.right if isinstance(each, ColorBar)), None)
    if bar is not None:
        bar.update(width=10, padding=4, bar_line_color=None, background_fill_alpha=0)
        bar.update(formatter=BasicTickFormatter(use_scientific=False), syncable=False)
    return _recipe([renderer, bar], {})


@lru_cache(maxsize=200)
def _rendered_frame(frame: tuple[tuple[str, Any], ...]) -> Recipe:
    options = {k: list(v) if isinstance(v, tuple) else v for k, v in frame}
    plot = _render(lambda: hv.Curve([(1, 1), (2, 2)]).opts(backend="bokeh", **options))
    for name, axis in (("x", plot.below[0]), ("y", plot.left[0])):
        axis.update(major_label_standoff=1, major_tick_out=3, minor_tick_out=0)
        axis.ticker.desired_num_ticks = 5
        if not options["log" + name]:
            axis.formatter = BasicTickFormatter(use_scientific=False)
    # Else the browser reports every change of size and theme, at the server's expense.
    for part in (*plot.axis, *plot.grid):
        part.syncable = False
    return _recipe({name: getattr(plot, name) for name in _PARTS}, {})


def _render(element: Callable[[], Any]) -> Plot:
    with elements.LOCK:
        elements.load("bokeh")
        # A renderer with a theme puts it on the visitor's document, whichever one it is given.
        return hv.renderer("bokeh").instance(theme=None).get_plot(element(), doc=Document()).state


def _recipe(value: Any, recipes: dict[int, Recipe]) -> Recipe:
    """A function that copies `value`, without reading Bokeh's properties again, which is slow."""
    if isinstance(value, Model):
        if (key := id(value)) not in recipes:
            kind, given = (
                type(value),
                _recipe(value.properties_with_values(include_defaults=False), recipes),
            )
            recipes[key] = lambda made: made.get(key) or made.setdefault(key, kind(**given(made)))
        return recipes[key]
    if isinstance(value, Field):
        transform = _recipe(value.transform, recipes)
        return lambda made: replace(value, transform=transform(made))
    if isinstance(value, dict):
        named = {name: _recipe(each, recipes) for name, each in value.items()}
        return lambda made: {name: make(made) for name, make in named.items()}
    if isinstance(value, list):
        listed = [_recipe(each, recipes) for each in value]
        return lambda made: [make(made) for make in listed]
    return lambda _: value
