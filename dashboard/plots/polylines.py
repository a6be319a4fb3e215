"""Many lines of different lengths, sent to the browser as a few flat arrays."""

import itertools
from collections.abc import Mapping, Sequence

import numpy as np
from bokeh.core.property.vectorization import Expr
from bokeh.models import ColumnDataSource, CustomJSExpr
from numpy.typing import ArrayLike

_CUT = """
const {start, stop} = this.data
const values = Float64Array.from(points.data[column] ?? [])
return Array.from(start, (first, row) => values.subarray(first, stop[row]))
"""


class Polylines:
    """`lines` has a row per line and `points` a row per vertex; the browser cuts them apart.

    Bokeh sends each array as a message of its own, which for a hundred rays costs more than
    tracing them. Draw with `multi_line(xs=p.cut("x"), ys=p.cut("y"), source=p.lines)`.
    """

    def __init__(self, name: str, columns: Sequence[str]) -> None:
        empty: dict[str, list[float]] = {column: [] for column in ("start", "stop", *columns)}
        self.lines = ColumnDataSource(empty, name=name)
        self.points = ColumnDataSource(name=f"{name}_points")
        self._revisions = itertools.count()

    def cut(self, column: str) -> Expr:
        return Expr(CustomJSExpr(args={"points": self.points, "column": column}, code=_CUT))

    def show(
        self, lengths: ArrayLike, points: Mapping[str, ArrayLike], lines: Mapping[str, ArrayLike]
    ) -> None:
        """Replace everything. `lengths` counts the vertices of each line."""
        counts = np.asarray(lengths, dtype=np.int32)
        stop = np.cumsum(counts, dtype=np.int32)
        self.points.data = {name: np.asarray(values) for name, values in points.items()}
        self.lines.data = {"start": stop - counts, "stop": stop, **lines, **self._stamp(len(stop))}

    def move(self, column: str, values: ArrayLike) -> None:
        """Replace one coordinate of every vertex."""
        self.points.data[column] = np.asarray(values)
        self.lines.data.update(self._stamp(len(self.lines.data["stop"])))

    def _stamp(self, rows: int) -> dict[str, list[int]]:
        """The browser redraws only when `lines` changes, so it must change with `points`."""
        return {"revision": [next(self._revisions)] * rows}
