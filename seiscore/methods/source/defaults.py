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

_BROAD, _SHORT = Band(0.01, 0.5), Band(0.5, 1.5)
_LOOK = (-40.0, 300.0)
_MOST_LOOKED_AT = 30
# Teleseismic P is about 7e-24 m per N m/s of moment rate, and S up to eight times that.
# A triangle lasts 4.5e-6 M₀^⅓ s (Global CMT's scaling). So the duration goes as the root of the
# peak displacement, with this factor in s/√m.
_DURATION_PER_ROOT_METRE = 4.5e-6 * math.sqrt(4.5e-6 / (2 * 7e-24))
_S_OVER_P = 8.0
# The shaking has ended when its envelope stays under this share of the peak.
_QUIET = 0.5
# s. The envelope's smoothing, how long scattering prolongs it, and the longest lull in a rupture.
_SMOOTHING, _CODA, _LONGEST_PAUSE = 5.0, 8.0, 20.0
# s. Attenuation and echoes prolong S by this much more than P.
_S_CODA = 15.0
# A rupture whose size suggests more than this many s may break another segment after a lull. The
# power then rises by this factor, to at least this share of its peak.
_GREAT, _REVIVAL, _FAINT = 25.0, 3.0, 0.04
# The power of signal over that of noise from which a record has an envelope.
_CLEAR = 10.0
# s. A window holds the source and as long again, but no more than this again.
_LONGEST_TAIL = 90.0
# km. Depth phases stay in the window even if the origin is this much too shallow.
_DEPTH_ALLOWANCE = 15.0
_S_SLOWNESS = 0.11
_MOST_CYCLES = 40
# Hz. Longer waves are no longer rays.
_LOWEST = 0.003
# Hz. With longer waves alone, PP and SS would pass for late slip.
_LEAST_TOP = 0.05


class Suggestion(NamedTuple):
    """All in s, the window counting from the onset."""

    duration: float
    window: tuple[float, float]


def suggest(
    candidates: Sequence[Candidate],
    onsets: Floats,
    model: Model,
    depth: float,
    duration: float | None = None,
) -> Suggestion:
    """The source's duration, from the waves' size and length, and a window that holds it."""
    echo, length = echo_delay(model, depth), 0.0
    if duration is None:
        pause = echo + _LONGEST_PAUSE
        p, sh = (_traces(candidates, onsets, phase, _BROAD) for phase in ("P", "SH"))
        # Strike-slip is weak in P, so that after a thrust only SH may show it.
        of_p, of_sh = (_loud_until(_envelope(each, _BROAD), _BROAD, pause) for each in (p, sh))
        length = max(of_p, of_sh - _S_CODA)
        # Short periods leave the rupture front for as long as it runs, whatever the mechanism.
        short = _envelope(_traces(candidates, onsets, "P", _SHORT), _SHORT)
        ringing = _loud_until(short, _SHORT, pause) - _CODA
        during = np.arange(*_LOOK, _BROAD.interval) < max(length, ringing) + 5
        peak = max(_median_peak(p[:, during]), _median_peak(sh[:, during]) / _S_OVER_P)
        usual = max(_DURATION_PER_ROOT_METRE * math.sqrt(peak), 1.0)
        if usual > _GREAT:
            ringing = max(ringing, _revives_until(short) - _CODA)
        # A slow rupture lasts longer than its size suggests, but so do echoes in an ocean.
        duration = max(usual, min(length - echo, 3 * usual), min(ringing - echo, 4 * usual))
    held = echo_delay(model, depth + _DEPTH_ALLOWANCE) + duration + min(duration, _LONGEST_TAIL)
    recorded = [
        min(channel.end for channel in each.channels) - onset
        for each, onset in zip(candidates, onsets, strict=True)
    ]
    end = max(held, 1.25 * length) + 8
    end = min(end, max(float(np.quantile(recorded, 0.7)), 10), 500)
    return Suggestion(duration, (-round(5 + min(duration, 100) / 10), math.floor(end)))


def _traces(candidates: Sequence[Candidate], onsets: Floats, phase: str, band: Band) -> Floats:
    """Displacement over `_LOOK` at some of the stations, and NaN where it was not recorded."""
    times, traces = np.arange(*_LOOK, band.interval), []
    usable = [
        (each, onset)
        for each, onset in zip(candidates, onsets, strict=True)
        if each.phase == phase and each.channels[0].interval < 0.5 / band.low / 2
    ]
    for each, onset in usable[:: len(usable) // _MOST_LOOKED_AT + 1]:
        with suppress(InputError):
            motion, (since, until) = each.motion(onset, (-5, 10), times, band)
            traces.append(np.where((times > 0.75 * since) & (times < until), motion, np.nan))
    return np.reshape(traces, (-1, len(times)))


def _median_peak(motion: Floats) -> float:
    return float(np.median(np.nanmax(np.abs(motion), axis=1))) if len(motion) else 0.0


def _envelope(motion: Floats, band: Band) -> Floats:
    """The median over the clearer stations of the power of velocity, each scaled to its peak."""
    times, velocity = np.arange(*_LOOK, band.interval), np.gradient(motion, axis=1)
    smooth = uniform_filter1d(np.nan_to_num(velocity) ** 2, round(_SMOOTHING / band.interval))
    power = np.ma.array(smooth, mask=np.isnan(velocity))
    signal = power[:, times > 0].max(axis=1).filled(0)
    noise = power[:, times < -_SMOOTHING / 2].mean(axis=1).filled(0)
    clear = signal > _CLEAR * noise
    if clear.sum() < max(len(clear) / 4, 1):
        return np.zeros(len(times))
    # The median over stations removes PP and PcP, whose delays differ from one to the next.
    shapes = (power[clear] - noise[clear, None]) / signal[clear, None]
    return np.ma.median(shapes, axis=0).filled(0) * (shapes.count(axis=0) >= clear.sum() / 4)


def _revives_until(envelope: Floats) -> float:
    """The last time (s) at which short periods are well above an earlier lull, as no coda is."""
    times = np.arange(*_LOOK, _SHORT.interval)
    smooth = uniform_filter1d(envelope, round(_LONGEST_PAUSE / _SHORT.interval))
    after = smooth[np.argmax(smooth) :]
    revived = after > np.maximum(_REVIVAL * np.minimum.accumulate(after), _FAINT * after[0])
    return float(times[-len(after) :][revived].max(initial=0))


def _loud_until(envelope: Floats, band: Band, pause: float) -> float:
    """How long (s) an envelope stays high."""
    times = np.arange(*_LOOK, band.interval)
    loud = envelope > _QUIET**2 * envelope.max()
    # After the peak, whatever follows a long pause is another phase or another earthquake.
    since_peak = times[loud & (times >= times[np.argmax(envelope)])]
    ends = since_peak[np.diff(since_peak, append=np.inf) > pause]
    return max(float(ends[0]), 0.0) if len(ends) else 0.0


def echo_delay(model: Model, depth: float) -> float:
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
    high = round_figures(
        min(max(4 / duration, _LEAST_TOP), _MOST_CYCLES / length, 0.5, 0.4 * nyquist), 2
    )
    lows = [round_figures(max(2**octave / (2 * length), _LOWEST), 2) for octave in range(3)]
    return [Band(low, high) for low in lows if low <= high / 8] or [Band(high / 8, high)]
