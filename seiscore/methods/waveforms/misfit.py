"""The misfit of two waveforms, blind to their sizes and to a bounded shift (equations 3.1-3.3)."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy import fft
from scipy.signal.windows import tukey

from seiscore._arrays import Floats, column, require_finite, require_positive
from seiscore.errors import InputError


def waveform_misfit(
    data: ArrayLike, synthetic: ArrayLike, interval: float, max_lag: float = 0.0
) -> tuple[float, float]:
    """d = 1 − max ∫ f̂(t) ŝ(t − τ) dt over |τ| ≤ `max_lag`, and the delay τ (s) that gives it.

    Hats mean unit L₂ norm over the data's length.

    Parameters
    ----------
    data, synthetic : array_like
        Two traces of one length, which start together.
    interval : float
        The time between samples (s).
    max_lag : float
        The greatest shift that is tried (s).

    Returns
    -------
    tuple of float
        d, from 0 (the same shape) to 2 (opposite), and τ (s).
    """
    observed = column(data, "the data")
    made = column(synthetic, "the synthetic", len(observed))
    require_positive(interval, "the sampling interval")
    require_finite(np.append(observed, made), "a sample")
    if not (observed.any() and made.any()):
        raise InputError("a trace that is zero throughout has no shape to compare")
    if not max_lag >= 0:
        raise InputError(f"the greatest lag must be 0 or more, not {max_lag:g}")
    reach = int(min(max_lag / interval + 1e-9, len(made) - 1))
    padded = np.pad(made, reach)
    energy = np.convolve(padded**2, np.ones(len(made)), "valid")
    overlap = np.correlate(padded, unit(observed)) / np.sqrt(np.maximum(energy, 1e-300))
    peak, place = _refined_peak(overlap)
    return 1 - min(peak, 1.0), (reach - place) * interval


def unit(vectors: Floats) -> Floats:
    return vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + 1e-300)


def _refined_peak(values: Floats) -> tuple[float, float]:
    """The height and place of the greatest value, by a parabola through its neighbours."""
    at = int(np.argmax(values))
    if not 0 < at < len(values) - 1:
        return float(values[at]), at
    before, peak, after = values[at - 1 : at + 2].tolist()
    shift = (after - before) / (2 * (2 * peak - before - after) + 1e-300)
    return peak + (after - before) * shift / 4, at + shift


@dataclass(frozen=True, eq=False)
class Band:
    """What is done alike to windows of data and synthetics before they are compared.

    The mean is removed. With a `corner` (Hz) the ends are tapered and exp(−(f/corner)²) is applied.
    """

    count: int
    interval: float
    corner: float | None = None

    @cached_property
    def _size(self) -> int:
        return fft.next_fast_len(2 * self.count, real=True)

    @cached_property
    def _gain(self) -> Floats:
        ratio = fft.rfftfreq(self._size, self.interval) / (self.corner or math.inf)
        return np.exp(-(ratio[ratio < 3.5] ** 2))

    @cached_property
    def _taper(self) -> Floats:
        return tukey(self.count + 2, 0.3)[1:-1]

    def features(self, windows: Floats) -> Floats:
        """Vectors whose inner products are those of the filtered windows."""
        centred = windows - windows.mean(axis=-1, keepdims=True)
        if self.corner is None:
            return centred
        spectrum = fft.rfft(centred * self._taper, self._size)[..., : len(self._gain)]
        return (spectrum * self._gain).view(float)

    def shown(self, windows: Floats) -> Floats:
        """The filtered windows themselves."""
        features = self.features(windows)
        if self.corner is None:
            return features
        return fft.irfft(features.view(complex), self._size)[..., : self.count]

    def best_lags(self, data: Floats, longer: Floats) -> Floats:
        """The delay (s) that best fits each of `longer`, which overhang their windows equally.

        `data` are unit features. The synthetic is normalised afresh inside the window at each lag.
        """
        reach = (longer.shape[1] - self.count) // 2
        lags = []
        for observed, made in zip(data, longer, strict=True):
            shifted = unit(self.features(sliding_window_view(made, self.count)))
            lags.append(reach - _refined_peak(shifted @ observed)[1])
        return np.array(lags) * self.interval
