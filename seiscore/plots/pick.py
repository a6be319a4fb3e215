"""A gather with its first breaks, the curves of the whole line, and its reciprocal times."""

from dataclasses import replace

import numpy as np

from seiscore._arrays import Floats, Ints
from seiscore.methods.picking import FirstBreaks
from seiscore.methods.picking.conditioning import band_passed
from seiscore.plots import colours
from seiscore.plots.figure import (
    Drawing,
    Figure,
    Layer,
    image,
    joined,
    line,
    points,
    segments,
    thinned,
)
from seiscore.plots.records import SectionAxes

_IMAGE_ROWS, _IMAGE_COLUMNS = 500, 800
_GREYS = tuple(f"#{level:02x}{level:02x}{level:02x}" for level in range(255, -1, -4))
MOST_WIGGLES, _MOST_CURVES, _MOST_PAIRS = 200, 120, 3_000
_MOST_SAMPLES = 6_000_000


def main(breaks: FirstBreaks) -> list[Figure]:
    return [each.figure(breaks) for each in (gather, curves, reciprocal_times)]


def gather_title(breaks: FirstBreaks, number: int) -> str:
    survey, row = breaks.survey, breaks.gathers[number][0]
    place = survey.units.format_length(survey.positions[survey.by_receiver][row], 6)
    common = survey.positions[survey.by_receiver]
    earlier = [
        rows
        for rows in breaks.gathers[max(number - 50, 0) : number]
        if common[rows[0]] == common[row]
    ]
    repeat = f", repeat {len(earlier)}" * bool(earlier)
    return f"{'Instrument' if survey.by_receiver else 'Shot'} at {place}{repeat}"


def _places(breaks: FirstBreaks) -> Floats:
    """Where each trace stands in its gather, in km or degrees."""
    return breaks.survey.positions[not breaks.survey.by_receiver]


def time_shown(breaks: FirstBreaks, reduction_velocity: float | None = None) -> float:
    """A length of record (s) that shows nearly all the first breaks, and a little after them."""
    records = breaks.records
    time = breaks.time if breaks.automatic is None else breaks.automatic.time
    reduced = (time - records.offset / (reduction_velocity or np.inf))[np.isfinite(time)]
    if not len(reduced) or breaks.automatic is None:
        return records.interval * records.sample_count
    return float(f"{max(1.2 * np.quantile(reduced, 0.98), 0) + 2 * breaks.automatic.period:.2g}")


class GatherView:
    """The traces of gather `number` as they are drawn. `rows` are their indices in the line.

    `window` is the time shown (s), and `cuts` the corners (Hz) of a filter for display alone.
    """

    def __init__(
        self,
        breaks: FirstBreaks,
        number: int = 0,
        *,
        window: float | None = None,
        gain: float = 4.0,
        reduction_velocity: float | None = None,
        cuts: tuple[float, float] | None = None,
        shaded: bool | None = None,
    ) -> None:
        survey, settings = breaks.survey, breaks.settings
        self.number, self.gain = number, gain
        self.rows = thinned(breaks.gathers[number], max(_MOST_SAMPLES // survey.sample_count, 1))
        cuts = cuts or (settings.low_cut, settings.high_cut)
        if survey.by_receiver and breaks.automatic and not any(cuts):
            cuts = 0.3 / breaks.automatic.period, 0.0  # Microseisms would hide everything.
        self.traces = band_passed(survey.select(self.rows), *cuts)
        window = window or time_shown(breaks, reduction_velocity)
        lag = self.traces.offset / (reduction_velocity or np.inf)
        # A reduced arrival, or one after a late trigger, can lie before time zero.
        first = max(float((self.traces.start - lag).min()), -window / 15)
        first = min(first, 0.0) if first >= window else first
        # The first sample alone may be the trigger's spike.
        opening = self.traces.samples[:, : max(round(window / 20 / survey.interval), 1)]
        shown = replace(self.traces, samples=self.traces.samples - np.median(opening, 1)[:, None])
        count = max(min(survey.sample_count, _MOST_SAMPLES // len(self.rows)), 2)
        if window - first < count * survey.interval:
            shown = shown.window(first + lag, window - first)
        self.axes = SectionAxes(
            shown,
            position=_places(breaks)[self.rows],
            reduction_velocity=reduction_velocity,
            gain=gain,
            clip=0.8,
            time_span=(first, window),
            time_down=True,
        )
        shaded = len(self.rows) > MOST_WIGGLES if shaded is None else shaded
        self._traces = self._shades(first, window, lag) if shaded else self.axes.wiggles(width=1)

    def _shades(self, first: float, last: float, lag: Floats) -> Layer:
        """Each column shows the nearest trace, at about the screen's resolution."""
        shown, order = self.axes.records, np.argsort(self.axes.x)
        x = self.axes.x[order]
        edges = x[0] - self.axes.spacing / 2, x[-1] + self.axes.spacing / 2
        centres = np.linspace(*edges, 2 * _IMAGE_COLUMNS + 1)[1::2]
        nearest = order[np.searchsorted((x[1:] + x[:-1]) / 2, centres)]
        time = np.linspace(first, last, 2 * _IMAGE_ROWS + 1)[1::2, None] + lag - shown.start
        index = np.rint(time / shown.interval).clip(0, shown.sample_count - 1).astype(np.intp)
        peak = np.maximum(np.abs(shown.samples).max(axis=1), np.finfo(float).tiny)
        shades = (self.gain * shown.samples[np.arange(len(shown)), index] / peak).clip(-1, 1)
        span = first * shown.units.per_second, last * shown.units.per_second
        return image(shades[:, nearest], edges, span, palette=_GREYS, clim=(-1, 1), name="image")

    def figure(self, breaks: FirstBreaks, marked: int | None = None, guides: bool = True) -> Figure:
        """With the picks of `breaks`, and a stripe behind the trace `marked` if it is here."""
        rows, units = self.rows, breaks.records.units
        x, y = self.axes.shown(slice(None), breaks.time[rows])
        error, remarks = breaks.error[rows] * units.per_second, breaks.remarks[rows]
        kind = np.where(breaks.by_hand[rows], 2, remarks != "")
        palette = (colours.VP, colours.REJECTED, colours.SELECTED)
        layers = [
            self._traces,
            self.axes.mark(next(iter(np.flatnonzero(rows == marked).tolist()), None)),
        ]
        layers += [each if guides else _emptied(each) for each in self._guides(breaks)]
        layers.append(
            segments(x, y - error, x, y + error, series=kind, palette=palette, width=4, alpha=0.35)
        )
        size = 16 if len(rows) <= 60 else 6
        for each, label in enumerate(("Pick", "Doubtful", "By hand")):
            on = (kind == each) & np.isfinite(y)
            style = {"colour": palette[each], "marker": "dash", "size": size, "width": 2.5}
            layers.append(points(x[on], y[on], label=label, name=label.lower(), **style))
        across = "Distance" if breaks.records.shot_x is None else "Position"
        return self.axes.figure(gather_title(breaks, self.number), layers, across, legend="row")

    def _guides(self, breaks: FirstBreaks) -> list[Layer]:
        """What the rest of the line says of this gather."""
        survey, rows = breaks.survey, self.rows
        others = [
            breaks.gathers[at]
            for at in (self.number - 1, self.number + 1)
            if 0 <= at < len(breaks.gathers)
        ]
        curves = [self._placed(breaks, _places(breaks)[each], breaks.time[each]) for each in others]
        pairs, shot = breaks.reciprocity(), survey.positions[0][rows[0]]
        back = np.vstack(
            [
                pairs.loc[pairs["shot_a"] == shot, ["shot_b", "time_ba"]],
                pairs.loc[pairs["shot_b"] == shot, ["shot_a", "time_ab"]],
            ]
        )
        fitted = self.axes.shown(slice(None), breaks.predicted[rows])
        neighbours = (joined(curve[axis] for curve in curves) for axis in (0, 1))
        x, y = self._placed(breaks, *back.T)
        diamonds = {"colour": colours.BOUNDS, "marker": "diamond", "size": 11}
        return [
            line(
                *neighbours, label="Nearby shots", colour=colours.SMOOTH, width=1.5, dash="dotted"
            ),
            line(*fitted, label="Fitted section", colour=colours.BEST_FIT, width=1, dash="dashed"),
            points(x, y, label="Reciprocal time", **diamonds),
        ]

    def _placed(self, breaks: FirstBreaks, place: Floats, time: Floats) -> tuple[Floats, Floats]:
        """The plot's coordinates of times at any places, reduced as this gather's are."""
        survey = breaks.survey
        offset = np.abs(place - survey.positions[survey.by_receiver][self.rows[0]])
        reduced = time - offset / (self.axes.velocity or np.inf)
        return _along(breaks, place), reduced * survey.units.per_second


def _emptied(layer: Layer) -> Layer:
    return replace(layer, columns={name: values[:0] for name, values in layer.columns.items()})


def _along(breaks: FirstBreaks, place: Floats) -> Floats:
    return place if breaks.records.in_degrees else place * breaks.records.units.per_km


@Drawing
def gather(breaks: FirstBreaks, number: int = 0, reduction_velocity: float | None = None) -> Figure:
    """One gather, counted from 0 along the line, with its picks and what the line foretells."""
    velocity = reduction_velocity or breaks.settings.reduced_by
    return GatherView(breaks, number, reduction_velocity=velocity).figure(breaks)


@Drawing
def curves(breaks: FirstBreaks, number: int | None = None) -> Figure:
    """The picks of every gather against position, with gather `number` lit."""
    units, place = breaks.records.units, _along(breaks, _places(breaks))

    def drawn(gathers: list[Ints]) -> tuple[Floats, Floats]:
        kept = [rows[np.isfinite(breaks.time[rows])] for rows in gathers]
        time = joined(breaks.time[rows] for rows in kept) * units.per_second
        return joined(place[rows] for rows in kept), time

    every = [breaks.gathers[at] for at in thinned(np.arange(len(breaks.gathers)), _MOST_CURVES)]
    layers = [
        line(*drawn(every), colour=colours.PICKS, width=1),
        line(*drawn([] if number is None else [breaks.gathers[number]]), width=3, name="lit"),
    ]
    across = units.label("Position", "deg" if breaks.records.in_degrees else "km")
    return Figure("All gathers", across, units.label("Time", "s"), layers)


@Drawing
def reciprocal_times(breaks: FirstBreaks) -> Figure:
    """The time from one shot to another less the time back, with twice its standard deviation."""
    units, pairs = breaks.records.units, breaks.reciprocity()
    pairs = pairs.iloc[thinned(np.arange(len(pairs)), _MOST_PAIRS)]
    x = (pairs["shot_a"] + pairs["shot_b"]).to_numpy() / 2 * units.per_km
    y, error = (pairs[name].to_numpy() * units.per_second for name in ("difference", "error"))
    colour = {
        "series": ~pairs["agrees"].to_numpy() * 1,
        "palette": (colours.BOUNDS, colours.REJECTED),
    }
    ends = [x.min(), x.max()] if len(x) else []
    layers = [
        line(ends, np.zeros(len(ends)), colour=colours.GUIDE, width=1),
        segments(x, y - 2 * error, x, y + 2 * error, alpha=0.5, **colour),
        points(x, y, size=6, **colour),
    ]
    return Figure(
        "Reciprocal times, ± 2σ",
        units.label("Midway between the shots", "km"),
        units.label("Forward − reverse", "s"),
        layers,
        hint="" if len(x) else "Needs two shots within each other's spread.",
    )
