"""Matching picks to stations, and setting aside those that cannot be used."""

import numpy as np
import pandas as pd

from seiscore import limits
from seiscore._arrays import Floats, Ints, Mask
from seiscore._words import listed
from seiscore.earth.projection import MapFrame
from seiscore.errors import InputError
from seiscore.methods.earthquakes import network as reasons
from seiscore.methods.earthquakes.constraints import held_values, origins_on_map
from seiscore.methods.earthquakes.network import MAX_RADIUS, Network
from seiscore.methods.earthquakes.settings import DEEPEST, LocateSettings
from seiscore.observations.earthquake_picks import LATER_PHASE, EarthquakePicks
from seiscore.observations.events import seconds_between
from seiscore.observations.stations import UNKNOWN, Stations


def build_network(
    picks: EarthquakePicks,
    stations: Stations,
    settings: LocateSettings,
    beyond: Mask | None = None,
) -> Network:
    """Match and sort the picks. Those marked `beyond` are too far from their event to be used."""
    station, wave = stations.find(picks.station, picks.time), picks.wave
    event, distinct = pd.factorize(picks.event)
    names = np.asarray(distinct, dtype=str)
    limits.check_count(len(names), limits.MAX_EVENTS, "events")
    if (station == UNKNOWN).all():
        raise InputError(
            f"none of the picked stations ({listed(picks.station, 3)}) is among the stations "
            f"given ({listed(stations.code, 3)}); use the same names in both files"
        )
    seen = np.unique(station[station != UNKNOWN])
    frame = MapFrame.around(stations.latitude[seen], stations.longitude[seen])
    if settings.calibration is not None:
        frame = settings.calibration.frame
    x, y = frame.to_map(stations.latitude, stations.longitude)
    reason, usable = np.full(len(picks), "", dtype=object), np.ones(len(picks), bool)

    def set_aside(which: Mask, why: str) -> None:
        reason[which & usable], usable[which] = why, False

    set_aside(station == UNKNOWN, reasons.UNKNOWN_STATION)
    set_aside(wave == LATER_PHASE, reasons.LATER)
    set_aside(np.hypot(x, y)[station] > MAX_RADIUS, reasons.FAR)
    has_ray, path = usable.copy(), event * len(stations) + station
    set_aside(picks.weight == 0, reasons.NO_WEIGHT)
    set_aside(repeated := _repeated(2 * path + wave, picks, usable), reasons.REPEATED)
    if beyond is not None:
        set_aside(beyond, reasons.BEYOND_REACH)
    paths, place, waves = np.unique(path[usable], return_inverse=True, return_counts=True)
    both, clockless = np.zeros(len(picks), bool), _doubtful_clocks(stations, settings)[station]
    both[usable] = waves[place] == 2
    set_aside(clockless & ~both, reasons.UNPAIRED)

    epoch = np.full(len(names), picks.time.max())
    np.minimum.at(epoch, event, np.where(has_ray, picks.time, epoch[0]))
    origins = origins_on_map(picks.events, names, epoch, frame)
    held = held_values(settings, origins, names, epoch, frame)
    # An S−P time counts once, and needs no origin time.
    data = np.bincount(event[usable & ~(clockless & (wave == 1))], minlength=len(names))
    timed = np.bincount(event[usable & ~clockless], minlength=len(names)) > 0
    needed = np.isnan(held[:, :3]).sum(axis=1) + (np.isnan(held[:, 3]) & timed)
    sites = np.bincount(paths // len(stations), minlength=len(names))
    enough = (data >= np.maximum(needed, 1)) & (sites >= np.where(np.isnan(held[:, 0]), 3, 1))
    if not enough.any():
        why = listed(reason[~usable])
        raise InputError(
            "no event has the 4 P or S picks at 3 stations that a location needs"
            + (f"; picks were set aside for: {why}" if why else "")
        )
    set_aside(~enough[event], reasons.UNLOCATED)

    row = np.flatnonzero(has_ray & ~repeated & enough[event])
    row = row[np.argsort(event[row], kind="stable")]
    kept = np.unique(station[row])
    if settings.delays is not None:
        named = stations.find(np.unique(settings.delays.station))
        kept = np.union1d(
            kept, np.flatnonzero(np.isin(stations.code, stations.code[named[named >= 0]]))
        )
    station = np.searchsorted(kept, station[row])
    position = np.column_stack([x, y, -stations.elevation])[kept]
    top = np.nan if settings.min_depth is None else settings.min_depth
    bottom = DEEPEST if settings.max_depth is None else settings.max_depth
    low, high = (
        np.where(np.isnan(held), [across, across, depth, time], held)[enough]
        for across, depth, time in (
            (-2 * MAX_RADIUS, top, -np.inf),
            (2 * MAX_RADIUS, bottom, np.inf),
        )
    )
    return Network(
        picks,
        stations.take(kept),
        frame,
        position,
        names[enough],
        epoch[enough],
        row,
        (np.cumsum(enough) - 1)[event[row]],
        station,
        wave[row],
        seconds_between(epoch[event[row]], picks.time[row]),
        reason,
        low,
        high,
        origins[enough],
        np.where(clockless & usable, path, -1)[row],
        _aperture(position[np.unique(station[usable[row]])], low),
        float((picks.time[row] == picks.time[row].astype("datetime64[s]")).all()),
    )


def _aperture(sites: Floats, low: Floats) -> float:
    """The width (km) of the stations, and of the held epicentres if the stations are too few."""
    held = np.c_[low[:, :2], 0 * low[:, 0]][(low[:, 0] > -2 * MAX_RADIUS) & (len(sites) < 3)]
    return max(float(np.ptp(np.vstack([sites, held]), axis=0).max()), 0.01 if len(sites) > 2 else 5)


def _repeated(ray: Ints, picks: EarthquakePicks, usable: Mask) -> Mask:
    """The usable picks that follow an earlier one of the same `ray`."""
    rows = np.flatnonzero(usable)
    rows = rows[np.lexsort((picks.time[rows], ray[rows]))]
    repeated = np.zeros(len(ray), bool)
    repeated[rows[1:]] = ray[rows[1:]] == ray[rows[:-1]]
    return repeated


def _doubtful_clocks(stations: Stations, settings: LocateSettings) -> Mask:
    names = list(settings.s_minus_p)
    if names in ([], ["all"]):
        return np.full(len(stations), bool(names))
    if UNKNOWN in (rows := stations.find(names)):
        missing = names[int(np.argmin(rows))]
        raise InputError(f"the station {missing}, named for S−P times, is not among the stations")
    return np.isin(stations.code, stations.code[rows])
