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
# The least share of a window that a record must hold.
_LEAST_SHARE = 0.15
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


def usable_span(channel: Channel, onset: float, start: float, end: float) -> tuple[float, float]:
    """The unbroken record around an onset, up to `end`, or the reason that it is unfit.

    All times are in s since 1970. A record that stops early is used as far as it goes.
    """
    least = min(end, onset + max(_LEAST_LEAD, _LEAST_SHARE * (end - onset)))
    if channel.start > onset - _LEAST_LEAD or channel.end < least:
        raise InputError(
            f"{channel.code} runs from {channel.start - onset:.0f} to {channel.end - onset:.0f} s "
            "after the predicted onset, which does not cover enough of the window"
        )
    gaps = channel.start + channel.interval * np.flatnonzero(~np.isfinite(channel.samples))
    first = gaps[gaps < onset].max(initial=channel.start - channel.interval) + channel.interval
    last = gaps[gaps >= onset].min(initial=channel.end + channel.interval) - channel.interval
    if first > onset - _LEAST_LEAD + 1e-3 or last < least - 1e-3:
        raise InputError(f"gap or overlap in {channel.code}")
    _, window = channel.between(max(first, min(start, onset - _LEAST_LEAD)), min(last, end))
    if len(window) < 4 or np.ptp(window) == 0:
        raise InputError(f"{channel.code} is constant")
    if _is_clipped(window) or _is_clipped(-window):
        raise InputError(f"{channel.code} is clipped")
    return float(first), float(last)


def usable_start(channel: Channel, onset: float, start: float, end: float) -> float:
    """The beginning of `usable_span`."""
    return usable_span(channel, onset, start, end)[0]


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
    samples = samples[np.logical_and.accumulate(np.isfinite(samples))]
    # A record may end inside the window, so the taper falls on its mirror image.
    samples = np.pad(samples, (0, math.ceil(margin / 2 / channel.interval)), "reflect")
    clock = first - onset + channel.interval * np.arange(len(samples))
    # Any error in the zero is integrated, so the weights must hide the ends of the microseisms.
    quiet = samples[clock < clock[0] / 10]
    zero = np.average(quiet, weights=np.hanning(len(quiet) + 2)[1:-1])
    ramp = np.minimum((clock - clock[0]) / (-clock[0] / 4), (clock[-1] - clock) / (margin / 2))
    samples = (samples - zero) * np.sin(np.pi / 2 * np.minimum(ramp, 1)) ** 2
    count = fft.next_fast_len(len(samples) + math.ceil(3 / band.low / channel.interval), True)
    omega = angular_frequencies(count, channel.interval)
    omega = omega[omega < np.pi / band.interval]
    instrument = instrument_spectrum(channel.response, omega)
    spectrum = fft.rfft(samples, count)[: len(omega)] * band.spectrum(omega)
    spectrum[1:] /= instrument[1:]
    span = count * channel.interval
    fine = fft.next_fast_len(int(_OVERSAMPLING * span / band.interval), True)
    motion = fft.irfft(spectrum, fine) * fine / count
    # The spectrum lacks its mean. The ground starts at rest, which gives that back.
    motion -= motion[0]
    return np.interp(times, clock[0] + span / fine * np.arange(fine), motion, left=0, right=0)
