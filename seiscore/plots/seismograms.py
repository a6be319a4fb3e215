"""A synthetic section, one trace's rays, and one ray's contour, step response and head wave."""

from typing import Any

import numpy as np

from seiscore.methods.seismograms import SyntheticSection
from seiscore.methods.seismograms.detail import Detail
from seiscore.plots import colours
from seiscore.plots.figure import Drawing, Figure, labels, line, points
from seiscore.plots.model import profile
from seiscore.plots.records import SectionAxes, by_rows, extremes

_METHODS: dict[str, dict[str, Any]] = {
    "cagniard": {"colour": colours.VP, "label": "Cagniard"},
    "mfm": {"colour": colours.BEST_FIT, "dash": "dashed", "label": "MFM"},
}
_MOST_VERTICES = 300
_CROWD = 30


def main(synthetics: SyntheticSection) -> list[Figure]:
    return [section.figure(synthetics), profile.figure(synthetics.model)]


def section_axes(synthetics: SyntheticSection, true_amplitudes: bool = False) -> SectionAxes:
    records = synthetics.records
    velocity = records.levelling_velocity
    return SectionAxes(records, reduction_velocity=velocity, normalise=not true_amplitudes)


@Drawing
def section(
    synthetics: SyntheticSection, trace: int | None = None, true_amplitudes: bool = False
) -> Figure:
    """The traces, each scaled to its own peak unless `true_amplitudes`, with one `trace` marked."""
    axes, (first, second) = section_axes(synthetics, true_amplitudes), synthetics.labels
    layers = [
        axes.mark(trace),
        axes.wiggles(colour=colours.VP, width=2, label=first, name="traces"),
    ]
    if (other := synthetics.compared) is not None:
        layers += [
            axes.wiggles(other, colour=colours.BEST_FIT, width=1, label=second, name="other")
        ]
    return axes.figure("Record section", layers)


@Drawing
def ray_shares(detail: Detail) -> Figure:
    """What each ray adds to one trace, all at one scale."""
    records, peaks = detail.records, np.abs(detail.waveforms).max(axis=1)
    numbers = np.flatnonzero(peaks > 1e-4 * peaks.max()) + 1
    rows, times = detail.waveforms[numbers - 1], records.times[detail.trace]
    times, kept = times * records.units.per_second, extremes(rows, _MOST_VERTICES)
    first, last = (int(numbers[0]), int(numbers[-1])) if len(numbers) else (1, 1)
    height = max(0.9, (last - first) / 10)
    swings = np.take_along_axis(rows, kept, axis=1) * height / (peaks.max() or 1)
    if len(rows) >= _CROWD:
        # So many level lines would hide the pulses among them, so each is cut to its pulse.
        loud = np.abs(swings) > 0.05 * np.abs(swings).max(axis=1, keepdims=True)
        begun, left = np.cumsum(loud, axis=1), np.cumsum(loud[:, ::-1], axis=1)[:, ::-1]
        swings[begun * left == 0] = np.nan
    x, y, chosen = times[kept], numbers[:, None] - swings, numbers == detail.ray.number
    return Figure(
        f"Rays at {records.format_offset(detail.ray.distance)}",
        records.units.label("Time", "s"),
        "Ray (layer it reflects on)",
        [
            line(by_rows(x), by_rows(y), width=1.1, name="rays"),
            line(x[chosen].ravel(), y[chosen].ravel(), colour=colours.SELECTED, width=2.2),
        ],
        xlim=(times[0], times[-1]),
        ylim=(first - height, last + height),
        y_down=True,
        yticks={at: str(at) for at in range(first, last + 1, (last - first) // 7 + 1)},
        hint="" if len(numbers) else "No ray arrives in this window.",
    )


@Drawing
def contour(detail: Detail) -> Figure:
    """The path in complex ray parameter along which the ray's time is real."""
    ray, units = detail.ray, detail.records.units
    paths = {
        name: each["p"].to_numpy() * units.scale("s/km") for name, each in detail.contours.items()
    }
    highest = max(float(np.nanmax(p.imag)) for p in paths.values())
    layers = [line(p.real, p.imag, **_METHODS[name]) for name, p in paths.items()]
    count = 1 + (ray.head_wave_time is not None)
    marks = np.array([ray.ray_parameter, ray.critical_slowness])[:count] * units.scale("s/km")
    layers.append(points(marks, 0, colour=colours.SELECTED, size=7))
    for x, name, side in zip(marks, ("  p₀", "1/c "), ("left", "right"), strict=False):
        layers.append(labels(x, 0.08 * highest, [name], colour=colours.SELECTED, align=side))
    return Figure(
        f"de Hoop contour of ray {ray.number}",
        units.label("Re p", "s/km"),
        units.label("Im p", "s/km"),
        layers,
        ylim=(-0.04 * highest, 1.25 * highest),
        legend="top_left",
    )


@Drawing
def step_response(detail: Detail) -> Figure:
    """The ray's response to a step, beside the classical first motions."""
    units, steps = detail.records.units, detail.steps
    time = (steps["time"] - detail.ray.time) * units.per_second
    layers = [line(time, steps[name] / units.per_km, **style) for name, style in _METHODS.items()]
    motions = steps[["head_wave", "reflection"]].to_numpy().T / units.per_km
    dotted = {"colour": colours.GUIDE, "width": 1.5, "dash": "dotted", "label": "First motions"}
    layers.append(line(by_rows(np.array([time, time])), by_rows(motions), **dotted))
    axes = units.label("Time after reflection", "s"), f"φ (1/{units.length})"
    return Figure(f"Step response of ray {detail.ray.number}", *axes, layers, legend="row")


@Drawing
def head_wave(detail: Detail) -> Figure:
    """What Modified First Motion approximates along the head wave (dashed), and the true values."""
    ray, units, layers, largest = detail.ray, detail.records.units, [], 0.0
    for method, path in detail.contours.items() if ray.head_wave_time else ():
        part = path[path["p"].to_numpy().imag == 0]
        etas = np.abs(part[["above", "below"]].to_numpy()).T
        largest = largest or etas.max(initial=0) or 1.0
        time = (part["time"] - ray.time) * units.per_second
        curves = [*etas / largest, part["reflection"].to_numpy().imag]
        for y, label, colour in zip(
            curves, ("η above", "|η| below", "Im R"), colours.SERIES, strict=False
        ):
            style = {"dash": "dashed"} if method == "mfm" else {"label": label}
            layers.append(line(time, y, colour=colour, width=1, **style))
    return Figure(
        f"Head wave of ray {ray.number} (MFM dashed)",
        units.label("Time after reflection", "s"),
        "Im R, and η over its largest",
        layers,
        ylim=(0, 1.05),
        legend="row",
        hint="" if layers else "No head wave yet: try a farther trace.",
    )
