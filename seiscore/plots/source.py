"""An earthquake's mechanism, depth and moment rate, and the records that they explain."""

import math
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from seiscore.earth.mechanism import format_power
from seiscore.errors import InputError
from seiscore.methods.source import SourceResult, deconvolve_station
from seiscore.methods.source.deconvolution import clearest_pulse, predicted_pulse
from seiscore.methods.source.prepare import BY_HAND
from seiscore.plots import beach_ball, colours, slip
from seiscore.plots.figure import Drawing, Figure, Layer, area, boxes, joined, labels, line, points

_LOOKS = {"P": (colours.VP, "circle"), "SH": (colours.VS, "triangle")}
_MOST_REFITS = 60
# Rows in view at once; the rest are reached by dragging.
_MOST_IN_VIEW = 20
_HALF_HEIGHT = 0.55
_SMALL_RADIUS, _SMALL_X = 0.27, 1.45


def main(result: SourceResult) -> list[Figure]:
    finite = [
        slip.slip_map.figure(result.slip, each) for each in ("slip", "resolution") if result.slip
    ]
    traces = [fits.figure(result, phase) for phase in _LOOKS if phase in result.waves.phases]
    return [
        focal_sphere.figure(result),
        moment_rate.figure(result),
        *finite,
        *traces,
        depths.figure(result),
    ]


@Drawing
def focal_sphere(result: SourceResult) -> Figure:
    """The whole source with its refits and stations, and beside it each of several subevents."""
    several = result.subevents if len(result.subevents) > 1 else ()
    heights = np.linspace(1, -1, 2 * len(several) + 1)[1::2]
    radius = min(_SMALL_RADIUS, 0.9 / max(len(several), 1))
    small = [
        (each.mechanism, _SMALL_X, y, radius) for each, y in zip(several, heights, strict=True)
    ]
    balls = [(result.mechanism, 0.0, 0.0, 1.0), *small]
    refits = [(each.mechanism, 0, 0, 1) for each in result.resamples[:_MOST_REFITS]]
    catalogue = [(result.catalogue.mechanism, 0, 0, 1)] if result.catalogue else []
    dip, azimuth = np.radians(result.takeoff_angles()), np.radians(result.waves.paths.azimuth)
    rays = [np.sin(dip) * np.cos(azimuth), np.sin(dip) * np.sin(azimuth), np.cos(dip)]
    east, north = beach_ball.project(np.transpose(rays))
    spread: dict[str, Any] = {"colour": colours.BOUNDS, "width": 1}
    layers = [
        beach_ball.shading(balls),
        beach_ball.nodal_planes(refits, alpha=0.3, name="refits", **spread),
        beach_ball.nodal_planes(catalogue, colour=colours.DENSITY, dash="dashed", width=1.5),
        beach_ball.nodal_planes(balls, colour=colours.BEST_FIT, width=1.6),
        beach_ball.rims(balls),
        *beach_ball.axes(
            result.mechanism, result.mechanism_error, dash="dotted", name="range", **spread
        ),
        labels(
            [0, *[_SMALL_X - radius - 0.08] * len(small)],
            [1.1, *heights],
            ["N", *map(str, range(1, len(small) + 1))],
        ),
        *_by_phase(result, east, north, size=6),
    ]
    title = "Mechanism" + "; catalogue dashed" * bool(catalogue)
    view: dict[str, Any] = {"xlim": (-1.05, 1.75 if small else 1.05), "ylim": (-1.05, 1.2)}
    return Figure(title, "", "", layers, equal=True, legend="", **view)


def _by_phase(result: SourceResult, x: np.ndarray, y: np.ndarray, size: float) -> list[Layer]:
    layers = []
    for phase, (colour, marker) in _LOOKS.items():
        rows = np.flatnonzero(result.waves.phases == phase)
        look = {"colour": colour, "marker": marker, "size": size, "label": phase, "name": phase}
        hover = {"Record": result.waves.names[rows]}
        layers.append(points(x[rows], y[rows], link="selection", ids=rows, hover=hover, **look))
    return layers


def listed_records(result: SourceResult, phase: str, of_slip: bool = False) -> list[str]:
    """The names in `fits` from the top down: those in use, then those left out by hand."""
    waves = result.slip.waves if of_slip and result.slip else result.waves
    unused = [name for name, why in waves.left_out if why == BY_HAND and name.endswith(f" {phase}")]
    return [*waves.names[waves.phases == phase].tolist(), *unused]


@Drawing
def fits(
    result: SourceResult,
    phase: str = "P",
    *,
    of_slip: bool = False,
    selected: Sequence[int] = (),
    struck_out: Collection[str] = (),
) -> Figure:
    """The records of "P" or "SH" by azimuth, under the subevents' or the slip's synthetics.

    The `selected` rows of the result's records are lit, and the names in `struck_out` are marked.
    """
    fitted = result.slip if of_slip and result.slip else result
    waves, names = fitted.waves, listed_records(result, phase, of_slip)
    rows, level = np.flatnonzero(waves.phases == phase), np.arange(len(names))
    pair = np.array([waves.samples[rows], fitted.synthetics[rows]])
    norms = np.prod(np.linalg.norm(pair, axis=2), axis=0) + 1e-300
    verdicts = [f"{each:.2f}" for each in np.vecdot(*pair) / norms] + ["out"] * (
        len(names) - len(rows)
    )
    scaled = np.where(waves.inside[rows], pair / np.abs(pair).max(axis=(0, 2))[:, None], np.nan)
    observed, synthetic = level[: len(rows), None] - _HALF_HEIGHT * scaled
    times, span = joined([waves.times] * len(rows)), np.ptp(waves.times)
    left, right = waves.times[0] - 0.38 * span, waves.times[-1] + 0.18 * span
    azimuths = [f" {each:.0f}°" for each in waves.paths.azimuth[rows]] + [""] * (
        len(names) - len(rows)
    )
    stations = [_station(name) + azimuth for name, azimuth in zip(names, azimuths, strict=True)]

    def strips(marked: np.ndarray, **look: Any) -> Layer:
        return boxes(left, level[marked] - 0.5, right, level[marked] + 0.5, **look)

    lit = result.waves.names[[row for row in selected if row < len(result.waves)]]
    out = np.isin(names, list(struck_out)) | (level >= len(rows))
    layers = [
        strips(np.isin(names, lit), colour=colours.SELECTED, fill=0.12, name="lit"),
        strips(out, colour=colours.GUIDE, fill=0.25, name="out"),
        line(times, joined(observed), colour=colours.PICKS, width=2.2, name="records"),
        line(times, joined(synthetic), colour=_LOOKS[phase][0], width=1.2),
        labels(left, level - 0.15, stations, align="left", size=10)
        if names
        else labels([], [], []),
        labels(right, level - 0.15, verdicts, align="right", size=10)
        if names
        else labels([], [], []),
    ]
    hidden = len(names) - _MOST_IN_VIEW
    return Figure(
        f"{phase} (grey), fit and correlation",
        f"Time after {phase[0]} (s)",
        "",
        layers,
        xlim=(left, right),
        ylim=(-0.9, min(max(len(names), 5), _MOST_IN_VIEW) - 0.3),
        y_down=True,
        legend="",
        hint=f"{hidden} more lie below." * (hidden > 0)
        if names
        else f"No {phase} record is in use.",
    )


def _station(record: str) -> str:
    """The station's code in a name such as "II.BFO.00.BH P", which may lack its network."""
    codes = record.rpartition(" ")[0].split(".")
    return codes[len(codes) == 4]


@Drawing
def depths(result: SourceResult) -> Figure:
    """The misfit of one source against its depth, with the result, its refits and its 90% range."""
    refits = [each.depth for each in result.resamples], [each.misfit for each in result.resamples]
    top, ends = (
        1.08 * max(result.scan.misfit.max(), result.misfit, *refits[1]),
        result.spread().get("depth"),
    )
    low, high = np.reshape(ends or [], (2, -1))
    layers = [
        boxes(low, 0, high, top, colour=colours.BOUNDS, fill=0.1, name="range"),
        line(result.scan.depth, result.scan.misfit, label="one source"),
        points(*refits, colour=colours.BOUNDS, size=4, alpha=0.6, label="refits"),
        points(
            result.depth,
            result.misfit,
            colour=colours.BEST_FIT,
            size=11,
            marker="diamond",
            label="result",
        ),
    ]
    return Figure("Depth and its 90% range", "Depth (km)", "1 − correlation", layers, ylim=(0, top))


@Drawing
def moment_rate(result: SourceResult) -> Figure:
    """Each subevent's time function, with their sum, those of the refits, and that of the slip."""
    corners = [each.moment_rate() for each in result.subevents]
    ends = [
        each.time + each.duration for fit in (result, *result.resamples) for each in fit.subevents
    ]
    times = np.unique(
        np.concatenate([np.linspace(0, max(ends), 120), *(each[0] for each in corners)])
    )

    def total(fit: Any) -> np.ndarray:
        return np.sum([np.interp(times, *each.moment_rate()) for each in fit.subevents], axis=0)

    summed, refits = total(result), [total(each) for each in result.resamples[:_MOST_REFITS]]
    of_slip = result.slip.moment_rate if result.slip else (np.zeros(0), np.zeros(0))
    power = math.floor(math.log10(summed.max()))
    unit, peaks = 10.0**power, np.array([(t[rate.argmax()], rate.max()) for t, rate in corners])
    layers = [
        line(
            joined([times] * len(refits)),
            joined(refits) / unit,
            colour=colours.BOUNDS,
            width=1,
            alpha=0.2,
            label="refits",
        ),
        area(
            joined(t for t, _ in corners),
            joined(r for _, r in corners) / unit,
            width=1,
            label="subevents",
        ),
        line(times, summed / unit, colour=colours.BEST_FIT, label="their sum", name="sum"),
        line(of_slip[0], of_slip[1] / unit, colour=colours.SMOOTH, label="slip on the fault"),
        labels(peaks[:, 0], peaks[:, 1] / unit / 2, map(str, range(1, len(peaks) + 1))),
    ]
    last = max(1.1 * max(t[-1] for t, _ in corners), result.spread().get("duration", (0, 0))[1])
    return Figure(
        "Moment rate",
        "Time after the origin (s)",
        f"Rate ({format_power(power)} N m/s)",
        layers,
        xlim=(0, of_slip[0].max(initial=last)),
        ylim=(0, 1.3 * of_slip[1].max(initial=summed.max()) / unit),
        legend="top_right",
    )


@Drawing
def record_moments(result: SourceResult) -> Figure:
    """The moment that each record gives, which directivity makes depend on its azimuth."""
    records = result.records()
    angle, excess = (
        records["angle from strike (deg)"].to_numpy(),
        records["moment/mean - 1"].to_numpy(),
    )
    layers = [
        line([0, 90], 0, colour=colours.GUIDE, width=1),
        *_by_phase(result, angle, 100 * excess, 8),
    ]
    across = "Azimuth from the largest subevent's strike (°)"
    return Figure("Moment from each record", across, "Moment − mean (%)", layers)


@Drawing
def pulse(result: SourceResult, row: int | None = None) -> Figure:
    """A P record without instrument or attenuation, beside the pulses that the sources predict.

    It is that of `row`, or else the clearest, a short-period one first.
    """
    waves, title, layers, hint = result.waves, "Deconvolved pulse", [], ""
    try:
        if waves.recordings is None:
            raise InputError("the raw records are not at hand")
        if row is None or row >= len(waves) or waves.paths.is_sh[row]:
            row = clearest_pulse(waves.recordings, result)
        found = deconvolve_station(waves.recordings, result, row)
    except InputError as error:
        hint = f"No pulse: {error}."
    else:
        title += f" of {' and '.join(found.channels)}"
        layers = [
            line(found.times, 1e6 * found.pulse, colour=colours.PICKS, width=1.5, label="record")
        ]
        for label, colour, fitted in (
            ("points", colours.VP, result),
            ("rupture", colours.BEST_FIT, result.rupture),
        ):
            if fitted is not None:
                microns = 1e6 * predicted_pulse(result, row, fitted.subevents)
                layers.append(line(found.times, microns, colour=colour, width=1.5, label=label))
    return Figure(
        title, "Time after P (s)", "Displacement (µm)", layers, legend="top_right", hint=hint
    )
