"""Test what a waveform fit leaves unexplained against the noise between the arrivals."""

from dataclasses import replace

import numpy as np
from scipy.signal import hilbert

from seiscore._arrays import Floats, Mask
from seiscore.methods.waveforms.problem import Trial, WaveformProblem
from seiscore.solvers.residuals import ResidualCheck, check_residuals, visible_power
from seiscore.solvers.spectrum import Spectrum

# A sample is within an arrival if the synthetic's envelope exceeds this share of its peak.
_LOUD = 0.1
# With a smaller share of quiet samples than this, the whole window measures the noise.
_FEWEST_QUIET = 0.2
# Velocities are changed by this share, in at most so many groups of neighbouring layers.
_NUDGE, _GROUPS = 1e-4, 5
_LATERAL_PATTERNS = 48


def stacked(problem: WaveformProblem, samples: Floats, lags: Floats) -> Floats:
    """Rows for every sample of every window, then for the lags as they are weighted in the fit."""
    return np.concatenate([np.concatenate(samples), np.sqrt(2 * problem.lag_weight) * lags])


def check_waveforms(
    problem: WaveformProblem, trial: Trial, noise: float, least_noise: float
) -> ResidualCheck:
    """The errors of the `stacked` rows, in units of the equivalent white `noise` of the residual.

    The patterns are what wrong velocities, and thicknesses that differ by trace, would leave.
    """
    residual = stacked(problem, trial.residual, -trial.lag)
    jacobian = stacked(problem, trial.jacobian.transpose(0, 2, 1), trial.lag_rate)
    envelope = abs(hilbert(trial.synthetic))
    loud: Mask = envelope > _LOUD * envelope.max(axis=1, keepdims=True)
    power = np.mean(trial.residual**2) + 1e-300
    quiet = np.mean(trial.residual[~loud] ** 2) if np.mean(~loud) > _FEWEST_QUIET else power
    stated = max(noise * np.sqrt(quiet / power), least_noise)
    rows = np.append(loud, np.full(len(loud), problem.lag_weight > 0))
    patterns = {
        "wrong velocities": _by_velocity(problem, trial, residual),
        "layers that change along the line": _by_trace(problem, jacobian[:, : len(problem.free)]),
    }
    # Samples of band-limited noise are alike: this is the share of them that is independent.
    in_band = (
        power / noise**2 if noise > least_noise else 4 * problem.data.interval / problem.period
    )
    share = min(in_band, 1.0)
    check = check_residuals(
        residual[rows] / stated,
        jacobian[rows],
        {cause: [pattern[rows]] for cause, pattern in patterns.items()},
        share,
    )
    if check.passed:
        return replace(check, shared=np.empty((len(rows), 0)))
    # Wrong velocities do the most harm for the least misfit, and a misfit that is far from linear
    # hides their pattern. So they are also taken as large enough to leave all of the excess.
    velocities = patterns["wrong velocities"][rows]
    excess = max(np.sum((residual[rows] / stated) ** 2) - share * rows.sum(), 0)
    visible = visible_power(velocities, Spectrum.of(jacobian[rows]).left)
    widest = np.hstack([check.shared, velocities * np.sqrt(excess / (visible or np.inf))])
    shared = np.zeros((len(rows), widest.shape[1]))
    shared[rows] = widest * stated / noise
    independent = max(check.independent * (stated / noise) ** 2, 1.0)
    return replace(check, independent=independent, shared=shared)


def _by_velocity(problem: WaveformProblem, trial: Trial, residual: Floats) -> Floats:
    layers, stage = trial.layers, trial.stage._replace(solve_wavelet=False)
    columns = []
    for group in np.array_split(np.arange(len(layers)), min(len(layers), _GROUPS)):
        velocity = layers.velocity * (1 + _NUDGE * np.isin(np.arange(len(layers)), group))
        moved = problem.evaluate(replace(layers, velocity=velocity), trial.sizes, stage)
        columns.append(stacked(problem, moved.residual, -moved.lag) - residual)
    return np.transpose(columns)


def _by_trace(problem: WaveformProblem, jacobian: Floats) -> Floats:
    """Random changes of thickness that wander from each trace to the next, about their mean."""
    traces, samples = problem.data.samples.shape
    steps = np.random.default_rng(0).normal(size=(traces, jacobian.shape[1], _LATERAL_PATTERNS))
    change = np.cumsum(steps, axis=0)
    change -= change.mean(axis=0)
    windows = jacobian[:-traces].reshape(traces, samples, -1) @ change
    return np.concatenate([*windows, (jacobian[-traces:, None] @ change)[:, 0]])
