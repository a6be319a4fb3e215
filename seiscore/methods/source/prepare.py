"""From recordings to windows: every record is either used or listed with a reason."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from seiscore._arrays import Floats, Strings
from seiscore.earth import Model
from seiscore.errors import InputError
from seiscore.forward.teleseismic.paths import Paths, first_times, trace_paths, with_scs
from seiscore.limits import check_count
from seiscore.methods.source import defaults
from seiscore.methods.source.body_waves import MAX_RECORDS, MAX_WINDOW_SAMPLES, BodyWaves
from seiscore.methods.source.ground_motion import Band
from seiscore.methods.source.settings import Selection
from seiscore.methods.source.stations import Candidate, calibrated, find_candidates, is_short_period
from seiscore.observations.teleseismic import Channel, LeftOut, Origin, Recordings

BY_HAND = "excluded by hand"
_LATER_PHASES = {"P": ("PP", "PcP"), "SH": ("SS", "ScS")}
# A narrower band is taken only if it makes the records this much clearer.
_WORTH_NARROWING = 1.25
_CLEAR_ENOUGH = 5.0
_BEST_SNR = 1e4


class _Cut(NamedTuple):
    band: Band
    times: Floats
    samples: Floats
    snr: Floats
    recorded: Floats
    faults: dict[int, str]


def prepare_waves(
    recordings: Recordings,
    model: Model,
    origin: Origin | str | None = None,
    selection: Selection | None = None,
    *,
    duration: float | None = None,
) -> BodyWaves:
    """Correct, rotate, filter and window the records.

    Parameters
    ----------
    recordings
        Records of P and SH at 30-90°.
    model
        A whole-earth model, which gives the onsets.
    origin
        "LAT,LON,DEPTH,TIME" or an `Origin`; by default, the one that came with the files.
    selection
        The choice of records, band and window; by default they follow from the records.
    duration
        The source's duration in s, for the choice of window and band; by default the records' own.

    Returns
    -------
    BodyWaves
        The windowed records, and the reason for each that was left out.
    """
    origin = Origin.parse(origin) if isinstance(origin, str) else origin or recordings.origin
    if origin is None:
        raise InputError(
            "the files do not say where and when the earthquake began; give its origin"
        )
    selection, notes = selection or Selection(), list(recordings.notes)
    channels = calibrated(recordings, selection.unit, notes)
    found, unfit = find_candidates(channels, origin, selection.phases, selection.distances)
    left_out = [*recordings.left_out, *unfit]
    unwanted = _named(found, unfit, channels, selection.exclude)
    left_out += [LeftOut(each.name, BY_HAND) for each in unwanted]
    found = sorted((c for c in found if c not in unwanted), key=lambda c: (c.phase, c.azimuth))
    distance, azimuth = [c.distance for c in found], [c.azimuth for c in found]
    paths = trace_paths(model, origin.depth, distance, azimuth, [c.phase == "SH" for c in found])
    reached = np.isfinite(paths.time)
    left_out += [LeftOut(found[k].name, "in the core's shadow") for k in np.flatnonzero(~reached)]
    found, paths = [found[k] for k in np.flatnonzero(reached)], paths.select(reached)
    _require_records(len(found), left_out)

    onsets = origin.time.timestamp() + paths.time
    duration, window = defaults.suggest(found, onsets, model, origin.depth, duration)
    window = selection.window or window
    nyquist = float(np.median([0.5 / each.channels[0].interval for each in found]))
    bands = defaults.candidate_bands(duration, window, nyquist)
    cut = _clearest(found, onsets, window, [Band(*selection.band)] if selection.band else bands)
    ends = np.minimum(cut.recorded, float(window[1]))
    ends, later = _later_phases(model, paths, ends, max(window[1] / 2, 1.1 * duration))
    waves = BodyWaves(
        names=np.array([each.name for each in found]),
        stations=np.array([each.station for each in found]),
        samples=cut.samples * (cut.times <= ends[:, None]),
        snr=cut.snr,
        ends=ends,
        later=later,
        paths=with_scs(model, paths),
        times=cut.times,
        band=cut.band,
        origin=origin,
        model=model,
        duration=duration,
        selection=replace(selection, band=(*cut.band,), window=window),
        left_out=tuple(left_out),
        notes=tuple(notes),
        recordings=recordings,
        asked=selection,
    )
    waves = waves.without(_rejections(waves, cut.faults))
    _require_records(len(waves), waves.left_out)
    return waves


def prepare_again(waves: BodyWaves, duration: float | None = None, **changes: Any) -> BodyWaves:
    """From the same recordings, for a source of another `duration` or with a changed selection."""
    assert waves.recordings is not None and waves.asked is not None
    selection = replace(waves.asked, **changes)
    return prepare_waves(waves.recordings, waves.model, waves.origin, selection, duration=duration)


def spellings(record: str) -> set[str]:
    """Every name, in capitals, by which a record can be left out."""
    sensor, _, phase = record.upper().rpartition(" ")
    codes = sensor.split(".")
    places = {sensor, ".".join(codes[:2]), *codes[:2]}
    return places | {f"{place} {phase}" for place in places}


def _named(
    found: list[Candidate], unfit: list[LeftOut], channels: list[Channel], names: Sequence[str]
) -> list[Candidate]:
    known = set().union(*map(spellings, [c.name for c in found] + [name for name, _ in unfit]))
    stations = {each.sensor.strip(".").upper() for each in channels}
    for name in names:
        # A record of a wave that is no longer asked for may stay on the list.
        if name.upper() not in known and name.upper().rpartition(" ")[0] not in stations:
            raise InputError(f"there is no station or record {name!r} to exclude")
    return [each for each in found if spellings(each.name) & {name.upper() for name in names}]


def _require_records(count: int, left_out: Sequence[LeftOut]) -> None:
    if count >= 3:
        return
    kinds = [" ".join(re.findall(r"\b[a-z]+\b", reason)) for _, reason in left_out]
    causes = "".join(
        " {} like {}: {}.".format(number, *left_out[kinds.index(kind)])
        for kind, number in Counter(kinds).most_common(3)
    )
    raise InputError(
        f"a source needs at least 3 usable records, and there are {count}; check the origin."
        + (f" Left out:{causes}" if causes else "")
    )


def _clearest(
    found: Sequence[Candidate], onsets: Floats, window: tuple[float, float], bands: list[Band]
) -> _Cut:
    """The widest band, unless long-period noise makes a narrower one much clearer."""

    def clarity(cut: _Cut) -> float:
        return float(np.log(np.clip(cut.snr, 1, 2 * _CLEAR_ENOUGH)).mean())

    best = _cut(found, onsets, window, bands[0])
    for band in bands[1:]:
        if np.median(best.snr) < _CLEAR_ENOUGH:
            other = _cut(found, onsets, window, band)
            best = other if clarity(other) > clarity(best) + np.log(_WORTH_NARROWING) else best
    return best


def _cut(
    found: Sequence[Candidate], onsets: Floats, window: tuple[float, float], band: Band
) -> _Cut:
    first, last = (round(edge / band.interval) for edge in window)
    check_count(
        last - first, MAX_WINDOW_SAMPLES, "samples in this window at this highest frequency"
    )
    if last - first < 16:
        raise InputError(f"the window is too short to hold waves of {band.high:g} Hz; lengthen it")
    quiet = max(last - first, round(60 / band.interval))
    times: Floats = band.interval * np.arange(first - quiet, last, dtype=np.float64)
    samples, snr, faults = np.zeros((len(found), last - first)), np.zeros(len(found)), {}
    recorded = np.full(len(found), np.inf)
    for row, each in enumerate(found):
        try:
            if 0.5 / max(channel.interval for channel in each.channels) < 1.25 * band.high:
                raise InputError(f"it is sampled too coarsely for {band.high:g} Hz")
            motion, (since, recorded[row]) = each.motion(onsets[row], window, times, band)
            if not (np.isfinite(motion).all() and motion[quiet:].any()):
                raise InputError("its response vanishes in this band")
        except InputError as error:
            faults[row] = error.cause
            continue
        noise = motion[(times > 0.8 * since) & (times < max(window[0], 0.3 * since))]
        samples[row] = motion[quiet:]
        signal = np.sqrt(np.mean(samples[row, times[quiet:] <= recorded[row]] ** 2))
        snr[row] = signal / max(np.sqrt(np.sum(noise**2) / max(len(noise), 1)), signal / _BEST_SNR)
    return _Cut(band, times[quiet:], samples, snr, recorded, faults)


def _rejections(waves: BodyWaves, faults: dict[int, str]) -> dict[int, str]:
    """Add the noisy records, and all but the clearest of each wave at a station."""
    reasons, least = dict(faults), waves.selection.min_snr
    kept: dict[tuple[str, bool], int] = {}
    # A short-period sensor may be quiet before the onset and still lose the long periods after it.
    for row in np.lexsort((-waves.snr, np.vectorize(is_short_period)(waves.names))).tolist():
        wave = waves.stations[row], waves.paths.is_sh[row]
        if row in reasons:
            continue
        if waves.snr[row] < least:
            reasons[row] = f"its signal-to-noise ratio of {waves.snr[row]:.2f} is below {least:g}"
        elif wave in kept:
            reasons[row] = f"{waves.names[kept[wave]]} is the better record at the same station"
        else:
            kept[wave] = row
    rows = np.array(list(kept.values()), int)
    if len(rows) > MAX_RECORDS:
        for row in rows[np.argsort(-waves.select(rows).weights)[MAX_RECORDS:]].tolist():
            reasons[row] = f"not among the {MAX_RECORDS} clearest and best spread records"
    return dict(sorted(reasons.items()))


def _later_phases(model: Model, paths: Paths, ends: Floats, least: float) -> tuple[Floats, Strings]:
    """End each window at PP or SS, though never before `least` s, and list what remains."""
    ends = ends.copy()
    words: list[list[str]] = [[] for _ in range(len(paths))]
    for phase, names in _LATER_PHASES.items():
        rows = np.flatnonzero(paths.is_sh == (phase == "SH"))
        for name in names if len(rows) else ():
            delays = first_times(model, paths.distance[rows], name, paths.depth) - paths.time[rows]
            if name == names[0]:
                ends[rows] = np.fmin(ends[rows], np.maximum(delays, least))
            within = delays < ends[rows]
            for row, delay in zip(rows[within], delays[within], strict=True):
                words[row].append(f"{name} at {delay:.0f} s")
    return ends, np.array([", ".join(each) for each in words])
