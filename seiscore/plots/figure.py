"""A plot as plain data: its layers of marks, and the axes around them.

Building HoloViews objects takes longer than a slider allows. So a plot is described once in these
terms, `elements` makes HoloViews objects of it, and a page sends only the arrays that changed.
"""

import functools
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from pkgutil import resolve_name
from typing import Any, Generic, Literal, ParamSpec, Self

import numpy as np
from numpy.typing import ArrayLike

from seiscore.plots import colours

Limits = tuple[float, float]
Kind = Literal["line", "points", "segments", "area", "boxes", "image", "labels"]
Arguments = ParamSpec("Arguments")


@dataclass(frozen=True)
class Style:
    """How a layer looks, whatever its data. Choose among a few styles: each is rendered once.

    `palette` is a colour map's name or a tuple of colours, for a layer that has a `value`.
    `fill` is the opacity inside points, areas and boxes, whose outline is `width` wide.
    """

    colour: str = colours.VP
    alpha: float = 1.0
    width: float | None = None
    dash: Literal["solid", "dashed", "dotted"] = "solid"
    size: float | None = None
    marker: str = "circle"
    fill: float | None = None
    outline: str | None = None
    palette: str | tuple[str, ...] = "viridis"
    log: bool = False
    align: Literal["left", "center", "right"] = "center"


@dataclass(frozen=True, eq=False)
class Layer:
    """Marks of one kind and style, made by `line`, `points` and the functions after them.

    Those take the fields of `Style` as keywords, and these:

    label : its entry in the legend, shown only while it has marks.
    name : the name by which a page or a test finds it.
    value, clim, colourbar : a number for each mark, the range of the palette, and the bar's title.
    series : a whole number for each mark, which chooses from `palette` or the usual colours.
    sizes : a size for each point, in pixels.
    hover : columns for the tooltip, by title.
    link, ids : the page's list parameter that holds the selected ids, and each mark's id.
    framed : whether automatic limits make room for it.
    """

    kind: Kind
    columns: Mapping[str, np.ndarray]
    style: Style
    label: str = ""
    name: str = ""
    clim: Limits | None = None
    colourbar: str = ""
    hover: Mapping[str, np.ndarray] = field(default_factory=dict)
    link: str = ""
    ids: np.ndarray | None = None
    framed: bool = True

    def __len__(self) -> int:
        return len(self.columns["x"])

    def rings(self) -> list[np.ndarray]:
        """The x and y of each outline of an area, which NaN parts from the next."""
        outline = np.array([self.columns["x"], self.columns["y"]])
        known = np.flatnonzero(~np.isnan(outline).any(axis=0))
        runs = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
        return [np.ascontiguousarray(outline[:, run]) for run in runs if len(run)]

    def coordinates(self, axis: str) -> list[np.ndarray]:
        return [self.columns[name] for name in (axis, axis + "1") if name in self.columns]


@dataclass(frozen=True, eq=False)
class Figure:
    """A plot. `x` and `y` title the axes with their units; an axis with no title is hidden.

    Limits are (least, greatest) and follow the data unless given. `y_down` turns the y axis over,
    for depth. `equal` gives both axes one scale. `legend` is a corner such as "top_left", "below",
    "row" for one row below a wide plot, or "" for none; `legend_row` makes one row of a legend in
    a corner. `hint` is a line in the corner, as to say why the plot is empty.
    """

    title: str
    x: str
    y: str
    layers: Sequence[Layer]
    _: KW_ONLY
    xlim: Limits | None = None
    ylim: Limits | None = None
    y_down: bool = False
    logx: bool = False
    logy: bool = False
    equal: bool = False
    xticks: Mapping[float, str] | None = None
    yticks: Mapping[float, str] | None = None
    legend: str = "bottom_right"
    legend_row: bool = False
    hint: str = ""

    @property
    def upright(self) -> bool:
        """Whether the names along the x axis are too long to lie side by side."""
        return sum(map(len, (self.xticks or {}).values())) > 22

    def plus(self, *layers: Layer, **changes: Any) -> Self:
        """This figure with more layers on top, and any of its fields changed."""
        return replace(self, layers=[*self.layers, *layers], **changes)

    def limits(self, axis: Literal["x", "y"]) -> Limits:
        """The limits given, or else those of the framed layers with a margin."""
        if (given := getattr(self, axis + "lim")) is not None:
            return float(given[0]), float(given[1])
        log = getattr(self, "log" + axis)
        framed = [layer for layer in self.layers if layer.framed]
        values = np.concatenate(
            [[], *(each for layer in framed for each in layer.coordinates(axis))]
        )
        values = values[np.isfinite(values)]
        values = np.log10(values[values > 0]) if log else values
        low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
        tight = any(layer.kind == "image" and len(layer) for layer in framed)
        margin = (0.0 if tight else 0.04) * (high - low) if high > low else abs(high) / 10 or 1.0
        low, high = low - margin, high + margin
        return (10**low, 10**high) if log else (low, high)

    def holoviews(self) -> Any:
        return resolve_name("seiscore.plots.elements:overlay")(self)


class Drawing(Generic[Arguments]):
    """A plot function. Calling it gives a HoloViews object, and `figure` its description."""

    def __init__(self, figure: Callable[Arguments, Figure]) -> None:
        self.figure = figure
        functools.update_wrapper(self, figure)

    def __call__(self, *given: Arguments.args, **named: Arguments.kwargs) -> Any:
        return self.figure(*given, **named).holoviews()


def line(x: ArrayLike, y: ArrayLike, **options: Any) -> Layer:
    """One curve, or several of one colour with NaN between them; see `joined`."""
    return _layer("line", {"x": x, "y": y}, options)


def points(x: ArrayLike, y: ArrayLike, **options: Any) -> Layer:
    return _layer("points", {"x": x, "y": y}, options)


def segments(x: ArrayLike, y: ArrayLike, x1: ArrayLike, y1: ArrayLike, **options: Any) -> Layer:
    """Straight lines from (x, y) to (x1, y1), such as error bars."""
    return _layer("segments", {"x": x, "y": y, "x1": x1, "y1": y1}, options)


def paths(xs: Sequence[ArrayLike], ys: Sequence[ArrayLike], **options: Any) -> Layer:
    """Curves that each have their own `series`, `value`, `ids` or `hover`, such as rays."""
    path = np.repeat(np.arange(len(xs)), [np.size(each) + 1 for each in xs])
    return joined_paths(joined(xs), joined(ys), path, **options)


def joined_paths(x: np.ndarray, y: np.ndarray, path: Any = None, **options: Any) -> Layer:
    """`paths` that are `joined` already. `path` numbers the vertices; by default NaN ends each."""
    path = np.cumsum(np.isnan(x)) if path is None else path
    start = np.flatnonzero(np.isfinite(x[:-1] + x[1:] + y[:-1] + y[1:]))
    for name in options.keys() & {"series", "value", "ids"}:
        options[name] = np.asarray(options[name])[path[start]]
    hover = {title: np.asarray(v)[path[start]] for title, v in options.pop("hover", {}).items()}
    return segments(x[start], y[start], x[start + 1], y[start + 1], hover=hover, **options)


def area(x: ArrayLike, y: ArrayLike, **options: Any) -> Layer:
    """A filled outline, or several with NaN between them."""
    return _layer("area", {"x": x, "y": y}, options)


def band(x: ArrayLike, low: ArrayLike, high: ArrayLike, **options: Any) -> Layer:
    """The area between two curves of x, broken wherever either is missing."""
    x, low, high = np.broadcast_arrays(*(np.asarray(each, dtype=float) for each in (x, low, high)))
    known = np.flatnonzero(np.isfinite(low + high))
    runs = [run for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1) if len(run)]
    return area(
        joined(np.r_[x[run], x[run][::-1]] for run in runs),
        joined(np.r_[low[run], high[run][::-1]] for run in runs),
        **options,
    )


def boxes(x: ArrayLike, y: ArrayLike, x1: ArrayLike, y1: ArrayLike, **options: Any) -> Layer:
    """Rectangles between opposite corners: bars, or the cells of a matrix."""
    return _layer("boxes", {"x": x, "y": y, "x1": x1, "y1": y1}, options)


def image(values: ArrayLike, x: Limits, y: Limits, **options: Any) -> Layer:
    """`values[row, column]` on an even grid between rising edges `x` and `y`. NaN is blank."""
    layer = _layer("image", {"x": x, "y": y}, options)
    grid = np.asarray(values, dtype=float)
    return replace(layer, columns={**layer.columns, "value": grid}, clim=layer.clim or _span(grid))


def labels(x: ArrayLike, y: ArrayLike, text: Iterable[str], **options: Any) -> Layer:
    layer = _layer("labels", {"x": x, "y": y}, {"colour": colours.GUIDE, **options})
    return replace(layer, columns={**layer.columns, "text": np.array(list(text), dtype=str)})


def key(label: str, colour: str, **options: Any) -> Layer:
    """An entry in the legend alone, for marks that are coloured by `series`."""
    return points([np.nan], [np.nan], label=label, colour=colour, **options)


def joined(pieces: Iterable[ArrayLike]) -> np.ndarray:
    """The pieces end to end, with NaN after each."""
    return np.concatenate([[], *(part for piece in pieces for part in (piece, [np.nan]))])


def thinned(rows: np.ndarray, most: int) -> np.ndarray:
    """At most `most` of `rows`, evenly spread."""
    return rows[np.linspace(0, len(rows) - 1, min(len(rows), most)).round().astype(int)]


def _span(values: np.ndarray) -> Limits:
    known = values[np.isfinite(values)]
    low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 1.0)
    return low, high if high > low else low + 1


def _layer(kind: Kind, given: dict[str, ArrayLike], options: dict[str, Any]) -> Layer:
    if "series" in options:
        count = len(options.setdefault("palette", colours.SERIES))
        options |= {"value": np.asarray(options.pop("series")) % count, "clim": (-0.5, count - 0.5)}
    given |= {name: options.pop(name) for name in ("value", "sizes") if name in options}
    arrays = np.broadcast_arrays(*(np.array(each, dtype=float, ndmin=1) for each in given.values()))
    columns = dict(zip(given, arrays, strict=True))
    if "value" in columns:
        options["clim"] = options.get("clim") or _span(columns["value"])
    if options.get("link"):
        options["ids"] = np.asarray(options.get("ids", np.arange(len(arrays[0]))))
    options["hover"] = {title: np.asarray(v) for title, v in options.get("hover", {}).items()}
    style = {name: options.pop(name) for name in options.keys() & Style.__dataclass_fields__.keys()}
    return Layer(kind, columns, Style(**style), **options)
