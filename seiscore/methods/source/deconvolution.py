"""The pulse that left the source, from a long-period and a short-period record together."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft
from scipy.optimize import minimize_scalar
from scipy.signal.windows import tukey

from seiscore._arrays import Floats, column, require_finite, require_positive
from seiscore.errors import InputError
from seiscore.forward.signals import Complexes, angular_frequencies, attenuation
from seiscore.forward.teleseismic.subevent import Subevent
from seiscore.forward.teleseismic.synthetics import Radiator
from seiscore.methods.source.estimate import SourceEstimate
from seiscore.methods.source.ground_motion import Band, displacement, usable_start
from seiscore.methods.source.stations import calibrated, is_short_period
from seiscore.observations.teleseismic import Channel, Recordings

Instrument = Callable[[Floats], Complexes]

# Hz. The long-period record's weight falls from 1 to 0 over this band.
CROSSOVER = (0.25, 0.5)
_MAX_DELAY = 1.5
_STATION_HIGH_CUT = 1.0


@dataclass(frozen=True, eq=False)
class Deconvolution:
    """The `pulse` at `times` s after the onset. The short-period record was `delay` s late."""

    times: Floats
    pulse: Floats
    delay: float
    channels: tuple[str, ...] = ()


def joint_deconvolution(
    long: Floats,
    short: Floats,
    interval: float,
    instruments: tuple[Instrument, Instrument],
    t_star: float,
    *,
    onset: float,
    high_cut: float = 2.0,
    water_level: float = 1e-4,
) -> Deconvolution:
    """The pulse w X_L + (1 − w) X_S, each X being a record over its instrument and attenuation.

    Parameters
    ----------
    long
        The long-period record.
    short
        The short-period record, at the same times.
    interval
        The sampling interval, in s.
    instruments
        The two instruments, which give spectra at angular frequencies.
    t_star
        The attenuation t*, in s.
    onset
        The records are quiet for this many s, which restores their lost zero.
    high_cut
        The result fades out towards this frequency, in Hz.
    water_level
        No divisor falls below this share of its peak.

    Returns
    -------
    Deconvolution
        The pulse, and the delay (s) of the short-period record.
    """
    records = np.array(
        [
            column(long, "the long-period record"),
            column(short, "the short-period record", len(long)),
        ]
    )
    require_finite(records.sum(axis=0), "a sample")
    for name, value in (("interval", interval), ("onset", onset), ("water level", water_level)):
        require_positive(value, f"the {name}")
    if not CROSSOVER[1] < high_cut <= 0.5 / interval or len(long) * interval < 10:
        raise InputError("give 10 s of record or more, and a high cut from 0.5 Hz to Nyquist's")
    count = fft.next_fast_len(2 * len(long), True)
    omega = angular_frequencies(count, interval)
    filters = np.array([each(omega) for each in instruments]) * attenuation(omega, t_star)
    floor = water_level * np.abs(filters).max(axis=1, keepdims=True)
    slow, fast = fft.rfft(records, count) * filters.conj() / np.maximum(np.abs(filters), floor) ** 2
    frequency = omega / (2 * np.pi)
    shared = (frequency >= CROSSOVER[0]) & (frequency <= CROSSOVER[1])
    delay = _delay((fast * slow.conj())[shared], omega[shared])
    weight = np.interp(frequency, CROSSOVER, (1, 0))
    joint = weight * slow + (1 - weight) * fast * np.exp(1j * omega * delay)
    pulse = fft.irfft(joint * _fade(omega, high_cut), count)[: len(long)]
    times = interval * np.arange(len(long)) - onset
    return Deconvolution(times, pulse - pulse[times < -onset / 4].mean(), delay)


def _delay(cross: Complexes, omega: Floats) -> float:
    def mismatch(delay: float) -> float:
        return -float((cross @ np.exp(1j * omega * delay)).real)

    rough = min(np.linspace(-_MAX_DELAY, _MAX_DELAY, 31), key=mismatch)
    return float(minimize_scalar(mismatch, bounds=(rough - 0.1, rough + 0.1)).x)


def _fade(omega: Floats, high_cut: float) -> Floats:
    return np.sin(np.pi * np.clip(1 - omega / (2 * np.pi * high_cut), 0, 0.5)) ** 2


def deconvolve_station(recordings: Recordings, result: SourceEstimate, row: int) -> Deconvolution:
    """The P pulse (m) of one record, with its depth phases and without attenuation.

    A station's short-period vertical is used if it has one; otherwise the record serves as both.

    Parameters
    ----------
    recordings
        Records of P and SH at 30-90°.
    result
        The source fitted to them.
    row
        The place of a P record among the result's.

    Returns
    -------
    Deconvolution
        The pulse in m, at times in s after the onset.
    """
    waves = result.waves
    if waves.paths.is_sh[row]:
        raise InputError("S has no short periods left to recover; choose a P record")
    verticals = [
        each
        for each in calibrated(recordings, waves.selection.unit, [])
        if each.station == waves.stations[row] and each.is_vertical and each.response is not None
    ]
    long = next(each for each in verticals if f"{each.sensor.strip('.')} P" == waves.names[row])
    short = next((c for c in verticals if is_short_period(c.code)), long)
    if short.interval > 0.5 / _STATION_HIGH_CUT:
        raise InputError(f"{short.code} is sampled too coarsely to hold short periods")
    wide, times = _wide_band(result)
    upper = Band(CROSSOVER[0] / 2, wide.high)
    onset = waves.origin.time.timestamp() + waves.paths.time[row]

    def motion(channel: Channel, band: Band) -> Floats:
        since = usable_start(channel, onset, onset + waves.times[0], onset + waves.times[-1])
        return displacement(channel, onset, since, times, band) * tukey(len(times), 0.1)

    def ratio(omega: Floats) -> Complexes:
        return upper.spectrum(omega + 1e-9) / wide.spectrum(omega + 1e-9)

    found = joint_deconvolution(
        motion(long, wide),
        motion(short, upper),
        wide.interval,
        (lambda omega: np.ones_like(omega, complex), ratio),
        result.settings.t_star[0],
        onset=-times[0],
        high_cut=_STATION_HIGH_CUT,
    )
    return replace(found, channels=tuple(dict.fromkeys((long.code, short.code))))


def clearest_pulse(recordings: Recordings, result: SourceEstimate) -> int:
    """The row of the P record best suited to deconvolution: the clearest with a short period."""
    waves = result.waves
    paired = [each.station for each in recordings.channels if is_short_period(each.code)]
    return int(np.lexsort((waves.snr, np.isin(waves.stations, paired), ~waves.paths.is_sh))[-1])


def _wide_band(result: SourceEstimate) -> tuple[Band, Floats]:
    band, times = Band(result.waves.band.low, 2 * _STATION_HIGH_CUT), result.waves.times
    return band, np.arange(times[0], times[-1], band.interval)


def predicted_pulse(result: SourceEstimate, row: int, subevents: Sequence[Subevent]) -> Floats:
    """What `deconvolve_station` would give for these subevents, at the same times."""
    band, times = _wide_band(result)
    count = fft.next_fast_len(len(times) + int(1.2 / band.low / band.interval), True)
    omega = angular_frequencies(count, band.interval)
    omega = omega[omega < 2 * np.pi * _STATION_HIGH_CUT]
    start = times[0] - result.fit.match.lags[row]
    response = band.spectrum(omega) * _fade(omega, _STATION_HIGH_CUT) * np.exp(1j * omega * start)
    lossless = replace(result.fit.comparison.radiator.structure, t_star=(0.0, 0.0))
    radiator = Radiator(result.waves.paths.select([row]), lossless, omega, response / band.interval)
    return fft.irfft(radiator.spectra(subevents)[0], count)[: len(times)]
