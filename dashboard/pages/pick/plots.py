"""One gather with its picks, the whole line's time curves, and the reciprocal times."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from bokeh.models import ColumnDataSource, LinearColorMapper, MultiLine, Span

from dashboard import theme
from dashboard.plots.figure import add_hint, label_axes, new_figure
from dashboard.plots.record_section import RecordSection, Wiggles
from seiscore._arrays import Floats, Ints
from seiscore.methods.picking import FirstBreaks
from seiscore.methods.picking.conditioning import band_passed
from seiscore.observations import Seismograms

_IMAGE_ROWS, _IMAGE_COLUMNS = 600, 1000
_GREYS = [f"#{level:02x}{level:02x}{level:02x}" for level in range(255, -1, -4)]


@dataclass(frozen=True)
class Display:
    """`window` is in s, the cuts in Hz, and `slowness` of the reduction in s/km."""

    window: float
    gain: float
    slowness: float
    low_cut: float
    high_cut: float
    image: bool


def positions(records: Seismograms) -> Floats:
    return records.offset if records.receiver_x is None else records.receiver_x


def prepared(records: Seismograms, rows: Ints, display: Display) -> Seismograms:
    """The part of a gather that is on show, filtered, about its level before the first arrival."""
    gather = band_passed(records.select(rows), display.low_cut, display.high_cut)
    start = max(gather.start.min(), 0.0) if display.slowness == 0 else 0.0
    duration = min(display.window, gather.interval * gather.sample_count)
    return gather.window(start + display.slowness * gather.offset, duration)


class PickPlots:
    """`clicked` gets the index of a trace in the gather on show, and a time in s."""

    def __init__(self, clicked: Callable[[int, float], None]) -> None:
        self.section = RecordSection("Gather", name="gather", time_down=True, on_click=clicked)
        gather = self.section.figure
        self._image = ColumnDataSource(_empty("image x y dw dh"), name="image")
        greys = LinearColorMapper(palette=_GREYS, low=-127, high=127)
        gather.image("image", "x", "y", "dw", "dh", source=self._image, color_mapper=greys)
        self.marks = ColumnDataSource(_empty("x y early late colour"), name="marks")
        drawn = {"source": self.marks, "color": "colour"}
        gather.segment("x", "early", "x", "late", line_width=5, alpha=0.35, **drawn)
        self._dashes = gather.scatter("x", "y", marker="dash", size=16, line_width=2.5, **drawn)

        self.curves = new_figure("All shots", name="curves")
        self._lines = ColumnDataSource(_empty("x y colour width"), name="curve_lines")
        self.curves.multi_line("x", "y", color="colour", line_width="width", source=self._lines)
        self.reciprocal = new_figure("Reciprocal times, ± 2σ", name="reciprocal")
        self._pairs = ColumnDataSource(_empty("x y low high colour"), name="pairs")
        drawn = {"source": self._pairs, "color": "colour"}
        self.reciprocal.segment("x", "low", "x", "high", **drawn)
        self.reciprocal.scatter("x", "y", size=6, **drawn)
        self.reciprocal.add_layout(Span(location=0, dimension="width", line_color=theme.GUIDE))
        self._hint = add_hint(self.reciprocal)

    def show_gather(self, gather: Seismograms, display: Display) -> None:
        place = positions(gather)
        samples = gather.samples - gather.samples[:, :4].mean(axis=1, keepdims=True)
        first = float((gather.start - display.slowness * gather.offset).min().round(3))
        span = first, first + gather.interval * gather.sample_count
        wiggles = samples[:, :2] if display.image else samples
        self.section.show(
            Wiggles(wiggles, gather.interval, gather.start, place, gather.offset),
            units=gather.units,
            in_degrees=gather.in_degrees,
            reduction_velocity=1 / display.slowness if display.slowness else None,
            gain=display.gain,
            clip=0.8,
            time_span=span,
            distance_label="Distance" if gather.receiver_x is None else "Position",
        )
        for renderer in self.section.figure.renderers:
            if isinstance(renderer.glyph, MultiLine):
                renderer.visible = not display.image
        self._dashes.glyph.size = float(np.clip(500 / len(gather), 3, 16))
        self._image.data = (
            _raster(gather, samples, span, display.gain)
            if display.image
            else _empty("image x y dw dh")
        )

    def show_picks(self, breaks: FirstBreaks, rows: Ints) -> None:
        records, units = breaks.records, breaks.records.units
        place = positions(records)
        x, y = self.section.project(place[rows], breaks.time[rows], records.offset[rows])
        spread = breaks.error[rows] * units.per_second
        colour = np.where(breaks.by_hand[rows], theme.SELECTED, theme.VP).tolist()
        self.marks.data = {
            "x": x,
            "y": y,
            "early": y - spread,
            "late": y + spread,
            "colour": colour,
        }
        self._show_curves(breaks, rows[0])
        self._show_pairs(breaks)

    def _show_curves(self, breaks: FirstBreaks, current: int) -> None:
        records, units = breaks.records, breaks.records.units
        place, unit = positions(records), "°" if records.in_degrees else units.length
        shots = np.zeros(len(records)) if records.shot_x is None else records.shot_x
        order = np.lexsort((place, shots))
        order = order[np.isfinite(breaks.time[order])]
        parts = [
            rows for rows in np.split(order, np.flatnonzero(np.diff(shots[order])) + 1) if len(rows)
        ]
        shown = [shots[rows[0]] == shots[current] for rows in parts]
        self._lines.data = {
            "x": [place[rows] * (1 if records.in_degrees else units.per_km) for rows in parts],
            "y": [breaks.time[rows] * units.per_second for rows in parts],
            "colour": [theme.VP if lit else theme.PICKS for lit in shown],
            "width": [3 if lit else 1 for lit in shown],
        }
        label_axes(self.curves, ("Position", unit), ("Time", units.time))

    def _show_pairs(self, breaks: FirstBreaks) -> None:
        pairs, units = breaks.reciprocity().astype(float), breaks.records.units
        y, spread = (pairs[name].to_numpy() * units.per_second for name in ("difference", "error"))
        self._pairs.data = {
            "x": (pairs["shot_a"] + pairs["shot_b"]).to_numpy() / 2 * units.per_km,
            "y": y,
            "low": y - 2 * spread,
            "high": y + 2 * spread,
            "colour": np.where(pairs["agrees"] > 0, theme.BOUNDS, theme.REJECTED).tolist(),
        }
        self._hint.text = "" if len(pairs) else "Needs two shots within each other's spread."
        axes = ("Midway between the shots", units.length), ("Forward − reverse", units.time)
        label_axes(self.reciprocal, *axes)


def _raster(gather: Seismograms, samples: Floats, span: tuple[float, float], gain: float) -> dict:
    """Each column shows the nearest trace, at about the screen's resolution."""
    place = positions(gather)
    order = np.argsort(place)
    margin = np.ptp(place) / max(2 * len(place) - 2, 1) or 0.05 * abs(place[0]) or 0.5
    left, right = place.min() - margin, place.max() + margin
    centres = left + (right - left) * (np.arange(_IMAGE_COLUMNS) + 0.5) / _IMAGE_COLUMNS
    nearest = order[np.searchsorted((place[order][1:] + place[order][:-1]) / 2, centres)]
    count = min(gather.sample_count, _IMAGE_ROWS)
    kept = samples[:, ((np.arange(count) + 0.5) * gather.sample_count / count).astype(int)]
    peak = np.maximum(np.abs(samples).max(axis=1, keepdims=True), np.finfo(float).tiny)
    shades = (127 * np.clip(gain * kept / peak, -1, 1)).astype(np.int8)[nearest].T
    along, per_second = 1 if gather.in_degrees else gather.units.per_km, gather.units.per_second
    return {
        "image": [np.ascontiguousarray(shades)],
        "x": [left * along],
        "y": [span[0] * per_second],
        "dw": [(right - left) * along],
        "dh": [(span[1] - span[0]) * per_second],
    }


def _empty(names: str) -> dict[str, list[float]]:
    return {name: [] for name in names.split()}
