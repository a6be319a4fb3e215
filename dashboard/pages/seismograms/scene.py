"""Everything that the page draws, computed away from the widgets."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from seiscore import Model
from seiscore._arrays import Floats
from seiscore.examples.waveforms import one_interface
from seiscore.forward.signals import Wavelet
from seiscore.forward.synthetics import GeneralizedRay, Layers, Pulse, synthetic_seismograms
from seiscore.forward.synthetics.ray import ray_table, ray_waveforms
from seiscore.forward.synthetics.section import reduced_window
from seiscore.observations import Seismograms

OVERLAYS: dict[str, dict[str, Any] | None] = {
    "With multiples": {"method": "reflectivity"},
    "With a free surface too": {"method": "reflectivity", "free_surface": True},
    "The other ray method": {},
    "Nothing": None,
}
_STEP_SAMPLES = 400


@dataclass(frozen=True, eq=False)
class Setup:
    """`options` are the keywords of `synthetic_seismograms` that the visitor chose."""

    model: Model
    distances: Floats
    pulse: Pulse
    options: dict[str, Any]


@dataclass(frozen=True, eq=False)
class Scene:
    """`options` now include the window, so that they give exactly `records`."""

    setup: Setup
    options: dict[str, Any]
    layers: Layers
    records: Seismograms
    reduction_velocity: float


@dataclass(frozen=True, eq=False)
class Detail:
    """One `trace` taken apart: a row of `table` and of `waveforms` for each ray, and one `ray`.

    `steps` has that ray's step response against time, exactly and by each approximation.
    """

    scene: Scene
    trace: int
    table: pd.DataFrame
    waveforms: Floats
    ray: GeneralizedRay
    contours: dict[str, pd.DataFrame]
    steps: pd.DataFrame


def compute(setup: Setup) -> Scene:
    options, pulse = setup.options, setup.pulse
    cutting = {name: options[name] for name in ("spherical", "step")}
    layers = Layers.for_waves(setup.model, pulse.period, setup.distances.max(), **cutting)
    before = min(2 * pulse.period, options["duration"] / 5)
    velocity, start = reduced_window(layers, setup.distances, before)
    interval = float(f"{min(pulse.interval, options['duration'] / 300):.2g}")
    options = options | {"start": start.round(6), "interval": interval}
    records = synthetic_seismograms(layers, setup.distances, pulse, **options)
    return Scene(setup, options, layers, records, velocity)


def overlay(scene: Scene, title: str) -> Seismograms | None:
    if (changes := OVERLAYS[title]) is None:
        return None
    other = {"method": "cagniard" if scene.options["method"] == "mfm" else "mfm", "exact_rays": ()}
    options = scene.options | (changes | {"rays": None} if changes else other)
    return synthetic_seismograms(scene.layers, scene.setup.distances, scene.setup.pulse, **options)


def take_apart(scene: Scene, trace: int, number: int | None, time: float | None) -> Detail:
    """Ray `number`, or else the reflected ray that is strongest near `time` (s), or overall."""
    records, layers, pulse = scene.records, scene.layers, scene.setup.pulse
    trace = min(trace, len(records) - 1)
    distance, times = float(records.offset[trace]), records.times[trace]
    chosen = {name: scene.options[name] for name in ("method", "rays", "exact_rays")}
    window = (float(times[0]), records.interval, len(times))
    waveforms = ray_waveforms(layers, distance, pulse, *window, **chosen)
    if number is None or not 2 <= number <= len(layers):
        near = 1 if time is None else 1 / (1 + ((times - time) / pulse.period * 2) ** 4)
        number = 2 + int(np.argmax(np.abs(waveforms[1:] * near).max(axis=1)))
    ray = GeneralizedRay(layers, distance, number)
    lead = ray.time - (ray.head_wave_time or ray.time)
    after = max(lead, 3 * pulse.period)
    contours = {method: ray.contour(after, method) for method in ("cagniard", "mfm")}
    table = ray_table(layers, distance)
    return Detail(scene, trace, table, waveforms, ray, contours, _steps(ray, lead, after))


def _steps(ray: GeneralizedRay, lead: float, after: float) -> pd.DataFrame:
    start = ray.time - lead - after / 5
    time, interval = np.linspace(start, ray.time + after, _STEP_SAMPLES, retstep=True)
    window = (start, float(interval), _STEP_SAMPLES)
    head_wave, reflection = ray.first_motions(time)
    # Each first motion holds only near its own onset, and is drawn only there.
    near_head_wave = (time < ray.time - lead / 2) & (lead > 0)
    near_reflection = np.abs(time - ray.time) < np.clip(lead / 2, after / 20, after)
    near_reflection |= lead == 0
    columns = {
        "time": time,
        "cagniard": ray.step_response(*window),
        "mfm": ray.step_response(*window, "mfm"),
        "head_wave": np.where(near_head_wave, head_wave, np.nan),
        "reflection": np.where(
            near_reflection & (np.abs(time - ray.time) > interval / 2), reflection, np.nan
        ),
    }
    return pd.DataFrame(columns)


def warm_up() -> None:
    options = {"method": "cagniard", "rays": None, "exact_rays": (), "duration": 2.0}
    options |= {"spherical": False, "step": None}
    pulse = Pulse(Wavelet.ricker(1))
    scene = compute(Setup(one_interface().to_model(), np.array([40.0]), pulse, options))
    overlay(scene, next(iter(OVERLAYS)))
    take_apart(scene, 0, None, None)
