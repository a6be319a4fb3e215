"""How a misfit falls from one iteration to the next."""

from collections.abc import Mapping, Sequence

import numpy as np
from bokeh.models import (
    ColumnDataSource,
    CustomJSTicker,
    CustomJSTickFormatter,
    DataRange1d,
    LogAxis,
    LogScale,
    Span,
)

from dashboard import theme
from dashboard.plots.figure import new_figure
from dashboard.plots.series import SeriesLegend, series_colours

# Bokeh spaces a log axis's ticks evenly in value when it spans under two decades, so they crowd.
_TICKS = """
const low = Math.min(cb_data.start, cb_data.end), high = Math.max(cb_data.start, cb_data.end)
const decades = Math.log10(high / low), ticks = []
if (!(low > 0 && decades > 0 && decades < 700)) return ticks
if (decades < 0.7) {
    const rough = (high - low) / 5, unit = 10 ** Math.floor(Math.log10(rough))
    const step = unit * [1, 2, 5, 10].find(multiple => multiple * unit >= rough)
    for (let at = 0; at < 6; at++) ticks.push((Math.ceil(low / step) + at) * step)
} else {
    const multiples = decades < 2 ? [1, 2, 5] : decades < 3 ? [1, 3] : [1]
    const stride = Math.ceil(decades / 6)
    const first = stride * Math.floor(Math.log10(low) / stride)
    for (let power = first; 10 ** power <= high; power += stride)
        ticks.push(...multiples.map(multiple => multiple * 10 ** power))
}
return ticks.filter(tick => low <= tick && tick <= high)
"""
_LABEL = """
const round = Number(tick.toPrecision(10))
return round >= 1e-4 && round < 1e5 ? String(round) : round.toExponential()
"""


class ConvergencePlot:
    """One line for each named history, on a logarithmic axis labelled `quantity`."""

    def __init__(
        self, title: str = "Convergence", quantity: str = "Misfit", name: str = "convergence"
    ) -> None:
        self._lines = ColumnDataSource({"step": [], "misfit": [], "colour": []})
        self.source = ColumnDataSource({"step": [], "misfit": [], "colour": []}, name=name)
        misfits = DataRange1d(range_padding=0.15)
        self.figure = plot = new_figure(title, name=f"{name}_plot", y_range=misfits)
        plot.y_scale = LogScale()
        plot.left = [LogAxis(axis_label=quantity, minor_tick_out=0, syncable=False)]
        plot.left[0].ticker = CustomJSTicker(major_code=_TICKS)
        plot.left[0].formatter = CustomJSTickFormatter(code=_LABEL)
        plot.ygrid[0].axis = plot.left[0]
        plot.below[0].axis_label = "Iteration"
        plot.below[0].ticker.min_interval = 1
        self._legend = SeriesLegend(plot)
        plot.multi_line("step", "misfit", source=self._lines, color="colour", line_width=1.8)
        plot.scatter("step", "misfit", source=self.source, color="colour", size=5)
        self._target = Span(dimension="width", line_color=theme.GUIDE, line_dash="dashed")
        plot.add_layout(self._target)

    def show(
        self,
        histories: Sequence[float] | Mapping[str, Sequence[float]],
        *,
        target: float | None = None,
        quantity: str | None = None,
    ) -> None:
        """`target` is drawn dashed: the misfit that the data's errors would leave."""
        named = histories if isinstance(histories, Mapping) else {"": histories}
        # An exact fit would stretch the axis down to rounding error.
        misfits = [np.maximum(h, 1e-9 * max(h, default=0) or 1e-9).tolist() for h in named.values()]
        steps = [list(range(len(misfit))) for misfit in misfits]
        colours = series_colours(range(len(named)))
        self._lines.data = {"step": steps, "misfit": misfits, "colour": colours}
        self.source.data = {
            "step": [step for line in steps for step in line],
            "misfit": [misfit for line in misfits for misfit in line],
            "colour": [colour for colour, line in zip(colours, steps, strict=True) for _ in line],
        }
        self._legend.show(list(named))
        self._target.update(visible=bool(target), location=target or 1.0)
        if quantity is not None:
            self.figure.left[0].axis_label = quantity
