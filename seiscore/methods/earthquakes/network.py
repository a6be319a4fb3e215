"""Picks matched to stations and put on a flat map: the data of every stage."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from seiscore._arrays import Floats, Ints, Mask, Strings
from seiscore._words import listed, plural
from seiscore.earth.projection import MapFrame
from seiscore.observations.earthquake_picks import EarthquakePicks
from seiscore.observations.events import Instants
from seiscore.observations.stations import Stations

# km from the network's centre. Beyond it, neither a flat map nor a flat earth will do.
MAX_RADIUS = 1000.0
# The P pick's share in a doubtful clock's error, as suits S picks of twice the error.
_CLOCK_FROM_P = 0.8

UNKNOWN_STATION, NO_WEIGHT = "unknown station", "no weight"
LATER, FAR, REPEATED = "not a first P or S", "station too far away", "later of two picks"
BEYOND_REACH, UNLOCATED = "beyond the distance limit", "too few picks"
UNPAIRED = "no S−P time at a station with a doubtful clock"


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """Events that can be located, the stations that saw them, and a ray for each pick.

    Rays are sorted by `event`; `row` is the place of each in `picks`, `wave` is 0 for P and 1 for
    S, and `time` counts seconds from the event's `epoch`. Rays that are not `used` still get a
    residual. `reason` says of every pick why it was set aside, or is "".

    A hypocentre is east, north, depth (km) and seconds after the epoch. It lies from `low` to
    `high`, where a NaN depth means the ground; `origins` are those in the file, or NaN. The P and
    S rays that count only as an S−P time share a number in `pair`, which is otherwise −1.
    `aperture` is the width (km) of the stations, and the picks were rounded to `rounding` s.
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
    low: Floats
    high: Floats
    origins: Floats
    pair: Ints
    aperture: float
    rounding: float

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
    def free(self) -> Mask:
        """Which coordinates of each hypocentre are to be found."""
        return self.low != self.high

    @cached_property
    def unknowns(self) -> Ints:
        """The picks that each event needs: one for each free coordinate and each doubtful clock."""
        clocks = np.bincount(self.event[self.used & (self.pair >= 0)], minlength=len(self.low)) // 2
        return np.minimum(self.free.sum(axis=1) + clocks, self.counts)

    @property
    def corrections(self) -> Floats:
        """The P and S corrections (s) in the file of stations."""
        return np.column_stack([self.stations.p_correction, self.stations.s_correction])

    @cached_property
    def paired(self) -> Ints:
        """The P ray and the S ray of each S−P time."""
        rays = np.flatnonzero(self.pair >= 0)
        return rays[np.lexsort((self.wave[rays], self.pair[rays]))].reshape(-1, 2)

    def centred(self, values: Floats) -> Floats:
        """`values`, one for each ray, less what the two rays of an S−P time have in common."""
        if not len(self.paired):
            return values
        (p, s), values = self.paired.T, values.copy()
        common = _CLOCK_FROM_P * values[p] + (1 - _CLOCK_FROM_P) * values[s]
        values[p], values[s] = values[p] - common, values[s] - common
        return values

    def residuals(self, hypocentres: Floats, travel_time: Floats) -> Floats:
        return self.centred(self.time - travel_time - hypocentres[self.event, 3])

    def design(self, gradient: Floats) -> Floats:
        """∂(arrival time)/∂(each free coordinate), from the `gradient` of each travel time."""
        rows = np.column_stack([gradient, np.ones(len(gradient))])
        return self.centred(rows if self.free.all() else rows * self.free[self.event])

    def rays_of(self, events: Ints) -> Ints:
        sizes = np.diff(self.starts, append=len(self.event))[events]
        return np.repeat(self.starts[events] - np.cumsum(sizes) + sizes, sizes) + np.arange(
            sizes.sum()
        )

    def take(self, events: Ints) -> Self:
        """Some events, in rising order, with their picks alone and all the stations."""
        if len(events) == len(self.event_id):
            return self
        rays = self.rays_of(events)
        return replace(
            self,
            **{
                n: getattr(self, n)[events] for n in ("event_id", "epoch", "low", "high", "origins")
            },
            **{n: getattr(self, n)[rays] for n in ("station", "wave", "time", "pair")},
            picks=replace(self.picks.take(self.row[rays]), events=None),
            row=np.arange(len(rays)),
            event=np.searchsorted(events, self.event[rays]),
            reason=self.reason[self.row[rays]],
        )

    def without(self, rays: Mask, why: str) -> Self:
        """The same rays, with some of them set aside."""
        reason = self.reason.copy()
        reason[self.row[rays & self.used]] = why
        return replace(self, reason=reason)

    def sum_by_event(self, values: np.ndarray) -> Floats:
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
        named = {UNKNOWN_STATION: "station", FAR: "station", LATER: "phase", UNLOCATED: "event"}
        sentences = []
        for reason in dict.fromkeys(self.reason[self.reason != ""]):
            which = self.reason == reason
            detail = (
                f" ({listed(getattr(self.picks, named[reason])[which])})" if reason in named else ""
            )
            sentences.append(f"{plural(int(which.sum()), 'pick')} set aside: {reason}{detail}.")
        if self.rounding:
            sentences.append(
                f"Every pick's time is a whole second, so each has a rounding error of "
                f"{self.rounding / 12**0.5:.2f} s. A spreadsheet may have dropped the decimals."
            )
        return sentences
