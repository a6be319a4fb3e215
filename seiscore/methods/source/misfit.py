"""The thesis's misfit, d = 1 − the greatest normalised correlation, with its derivatives."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft

from seiscore._arrays import Floats, Ints
from seiscore.forward.signals import Complexes, angular_frequencies
from seiscore.forward.teleseismic.synthetics import Radiator, Structure
from seiscore.methods.source.body_waves import BodyWaves

_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class Match:
    """Synthetics slid by `lags` (s) onto their records.

    `shapes` have unit norm, and `ratios` are the records' norms over the synthetics' `norms`.
    `slide` is the unit change of shape with lag, and zero where the lag is at its limit.
    """

    lags: Floats
    shapes: Floats
    norms: Floats
    ratios: Floats
    slide: Floats
    misfits: Floats


class Comparison:
    """Records, and the means to make their synthetics in one earth.

    Σ w [d + a tanh²(x)/2] is half the squared distance from `data` to `predict`, where x is the
    logarithm of a record's amplitude ratio, less its mean, and a is the amplitude weight.
    """

    def __init__(
        self,
        waves: BodyWaves,
        structure: Structure,
        max_lag: tuple[float, float],
        amplitude_weight: float,
    ) -> None:
        self.waves, self.weights = waves, waves.weights
        self.amplitude_weight = amplitude_weight
        self.interval = waves.band.interval
        length = len(waves.times)
        self.max_lag = np.where(waves.paths.is_sh, max_lag[1], max_lag[0])
        reach = math.floor(self.max_lag.max() / self.interval) + 1
        self.shifts = np.arange(-reach, reach + 1)
        # Room for the high-pass filter's tail to die away before it wraps round.
        tail = min(1.2 / waves.band.low / self.interval, 6 * length)
        self.count = fft.next_fast_len(int(max(2.2 * length, length + tail)) + 2 * reach, True)
        self.omega = angular_frequencies(self.count, self.interval)
        response = waves.band.spectrum(self.omega) * np.exp(1j * self.omega * waves.times[0])
        self.radiator = Radiator(waves.paths, structure, self.omega, response / self.interval)
        self.inside = waves.inside
        self.sizes = np.linalg.norm(waves.samples, axis=1)
        self.shapes = waves.samples / self.sizes[:, None]
        self._conjugate = fft.rfft(self.shapes, self.count).conj()

    @property
    def data(self) -> Floats:
        return self._rows(self.shapes, np.zeros(len(self.shapes)))

    def _rows(self, shapes: Floats, amplitudes: Floats) -> Floats:
        """Each record's samples and then its amplitude, flattened; any first axis is kept."""
        rows = np.concatenate([shapes, self.amplitude_weight**0.5 * amplitudes[..., None]], -1)
        rows *= np.sqrt(self.weights)[:, None]
        return rows.reshape(*rows.shape[:-2], -1)

    def traces(self, spectra: Complexes, lags: Floats | None = None) -> Floats:
        """Whole periodic traces, the window first, from spectra of … × records × frequencies."""
        if lags is not None:
            spectra = spectra * self.radiator.waves.delayed(lags)
        return fft.irfft(spectra, self.count)

    def windows(self, spectra: Complexes, lags: Floats | None = None) -> Floats:
        return self.traces(spectra, lags)[..., : self.shapes.shape[1]] * self.inside

    def allowed(self, shifts: Ints) -> np.ndarray:
        """Which of these shifts, in samples, each record may take."""
        return np.abs(shifts) * self.interval <= self.max_lag[:, None] + 1e-9

    def match(self, spectra: Complexes) -> Match:
        lags = self._best_lags(spectra)
        slid = spectra * self.radiator.waves.delayed(lags)
        windows, rate = self.windows(np.array([slid, -1j * self.omega * slid]))
        norms = np.linalg.norm(windows, axis=1) + _TINY
        shapes = windows / norms[:, None]
        slide = rate - shapes * np.vecdot(shapes, rate)[:, None]
        speed = np.linalg.norm(slide, axis=1) + _TINY
        slide *= ((np.abs(lags) < self.max_lag) / speed)[:, None]
        misfits = np.sum((self.shapes - shapes) ** 2, axis=1) / 2
        return Match(lags, shapes, norms, self.sizes / norms, slide, misfits)

    def _best_lags(self, spectra: Complexes) -> Floats:
        """The synthetic is renormalised inside the window at every lag; a parabola refines it."""
        length, shifts = self.shapes.shape[1], self.shifts
        traces, products = self.traces(np.array([spectra, spectra * self._conjugate]))
        around = traces[:, np.arange(-shifts[-1] - 1, length + shifts[-1])]
        energy = np.cumsum(around**2, axis=1)
        first = shifts[-1] - shifts
        last = first + self.inside.sum(axis=1, keepdims=True)
        inside = np.take_along_axis(energy, last, axis=1) - energy[:, first]
        correlation = products[:, -shifts] / np.sqrt(np.maximum(inside, 0) + _TINY)
        best = np.where(self.allowed(shifts), correlation, -np.inf)[:, 1:-1].argmax(axis=1) + 1
        before, peak, after = correlation[np.arange(len(best)), best + np.array([[-1], [0], [1]])]
        bend = np.maximum(2 * peak - before - after, 1e-12)
        vertex = np.clip((after - before) / (2 * bend), -1, 1)
        return np.clip((shifts[best] + vertex) * self.interval, -self.max_lag, self.max_lag)

    def _excess(self, match: Match) -> Floats:
        logarithm = np.log(match.ratios)
        return np.tanh(self.weights @ logarithm - logarithm)

    def predict(self, match: Match) -> Floats:
        return self._rows(match.shapes, self._excess(match))

    def cost(self, match: Match) -> float:
        excess = self.amplitude_weight * self._excess(match) ** 2 / 2
        return float(self.weights @ (match.misfits + excess))

    def linearise(self, match: Match, windows: Floats) -> Floats:
        """How `predict` changes when each of `windows` is added to the slid synthetics.

        A change of size is normalised away, and one of lag is taken up by sliding again.
        """
        change = windows * (self.inside / match.norms[:, None])
        growth = np.vecdot(change, match.shapes)
        change -= growth[..., None] * match.shapes
        change -= np.vecdot(change, match.slide)[..., None] * match.slide
        relative = growth - (growth @ self.weights)[..., None]
        return self._rows(change, relative * (1 - self._excess(match) ** 2))
