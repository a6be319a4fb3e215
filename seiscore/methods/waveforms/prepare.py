"""Choosing, from the records and the starting model, whatever the user left open."""

from dataclasses import replace

import numpy as np

from seiscore import limits
from seiscore._arrays import Floats, Ints
from seiscore.earth import EARTH_RADIUS, Model
from seiscore.errors import InputError
from seiscore.forward.signals import Wavelet
from seiscore.forward.synthetics import Layers, Pulse
from seiscore.forward.synthetics.section import ray_methods
from seiscore.forward.synthetics.survey import Survey
from seiscore.methods.waveforms import windows
from seiscore.methods.waveforms.problem import WaveformProblem
from seiscore.methods.waveforms.settings import WaveformSettings
from seiscore.methods.waveforms.wavelets import FreeWavelet, empirical_wavelet
from seiscore.observations import Seismograms

MAX_FREE_LAYERS = 150
MAX_WINDOW_SAMPLES = 4_000
# About 300 MB while they are transformed. A wavelet counts as 25 unknowns.
MAX_DERIVATIVES = 3_000_000
# Periods. A longer lag would match any pulse with any other.
_MOST_LAG = 12
# Gradients are cut more coarsely than for drawing, since every slice is an unknown.
_SLICES = 24
# km. Farther than this the earth's curvature shifts arrivals by a good part of a second.
_FLAT_REACH = 600.0


def prepare(
    records: Seismograms, model: Model | Layers, settings: WaveformSettings
) -> WaveformProblem:
    notes: list[str] = []
    rows = windows.usable_rows(records, settings.exclude, notes)
    if records.names is None:
        records = replace(records, names=np.char.mod("trace %d", np.arange(len(records)) + 1))
    chosen = records.select(rows)
    if (given := settings.known_wavelet) is not None:
        period = Pulse(given, settings.t_star, settings.response).period
    else:
        period = windows.dominant_period(chosen)
    chosen, layers = _on_one_earth(chosen, model, period, settings)
    onsets = Survey(layers, chosen.offset, ray_methods(len(layers), "cagniard")).onsets
    if given is None:
        # Late, slow waves can outweigh the body waves in the spectrum of a whole record.
        period = windows.dominant_period(windows.cut(chosen, onsets, period, settings.window))
    data = windows.cut(windows.resampled(chosen, period), onsets, period, settings.window)
    limits.check_count(data.sample_count, MAX_WINDOW_SAMPLES, "samples in a window")
    duration = data.sample_count * data.interval
    max_lag = 1.5 * period if settings.max_lag is None else settings.max_lag
    max_lag = min(max_lag, duration, _MOST_LAG * period)
    heard = onsets < data.start[:, None] + duration
    kept = _in_time(data, onsets, max_lag + 3 * period, np.asarray(heard.any(axis=1)), notes)
    source = given or FreeWavelet(period)
    if given is None and settings.wavelet == "ricker":
        source = Wavelet.ricker(float(f"{1 / period:.2g}"))
    if settings.wavelet == "nearest":
        nearest = int(np.argmax(kept))
        source, kept[nearest] = empirical_wavelet(data, nearest), False
        if not kept.any():
            raise InputError("the nearest trace gives the wavelet, so another is needed to fit")
    free = _free_layers(settings, len(layers), heard[kept])
    derivatives = int(kept.sum()) * data.sample_count * (len(free) + 25)
    limits.check_count(derivatives, MAX_DERIVATIVES, "traces × window samples × unknowns")
    thinnest = settings.min_thickness or float(layers.velocity[free].min()) * period / 150
    told = (*notes, *layers.notes)
    return WaveformProblem(
        settings,
        data.select(kept),
        rows[kept],
        layers,
        free,
        period,
        source,
        max_lag,
        thinnest,
        told,
    )


def _on_one_earth(
    records: Seismograms, model: Model | Layers, period: float, settings: WaveformSettings
) -> tuple[Seismograms, Layers]:
    """Both flat, with distances in km, or both spherical, with distances in degrees."""
    spherical = settings.spherical
    if isinstance(model, Layers):
        spherical = model.radius is not None
    elif spherical is None:
        spherical = records.in_degrees or bool(records.offset.max() > _FLAT_REACH)
    if spherical != records.in_degrees:
        km = np.radians(model.radius or EARTH_RADIUS)
        offset = records.offset / km if spherical else records.offset * km
        records = replace(records, offset=offset, in_degrees=spherical)
    if isinstance(model, Layers):
        return records, model
    reach, most = float(records.offset.max()), _SLICES * (1 + spherical)
    layers = Layers.for_waves(
        model, period, reach, spherical=spherical, step=settings.step, most=most
    )
    return records, layers


def _in_time(
    data: Seismograms, onsets: Floats, slack: float, heard: np.ndarray, notes: list[str]
) -> np.ndarray:
    """The traces whose window holds both some signal and an arrival of the model."""
    kept = heard & (onsets.max(axis=1) > data.start - slack)
    if not kept.any():
        time = data.units.format_time
        raise InputError(
            f"no wave of the model arrives during the records: {data.describe(0)} begins at "
            f"{time(data.start[0])}, and the model's first arrival is at {time(onsets[0].min())}. "
            "Check the units of the distances and of the model, and that times count from the shot "
            "(give the shot time, or the velocity by which they were reduced)"
        )
    windows.left_out(data, ~kept, "recorded when no wave of the model arrives", notes)
    flat = kept & (np.ptp(data.samples, axis=1) == 0)
    kept &= ~windows.left_out(data, flat, "silent in its window", notes)
    if not kept.any():
        raise InputError("every trace is silent around the model's first arrival; widen the window")
    return kept


def _free_layers(settings: WaveformSettings, count: int, heard: np.ndarray) -> Ints:
    """By default, layers between interfaces that are heard: the rest only delay the whole trace."""
    if settings.free is None:
        free = np.arange(min(int(np.argmax(heard.any(axis=0))), count - 2), count - 1)
    else:
        if not len(settings.free):
            raise InputError("no layer is free to change; name at least one")
        for number in settings.free:
            if number not in range(1, count):
                raise InputError(
                    f"layer {number} has no thickness to change; layers 1 to {count - 1} lie above "
                    "the half-space"
                )
        free = np.unique(np.array(settings.free, dtype=np.intp)) - 1
    limits.check_count(len(free), MAX_FREE_LAYERS, "free layers")
    return free
