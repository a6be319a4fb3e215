"""Wavelets that come from the records: one trace's first pulse, or one solved for."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.signal import hilbert
from scipy.signal.windows import tukey

from seiscore._arrays import Floats, require_positive
from seiscore.errors import InputError
from seiscore.forward.signals import Complexes, Wavelet
from seiscore.methods.waveforms.windows import dominant_period
from seiscore.observations import Seismograms

# In periods: how far a wavelet from the records reaches before and after its nominal time.
_BEFORE, _AFTER = 1.5, 2.5
_KNOTS_PER_PERIOD = 5


def empirical_wavelet(
    records: Seismograms,
    trace: int = 0,
    start: float | None = None,
    duration: float | None = None,
    arrival: float | None = None,
) -> Wavelet:
    """A tapered piece of one `trace` (from 0), so that what the earth did to it counts as source.

    Parameters
    ----------
    records : Seismograms
        The traces, of which `trace` is used.
    start, duration : float, optional
        The piece, in s from the shot. By default, four periods around the first strong pulse.
    arrival : float, optional
        The wavelet's time zero (s). By default, the peak of that pulse's envelope.

    Returns
    -------
    Wavelet
        The piece, scaled to a peak of 1.
    """
    if trace not in range(len(records)):
        raise InputError(f"there is no trace {trace + 1}; there are {len(records)}")
    record = records.select([trace])
    if not np.ptp(record.samples):
        raise InputError(f"{records.describe(trace)} is dead, and gives no wavelet")
    record = replace(record, samples=record.samples - np.median(record.samples))
    period = dominant_period(record)
    duration = (_BEFORE + _AFTER) * period if duration is None else duration
    require_positive(duration, "the wavelet's duration")
    search = record if start is None else record.window(start, duration)
    envelope = np.abs(hilbert(search.samples[0]))
    rise = int(np.argmax(envelope >= 0.4 * envelope.max()))
    peak = search.times[
        0, rise + np.argmax(envelope[rise : rise + round(period / record.interval)])
    ]
    piece = record.window(peak - _BEFORE * period if start is None else start, duration)
    samples = piece.samples[0] * tukey(piece.sample_count, 0.4)
    zero = peak if arrival is None else arrival
    name = f"wavelet from {records.describe(trace)}"
    scaled = samples / (np.abs(samples).max() or 1)
    return Wavelet(scaled, record.interval, float(piece.start[0] - zero), name)


@dataclass(frozen=True, eq=False)
class FreeWavelet:
    """A wavelet of about this `period` (s), described by its `sizes`.

    The first two weigh a Ricker wavelet and its odd counterpart, and are chosen once from
    `guesses`. The rest weigh Gaussians at the `knots`, and are solved for.
    """

    period: float

    @cached_property
    def knots(self) -> Floats:
        count = round((_BEFORE + _AFTER) * _KNOTS_PER_PERIOD) + 1
        return self.period * np.linspace(-_BEFORE, _AFTER, count)

    @property
    def _width(self) -> float:
        return 0.75 * self.period / _KNOTS_PER_PERIOD

    @property
    def guesses(self) -> Floats:
        """[guess, size]: the Ricker wavelet, turned through each quarter of a cycle."""
        return np.pad([[1.0, 0], [0, 1], [-1, 0], [0, -1]], ((0, 0), (0, len(self.knots))))

    def wavelet(self, sizes: Floats) -> Wavelet:
        interval, margin = self.period / 12, 5 * self._width
        times = np.arange(self.knots[0] - margin, self.knots[-1] + margin, interval)
        x = np.pi * times / self.period
        even, odd = (
            (1 - 2 * x**2) * np.exp(-(x**2)),
            x * (1.25 - x**2 / 1.8) * np.exp(-(x**2) / 1.5),
        )
        bumps = np.exp(-0.5 * ((times[:, None] - self.knots) / self._width) ** 2)
        samples = np.column_stack([even, odd, bumps]) @ sizes
        return Wavelet(samples, interval, float(times[0]), "wavelet solved for")

    def derivatives(self, omega: Complexes) -> Complexes:
        """[knot, frequency]: the spectrum of each Gaussian."""
        bump = np.sqrt(2 * np.pi) * self._width * np.exp(-0.5 * (omega * self._width) ** 2)
        return bump * np.exp(-1j * np.outer(self.knots, omega))
