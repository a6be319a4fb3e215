"""Synthetic record sections."""

from collections.abc import Iterable
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from seiscore import limits
from seiscore._arrays import Floats, Ints, column, require_finite, require_positive
from seiscore.earth import EARTH_RADIUS, Model
from seiscore.errors import InputError
from seiscore.forward.synthetics import binning
from seiscore.forward.synthetics.layers import Layers
from seiscore.forward.synthetics.pulse import Pulse
from seiscore.forward.synthetics.survey import Survey
from seiscore.observations.seismograms import Seismograms

Method = Literal["cagniard", "mfm", "reflectivity"]
METHOD_NAMES = {
    "cagniard": "Cagniard-de Hoop",
    "mfm": "Modified First Motion",
    "reflectivity": "reflectivity",
}
# The window unless one is given, in periods: before the first arrival, and in all.
_PERIODS_BEFORE, _PERIODS_SHOWN = 3, 20


def synthetic_seismograms(
    model: Model | Layers,
    distances: ArrayLike,
    pulse: Pulse,
    *,
    method: Method = "cagniard",
    start: ArrayLike | None = None,
    duration: float | None = None,
    interval: float | None = None,
    spherical: bool = False,
    step: float | None = None,
    rays: Iterable[int] | None = None,
    exact_rays: Iterable[int] = (),
    multiples: bool = True,
    free_surface: bool = False,
) -> Seismograms:
    """Pressure at `distances` (km, or degrees on a sphere) from a point source on fluid layers.

    The direct wave is pulse(t − r/c)/r, with r in km. Each trace runs for `duration` from its
    `start`, every `interval` (all s); by default, 20 periods around its first arrival. A `Model`
    is cut into layers by `Layers.for_waves`, with `spherical` and `step`.

    "cagniard" and "mfm" sum the primary `rays` (by default all): ray 1 is direct, and ray n
    reflects from the top of layer n. With "mfm", `exact_rays` still follow the true contour.
    "reflectivity" adds internal `multiples`, and those of a `free_surface` if asked.
    """
    offsets = column(distances, "distance")
    if not len(offsets):
        raise InputError("give at least one distance")
    require_finite(offsets, "a distance")
    limits.check_count(len(offsets), limits.MAX_TRACES, "traces")
    if isinstance(model, Layers):
        layers = model
    else:
        reach = float(np.abs(offsets).max()) or 1.0
        layers = Layers.for_waves(model, pulse.period, reach, spherical=spherical, step=step)
    methods = ray_methods(len(layers), method, rays, exact_rays)
    if free_surface and method != "reflectivity":
        raise InputError("only the reflectivity method has a free surface")
    survey = Survey(layers, offsets, methods)
    begin, interval, count = _window(survey.first, pulse, start, duration, interval)
    window = (begin, begin + interval * count, interval, pulse)
    if method == "reflectivity":
        response = survey.by_reflectivity(*window, multiples=multiples, free_surface=free_surface)
    else:
        response = survey.by_rays(*window)
    return Seismograms(
        response.grid.traces(response.earth * response.pulse, begin, count)[:, 0],
        interval,
        begin,
        offsets,
        in_degrees=layers.radius is not None,
        name=f"synthetic: {layers.name}, by {METHOD_NAMES[method]}",
        units=layers.units,
        notes=layers.notes,
    )


def suitable_frequency(model: Model, reach: float, spherical: bool = False) -> float:
    """A round frequency (Hz) that puts 30 wavelengths into `reach` (km or degrees)."""
    require_positive(reach, "the greatest distance")
    km = np.radians(reach) * (model.radius or EARTH_RADIUS) if spherical else reach
    return float(f"{30 * model.vp.max() / km:.1g}")


def reduced_window(layers: Layers, distances: Floats, before: float) -> tuple[float, Floats]:
    """A round reduction velocity (km/s, or degrees/s) that levels the first arrivals, and starts.

    The starts (s) are level at that velocity, and `before` s ahead of the earliest arrival.
    """
    first = Survey(layers, distances, ray_methods(len(layers), "cagniard")).first
    near, far = np.argmin(distances), np.argmax(distances)
    spread, delay = distances[far] - distances[near], first[far] - first[near]
    velocity = float(f"{spread / delay if delay > 0 else distances[far] / first[far]:.3g}")
    return velocity, distances / velocity + (first - distances / velocity).min() - before


def correlations(one: Seismograms, other: Seismograms) -> Floats:
    """Of each pair of traces in the same windows, at zero lag; 0 where either is silent."""
    sizes = np.linalg.norm(one.samples, axis=1) * np.linalg.norm(other.samples, axis=1)
    return (one.samples * other.samples).sum(axis=1) / (sizes + 1e-300)


def _window(
    first: Floats,
    pulse: Pulse,
    start: ArrayLike | None,
    duration: float | None,
    interval: float | None,
) -> tuple[Floats, float, int]:
    if interval is None:
        interval = pulse.interval
    if duration is None:
        duration = _PERIODS_SHOWN * pulse.period
    require_positive(interval, "the sampling interval")
    require_positive(duration, "the duration")
    if start is None:
        start = interval * np.floor((first - _PERIODS_BEFORE * pulse.period) / interval)
    begin = column(start, "start", len(first))
    require_finite(begin, "the start")
    count = max(2, round(min(duration / interval, 1e15)))
    limits.check_count(count * len(first), limits.MAX_SAMPLES, "samples")
    return begin, interval, count


def ray_methods(
    count: int, method: str, rays: Iterable[int] | None = None, exact_rays: Iterable[int] = ()
) -> Ints:
    """How each of `count` rays is computed, from their numbers, which start at 1."""
    if method not in get_args(Method):
        raise InputError(f"the method must be one of {', '.join(get_args(Method))}; not {method!r}")
    if method == "reflectivity" and rays is not None:
        raise InputError("reflectivity has no single rays; choose them with cagniard or mfm")
    methods = np.full(count, binning.APPROXIMATE if method == "mfm" else binning.EXACT)
    methods[_indices(exact_rays, count)] = binning.EXACT
    if rays is None:
        return methods
    if not (chosen := _indices(rays, count)):
        raise InputError("choose at least one ray")
    return np.where(np.isin(np.arange(count), chosen), methods, binning.SKIPPED)


def _indices(rays: Iterable[int], count: int) -> list[int]:
    numbers = list(rays)
    for number in numbers:
        if number not in range(1, count + 1):
            raise InputError(f"there is no ray {number}; these layers have rays 1 to {count}")
    return [int(number) - 1 for number in numbers]
