"""How strongly each swing of a trace speaks for being its first arrival. Times are in samples."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from seiscore._arrays import Floats
from seiscore._jit import kernel
from seiscore.methods.picking.conditioning import PERIOD, Conditioned

_AIR_VELOCITIES = (0.36, 0.32)
_FASTEST_GROUND = 6.0
# A swing is doubtful at the first of these multiples of the noise, and certain at the second.
_FAINT, _SURE = 1.6, 6.0
# The noise is taken to be at least these shares of the next swings, and of the whole trace.
_NEAR_FLOOR, _TRACE_FLOOR = 0.004, 2e-4
# Log odds: for a certain swing, and against anything that a certain swing precedes.
_GAIN, _PRECEDED = 3.0, 5.0
_WIDTH = PERIOD / 12
# How much faster oscillations count as noise: anywhere, and where the air wave arrives.
_RIPPLE, _AIR_RIPPLE = 0.3, 1.5


class Evidence(NamedTuple):
    """`odds[0]` and `odds[1]` are the log odds that the first arrival starts upward, or downward,
    at each sample. `height` is the swing that starts there, in multiples of the noise."""

    odds: Floats
    height: Floats


def evidence(traces: Conditioned, offset: Floats, *, guided: bool) -> Evidence:
    """Weigh the swings of `traces`, which lie `offset` km from their shot.

    Only in a `guided` search does a towering swing earn more than a certain one; in a free search
    it would draw the curve to the strongest wave.
    """
    samples = traces.samples
    count, short = samples.shape[1], PERIOD // 8
    level = uniform_filter1d(samples, short + 1, axis=1, mode="nearest")
    ahead = np.minimum(np.arange(count) + 3 * short // 2, count - 1)
    swing = level[:, ahead] - level[:, np.maximum(np.arange(count) - short // 2, 0)]
    size = np.abs(swing)
    coming = maximum_filter1d(size, PERIOD + 1, axis=1, origin=-PERIOD // 2)
    # The air wave and bursts of noise oscillate faster than the ground does.
    ripple = uniform_filter1d((samples - level) ** 2, 2 * short + 1, axis=1, origin=-short // 2)
    ripple -= 2 * np.quantile(ripple[:, :: PERIOD // 4], 0.2, axis=1, keepdims=True)
    time = traces.start[:, None] + traces.step * np.arange(count)
    period, km = PERIOD * traces.step, offset[:, None]
    in_air = (time > km / _AIR_VELOCITIES[0] - period / 4) & (
        time < km / _AIR_VELOCITIES[1] + period / 2
    )
    floor = (
        (_NEAR_FLOOR * coming) ** 2
        + (_TRACE_FLOOR * size.max(axis=1, keepdims=True)) ** 2
        + np.where(in_air, _AIR_RIPPLE, _RIPPLE) ** 2 * np.maximum(ripple, 0)
    )
    height = swing / np.sqrt(_noise_before(swing) + floor + 1e-40)
    # What comes sooner than any wave could is noise, or the trigger's own pulse.
    height[time < np.minimum(km / _FASTEST_GROUND, period / 2) - period / 3] = 0
    return Evidence(_odds(swing, height, guided), height)


def _noise_before(swing: Floats) -> Floats:
    """The mean square of all earlier swings. Until there are enough, other traces help."""
    power, lag = swing**2, PERIOD // 3
    total = np.pad(np.cumsum(power, axis=1), ((0, 0), (lag, 0)))[:, :-lag]
    seen = np.maximum(np.arange(swing.shape[1]) - lag + 1, 0)
    opening = power[:, : PERIOD // 2].mean(axis=1, keepdims=True)
    usual = np.clip(opening, np.median(opening), 2 * np.median(opening))
    # A quarter of the squares of Gaussian noise lie under a tenth of its variance.
    throughout = 10 * np.quantile(power[:, :: PERIOD // 8], 0.25, axis=1, keepdims=True)
    return (total + PERIOD * np.clip(throughout, usual, 3 * usual)) / (seen + PERIOD)


@kernel
def _odds(swing: Floats, height: Floats, guided: bool) -> Floats:
    """Each run of one sign is a candidate, which loses by following a believable one."""
    traces, count = swing.shape
    odds = np.empty((2, traces, count))
    for row in range(traces):
        earlier, first = 0.0, 0
        odds[:, row] = -_PRECEDED
        while first < count:
            last, side = first, int(swing[row, first] < 0)
            while last < count and int(swing[row, last] < 0) == side:
                last += 1
            best = first
            for at in range(first, last):
                best = at if abs(height[row, at]) > abs(height[row, best]) else best
            peak = best
            while peak + 1 < last and abs(swing[row, peak + 1]) > abs(swing[row, peak]):
                peak += 1
            half = peak
            while half > first and abs(swing[row, half - 1]) > abs(swing[row, peak]) / 2:
                half -= 1
            onset = half + PERIOD // 8
            size = max(abs(height[row, best]), _FAINT)
            belief = min(np.log(size / _FAINT) / np.log(_SURE / _FAINT), 1.0)
            against = _PRECEDED * earlier**2
            # The quieter a trace is before a swing, the less room there is for a hidden one.
            towering = min(max(np.log(size / _SURE), 0.0), 1.0) * (1 - earlier) ** 2
            gain = _GAIN * (belief + 1.3 * towering * guided)
            for at in range(max(onset - PERIOD // 4, 0), min(onset + PERIOD // 4, count)):
                near = np.exp(-0.5 * ((at - onset) / _WIDTH) ** 2)
                odds[side, row, at] = max(odds[side, row, at], gain * near - against)
            earlier = max(earlier, belief)
            # Where nothing shows, the arrival may be hidden, unless something came before.
            for at in range(first, last):
                hidden = -against if at <= onset else -_PRECEDED * earlier**2
                for each in range(2):
                    odds[each, row, at] = max(odds[each, row, at], hidden)
            first = last
    return odds
