"""Pairs of neighbouring events, and the differences between their times at each station."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from seiscore._arrays import Floats, Ints, Mask
from seiscore._words import listed, plural
from seiscore.errors import InputError
from seiscore.methods.earthquakes.network import Network
from seiscore.observations.differential_times import DifferentialTimes
from seiscore.observations.earthquake_picks import LATER_PHASE, waves_of
from seiscore.observations.stations import UNKNOWN

NEIGHBOURS, FEWEST_LINKS = 10, 5


@dataclass(frozen=True, eq=False)
class Pairs:
    """Differences of arrival times, sorted by `pair`: ray `first` less ray `second` of `rays`.

    `observed` (s) counts each time from its event's epoch. `error` is relative within each
    `kind`: P and S from waveforms, then P and S from picks. The differences of a pair that is not
    `timed` share an unknown offset. `pick` is each ray's place among the picked rays, or −1.
    """

    rays: Network
    pick: Ints
    pair: Ints
    first: Ints
    second: Ints
    observed: Floats
    error: Floats
    kind: Ints
    timed: Mask
    notes: tuple[str, ...]

    @cached_property
    def starts(self) -> Ints:
        return np.flatnonzero(np.diff(self.pair, prepend=-1))

    @cached_property
    def events(self) -> Ints:
        """The two events of each pair."""
        return self.rays.event[np.column_stack([self.first, self.second])[self.starts]]

    def centred(self, values: Floats, weight: Floats) -> Floats:
        """Rows of `values`, less their weighted mean over each pair of unknown offset."""
        if self.timed.all():
            return values
        share = weight / np.maximum(np.add.reduceat(weight, self.starts), 1e-300)[self.pair]
        return (
            values
            - (np.add.reduceat(values.T * share, self.starts, -1)[..., self.pair] * ~self.timed).T
        )


def usual_separation(network: Network, places: Floats) -> float:
    """A tenth of a typical ray's length, or what gives a typical event three neighbours (km)."""
    reach = np.median(
        np.linalg.norm(network.position[network.station] - places[network.event, :3], axis=1)
    )
    third = KDTree(places[:, :3]).query(places[:, :3], [min(4, len(places))])[0]
    return float(np.clip(np.median(third), reach / 10, reach / 3))


def pair_up(
    network: Network,
    places: Floats,
    sigma: Floats,
    given: DifferentialTimes | None,
    separation: float,
) -> Pairs:
    """The `given` delays and, unless some are from picks, differences of the picks.

    Each event is paired with its nearest neighbours within `separation` km. `sigma` (s) is
    infinite for picks that are not to be used.
    """
    channels = 2 * len(network.position)
    tables, notes = [], list[str]()
    if given is not None:
        tables.append(_from_file(network, given, notes))
    if given is None or given.correlated.all():
        tables.append(_from_picks(network, places, sigma, separation))
    table = pd.concat(tables, ignore_index=True)
    if table.empty:
        raise InputError(
            f"no two events within {separation:.3g} km of each other share {FEWEST_LINKS} picks; "
            "allow a greater separation, or locate without double differences"
        )
    pair = table.groupby(["first", "second", "timed", table["kind"] // 2]).ngroup().to_numpy()
    order = np.argsort(pair, kind="stable")
    table = table.iloc[order]
    ends = table[["first", "second"]].to_numpy() * channels + table[["channel"]].to_numpy()
    # Every picked ray is kept, so that each event has some.
    own = np.flatnonzero(network.used)
    picked = network.event[own] * channels + network.channel[own]
    keys, place = np.unique(np.r_[picked, ends.ravel()], return_inverse=True)
    pick = np.full(len(keys), -1)
    pick[place[: len(own)]] = own
    rays = replace(
        network,
        row=np.full(len(keys), network.row[own[0]]),
        event=keys // channels,
        station=keys % channels // 2,
        wave=keys % 2,
        time=np.zeros(len(keys)),
        pair=np.full(len(keys), -1),
    )
    columns = {name: table[name].to_numpy() for name in ("observed", "error", "kind", "timed")}
    ends = place[len(own) :].reshape(-1, 2).T
    return Pairs(
        rays, pick, pair[order].astype(int), ends[0], ends[1], **columns, notes=tuple(notes)
    )


def _from_picks(network: Network, places: Floats, sigma: Floats, separation: float) -> pd.DataFrame:
    count = len(places)
    near = KDTree(places[:, :3]).query(
        places[:, :3], NEIGHBOURS + 1, distance_upper_bound=separation
    )[1]
    one, rank = np.nonzero((near < count) & (near != np.arange(count)[:, None]))
    first, second = np.unique(np.sort([one, near[one, rank]], axis=0), axis=1)
    columns = {
        "first": network.event,
        "channel": network.channel,
        "time": network.time,
        "sigma": sigma,
    }
    picks = pd.DataFrame(columns)[np.isfinite(sigma) & (network.pair < 0)]
    table = pd.DataFrame({"first": first, "second": second}).merge(picks, on="first")
    table = table.merge(picks.rename(columns={"first": "second"}), on=["second", "channel"])
    table = table[table.groupby(["first", "second"])["channel"].transform("size") >= FEWEST_LINKS]
    return table[["first", "second", "channel"]].assign(
        observed=table["time_x"] - table["time_y"],
        error=np.hypot(table["sigma_x"], table["sigma_y"]),
        kind=2 + table["channel"] % 2,
        timed=True,
    )


def _from_file(network: Network, given: DifferentialTimes, notes: list[str]) -> pd.DataFrame:
    names = pd.Index(network.event_id)
    first, second = (names.get_indexer(pd.Index(ids)) for ids in (given.first, given.second))
    station, wave = (
        network.stations.find(given.station, network.epoch[first]),
        waves_of(given.phase),
    )
    usable = given.weight > 0
    for unusable, why, which in (
        (
            (first < 0) | (second < 0),
            "event not located",
            np.where(first < 0, given.first, given.second),
        ),
        (station == UNKNOWN, "unknown station", given.station),
        (wave == LATER_PHASE, "not a first P or S", given.phase),
    ):
        if (dropped := usable & unusable).any():
            count = plural(int(dropped.sum()), "differential time")
            notes.append(f"{count} set aside: {why} ({listed(which[dropped], 3)}).")
        usable &= ~unusable
    if not usable.any():
        raise InputError(
            "none of the differential times can be used; they must name events and stations as the "
            f"picks do. {' '.join(notes)}".strip()
        )
    origins = network.origins[first, 3] - network.origins[second, 3]
    if np.isnan(origins[usable]).any():
        notes.append(
            "Where the picks have no origin times, each pair's delays share a free offset."
        )
    table = {
        "first": first,
        "second": second,
        "channel": 2 * station + wave,
        "observed": given.delay + np.nan_to_num(origins),
        "error": 1 / np.where(usable, given.weight, 1),
        "kind": 2 * ~given.correlated + wave,
        "timed": given.timed & np.isfinite(origins),
    }
    notes += given.notes
    return pd.DataFrame(table)[usable]
