"""The duration, window and band that the records themselves suggest."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from seiscore._arrays import Floats
from seiscore.earth import Model
from seiscore.errors import InputError
from seiscore.methods.source.ground_motion import Band
from seiscore.methods.source.stations import Candidate
from seiscore.units import round_figures

_BROAD = Band(0.01, 0.5)
_LOOK = (-40.0, 240.0)
# Teleseismic P is about 7e-24 m per N m/s of moment rate, and S at long periods four times that.
# A triangle lasts 4.5e-6 M₀^⅓ s (Global CMT's scaling). So the duration goes as the root of the
# peak displacement, with this factor in s/√m.
_DURATION_PER_ROOT_METRE = 4.5e-6 * math.sqrt(4.5e-6 / (2 * 7e-24))
_S_OVER_P = 4.0
# The shaking has ended when its envelope stays under this share of the peak.
_QUIET = 0.5
_LONGEST_PAUSE = 15.0
# km. Depth phases stay in the window even if the origin is this much too shallow.
_DEPTH_ALLOWANCE = 15.0
_S_SLOWNESS = 0.11
_MOST_CYCLES = 40
# Hz. Longer waves are no longer rays.
_LOWEST = 0.003


class Suggestion(NamedTuple):
    """All in s, the window counting from the onset."""

    duration: float
    window: tuple[float, float]


def suggest(
    candidates: Sequence[Candidate], onsets: Floats, model: Model, depth: float
) -> Suggestion:
    """The source's duration, from the waves' size and length, and a window that holds it."""
    echo = _echo_delay(model, depth)
    peak, length = _size_and_length(candidates, onsets, echo + _LONGEST_PAUSE)
    usual = max(_DURATION_PER_ROOT_METRE * math.sqrt(peak), 1.0)
    # A slow rupture lasts longer than its size suggests, but so do echoes in an ocean.
    duration = min(max(usual, length - echo), 3 * usual)
    end = max(_echo_delay(model, depth + _DEPTH_ALLOWANCE) + 2 * duration, 1.25 * length) + 8
    # Records that were cut short are worth more than the end of the window.
    recorded = [
        min(channel.end for channel in each.channels) - onset
        for each, onset in zip(candidates, onsets, strict=True)
    ]
    end = min(end, max(float(np.quantile(recorded, 0.2)) - 1, end / 2), 500)
    return Suggestion(duration, (-round(5 + min(duration, 100) / 10), math.floor(end)))


def _size_and_length(
    candidates: Sequence[Candidate], onsets: Floats, pause: float
) -> tuple[float, float]:
    """The median peak of P (m), and how long (s) the median envelope of velocity stays high."""
    times = np.arange(*_LOOK, _BROAD.interval)
    traces = []
    for phase, size in (("P", 1.0), ("SH", _S_OVER_P)):
        for each, onset in zip(candidates, onsets, strict=True):
            if each.phase == phase:
                with suppress(InputError):
                    traces.append(each.motion(onset, (-5, 10), times, _BROAD)[0] / size)
        if traces:
            break
    else:
        return 0.0, 0.0
    motion = np.array(traces)
    power = uniform_filter1d(np.gradient(motion, axis=1) ** 2, round(4 / _BROAD.interval))
    signal = power[:, times > 0].max(axis=1)
    clarity = power[:, times < -8].mean(axis=1) / signal
    clear = clarity <= np.median(clarity)
    # The median over stations removes PP and PcP, whose delays differ from one to the next.
    envelope = np.median(power[clear] / signal[clear, None], axis=0)
    loud = envelope - envelope[times < -8].mean() > _QUIET**2 * envelope.max()
    # After the peak, whatever follows a long pause is another phase or another earthquake.
    since_peak = times[loud & (times >= times[np.argmax(envelope)])]
    ends = since_peak[np.diff(since_peak, append=np.inf) > pause]
    length = max(float(ends[0]), 0.0) if len(ends) else 0.0
    during = (times > -5) & (times < length + 5)
    return float(np.median(np.abs(motion[:, during]).max(axis=1))), length


def _echo_delay(model: Model, depth: float) -> float:
    """Roughly sS − S, the longest delay of a depth phase."""
    depths = np.linspace(0, max(depth, 0), 50)
    vs = np.interp(depths, model.depth, model.vp / 3**0.5 if model.vs is None else model.vs)
    eta = np.sqrt(np.maximum(np.maximum(vs, 2.0) ** -2 - _S_SLOWNESS**2, 0))
    return 2 * float(np.trapezoid(eta, depths))


def candidate_bands(duration: float, window: tuple[float, float], nyquist: float) -> list[Band]:
    """Bands that resolve the source, from the widest that the window holds, by octaves.

    Above a few times 1/duration a point source no longer describes the waves.
    """
    length = window[1] - window[0]
    high = round_figures(min(4 / duration, _MOST_CYCLES / length, 0.5, 0.4 * nyquist), 2)
    lows = [round_figures(max(2**octave / (2 * length), _LOWEST), 2) for octave in range(3)]
    return [Band(low, high) for low in lows if low <= high / 8] or [Band(high / 8, high)]
