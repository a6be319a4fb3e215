"""From records to the windows that are fitted."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.signal import resample_poly

from seiscore._arrays import Floats, Ints
from seiscore.errors import InputError
from seiscore.observations import Seismograms

# More traces than this add time but little information about a 1-D earth.
MOST_TRACES = 48
# In dominant periods: a window's margins, and its least and greatest length.
_MARGIN, _SHORTEST, _LONGEST = 3, 13, 32
_SAMPLES_PER_PERIOD = (10, 16, 32)


def usable_rows(records: Seismograms, exclude: Sequence[int], notes: list[str]) -> Ints:
    """The traces worth fitting, nearest first."""
    for row in exclude:
        if row not in range(len(records)):
            raise InputError(f"there is no trace {row + 1} to leave out; there are {len(records)}")
    kept = ~np.isin(np.arange(len(records)), exclude)
    kept &= ~left_out(records, kept & (np.ptp(records.samples, axis=1) == 0), "dead", notes)
    kept &= ~left_out(records, kept & (records.offset == 0), "at the shot", notes)
    rows = np.flatnonzero(kept)[np.argsort(records.offset[kept], kind="stable")]
    if not len(rows):
        raise InputError("no trace is left to fit: all are dead, at the shot or excluded")
    if len(rows) > MOST_TRACES:
        notes.append(f"{MOST_TRACES} of {len(rows)} traces were used, evenly spread by distance.")
        rows = rows[np.linspace(0, len(rows) - 1, MOST_TRACES).round().astype(int)]
    return rows


def left_out(records: Seismograms, bad: np.ndarray, why: str, notes: list[str]) -> np.ndarray:
    """Note the traces marked `bad`, and hand the marks back."""
    if len(rows := np.flatnonzero(bad)):
        rest = f" and {len(rows) - 3} more" if len(rows) > 3 else ""
        notes.append(f"Left out, {why}: {', '.join(map(records.describe, rows[:3]))}{rest}.")
    return bad


def dominant_period(records: Seismograms) -> float:
    """The period (s) at the centre of the traces' spectra; squaring the power mutes the noise."""
    samples = records.samples - records.samples.mean(axis=1, keepdims=True)
    samples /= np.abs(samples).max(axis=1, keepdims=True) + 1e-300
    count = 2 * records.sample_count
    power = np.abs(np.fft.rfft(samples, count)) ** 2
    power = (power / (power.sum(axis=1, keepdims=True) + 1e-300)).sum(axis=0) ** 2
    return float(power.sum() / (power @ np.fft.rfftfreq(count, records.interval)))


def resampled(records: Seismograms, period: float) -> Seismograms:
    """`records` at between 10 and 32 samples a period."""
    least, usual, most = _SAMPLES_PER_PERIOD
    density = period / records.interval
    if least <= density <= most:
        return records
    if density < 2:
        raise InputError(
            f"the wavelet's period, {period:.3g} s, is too short for samples "
            f"{records.interval:g} s apart; lower its frequency"
        )
    if records.sample_count < density:
        raise InputError(f"the records are shorter than the wavelet's period, {period:.3g} s")
    up, down = (math.ceil(least / density), 1) if density < least else (1, int(density / usual))
    samples = resample_poly(records.samples, up, down, 1, ("kaiser", 8.0), padtype="line")
    return replace(records, samples=samples, interval=records.interval * down / up)


def cut(
    records: Seismograms, onsets: Floats, period: float, window: tuple[float, float] | None
) -> Seismograms:
    """Windows of one length about the first of `onsets[trace, ray]` (s), inside the records.

    Left to choose, it keeps a short record whole, and else tries to reach the deepest ray.
    """
    first = onsets.min(axis=1)
    length = records.sample_count * records.interval
    if window is None and length <= _LONGEST * period:
        return records
    wanted = np.clip(np.median(onsets[:, -1] - first) / period + 2 * _MARGIN, _SHORTEST, _LONGEST)
    before, after = window or (_MARGIN * period, float(wanted - _MARGIN) * period)
    duration = min(before + after, length)
    if duration < period:
        raise InputError(f"the window must be longer than the dominant period, {period:.3g} s")
    start = np.clip(first - before, records.start, records.start + length - duration)
    return records.window(start, duration)
