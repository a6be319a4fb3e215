"""Figures as HoloViews objects, styled for both Bokeh and Matplotlib."""

import sys
import threading
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from importlib import import_module
from typing import Any

import holoviews as hv
import numpy as np

from seiscore.plots import colours
from seiscore.plots.figure import Figure, Layer, labels, points

# HoloViews keeps every object's options in one store, which is not safe between threads.
LOCK = threading.RLock()

_MARKERS = {"circle": "o", "square": "s", "triangle": "^", "inverted_triangle": "v", "diamond": "D"}
_MARKERS |= {"star": "*", "cross": "+", "x": "x", "plus": "P", "hex": "h", "dash": "_"}
_WIDTHS = {"line": 2.0, "segments": 1.0, "points": 1.0, "area": 0.0, "boxes": 0.0}
_FILLS = {"points": 1.0, "area": 0.2, "boxes": 1.0}
_POINTS_PER_PIXEL = 0.75


@cache
def _prepare_notebook() -> None:
    """In Jupyter, have plots displayed. Panel loads the Bokeh back end without doing that."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if hasattr(shell, "kernel"):
        import matplotlib.pyplot as plt

        hv.extension("bokeh", inline=True, logo=False)
        # If pyplot first starts inside an rc_context, the user's own figures stop appearing.
        plt.close(plt.figure())


def load(backend: str) -> None:
    """Make a back end available. A notebook also gets the scripts that draw its plots."""
    if backend not in hv.Store.renderers:
        _prepare_notebook()
        import_module(f"holoviews.plotting.{'mpl' if backend == 'matplotlib' else backend}")
    if backend == "bokeh" and hv.Store.current_backend not in hv.Store.renderers:
        hv.Store.set_current_backend(backend)


def overlay(figure: Figure) -> Any:
    """One figure as a HoloViews overlay."""
    with LOCK:
        _prepare_notebook()
        load("bokeh")
        load("matplotlib")
        (left, right), ends = figure.limits("x"), figure.limits("y")
        top = np.interp(0.06 if figure.y_down else 0.94, [0, 1], ends)
        hint = [labels([left], [top], [f" {figure.hint}"], align="left")] * bool(figure.hint)
        layers = [layer for layer in (*figure.layers, *hint) if len(layer)]
        axes = hv.Dimension("x", label=figure.x or "x"), hv.Dimension("y", label=figure.y or "y")
        drawn = [
            element(layer, axes).opts(backend="matplotlib", **_matplotlib_style(layer))
            for layer in layers or [points([left, right], [np.nan, np.nan])]
        ]
        frame = frame_options(figure) | {"xlim": (left, right), "ylim": ends, "title": figure.title}
        frame |= {"invert_yaxis": figure.y_down, "show_legend": bool(figure.legend)}
        corner = "bottom" if figure.legend in ("below", "row") else figure.legend or "bottom_right"
        # HoloViews fills in braces in a title.
        frame["title"] = figure.title.replace("{", "{{").replace("}", "}}")
        wide = figure.equal and abs(right - left) > 2 * abs(ends[1] - ends[0])
        shape = {"data_aspect": 1} if figure.equal else {}
        size = {"frame_width": 440, **(shape or {"frame_height": 330})}
        legend = {"legend_position": corner, "legend_cols": 2 if corner == "bottom" else 1}
        printed: dict[str, Any] = shape or {"aspect": 4 / 3}
        printed |= {"legend_position": "best", "legend_opts": {"framealpha": 0.7, "fontsize": 7}}
        return (
            hv.Overlay(drawn)
            .opts(backend="bokeh", **frame, **size, **legend, shared_axes=False)
            .opts(backend="matplotlib", **frame, **printed, fig_inches=8 if wide else 5)
        )


def layout(figures: Sequence[Figure]) -> Any:
    """Several figures, two or three to a row."""
    if len(figures) == 1:
        return overlay(figures[0])
    with LOCK:
        gap = 0.6 if any(layer.colourbar for each in figures for layer in each.layers) else 0.35
        printed = {"sublabel_format": "", "hspace": gap, "vspace": 0.4, "fig_inches": 5}
        return (
            hv.Layout([overlay(figure) for figure in figures])
            .cols(3 if len(figures) == 3 else 2)
            .opts(backend="bokeh", shared_axes=False)
            .opts(backend="matplotlib", shared_axes=False, **printed)
        )


def frame_options(figure: Figure) -> dict[str, Any]:
    """The options of the axes that both back ends share."""
    options: dict[str, Any] = {"logx": figure.logx, "logy": figure.logy, "show_grid": True}
    for axis in "xy":
        ticks = getattr(figure, axis + "ticks")
        if ticks:
            options[axis + "ticks"] = list(ticks.items())
        if not getattr(figure, axis):
            options |= (
                {axis + "label": "", "show_grid": bool(figure.x)}
                if ticks
                else {axis + "axis": None, "show_grid": False}
            )
    return options | ({"xrotation": 90} if figure.upright else {})


def element(layer: Layer, axes: Sequence[Any] = ("x", "y")) -> Any:
    """One layer as a HoloViews element, with its Bokeh options."""
    columns = dict(layer.columns)
    value = hv.Dimension("value", label=layer.colourbar or "value")
    named = {"label": layer.label}
    if layer.kind == "image":
        (left, right), (bottom, top) = columns["x"], columns["y"]
        bounds = left, bottom, right, top
        made = hv.Image(columns["value"][::-1], list(axes), [value], bounds=bounds, **named)
    elif layer.kind == "area":
        made = hv.Polygons([ring.T for ring in layer.rings()], list(axes), **named)
    else:
        kind = {"line": hv.Curve, "points": hv.Points, "labels": hv.Labels}.get(layer.kind)
        kind = kind or {"segments": hv.Segments, "boxes": hv.Rectangles}[layer.kind]
        names = list(columns)
        dimensions = [*axes, *(value if name == "value" else name for name in names[2:])]
        for number, (title, values) in enumerate(layer.hover.items()):
            columns[f"hover{number}"] = values
            dimensions.append(hv.Dimension(f"hover{number}", label=f"{title} "))
        places = 1 if layer.kind == "line" else 4 if "x1" in columns else 2
        made = kind(tuple(columns.values()), dimensions[:places], dimensions[places:], **named)
    return made.opts(backend="bokeh", **_bokeh_style(layer))


def _colouring(layer: Layer) -> dict[str, Any]:
    if "value" not in layer.columns:
        return {}
    palette = layer.style.palette
    return {
        "cmap": palette if isinstance(palette, str) else list(palette),
        "clim": layer.clim,
        "colorbar": bool(layer.colourbar),
        "clabel": layer.colourbar,
        "logz": layer.style.log,
    }


def _paint(layer: Layer) -> tuple[str, float, float]:
    """The colour or the name of the column that gives it, the line's width, and the fill."""
    style = layer.style
    width = _WIDTHS.get(layer.kind, 0.0) if style.width is None else style.width
    fill = _FILLS.get(layer.kind, 1.0) if style.fill is None else style.fill
    return "value" if "value" in layer.columns else style.colour, width, fill * style.alpha


def _bokeh_style(layer: Layer) -> dict[str, Any]:
    style, (colour, width, fill) = layer.style, _paint(layer)
    if layer.kind == "image":
        return _colouring(layer) | {"alpha": style.alpha}
    if layer.kind == "labels":
        size = f"{style.size or 11}px"
        return {"text_color": colour, "text_font_size": size, "text_align": style.align}
    options = _colouring(layer) | {"color": colour, "line_width": width, "line_dash": style.dash}
    options |= {"line_alpha": style.alpha if width else 0.0, "show_legend": bool(layer.label)}
    if layer.kind in _FILLS:
        options |= {"fill_alpha": fill, "line_color": style.outline or colour}
    if layer.kind == "points":
        size_of = "sizes" if "sizes" in layer.columns else style.size or 6
        options |= {"size": size_of, "marker": style.marker}
    if layer.link:
        options |= {"selection_line_color": colours.SELECTED, "selection_line_alpha": 1.0}
        options |= {"selection_line_width": width + 2}
    return options | ({"tools": ["hover"]} if layer.hover else {})


def _on_white(colour: str) -> str:
    from matplotlib.colors import to_hex, to_rgba

    *rgb, alpha = to_rgba(colour)
    return to_hex(tuple(1 - alpha * (1 - np.array(rgb))))


def _matplotlib_style(layer: Layer) -> dict[str, Any]:
    style, (colour, width, fill) = layer.style, _paint(layer)
    if layer.kind == "image":
        if layer.colourbar and not isinstance(style.palette, str):
            # A printed colour bar ignores the opacity of its colours.
            layer = replace(
                layer, style=replace(style, palette=tuple(map(_on_white, style.palette)))
            )
        return _colouring(layer) | {"alpha": style.alpha}
    if layer.kind == "labels":
        size = (style.size or 11) * _POINTS_PER_PIXEL
        return {"color": colour, "size": size, "horizontalalignment": style.align}
    options = _colouring(layer) | {"linewidth": width * _POINTS_PER_PIXEL}
    options["show_legend"] = bool(layer.label)
    if layer.kind not in _FILLS:
        return options | {"color": colour, "alpha": style.alpha, "linestyle": style.dash}
    if layer.kind == "points":
        pixels = hv.dim("sizes") if "sizes" in layer.columns else style.size or 6
        options |= {"s": (pixels * _POINTS_PER_PIXEL) ** 2, "marker": _MARKERS[style.marker]}
    if colour == "value":
        return options | {"color": colour, "alpha": fill, "linewidth": 0}
    face, edge = _see_through(colour, fill), _see_through(style.outline or colour, style.alpha)
    if layer.kind == "points":
        stroked = style.marker in ("cross", "x", "dash")
        return options | (
            {"color": edge, "edgecolors": None}
            if stroked
            else {"facecolors": face, "edgecolors": edge}
        )
    return options | {"color": None, "facecolor": face, "edgecolor": edge, "linestyle": style.dash}


def _see_through(colour: str, alpha: float) -> str:
    from matplotlib.colors import to_hex, to_rgba

    return to_hex(to_rgba(colour, alpha), keep_alpha=True)
