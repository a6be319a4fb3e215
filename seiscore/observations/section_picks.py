"""P arrivals of earthquakes in a vertical section, at sensors along its surface."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from seiscore._arrays import Floats, Ints, Strings, column, reject_rows, require_finite
from seiscore.errors import InputError
from seiscore.limits import check_count

# The joint fit factors a dense matrix of picks by unknowns.
MAX_SECTION_PICKS = 5_000
MAX_SECTION_EVENTS = 150
MAX_SECTION_SENSORS = 100


@dataclass(frozen=True, eq=False, repr=False)
class SectionPicks:
    """One row per pick: the `event`'s name, the sensor's place (km) and the arrival `time` (s).

    Each event's times may count from any instant of its own. `error` is one standard deviation.
    """

    event: Strings
    sensor_x: Floats
    time: Floats
    error: Floats | None = None
    name: str = field(default="picks", kw_only=True)
    notes: tuple[str, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "event", column(self.event, "event", dtype=str))
        if not (count := len(self.event)):
            raise InputError("there are no picks")
        check_count(count, MAX_SECTION_PICKS, "picks in a section")
        for name in ("sensor_x", "time", *(() if self.error is None else ("error",))):
            object.__setattr__(self, name, column(getattr(self, name), name, count))
            require_finite(getattr(self, name), name)
        reject_rows(self.event == "", lambda _: "the event has no name")
        if (error := self.error) is not None:
            reject_rows(error <= 0, lambda row: f"an error of {error[row]:g} s must be above 0")
        check_count(len(self.events), MAX_SECTION_EVENTS, "events in a section")
        check_count(len(self.sensors), MAX_SECTION_SENSORS, "sensors in a section")

    @cached_property
    def events(self) -> tuple[str, ...]:
        """The events' names, in order of first appearance."""
        return tuple(dict.fromkeys(self.event.tolist()))

    @cached_property
    def event_index(self) -> Ints:
        return pd.factorize(self.event)[0]

    @cached_property
    def sensors(self) -> Floats:
        return np.unique(self.sensor_x)

    def to_dataframe(self) -> pd.DataFrame:
        columns = {"event": self.event, "sensor_x_km": self.sensor_x, "time_s": self.time}
        return pd.DataFrame(columns | ({} if self.error is None else {"error_s": self.error}))

    def __len__(self) -> int:
        return len(self.time)

    def __repr__(self) -> str:
        return (
            f"<SectionPicks {self.name!r}: {len(self)} picks of {len(self.events)} events "
            f"at {len(self.sensors)} sensors>"
        )
