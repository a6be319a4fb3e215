"""Record sections: wiggles against distance, thinned to what a screen can show."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore._arrays import Floats, Ints
from seiscore.observations import Seismograms
from seiscore.plots import colours
from seiscore.plots.figure import Drawing, Figure, Layer, Limits, line

# Vertices for one set of traces, and the most and least for one trace.
_VERTEX_BUDGET = 160_000
_MOST_PER_TRACE, _LEAST_PER_TRACE = 1_200, 64


@Drawing
def record_section(
    records: Seismograms, reduction_velocity: float | None = None, gain: float = 1.0
) -> Figure:
    """Each trace at its distance from the shot, scaled to its own peak."""
    axes = SectionAxes(records, reduction_velocity=reduction_velocity, gain=gain)
    return axes.figure(records.name, [axes.wiggles()])


class SectionAxes:
    """The axes of a section of `records`, and layers drawn on them.

    Traces stand at `position` (km or degrees; by default their offsets). Times are reduced at
    `reduction_velocity` (km/s or degrees/s), and `time_span` is in reduced s. At a `gain` of 1 a
    peak reaches 0.6 of the trace spacing: each trace's own peak if `normalise`, or else the
    largest of all. Swings are cut at `clip` spacings.
    """

    def __init__(
        self,
        records: Seismograms,
        *,
        position: Floats | None = None,
        reduction_velocity: float | None = None,
        gain: float = 1.0,
        normalise: bool = True,
        clip: float = 2.0,
        time_span: Limits | None = None,
        time_down: bool = False,
    ) -> None:
        self.records, self.velocity, self.time_down = records, reduction_velocity, time_down
        self._scale = 1.0 if records.in_degrees else records.units.per_km
        self.x = (records.offset if position is None else position) * self._scale
        self._reduction = records.offset / (reduction_velocity or np.inf)
        gaps = np.diff(np.unique(self.x))
        self.spacing = float(np.median(gaps)) if len(gaps) else 0.1 * abs(self.x[0]) or 1.0
        peaks = np.maximum(records.samples.max(axis=1), -records.samples.min(axis=1))
        peaks = peaks if normalise else np.full(len(peaks), peaks.max())
        self._gains = 0.6 * gain * self.spacing / np.where(peaks > 0, peaks, np.inf)
        self._clip = clip * self.spacing
        first = records.start - self._reduction
        whole = first.min(), first.max() + records.interval * (records.sample_count - 1)
        self._times = np.multiply(time_span or whole, records.units.per_second)

    def shown(self, rows: Any, time: ArrayLike) -> tuple[Floats, Floats]:
        """The plot's coordinates of a `time` (s after the shot) on each of these traces."""
        return self.x[rows], (time - self._reduction[rows]) * self.records.units.per_second

    def nearest(self, x: float, y: float) -> tuple[int, float]:
        """The trace nearest a point of the plot, and the time there (s after the shot)."""
        row = int(np.argmin(np.abs(self.x - x)))
        return row, float(y / self.records.units.per_second + self._reduction[row])

    def wiggles(
        self,
        records: Seismograms | None = None,
        view: tuple[Limits, Limits] | None = None,
        **options: Any,
    ) -> Layer:
        """The traces, or other `records` at their places and their scale.

        Long traces are thinned, so a `view` of the plot's x and y limits shows more of them.
        """
        records = self.records if records is None else records
        rows, skipped, samples = self._within(records, view)
        share = np.clip(_VERTEX_BUDGET // len(rows), _LEAST_PER_TRACE, _MOST_PER_TRACE)
        kept = extremes(samples, int(share))
        swing = np.take_along_axis(samples, kept, axis=1) * self._gains[rows, None]
        time = records.start[rows, None] + (skipped[:, None] + kept) * records.interval
        x, y = self.shown(rows[:, None], time)
        x = x + np.clip(swing, -self._clip, self._clip)
        return line(*map(by_rows, (x, y)), **{"colour": colours.PICKS, "width": 1.2, **options})

    def _within(
        self, records: Seismograms, view: tuple[Limits, Limits] | None
    ) -> tuple[Ints, Ints, Floats]:
        """The rows in or near the view, the samples skipped before it, and those within."""
        total, count = records.samples.shape
        whole = np.arange(total), np.zeros(total, dtype=np.intp), records.samples
        if view is None or (total * count <= _VERTEX_BUDGET and count <= _MOST_PER_TRACE):
            return whole
        # With a margin, so that a short pan shows no bare edge.
        (left, right), times = (np.sort(ends) + np.ptp(ends) * np.r_[-0.15, 0.15] for ends in view)
        if not len(rows := np.flatnonzero((self.x >= left) & (self.x <= right))):
            return whole
        early, late = times / records.units.per_second
        length = int(min(count, (late - early) / records.interval + 2))
        before = early + self._reduction[rows] - records.start[rows]
        skipped = np.clip(before // records.interval, 0, count - length).astype(np.intp)
        return rows, skipped, records.samples[rows[:, None], skipped[:, None] + np.arange(length)]

    def mark(self, trace: int | None) -> Layer:
        """A broad stripe behind one trace, or behind none."""
        x: Floats = self.x[[] if trace is None else [trace, trace]]
        style = {"colour": colours.SELECTED, "alpha": 0.2, "width": 12}
        return line(x, self._times[: len(x)], name="marked", **style)

    def distance_label(self, quantity: str = "Distance") -> str:
        return self.records.units.label(quantity, "deg" if self.records.in_degrees else "km")

    @property
    def xlim(self) -> Limits:
        return float(self.x.min() - self.spacing), float(self.x.max() + self.spacing)

    def figure(
        self, title: str, layers: Sequence[Layer], across: str = "Distance", **options: Any
    ) -> Figure:
        units, (early, late) = self.records.units, self._times
        time = "Time"
        if self.velocity:
            speed = units.format_velocity(self.velocity, 4)
            time = "T − x / " + (f"{self.velocity:.4g}°/s" if self.records.in_degrees else speed)
        frame: dict[str, Any] = {"xlim": self.xlim, "ylim": (early, late), "y_down": self.time_down}
        frame.update({"legend": "below", **options})
        return Figure(title, self.distance_label(across), units.label(time, "s"), layers, **frame)


def extremes(samples: Floats, most: int) -> Ints:
    """Per row, at most `most` indices in order, which keep each stretch's least and greatest."""
    rows, count = samples.shape
    if count <= most or not rows:
        return np.broadcast_to(np.arange(count), samples.shape)
    width = -(-count // (most // 2))
    stretches = np.pad(samples, ((0, 0), (0, -count % width)), "edge").reshape(rows, -1, width)
    ends = np.sort(np.stack([stretches.argmin(axis=2), stretches.argmax(axis=2)], axis=2))
    return (ends + width * np.arange(stretches.shape[1])[:, None]).reshape(rows, -1)


def by_rows(values: np.ndarray) -> Floats:
    """The rows end to end, with NaN after each."""
    return np.column_stack([values, np.full(len(values), np.nan)]).ravel()
