"""The records made ready to fit, and the misfit of any thicknesses with its derivatives."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from seiscore._arrays import Floats, Ints, Mask
from seiscore.forward.signals import Wavelet
from seiscore.forward.synthetics import Layers, Pulse
from seiscore.forward.synthetics.section import ray_methods
from seiscore.forward.synthetics.survey import Response, Survey
from seiscore.methods.bounds import Envelope
from seiscore.methods.waveforms.misfit import Band, unit
from seiscore.methods.waveforms.settings import WaveformSettings
from seiscore.methods.waveforms.wavelets import FreeWavelet
from seiscore.observations import Seismograms


class Stage(NamedTuple):
    """How synthetics are made and compared. `corner` (Hz) is None for the full band."""

    method: str
    corner: float | None = None
    solve_wavelet: bool = False


@dataclass(frozen=True, eq=False)
class Trial:
    """One model against the data. Per trace, `residual` is e = f̂ − ŝ(t − τ) and `lag` is τ (s).

    `jacobian[trace, unknown]` is ∂ŝ with the lag free to follow, and `lag_rate` is ∂τ. The
    unknowns are the free thicknesses (km), then `sizes` of the wavelet if they are solved for.
    """

    layers: Layers
    sizes: Floats
    stage: Stage
    synthetic: Floats
    lag: Floats
    at_limit: Mask
    residual: Floats
    jacobian: Floats
    lag_rate: Floats

    @property
    def misfits(self) -> Floats:
        return 0.5 * (self.residual**2).sum(axis=1)


@dataclass(frozen=True, eq=False)
class WaveformProblem:
    """`data` are the windows of the records' `rows`. `free` counts layers from 0."""

    settings: WaveformSettings
    data: Seismograms
    rows: Ints
    start: Layers
    free: Ints
    period: float
    source: Wavelet | FreeWavelet
    max_lag: float
    min_thickness: float
    notes: tuple[str, ...]
    envelope: Envelope | None = None

    @property
    def lag_weight(self) -> float:
        """The thesis's a (1/s²)."""
        return self.settings.time_weight / self.period**2

    @property
    def guesses(self) -> Floats:
        """The wavelet's sizes to start from; a known wavelet has none."""
        return self.source.guesses if isinstance(self.source, FreeWavelet) else np.empty((1, 0))

    def lag_limit(self, corner: float | None) -> float:
        """Unless the user set it, the limit (s) grows with the period of the band."""
        if corner is None or self.settings.max_lag is not None:
            return self.max_lag
        return max(self.max_lag, 0.5 / corner)

    def band(self, stage: Stage) -> Band:
        return Band(self.data.sample_count, self.data.interval, stage.corner)

    def pulse(self, sizes: Floats) -> Pulse:
        source = self.source
        wavelet = source.wavelet(sizes) if isinstance(source, FreeWavelet) else source
        return Pulse(wavelet, self.settings.t_star, self.settings.response)

    def _survey(self, layers: Layers, method: str) -> Survey:
        return Survey(layers, self.data.offset, ray_methods(len(layers), method))

    def _window(self, sizes: Floats, corner: float | None) -> tuple[Floats, Floats, float, Pulse]:
        data, margin = self.data, self.lag_limit(corner) + self.data.interval
        end = data.start + data.interval * data.sample_count
        # Reflectivity costs the square of the highest frequency, so it skips what the band drops.
        pulse = replace(self.pulse(sizes), high_cut=corner and 2.7 * corner)
        return data.start - margin, end + margin, data.interval, pulse

    @property
    def reflectivity_terms(self) -> int:
        survey = self._survey(self.start, "reflectivity")
        return survey.reflectivity_terms(*self._window(self.guesses[0], None))

    def evaluate(self, layers: Layers, sizes: Floats, stage: Stage) -> Trial:
        survey, window = self._survey(layers, stage.method), self._window(sizes, stage.corner)
        if stage.method == "reflectivity":
            surface = self.settings.free_surface
            response = survey.by_reflectivity(*window, self.free, free_surface=surface)
        else:
            response = survey.by_rays(*window, self.free)
        band = self.band(stage)
        observed = unit(band.features(self.data.samples))
        lag = self._lags(response, band, observed)
        at_limit = np.abs(lag) >= self.lag_limit(stage.corner)
        traces = self._shifted(response, lag, stage)
        columns = band.features(traces)
        columns /= np.linalg.norm(columns[:, :1], axis=2, keepdims=True) + 1e-300
        made, changes = columns[:, 0], columns[:, 1:]
        # Normalising hides any change along ŝ, and the lag takes up any along ∂ŝ/∂τ.
        changes -= (changes @ made[:, :, None]) * made[:, None]
        by_lag, jacobian = changes[:, 0], changes[:, 1:]
        power = (by_lag**2).sum(axis=1, keepdims=True) + 1e-300
        lag_rate = -(jacobian @ by_lag[:, :, None])[..., 0] / power * ~at_limit[:, None]
        jacobian += lag_rate[:, :, None] * by_lag[:, None]
        # A silent synthetic correlates with nothing, so its misfit must come to 1.
        silent = ~made.any(axis=1, keepdims=True)
        residual = (observed - made) * np.where(silent, math.sqrt(2), 1)
        # A copy, so that a history of trials does not keep every derivative alive.
        synthetic = traces[:, 0].copy()
        return Trial(layers, sizes, stage, synthetic, lag, at_limit, residual, jacobian, lag_rate)

    def _lags(self, response: Response, band: Band, observed: Floats) -> Floats:
        data, limit = self.data, self.lag_limit(band.corner)
        reach = math.ceil(limit / data.interval)
        longer = response.grid.traces(
            response.earth[:, :1] * response.pulse,
            data.start - reach * data.interval,
            data.sample_count + 2 * reach,
        )
        return np.clip(band.best_lags(observed, longer[:, 0]), -limit, limit)

    def _shifted(self, response: Response, lag: Floats, stage: Stage) -> Floats:
        """[trace, column, sample]: s(t − τ), and its derivatives by τ and by each unknown."""
        grid, spectra = response.grid, response.earth * response.pulse
        columns = [spectra[:, :1], -1j * grid.omega * spectra[:, :1], spectra[:, 1:]]
        if stage.solve_wavelet and isinstance(self.source, FreeWavelet):
            pulse = self._window(self.guesses[0], stage.corner)[-1]
            spike = replace(pulse, wavelet=Wavelet.impulse(grid.interval))
            bumps = self.source.derivatives(grid.omega) * spike.spectrum(grid.omega)
            columns.append(response.earth[:, :1] * bumps)
        stacked = np.concatenate(columns, axis=1)
        return grid.traces(stacked, self.data.start - lag, self.data.sample_count)
