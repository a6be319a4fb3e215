"""The times at which a network's stations felt each earthquake."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from seiscore import limits
from seiscore._arrays import Floats, Strings, column, reject_rows
from seiscore.errors import InputError
from seiscore.observations.events import INSTANT, Events, Instants, iso_times

_TYPES: dict[str, Any] = {
    **dict.fromkeys(("event", "station", "phase"), str),
    "time": INSTANT,
    **dict.fromkeys(("error", "weight", "residual"), float),
}
# Each wave's names when it comes first. Depth phases and reflections are never among them.
WAVES = ("P", "S")
_FIRST_ARRIVALS = {
    f"{onset}{wave}{path}".lower(): index
    for index, wave in enumerate(WAVES)
    for onset in ("", "i", "e")
    for path in ("", "g", "b", "n", "*", "1")
}
LATER_PHASE = -1


def waves_of(phases: Strings) -> np.ndarray:
    labels, inverse = np.unique(phases, return_inverse=True)
    waves = [_FIRST_ARRIVALS.get(label.lower(), LATER_PHASE) for label in labels.tolist()]
    return np.array(waves, dtype=np.intp)[inverse]


@dataclass(frozen=True, eq=False, repr=False)
class EarthquakePicks:
    """Arrival times in UTC, one row per pick, each naming its `event`, `station` and `phase`.

    `error` is one standard deviation in s, NaN where not stated. `weight` is relative: half the
    weight means twice the error, and 0 that the pick is not to be used. A located catalogue also
    has each `residual` (s, observed less predicted), and its origins in `events`.
    """

    event: Strings
    station: Strings
    phase: Strings
    time: Instants
    error: Floats = field(default_factory=lambda: np.array(np.nan))
    weight: Floats = field(default_factory=lambda: np.array(1.0), kw_only=True)
    residual: Floats = field(default_factory=lambda: np.array(np.nan), kw_only=True)
    events: Events | None = field(default=None, kw_only=True)
    name: str = field(default="picks", kw_only=True)
    notes: tuple[str, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        count = np.size(self.time)
        if not count:
            raise InputError("there are no picks")
        limits.check_count(count, limits.MAX_EARTHQUAKE_PICKS, "picks")
        for name, kind in _TYPES.items():
            object.__setattr__(self, name, column(getattr(self, name), name, count, kind))
        for name in ("event", "station", "phase"):
            reject_rows(getattr(self, name) == "", f"the pick names no {name}".format)
        reject_rows(np.isnat(self.time), lambda row: "the pick has no time")
        error, weight = self.error, self.weight
        reject_rows(
            (error <= 0) | np.isinf(error),
            lambda row: f"an error of {error[row]:g} s must be above 0; leave it blank if unknown",
        )
        reject_rows(
            ~(np.isfinite(weight) & (weight >= 0)),
            lambda row: f"a weight of {weight[row]:g} must be 0 or more",
        )

    @property
    def wave(self) -> np.ndarray:
        """0 for a first-arriving P, 1 for S, and `LATER_PHASE` for any other label."""
        return waves_of(self.phase)

    def take(self, rows: ArrayLike) -> Self:
        """The picks at these indices, or where this mask is true."""
        return replace(self, **{name: getattr(self, name)[np.asarray(rows)] for name in _TYPES})

    def to_dataframe(self) -> pd.DataFrame:
        """One row per pick, without the columns that say nothing."""
        columns = {"event": self.event, "station": self.station, "phase": self.phase}
        table = pd.DataFrame(columns | {"time": iso_times(self.time), "error_s": self.error})
        table = table.assign(weight=self.weight, residual_s=self.residual).dropna(axis=1, how="all")
        return table.drop(columns="weight") if (self.weight == 1).all() else table

    def __len__(self) -> int:
        return len(self.time)

    def __repr__(self) -> str:
        events, stations = len(set(self.event)), len(set(self.station))
        return (
            f"<EarthquakePicks {self.name!r}: {len(self):,} picks of {events:,} events at "
            f"{stations:,} stations>"
        )
