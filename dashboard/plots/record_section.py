"""Wiggles against distance, thinned to what the screen can show."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from bokeh.core.property.vectorization import value
from bokeh.events import RangesUpdate, Tap
from bokeh.models import ColumnDataSource, LegendItem, Range1d

from dashboard import theme
from dashboard.plots.figure import add_legend, label_axes, new_figure, set_range
from dashboard.plots.polylines import Polylines
from seiscore._arrays import Floats, Ints
from seiscore.observations import Seismograms
from seiscore.units import Units

# Vertices sent for one set of traces, and the most that one trace can use on a screen.
_VERTEX_BUDGET = 160_000
_MOST_PER_TRACE = 1_200
_LEAST_PER_TRACE = 64

Span = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Wiggles:
    """`samples[i, j]` lies at `start[i] + j * interval` s, and is drawn at `position[i]`.

    Positions are in km or degrees. Times are reduced by `offset`, or if that is None by the size
    of `position`. `label` puts the set in the legend.
    """

    samples: Floats
    interval: float
    start: Floats
    position: Floats
    offset: Floats | None = None
    label: str = ""

    @classmethod
    def of(cls, records: Seismograms, label: str = "") -> Self:
        """`records`, each at its distance from the shot."""
        return cls(records.samples, records.interval, records.start, records.offset, label=label)

    def reduced_start(self, slowness: float) -> Floats:
        return self.start - slowness * np.abs(self.position if self.offset is None else self.offset)

    @property
    def peaks(self) -> Floats:
        return np.maximum(self.samples.max(axis=1), -self.samples.min(axis=1))


def thinned(samples: Floats, most: int) -> Ints:
    """Per row, at most `most` indices in order, which keep each stretch's least and greatest."""
    rows, count = samples.shape
    if count <= most:
        return np.broadcast_to(np.arange(count), samples.shape)
    width = -(-count // (most // 2))
    stretches = np.pad(samples, ((0, 0), (0, -count % width)), "edge").reshape(rows, -1, width)
    extremes = np.sort(np.stack([stretches.argmin(axis=2), stretches.argmax(axis=2)], axis=2))
    return (extremes + width * np.arange(stretches.shape[1])[:, None]).reshape(rows, -1)


class RecordSection:
    """One set of traces with another over it. Zooming in redraws them in more detail.

    `on_click` is called with the index of the nearest trace and the unreduced time (s) clicked.
    Draw anything else on `figure`, at the coordinates that `project` gives.
    """

    def __init__(
        self,
        title: str,
        *,
        name: str = "section",
        colours: tuple[str, str] = (theme.PICKS, theme.VP),
        widths: tuple[float, float] = (1.2, 1.2),
        time_down: bool = False,
        on_click: Callable[[int, float], None] | None = None,
    ) -> None:
        self._distances, self._times = Range1d(), Range1d()
        self.figure = new_figure(title, name=name, x_range=self._distances, y_range=self._times)
        self._time_down, self._on_click = time_down, on_click
        self._marked = ColumnDataSource({"x": []}, name=f"{name}_marked")
        self.figure.vspan("x", source=self._marked, color=theme.SELECTED, alpha=0.2, line_width=12)
        self._lines = [Polylines(f"{name}_{part}", ()) for part in ("traces", "overlay")]
        self._items = list(map(self._add_set, self._lines, colours, widths))
        add_legend(self.figure, "top_right").items = self._items
        self._sets: tuple[Wiggles, ...] = ()
        self._scales: list[Floats] = []
        self._slowness, self._clip, self._per_distance, self._per_second = 0.0, np.inf, 1.0, 1.0
        self._frame: tuple[Span, Span] | None = None
        self._view: tuple[Span, Span] = ((0, 1), (0, 1))
        self.figure.on_event(Tap, lambda event: self.click(event.x, event.y))
        self.figure.on_event(RangesUpdate, lambda e: self.look_at((e.x0, e.x1), (e.y0, e.y1)))

    def _add_set(self, lines: Polylines, colour: str, width: float) -> LegendItem:
        glyph = self.figure.multi_line(
            xs=lines.cut("x"), ys=lines.cut("y"), source=lines.lines, color=colour, line_width=width
        )
        return LegendItem(label=value(""), renderers=[glyph], visible=False)

    def show(
        self,
        traces: Wiggles,
        overlay: Wiggles | None = None,
        *,
        units: Units,
        in_degrees: bool = False,
        reduction_velocity: float | None = None,
        gain: float = 1.0,
        normalise: bool = True,
        shared_scale: bool = False,
        clip: float = 2.0,
        time_span: Span | None = None,
        distance_label: str = "Distance",
    ) -> None:
        """Replace the traces. The view holds still unless their extent has changed.

        At a `gain` of 1 a peak reaches 0.6 of the trace spacing: each trace's own peak if
        `normalise`, else the largest of all. Swings are cut at `clip` spacings. With
        `shared_scale` the overlay is drawn at the scale of the traces under it, not its own.
        `reduction_velocity` is in km/s (or degrees/s), and `time_span` in reduced s.
        """
        self._sets = (traces,) if overlay is None else (traces, overlay)
        self._slowness = 1 / reduction_velocity if reduction_velocity else 0.0
        self._per_distance = 1.0 if in_degrees else units.per_km
        self._per_second = units.per_second
        spacing = _spacing(traces.position)
        self._clip = clip * spacing
        self._scales = [
            0.6 * gain * spacing * _inverse_peaks(traces if shared_scale else wiggles, normalise)
            for wiggles in self._sets
        ]
        self._set_frame(traces, spacing, time_span)
        speed = reduction_velocity or 0.0
        with_unit = f"{speed:.4g}°/s" if in_degrees else units.format_velocity(speed, 4)
        label_axes(
            self.figure,
            (distance_label, "°" if in_degrees else units.length),
            (f"T − x / {with_unit}" if speed else "Time", units.time),
        )
        self._draw()

    def _set_frame(self, traces: Wiggles, spacing: float, time_span: Span | None) -> None:
        first = traces.reduced_start(self._slowness)
        duration = traces.interval * (traces.samples.shape[1] - 1)
        early, late = np.multiply(
            time_span or (first.min(), first.max() + duration), self._per_second
        ).tolist()
        if traces.label and time_span is None and not self._time_down:
            late += 0.08 * (late - early)  # Room for the legend.
        edges = (traces.position.min() - spacing, traces.position.max() + spacing)
        left, right = np.multiply(edges, self._per_distance).tolist()
        frame = ((left, right), (early, late))
        if frame != self._frame:
            self._frame = self._view = frame
            set_range(self._distances, left, right)
            set_range(self._times, *((late, early) if self._time_down else (early, late)))

    def project(self, position: Floats, time: Floats, offset: Floats) -> tuple[Floats, Floats]:
        """The plot's coordinates of times (s) on traces at `position` and `offset`."""
        reduced = time - self._slowness * np.abs(offset)
        return position * self._per_distance, reduced * self._per_second

    def mark(self, trace: int | None) -> None:
        """Light one trace, or none."""
        positions = [] if trace is None else [self._sets[0].position[trace] * self._per_distance]
        self._marked.data = {"x": [float(position) for position in positions]}

    def click(self, x: float, y: float) -> None:
        """Act on a click at the plot's coordinates."""
        if self._on_click is None or not self._sets:
            return
        traces = self._sets[0]
        nearest = int(np.argmin(np.abs(traces.position * self._per_distance - x)))
        reduction = traces.start[nearest] - traces.reduced_start(self._slowness)[nearest]
        self._on_click(nearest, float(y / self._per_second + reduction))

    def look_at(self, x: Span, y: Span) -> None:
        """Redraw for a view in the plot's coordinates, if the traces had to be thinned."""
        view = ((min(x), max(x)), (min(y), max(y)))
        if view != self._view:
            self._view = view
            if not all(map(_fits_whole, self._sets)):
                self._draw()

    def _draw(self) -> None:
        for number, (lines, item) in enumerate(zip(self._lines, self._items, strict=True)):
            if number < len(self._sets):
                wiggles = self._sets[number]
                x, y = self._vertices(wiggles, self._scales[number])
                lines.show([x.shape[1]] * len(x), {"x": x.ravel(), "y": y.ravel()}, {})
                item.update(label=value(wiggles.label), visible=bool(wiggles.label))
            elif len(lines.lines.data["stop"]):
                lines.show([], {"x": [], "y": []}, {})
                item.visible = False

    def _vertices(self, wiggles: Wiggles, scale: Floats) -> tuple[np.ndarray, np.ndarray]:
        first = wiggles.reduced_start(self._slowness)
        rows, skipped, samples = self._in_view(wiggles, first)
        share = _VERTEX_BUDGET // max(len(rows), 1)
        kept = thinned(samples, int(np.clip(share, _LEAST_PER_TRACE, _MOST_PER_TRACE)))
        swing = np.take_along_axis(samples, kept, axis=1) * scale[rows, None]
        x = wiggles.position[rows, None] + np.clip(swing, -self._clip, self._clip)
        y = first[rows, None] + (skipped[:, None] + kept) * wiggles.interval
        return (x * self._per_distance).astype("f4"), (y * self._per_second).astype("f4")

    def _in_view(self, wiggles: Wiggles, first: Floats) -> tuple[Ints, Ints, Floats]:
        """The rows in or near the view, the samples skipped before it, and those within."""
        total, count = wiggles.samples.shape
        whole = np.arange(total), np.zeros(total, dtype=np.intp), wiggles.samples
        if _fits_whole(wiggles):
            return whole
        left, right = _widened(self._view[0]) / self._per_distance
        early, late = _widened(self._view[1]) / self._per_second
        rows = np.flatnonzero((wiggles.position >= left) & (wiggles.position <= right))
        if not len(rows):
            return whole
        length = int(min(count, (late - early) / wiggles.interval + 2))
        skipped = np.clip((early - first[rows]) // wiggles.interval, 0, count - length)
        index = skipped.astype(np.intp)[:, None] + np.arange(length)
        return rows, index[:, 0], wiggles.samples[rows[:, None], index]


def _fits_whole(wiggles: Wiggles) -> bool:
    return wiggles.samples.size <= _VERTEX_BUDGET and wiggles.samples.shape[1] <= _MOST_PER_TRACE


def _widened(span: Span) -> Floats:
    """With a margin, so that a short pan shows no bare edge."""
    return np.add(span, np.array([-0.15, 0.15]) * (span[1] - span[0]))


def _spacing(position: Floats) -> float:
    gaps = np.diff(np.unique(position))
    return float(np.median(gaps)) if len(gaps) else 0.1 * abs(float(position[0])) or 1.0


def _inverse_peaks(wiggles: Wiggles, each: bool) -> Floats:
    peaks = wiggles.peaks if each else np.full(len(wiggles.samples), wiggles.peaks.max())
    return np.divide(1, peaks, out=np.zeros(len(peaks)), where=peaks > 0)
