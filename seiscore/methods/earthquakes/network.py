"""Picks matched to stations and put on a flat map: the data of every stage."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from seiscore import limits
from seiscore._arrays import Floats, Ints, Mask, Strings
from seiscore.earth.projection import MapFrame
from seiscore.errors import InputError
from seiscore.observations.earthquake_picks import LATER_PHASE, EarthquakePicks
from seiscore.observations.events import Instants, seconds_between
from seiscore.observations.stations import UNKNOWN, Stations

MAX_EVENTS = 50_000
# km from the network's centre. Beyond it, neither a flat map nor a flat earth will do.
MAX_RADIUS = 1000.0
FEWEST_PICKS, FEWEST_STATIONS = 4, 3

UNKNOWN_STATION = "unknown station"
_LATER, _FAR, _REPEATED = "not a first P or S", "station too far away", "later of two picks"
NO_WEIGHT, BEYOND_REACH, _UNLOCATED = "no weight", "beyond the distance limit", "too few picks"


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """Events that can be located, the stations that saw them, and a ray for each pick.

    Rays are sorted by `event`; `row` is the place of each in `picks`, `wave` is 0 for P and 1 for
    S, and `time` counts seconds from the event's `epoch`. Rays that are not `used` still get a
    residual. `reason` says of every pick why it was set aside, or is "".
    """

    picks: EarthquakePicks
    stations: Stations
    frame: MapFrame
    position: Floats
    event_id: Strings
    epoch: Instants
    row: Ints
    event: Ints
    station: Ints
    wave: Ints
    time: Floats
    reason: np.ndarray

    @cached_property
    def used(self) -> Mask:
        return self.reason[self.row] == ""

    @cached_property
    def starts(self) -> Ints:
        """The first ray of each event."""
        return np.searchsorted(self.event, np.arange(len(self.event_id)))

    @cached_property
    def counts(self) -> Ints:
        """The picks used for each event."""
        return np.bincount(self.event[self.used], minlength=len(self.event_id))

    @cached_property
    def channel(self) -> Ints:
        """Each ray's station and wave as one number: its place in `corrections.ravel()`."""
        return 2 * self.station + self.wave

    @cached_property
    def aperture(self) -> float:
        """The width (km) of the stations in use."""
        return max(float(np.ptp(self.position[self.station[self.used]], axis=0).max()), 0.01)

    def sum_by_event(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self.starts)

    def offsets(self, hypocentres: Floats) -> Floats:
        """East and north (km) from each ray's event to its station."""
        return self.position[self.station, :2] - hypocentres[self.event, :2]

    def magnitudes(self) -> Floats:
        """Each event's magnitude in the file of picks, or NaN."""
        given = self.picks.events
        known = {} if given is None else dict(zip(given.id, given.magnitude, strict=True))
        return np.array([known.get(name, np.nan) for name in self.event_id])

    def notes(self) -> list[str]:
        """What was set aside, a sentence for each reason."""
        named = {UNKNOWN_STATION: "station", _FAR: "station", _LATER: "phase", _UNLOCATED: "event"}
        sentences = []
        for reason in dict.fromkeys(self.reason[self.reason != ""]):
            which = self.reason == reason
            detail = (
                f" ({listed(getattr(self.picks, named[reason])[which])})" if reason in named else ""
            )
            sentences.append(f"{plural(int(which.sum()), 'pick')} set aside: {reason}{detail}.")
        return sentences


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Iterable[str], most: int = 8) -> str:
    distinct = list(dict.fromkeys(names))
    rest = f" and {len(distinct) - most:,} more" if len(distinct) > most else ""
    return ", ".join(distinct[:most]) + rest


def build_network(
    picks: EarthquakePicks, stations: Stations, beyond: Mask | None = None
) -> Network:
    """Match and sort the picks. Those marked `beyond` are too far from their event to be used."""
    station, wave = stations.find(picks.station, picks.time), picks.wave
    event, names = pd.factorize(picks.event)
    limits.check_count(len(names), MAX_EVENTS, "events")
    if (station == UNKNOWN).all():
        raise InputError(
            f"none of the picked stations ({listed(picks.station, 3)}) is among the stations "
            f"given ({listed(stations.code, 3)}); use the same names in both files"
        )
    seen = np.unique(station[station != UNKNOWN])
    frame = MapFrame.around(stations.latitude[seen], stations.longitude[seen])
    x, y = frame.to_map(stations.latitude, stations.longitude)
    reason = np.full(len(picks), "", dtype=object)

    def set_aside(which: Mask, why: str) -> None:
        reason[which & (reason == "")] = why

    set_aside(station == UNKNOWN, UNKNOWN_STATION)
    set_aside(wave == LATER_PHASE, _LATER)
    set_aside(np.hypot(x, y)[station] > MAX_RADIUS, _FAR)
    has_ray = reason == ""
    set_aside(picks.weight == 0, NO_WEIGHT)
    rays = pd.DataFrame({"event": event, "station": station, "wave": wave, "time": picks.time})
    in_order = rays[reason == ""].sort_values("time", kind="stable")
    repeated = in_order.index[in_order.duplicated(["event", "station", "wave"])]
    reason[repeated], has_ray[repeated] = _REPEATED, False
    if beyond is not None:
        set_aside(beyond, BEYOND_REACH)
    tally = rays[reason == ""].groupby("event")["station"].agg(["size", "nunique"])
    enough = tally.index[(tally["size"] >= FEWEST_PICKS) & (tally["nunique"] >= FEWEST_STATIONS)]
    if not len(enough):
        why = listed(reason[reason != ""])
        raise InputError(
            f"no event has the {FEWEST_PICKS} P or S picks at {FEWEST_STATIONS} stations that a "
            "location needs" + (f"; picks were set aside for: {why}" if why else "")
        )
    located = np.isin(event, enough)
    set_aside(~located, _UNLOCATED)

    row = np.flatnonzero(has_ray & located)
    row = row[np.argsort(event[row], kind="stable")]
    kept, station = np.unique(station[row], return_inverse=True)
    event = np.searchsorted(enough, event[row])
    epoch = np.minimum.reduceat(picks.time[row], np.searchsorted(event, np.arange(len(enough))))
    return Network(
        picks,
        stations.take(kept),
        frame,
        np.column_stack([x, y, -stations.elevation])[kept],
        np.asarray(names, dtype=str)[enough],
        epoch,
        row,
        event,
        station,
        wave[row],
        seconds_between(epoch[event], picks.time[row]),
        reason,
    )
