"""Plots that any iterative fit can use: its convergence, its error bars and its residuals."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from seiscore.plots import colours
from seiscore.plots.figure import (
    Drawing,
    Figure,
    Layer,
    key,
    line,
    paths,
    points,
    segments,
    thinned,
)
from seiscore.units import round_figures

MAX_PICKS_DRAWN = 2_000
_MOST_NAMES = 19


@Drawing
def convergence(
    histories: Mapping[str, Sequence[float]],
    quantity: str = "χ² per datum",
    target: float | None = None,
) -> Figure:
    """A line for each named history. `target` is the misfit that the data's errors would leave."""
    # An exact fit would stretch the axis down to rounding error.
    misfits = [
        np.log10(np.maximum(h, 1e-9 * max(h, default=0) or 1e-9)) for h in histories.values()
    ]
    steps, series = [np.arange(len(each)) for each in misfits], np.arange(len(misfits))
    last = max([2, *map(len, steps)]) - 1
    every = np.concatenate([[], *steps]), np.concatenate([[], *misfits])
    layers = [
        line([0, last], np.log10(target or np.nan), colour=colours.GUIDE, dash="dashed", width=1),
        paths(steps, misfits, series=series, width=1.8),
        points(*every, series=np.repeat(series, list(map(len, steps))), size=5, name="misfits"),
        *keys(list(histories)),
    ]
    ticks = {float(step): str(step) for step in range(0, last + 1, -(-last // 6))}
    figure = Figure(
        "Convergence",
        "Iteration",
        quantity,
        layers,
        xticks=ticks,
        legend="top_right",
        legend_row=True,
    )
    return with_log_ticks(figure, "y")


@Drawing
def error_bars(unknowns: pd.DataFrame, size: ArrayLike, truth: ArrayLike | None = None) -> Figure:
    """How far each free unknown is from the `truth`, or else its start, with its 95% interval.

    `unknowns` is like `Iterate.to_dataframe()`, and `size` is 100% of each. The bar of an
    unresolved unknown has another colour, and may run off the plot.
    """
    centre = np.asarray(unknowns["start"] if truth is None else truth, dtype=float)
    status = unknowns["status"].to_numpy()
    drawn = (status != "fixed") & np.isfinite(centre)
    change = (100 * (unknowns["value"].to_numpy() - centre) / size)[drawn]
    reach = (196 * unknowns["error"].to_numpy() / size)[drawn]
    unresolved, row = (status[drawn] == "unresolved") | np.isinf(reach), np.arange(len(change))
    edge = 1.1 * np.max(abs(change) + np.where(unresolved, 0, reach), initial=1e-4)
    reach = np.minimum(reach, 100 * edge)
    marks: dict[str, Any] = {"series": unresolved, "palette": (colours.VP, colours.REJECTED)}
    layers = [
        line(0, [-1, len(row)], colour=colours.GUIDE, width=1),
        segments(change - reach, row, change + reach, row, width=2, name="bars", **marks),
        points(change, row, **marks),
    ]
    names = list(enumerate(unknowns["parameter"][drawn]))[:: 1 + len(row) // _MOST_NAMES]
    across = f"Change from the {'start' if truth is None else 'truth'} (%)"
    view: dict[str, Any] = {"xlim": (-edge, edge), "ylim": (-0.6, len(row) - 0.4), "y_down": True}
    return Figure("95% intervals", across, "", layers, yticks=dict(names), **view)


def with_log_ticks(figure: Figure, *axes: Literal["x", "y"]) -> Figure:
    """Label `axes` that hold log₁₀ of a quantity with a few round values of the quantity."""
    for axis in axes:
        low, high = figure.limits(axis)
        powers = 10.0 ** np.arange(np.floor(low), high + 1)
        values = np.outer(powers, [1, 2, 5]).ravel() if high - low < 2 else powers
        if high - low < 0.8:
            step = round_figures((10**high - 10**low) / 4, 1)
            values = step * (np.ceil(10**low / step) + np.arange(6))
        values = values[(low <= np.log10(values)) & (np.log10(values) <= high)]
        ticks = {float(np.log10(each)): f"{each:.5g}" for each in values[:: 1 + len(values) // 8]}
        figure = figure.plus(**{f"{axis}ticks": ticks})
    return figure


def picked(x: ArrayLike, y: ArrayLike, series: ArrayLike, **options: Any) -> Layer:
    """A value for every pick, coloured by `series` and linked to a page's `selection`."""
    rows = thinned(np.arange(np.size(x)), MAX_PICKS_DRAWN)
    x, y, series = (np.asarray(each)[rows] for each in (x, y, series))
    # An exact fit would otherwise magnify rounding error to fill a plot of residuals.
    shown = {"series": series, "hover": {"At": x, "Value": y}, "size": 5, **options}
    return points(x, y.round(6), link="selection", ids=rows, **shown)


def keys(names: Sequence[str]) -> list[Layer]:
    """Legend entries for the usual colours of `series`, unless there is only one."""
    named = zip(names if len(names) > 1 else (), colours.SERIES, strict=False)
    return [key(name[:24], colour) for name, colour in named]


def zero_line(x: ArrayLike) -> Layer:
    return line([np.min(x), np.max(x)], 0, colour=colours.GUIDE, width=1)
