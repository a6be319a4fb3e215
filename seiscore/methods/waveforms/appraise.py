"""Resolution and errors of the thicknesses, linearised at a fit."""

from dataclasses import replace

import numpy as np

from seiscore._arrays import Floats
from seiscore.methods.waveforms.checks import check_waveforms, stacked
from seiscore.methods.waveforms.problem import Trial, WaveformProblem
from seiscore.solvers.appraisal import Appraisal

# As a share of a trace. A closer fit than this is not taken to mean smaller errors.
_LEAST_NOISE = 0.02


def prior_sigma(problem: WaveformProblem) -> Floats:
    """The doubt (km) before the data: each thickness itself, or a quarter wavelength."""
    start, free = problem.start, problem.free
    return np.maximum(start.thickness[free], start.velocity[free] * problem.period / 4)


def _noise(problem: WaveformProblem, trial: Trial) -> float:
    """The white noise per sample that is as strong as the residual where the signal lies.

    Neighbouring samples of real noise are alike, and counting each would shrink every error.
    """
    signal = np.abs(np.fft.rfft(trial.synthetic)) ** 2
    share = signal / (signal.sum(axis=1, keepdims=True) + 1e-300)
    power = (share * np.abs(np.fft.rfft(trial.residual)) ** 2).sum(axis=1).mean()
    return float(np.sqrt(max(power, _LEAST_NOISE**2) / problem.data.sample_count))


def appraise(problem: WaveformProblem, trial: Trial, *, checked: bool = False) -> Appraisal:
    """Rows are every sample of every window, then the lags. `trial` must be in the full band.

    If `checked`, the errors are widened where the residual is more than noise.
    """
    count, noise = len(problem.free), _noise(problem, trial)
    rows = stacked(problem, trial.jacobian.transpose(0, 2, 1), trial.lag_rate)
    layers, wavelet = rows[:, :count], rows[:, count:]
    if wavelet.size:
        layers = layers - wavelet @ np.linalg.lstsq(wavelet, layers, rcond=1e-3)[0]
    prior = prior_sigma(problem)
    appraisal = Appraisal.from_jacobian(
        layers,
        sigma=noise,
        residual=stacked(problem, trial.residual, -trial.lag),
        names=[f"h{layer + 1}" for layer in problem.free],
        units=["km"] * count,
        scale=prior,
        penalty=np.diag(1 / prior),
    )
    if not checked:
        return appraisal
    least = _LEAST_NOISE / np.sqrt(problem.data.sample_count)
    return replace(appraisal, plausible=prior, check=check_waveforms(problem, trial, noise, least))


def depth_errors(problem: WaveformProblem, appraisal: Appraisal) -> Floats:
    """One standard deviation (km) of each layer's top: 0 if fixed, infinite if mostly assumed."""
    above = (problem.free < np.arange(len(problem.start))[:, None]).astype(float)
    variance = np.einsum("ij,jk,ik->i", above, appraisal.covariance, above)
    unaided = above @ prior_sigma(problem) ** 2
    # An unseen layer leaves all its doubt in every depth below it.
    unseen = above @ (np.diag(appraisal.resolution) < 0.05) > 0
    return np.where(unseen | (variance > 0.5 * unaided), np.inf, np.sqrt(variance))
