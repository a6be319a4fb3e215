"""Timing the start of a chosen swing. Times are in samples."""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from seiscore._arrays import Floats
from seiscore.methods.picking.conditioning import PERIOD

# The stretch that is fitted, counted from the point halfway up the swing.
_WINDOW = np.arange(-PERIOD, 2)
_NEIGHBOURS = 4
# How far a neighbour's shape differs from a trace's own, as a share of the swing's height.
_UNLIKE = 0.02
_POWERS = (1.0, 1.5, 2.0, 3.0)
# A pick is where the fitted foot becomes visible, which is later for a swing that is small beside
# its trace's peak, but never later than this share of the half-risen swing.
_DYNAMIC_RANGE, _MOST_UNSEEN = 130, 0.12
_AKAIKE_SHARE = 0.3


class Onsets(NamedTuple):
    """`spread` is the standard deviation that noise gives each `onset`. `rise` is the time from
    a fifth to four fifths of the swing, and `foot` is from its onset to half its height."""

    onset: Floats
    spread: Floats
    rise: Floats
    foot: Floats


def time_onsets(samples: Floats, near: Floats, peak: Floats) -> Onsets:
    """Fit the foot of the upward swing that starts `near` a sample of each trace.

    Rows are neighbours, and a noisy trace borrows the shape of their swings.
    """
    halfway, height, rise = _swings(samples, near)
    feet = _sampled(samples, halfway[:, None] + _WINDOW) / height[:, None]
    feet -= np.median(feet[:, : -PERIOD // 3], axis=1, keepdims=True)
    noise = np.sqrt(np.mean(feet[:, : -PERIOD // 3] ** 2, axis=1)) + 1e-3
    stack, total, rows = np.zeros_like(feet), np.zeros(len(feet)), np.arange(len(feet))
    for shift in range(-_NEIGHBOURS, _NEIGHBOURS + 1):
        other = np.clip(rows + shift, 0, len(feet) - 1)
        weight = (other == rows + shift) / (noise[other] ** 2 + _UNLIKE**2 * (abs(shift) + 0.3))
        stack += weight[:, None] * feet[other]
        total += weight
    visible = np.minimum(np.minimum(peak / height / _DYNAMIC_RANGE, 1) ** 1.5, _MOST_UNSEEN)
    lag, spread = _fit_ramps(stack / total[:, None], visible)
    # A second opinion counts where it roughly agrees; otherwise it has found some other wave.
    apart = _akaike_split(samples, halfway) - (halfway - lag)
    onset = halfway - lag + _AKAIKE_SHARE * apart / (1 + (apart / (PERIOD / 5)) ** 4)
    return Onsets(onset, np.hypot(spread, noise * lag), rise, lag)


def _akaike_split(samples: Floats, halfway: Floats) -> Floats:
    """Where each trace divides best into two stationary stretches, by Akaike's criterion."""
    span = np.arange(-PERIOD, PERIOD // 6 + 1)
    stretch = _sampled(samples, halfway[:, None] + span)
    stretch = (stretch - stretch[:, :1]) / (np.ptp(stretch, axis=1, keepdims=True) + 1e-30)
    count = np.arange(1, len(span))
    early, late = (
        count * np.log(np.cumsum(v**2, axis=1) / count - (np.cumsum(v, axis=1) / count) ** 2 + 1e-5)
        for v in (stretch[:, :-1], stretch[:, :0:-1])
    )
    return halfway + span[(early + late[:, ::-1])[:, :PERIOD].argmin(axis=1)]


def _sampled(samples: Floats, places: Floats) -> Floats:
    places = np.clip(places, 0, samples.shape[1] - 1)
    whole = np.minimum(places.astype(np.intp), samples.shape[1] - 2)
    left, right = (np.take_along_axis(samples, whole + step, axis=1) for step in (0, 1))
    return left + (places - whole) * (right - left)


def _swings(samples: Floats, near: Floats) -> tuple[Floats, Floats, Floats]:
    """Where each swing is half risen, its height and its rise time."""
    before, rows = PERIOD // 2, np.arange(len(samples))
    span = np.arange(-before, PERIOD // 2 + 1)
    wave = uniform_filter1d(_sampled(samples, near[:, None] + span), 3, axis=1, mode="nearest")
    wave -= np.median(wave[:, PERIOD // 8 : before - PERIOD // 16], axis=1, keepdims=True)
    highest = np.maximum.accumulate(np.where(span >= 0, wave, 0), axis=1)
    over = np.logical_or.accumulate((wave < 0.6 * highest) & (span > PERIOD // 6), axis=1)
    peak = np.where((span >= 0) & ~over, wave, -np.inf).argmax(axis=1)
    height = np.maximum(wave[rows, peak], 0.02 * np.abs(wave[:, :before]).max(axis=1) + 1e-30)

    def reaches(share: float) -> Floats:
        under = (wave < share * height[:, None]) & (np.arange(len(span)) < peak[:, None])
        last = np.where(under, np.arange(len(span)), 0).max(axis=1)
        low, high = wave[rows, last], wave[rows, last + 1]
        return last + np.clip((share * height - low) / np.maximum(high - low, 1e-30), 0, 1)

    return near + reaches(0.5) - before, height, reaches(0.8) - reaches(0.2)


@cache
def _ramps() -> tuple[Floats, Floats, Floats]:
    """Unit vectors (t − t₀)^p with no mean, how long before halfway each starts, and p."""
    lag, power = (grid.ravel() for grid in np.meshgrid(np.arange(0.5, PERIOD / 2, 0.5), _POWERS))
    ramps = np.maximum(_WINDOW + lag[:, None], 0) ** power[:, None]
    ramps -= ramps.mean(axis=1, keepdims=True)
    return ramps / np.linalg.norm(ramps, axis=1, keepdims=True), lag, power


def _fit_ramps(feet: Floats, visible: Floats) -> tuple[Floats, Floats]:
    """The mean and standard deviation of the lag, over ramps weighted by how well they fit."""
    ramps, start, exponent = _ramps()
    lag = start * (1 - visible[:, None] ** (1 / exponent))
    power = feet.var(axis=1, keepdims=True) * len(_WINDOW)
    misfit = np.maximum(power - np.maximum(feet @ ramps.T, 0) ** 2, 0) + 1e-4
    # Noise is correlated, so the window holds only a few independent samples.
    weight = (misfit / misfit.min(axis=1, keepdims=True)) ** -4.0
    weight /= weight.sum(axis=1, keepdims=True)
    mean = (weight * lag).sum(axis=1)
    return mean, np.sqrt(np.maximum((weight * lag**2).sum(axis=1) - mean**2, 0))
