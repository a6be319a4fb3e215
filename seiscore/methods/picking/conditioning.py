"""Traces made ready for picking: cleaned, and sampled a fixed number of times in a period."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import uniform_filter1d
from scipy.signal import butter, sosfilt

from seiscore._arrays import Floats, Mask
from seiscore.errors import InputError
from seiscore.observations import Seismograms

# Samples in one period of the first arrivals. Every window of the picker is a share of this.
PERIOD = 48
_LONGEST = 300 * PERIOD
# The periods of noise that are kept before the earliest time at which a wave could arrive.
_LEAD = 10
_FASTEST = 10.0
# The corners of the gentle and the firm filter against drift, in periods.
_DRIFT_PERIODS = (20, 4)
_MAINS = (50.0, 60.0)


class Conditioned(NamedTuple):
    """`samples[i, j]` lies `start[i] + j * step` s after the shot. `peak` is a whole trace's."""

    samples: Floats
    start: Floats
    step: float
    humming: Mask
    peak: Floats


def band_passed(records: Seismograms, low_cut: float, high_cut: float) -> Seismograms:
    """Through causal second-order Butterworth filters (Hz, 0 for none)."""
    nyquist, samples = 0.5 / records.interval, records.samples
    if not (0 <= low_cut < (high_cut or nyquist) <= nyquist):
        raise InputError(
            f"the low cut must lie below the high cut, and both between 0 and {nyquist:g} Hz"
        )
    for kind, corner in (("highpass", low_cut), ("lowpass", high_cut)):
        if 1e-6 * nyquist < corner < nyquist:
            samples = _filtered(samples, corner / nyquist, kind)
    return records if samples is records.samples else replace(records, samples=samples)


def _filtered(samples: Floats, corner: float, kind: str) -> Floats:
    """The filter starts at rest, at the level of the first samples."""
    level = samples[:, :4].mean(axis=1, keepdims=True)
    return sosfilt(_sections(corner, kind), samples - level)


@lru_cache(16)
def _sections(corner: float, kind: str) -> Floats:
    return butter(2, corner, kind, output="sos")


def conditioned(gather: Seismograms, period: float, until: Floats | None = None) -> Conditioned:
    """Without hum and drift, at `PERIOD` samples in each `period` (s), to `until` (s) or later."""
    step = period / PERIOD
    ratio = step / gather.interval
    early = (gather.offset * (not gather.in_degrees) / _FASTEST - _LEAD * period) - gather.start
    skip = np.maximum(early / gather.interval, 0).astype(np.intp)
    kept = min(gather.sample_count - skip.min(), round(_LONGEST * ratio))
    if kept < 4 * PERIOD * ratio:
        kept = min(gather.sample_count, round(_LONGEST * ratio))
    skip = np.minimum(skip, gather.sample_count - kept)
    samples = sliding_window_view(gather.samples, kept, axis=1)[np.arange(len(gather)), skip]
    start, count = gather.start + skip * gather.interval, max(int((kept - 1) / ratio), 2)
    samples = samples / max(np.abs(samples).max(), np.finfo(float).tiny)
    samples = _without_padding(samples, round(2 * PERIOD * ratio))
    samples, humming = _without_hum(samples - samples.mean(axis=1, keepdims=True), gather.interval)
    peak = np.abs(samples).max(axis=1)
    if until is not None:
        count = int(np.clip((until - start).max() / step, min(PERIOD, count), count))
        samples = samples[:, : round((count + 1) * ratio) + 2]
    samples = _without_drift(
        _without_trigger_pulse(_resampled(samples, ratio, count), start / step)
    )
    return Conditioned(samples, start, step, humming, peak)


def _without_padding(samples: Floats, width: int) -> Floats:
    """Fill leading zeros with the noise after them, or that noise would pass for an arrival.

    Padding is told from a noise-free record by what follows it, which starts at full size and
    stays level for twice `width` samples.
    """
    first = (samples != 0).argmax(axis=1)
    rows = np.flatnonzero((first > width // 8) & (first + 2 * width < samples.shape[1]))
    if not len(rows):
        return samples
    after = samples[rows[:, None], first[rows, None] + np.arange(2 * width)]
    early, late = np.sqrt((after.reshape(len(rows), 2, width) ** 2).mean(axis=2)).T + 1e-300
    if np.median(np.abs(after[:, 0]) / early) > 0.3 and 0.6 < np.median(late / early) < 1.7:
        for row, noise in zip(rows, after, strict=True):
            samples[row, : first[row]] = np.pad(noise[:width], (first[row], 0), "reflect")[:-width]
    return samples


def _without_trigger_pulse(samples: Floats, start: Floats) -> Floats:
    """Bridge a spike at the instant of the shot, which the trigger's cable can induce."""
    time = start[:, None] + np.arange(samples.shape[1])
    during, after = np.abs(time - PERIOD / 12) <= PERIOD / 6, np.abs(time - PERIOD / 2) < PERIOD / 4
    count = np.maximum(after.sum(axis=1, keepdims=True), 1)
    level = (samples * after).sum(axis=1, keepdims=True) / count
    size = np.abs(samples - level)
    spiked = (size * during).max(axis=1) > 6 * (size * after).max(axis=1)
    return np.where(during & (spiked & after.any(axis=1))[:, None], level, samples)


def _without_drift(samples: Floats) -> Floats:
    """A firm filter weakens first swings, so it is kept for noise such as microseisms."""
    gentle, firm = (2 / (periods * PERIOD) for periods in _DRIFT_PERIODS)
    some = samples[:: len(samples) // 16 + 1]
    quiet = [
        np.quantile(np.abs(_filtered(some, corner, "highpass")), 0.2) for corner in (gentle, firm)
    ]
    return _filtered(samples, firm if quiet[0] > 3 * quiet[1] else gentle, "highpass")


def _resampled(samples: Floats, ratio: float, count: int) -> Floats:
    """The mean of the trace over each new interval, which is `ratio` old ones."""
    total = np.pad(np.cumsum(samples, axis=1), ((0, 0), (1, 0)))
    centres, half, last = np.arange(count) * ratio + 0.5, max(ratio, 1) / 2, samples.shape[1]
    sums, ends = [], np.clip([centres - half, centres + half], 0, last)
    for end in ends:
        whole = np.minimum(end.astype(int), last - 1)
        sums.append(total[:, whole] + (end - whole) * samples[:, whole])
    return (sums[1] - sums[0]) / np.maximum(ends[1] - ends[0], 1e-9)


def _without_hum(samples: Floats, interval: float) -> tuple[Floats, Mask]:
    """Subtract mains hum, fitted where each trace is quiet. A notch filter would ring instead."""
    time, humming = interval * np.arange(samples.shape[1]), np.zeros(len(samples), dtype=bool)
    for mains in _MAINS:
        cycle = round(1 / (mains * interval))
        if cycle < 3 or len(time) < 4 * cycle:
            continue
        orders = [order for order in (1, 3) if 2 * order < cycle]
        phase = 2 * np.pi * mains * np.outer(time, orders)
        waves = np.column_stack([np.cos(phase), np.sin(phase)])
        # A tone at the mains' frequency fills even the quietest cycles of a humming trace.
        blocks = samples[:, : len(time) // cycle * cycle].reshape(len(samples), -1, cycle)
        quietest = blocks[np.arange(len(samples))[:, None], blocks.var(axis=2).argsort()[:, :3]]
        tone = ((quietest @ waves[:cycle]) ** 2).sum(axis=2) * 2 / cycle**2
        likely = (tone > 0.55 * quietest.var(axis=2)).all(axis=1) & ~humming
        rows = np.flatnonzero(likely)
        if not len(rows):
            continue
        before = power = _local_power(samples[rows], cycle)
        for _ in range(3):
            weight = 1 / (power + 1e-6 * before.min(axis=1, keepdims=True) + 1e-30)
            normal = (weight[:, None] * waves.T) @ waves
            fitted = np.linalg.solve(normal, ((weight * samples[rows]) @ waves)[..., None])
            cleaned = samples[rows] - fitted[..., 0] @ waves.T
            power = _local_power(cleaned, cycle)
        better = np.quantile(power, 0.2, axis=1) < 0.4 * np.quantile(before, 0.2, axis=1)
        samples[rows[better]], humming[rows[better]] = cleaned[better], True
    return samples, humming


def _local_power(samples: Floats, width: int) -> Floats:
    swing = samples - uniform_filter1d(samples, width, axis=1)
    return np.maximum(uniform_filter1d(swing**2, width, axis=1), 0)


def only_noise(traces: Conditioned) -> Mask:
    """Traces that are about as loud throughout, as a dead geophone's is."""
    count = traces.samples.shape[1] // (2 * PERIOD)
    if count < 4:
        return np.zeros(len(traces.samples), dtype=bool)
    blocks = traces.samples[:, : count * 2 * PERIOD].reshape(-1, count, 2 * PERIOD)
    loudness = blocks.std(axis=2)
    return loudness.max(axis=1) < 2.2 * np.quantile(loudness, 0.25, axis=1)


def clearest_period(gather: Seismograms) -> float:
    """The period (s) of the band in which the loudest waves stand highest above the quiet parts."""
    samples = gather.samples[:: len(gather) // 48 + 1]
    samples = samples / max(np.abs(samples).max(), np.finfo(float).tiny)
    contrast, width = {}, 1
    while samples.shape[1] >= 24:
        samples = samples[:, : samples.shape[1] // 2 * 2].reshape(len(samples), -1, 2).mean(axis=2)
        width *= 2
        size = np.abs(np.diff(samples, 2, axis=1))
        loud = np.quantile(size, 0.98, axis=1)
        # The floor keeps a record with no noise from favouring the bands that hold nothing.
        quiet = np.quantile(size, 0.1, axis=1) + 1e-3 * samples.std(axis=1) + 1e-30
        contrast[width] = float(np.median(loud / quiet))
    return 3 * max(contrast, key=contrast.__getitem__, default=2) * gather.interval
