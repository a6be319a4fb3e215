"""From counts to filtered ground displacement."""

import math
from typing import NamedTuple

import numpy as np
from scipy import fft

from seiscore._arrays import Floats
from seiscore.errors import InputError
from seiscore.forward.signals import Complexes, PoleZero, angular_frequencies
from seiscore.observations.teleseismic import Channel, Response

# Three poles undo the three zeros at the origin of a seismometer's response to displacement.
_BUTTERWORTH = (1, 2, 2, 1)
# s. The least noise before an onset from which a record's zero can be told.
_LEAST_LEAD = 5.0
_OVERSAMPLING = 8


class Band(NamedTuple):
    """A causal three-pole Butterworth high-pass at `low` Hz and low-pass at `high` Hz."""

    low: float
    high: float

    @property
    def interval(self) -> float:
        """The sampling interval (s) that carries this band."""
        return 1 / (8 * self.high)

    def spectrum(self, omega: Floats) -> Complexes:
        slow, fast = (1j * omega / (2 * np.pi * corner) for corner in self)
        return slow**3 / (np.polyval(_BUTTERWORTH, slow) * np.polyval(_BUTTERWORTH, fast))


def instrument_spectrum(response: Response, omega: Floats) -> Complexes:
    return PoleZero(*response).spectrum(omega)


def usable_start(channel: Channel, onset: float, start: float, end: float) -> float:
    """When the unbroken record around a window begins (s since 1970), or the reason it is unfit."""
    if channel.start > min(start, onset - _LEAST_LEAD) or channel.end < end:
        raise InputError(
            f"{channel.code} runs from {channel.start - onset:.0f} to {channel.end - onset:.0f} s "
            "after the predicted onset, which does not cover the window"
        )
    _, window = channel.between(min(start, onset - _LEAST_LEAD), end)
    if not np.isfinite(window).all():
        raise InputError(f"gap or overlap in {channel.code}")
    if len(window) < 4 or np.ptp(window) == 0:
        raise InputError(f"{channel.code} is constant")
    if _is_clipped(window) or _is_clipped(-window):
        raise InputError(f"{channel.code} is clipped")
    first, earlier = channel.between(channel.start, start)
    gaps = np.flatnonzero(~np.isfinite(earlier))
    return first + (gaps[-1] + 1) * channel.interval if len(gaps) else first


def _is_clipped(samples: Floats) -> bool:
    """A flat top that the trace runs into, unlike a smooth peak rounded to whole counts."""
    top = np.flatnonzero(samples >= samples.max() - 1e-7 * np.ptp(samples))
    if len(top) < 3 or not (np.diff(top) == 1).any() or samples.max() <= np.median(samples):
        return False
    step = np.diff(np.unique(samples)).min()
    approach = samples.max() - samples[np.clip([top[0] - 2, top[-1] + 2], 0, len(samples) - 1)]
    return bool(approach.max() > max(20 * step, 1e-3 * np.ptp(samples)))


def displacement(channel: Channel, onset: float, since: float, times: Floats, band: Band) -> Floats:
    """Metres in `band` at `times` s after `onset`, from the record after `since` (s since 1970)."""
    assert channel.response is not None
    # The filter is causal, so nothing after the window is needed, save room for a taper.
    margin = 2 / band.high
    first, samples = channel.between(
        max(since, onset + times[0] - 1.5 / band.low), onset + times[-1] + margin
    )
    clock = first - onset + channel.interval * np.arange(len(samples))
    sound = np.logical_and.accumulate(np.isfinite(samples))
    clock, samples = clock[sound], samples[sound]
    # Any error in the zero is integrated, so the weights must hide the ends of the microseisms.
    quiet = samples[clock < clock[0] / 10]
    zero = np.average(quiet, weights=np.hanning(len(quiet) + 2)[1:-1])
    ramp = np.minimum((clock - clock[0]) / (-clock[0] / 4), (clock[-1] - clock) / (margin / 2))
    samples = (samples - zero) * np.sin(np.pi / 2 * np.minimum(ramp, 1)) ** 2
    count = fft.next_fast_len(len(samples) + math.ceil(1.5 / band.low / channel.interval), True)
    omega = angular_frequencies(count, channel.interval)
    omega = omega[omega < np.pi / band.interval]
    instrument = instrument_spectrum(channel.response, omega)
    spectrum = fft.rfft(samples, count)[: len(omega)] * band.spectrum(omega)
    spectrum[1:] /= instrument[1:]
    span = count * channel.interval
    fine = fft.next_fast_len(int(_OVERSAMPLING * span / band.interval), True)
    motion = fft.irfft(spectrum, fine) * fine / count
    return np.interp(times, clock[0] + span / fine * np.arange(fine), motion, left=0, right=0)
