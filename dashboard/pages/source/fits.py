"""Records under their synthetics, in order of azimuth."""

from collections.abc import Callable

import numpy as np
from bokeh.events import Tap
from bokeh.models import ColumnDataSource, Range1d

from dashboard import theme
from dashboard.plots.figure import add_hint, new_figure, set_range
from dashboard.plots.polylines import Polylines
from seiscore.methods.source import SourceResult

PHASE_COLOURS = {"P": theme.VP, "SH": theme.VS}
# Rows in view at once; the rest are reached by dragging.
_MOST_IN_VIEW = 20
_HALF_HEIGHT = 0.55


class FitsPlot:
    """One kind of wave. A click calls `clicked` with the row of the nearest record."""

    def __init__(self, phase: str, clicked: Callable[[int], object]) -> None:
        self._phase, self._clicked = phase, clicked
        self._rows = np.zeros(0, int)
        self._frame: tuple[float, ...] = ()
        self.figure = plot = new_figure(
            f"{phase} records (grey) and fits",
            name=f"fits_{phase}",
            x_range=Range1d(),
            y_range=Range1d(),
        )
        plot.update(min_border_left=6, min_border_right=6, frame_align=False)
        plot.yaxis.visible = plot.ygrid.visible = False
        plot.xaxis.axis_label = f"Time after {phase[0]} (s); correlation at right"
        self._lit = ColumnDataSource({"y": []})
        plot.hstrip(
            y0="y0", y1="y1", source=self._lit, color=theme.SELECTED, alpha=0.12, line_alpha=0
        )
        self.light(None)
        self._traces = traces = Polylines(f"traces_{phase}", ())
        for column, colour, width in (
            ("record", theme.PICKS, 2.2),
            ("model", PHASE_COLOURS[phase], 1.2),
        ):
            plot.multi_line(
                traces.cut("x"),
                traces.cut(column),
                source=traces.lines,
                color=colour,
                line_width=width,
            )
        self._labels = ColumnDataSource(dict.fromkeys(("left", "right", "y", "name", "fit"), ()))
        for x, column, align in (("left", "name", "left"), ("right", "fit", "right")):
            plot.text(
                x,
                "y",
                column,
                source=self._labels,
                text_align=align,
                text_font_size="10px",
                text_color=theme.GUIDE,
            )
        self._hint = add_hint(plot)
        self._hint.text = "The records appear with the first fit."
        plot.on_event(Tap, self._on_tap)

    def show(self, result: SourceResult) -> None:
        waves = result.waves
        self._rows = rows = np.flatnonzero(waves.phases == self._phase)
        inside, observed, synthetic = (
            waves.inside[rows],
            waves.samples[rows],
            result.synthetics[rows],
        )
        peak = np.maximum(np.abs(observed), np.abs(synthetic)).max(axis=1, keepdims=True)
        level = -np.arange(len(rows), dtype=float)
        points = {
            "x": np.broadcast_to(waves.times, inside.shape),
            "record": level[:, None] + _HALF_HEIGHT * observed / peak,
            "model": level[:, None] + _HALF_HEIGHT * synthetic / peak,
        }
        flat = {name: values[inside].astype(np.float32) for name, values in points.items()}
        self._traces.show(inside.sum(axis=1), flat, {})
        start, end = waves.times[[0, -1]].tolist()
        start, end = start - 0.24 * (end - start), end + 0.1 * (end - start)
        self._labels.data = {
            "left": np.full(len(rows), start),
            "right": np.full(len(rows), end),
            "y": level + 0.12,
            "name": [
                f"{waves.stations[k].rpartition('.')[2]} {waves.paths.azimuth[k]:.0f}°"
                for k in rows
            ],
            "fit": [f"{1 - result.fit.match.misfits[k]:.2f}" for k in rows],
        }
        if (frame := (start, end, len(rows))) != self._frame:
            self._frame = frame
            set_range(self.figure.x_range, start, end)
            set_range(self.figure.y_range, 0.3 - np.clip(len(rows), 5, _MOST_IN_VIEW), 0.9)
        more = f"Drag for {len(rows) - _MOST_IN_VIEW} more" * (len(rows) > _MOST_IN_VIEW)
        self._hint.text = more if len(rows) else f"No {self._phase} record is in use."

    def light(self, row: int | None) -> None:
        level = -np.flatnonzero(self._rows == row)
        self._lit.data = {"y0": level - 0.5, "y1": level + 0.5}

    def _on_tap(self, event: Tap) -> None:
        if 0 <= (position := round(-event.y)) < len(self._rows):
            self._clicked(int(self._rows[position]))
