"""The earth's response at complex frequencies, from which traces are drawn at any start time."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np
from scipy import fft

from seiscore import limits
from seiscore._arrays import Floats, Ints
from seiscore.forward.signals import Complexes, angular_frequencies
from seiscore.forward.synthetics.binning import NO_LAYERS, sampled_psi
from seiscore.forward.synthetics.pulse import Pulse

MAX_TRANSFORM = 400_000
# What arrives one length of the transform later wraps round this much weaker.
_WRAP = 1e-4
# Damping for more such lengths than this would sink a signal into rounding error.
_MOST_WRAPS = 2.0
# Samples by which the filter against aliasing spreads a spike each way.
_SPREAD = 12


class _Filters(NamedTuple):
    omega: Complexes
    anti_alias: Complexes
    from_psi: Complexes


@lru_cache(maxsize=8)
def _filters(size: int, interval: float) -> _Filters:
    omega: np.ndarray = angular_frequencies(size, interval) + 1j * math.log(_WRAP) / (
        size * interval
    )
    # Within 4% of 1 up to half the Nyquist frequency, and nothing at it.
    anti_alias = np.exp(-((omega * interval / (0.75 * np.pi)) ** 8))
    # Sharing between two samples smoothed ψ by a triangle, which is undone here.
    triangle = np.sinc(omega * interval / (2 * np.pi)) ** 2
    return _Filters(omega, anti_alias, np.sqrt(1j * np.pi * omega) / triangle)


@dataclass(frozen=True, eq=False)
class TimeGrid:
    """`count` samples `interval` s apart from each trace's `begin` (s), padded to `size`."""

    begin: Floats
    interval: float
    count: int
    size: int

    @classmethod
    def covering(
        cls, start: Floats, end: Floats, interval: float, pulse: Pulse, *, from_shot: bool = False
    ) -> Self:
        """A grid for the arrivals from `start` to `end` (s) and for their precursors.

        `from_shot` is for spectra that are damped from time zero on, and not from `begin`.
        """
        margin = pulse.lead + _SPREAD * interval
        count = math.ceil(((end - start).max() + 2 * margin) / interval)
        size = max(2 * count, from_shot * math.ceil(end.max() / (_MOST_WRAPS * interval)))
        limits.check_count(size, MAX_TRANSFORM, "samples to compute for a trace")
        limits.check_count(size * len(start), limits.MAX_SAMPLES, "samples to compute")
        return cls(start - margin, interval, count, fft.next_fast_len(size, real=True))

    @property
    def end(self) -> Floats:
        return self.begin + self.count * self.interval

    @property
    def damping(self) -> float:
        """σ (1/s): signals are transformed as s(t) exp(−σt)."""
        return -float(self.omega[0].imag)

    @property
    def omega(self) -> Complexes:
        return _filters(self.size, self.interval).omega

    @property
    def anti_alias(self) -> Complexes:
        return _filters(self.size, self.interval).anti_alias

    def traces(self, spectra: Complexes, start: Floats, count: int) -> Floats:
        """[trace, column, sample] from `start` (s), of spectra whose time zero is `begin`."""
        # exp(iωδ) as a running product, since the frequencies are evenly spaced.
        first, second = np.exp(1j * np.outer(self.omega[:2], start - self.begin))
        shift = np.repeat((second / first)[:, None], len(self.omega), axis=1)
        shift[:, 0] = first
        shift = np.cumprod(shift, axis=1) * self.anti_alias
        damped = fft.irfft(spectra * shift[:, None], self.size)[..., :count]
        return damped * (np.exp(self.damping * self.interval * np.arange(count)) / self.interval)


def ray_spectra(
    stack: Floats,
    ranges: Floats,
    times: Floats,
    methods: Ints,
    grid: TimeGrid,
    free: Ints = NO_LAYERS,
) -> Complexes:
    """[trace, column, frequency]: Ψ(ω)(iπω)^½, then its derivative by each `free` thickness."""
    psi = np.empty((len(ranges), len(free) + 1, grid.count))
    for row, (offset, begin) in enumerate(zip(ranges.tolist(), grid.begin.tolist(), strict=True)):
        psi[row] = sampled_psi(
            stack, offset, times[row], methods, begin, grid.interval, grid.count, free
        )
    psi *= grid.interval * np.exp(-grid.damping * grid.interval * np.arange(grid.count))
    spectra = fft.rfft(psi, grid.size)
    spectra *= _filters(grid.size, grid.interval).from_psi
    spectra[:, 1:] *= -1j * grid.omega
    return spectra
