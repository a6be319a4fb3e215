"""The traces of a whole survey, whose samples stay in their files until they are asked for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from seiscore import limits
from seiscore._arrays import Floats, Ints, Strings, require_positive
from seiscore.errors import FileError, InputError
from seiscore.observations.seismograms import Seismograms
from seiscore.units import Units

_PER_TRACE = "start offset shot_x receiver_x shot_elevation receiver_elevation names"


@dataclass(frozen=True, eq=False, repr=False)
class Survey:
    """`Seismograms` without their samples: `load(rows)` gives `sample_count` for each row.

    `record` numbers the shots as they were recorded, from 0, and `channel` each one's traces, from
    1. `ground` has rows of x and elevation (km). If the files do not place the traces, `unplaced`
    says so, and `on_spread` must. After stacking, `origin` is the first row that went into each.
    """

    load: Callable[[Ints], Floats]
    sample_count: int
    interval: float
    start: Floats
    offset: Floats
    shot_x: Floats | None = field(default=None, kw_only=True)
    receiver_x: Floats | None = field(default=None, kw_only=True)
    shot_elevation: Floats | None = field(default=None, kw_only=True)
    receiver_elevation: Floats | None = field(default=None, kw_only=True)
    names: Strings | None = field(default=None, kw_only=True)
    record: Ints | None = field(default=None, kw_only=True)
    channel: Ints | None = field(default=None, kw_only=True)
    origin: Ints | None = field(default=None, kw_only=True)
    ground: Floats | None = field(default=None, kw_only=True)
    unplaced: str = field(default="", kw_only=True)
    in_degrees: bool = field(default=False, kw_only=True)
    name: str = field(default="records", kw_only=True)
    units: Units = field(default=Units(), kw_only=True)
    notes: tuple[str, ...] = field(default=(), kw_only=True)

    @classmethod
    def of(cls, records: "Seismograms | Survey") -> "Survey":
        """`records` as a survey."""
        if isinstance(records, Survey):
            return records
        load = records.samples.__getitem__
        return cls(load, records.sample_count, records.interval, **_described(records, slice(None)))

    def select(self, rows: ArrayLike) -> Seismograms:
        """The traces at `rows`, a boolean mask or a list of indices, with their samples."""
        chosen = np.arange(len(self))[np.asarray(rows)]
        limits.check_count(len(chosen), limits.MAX_TRACES, "traces at once")
        limits.check_count(len(chosen) * self.sample_count, limits.MAX_SAMPLES, "samples at once")
        return Seismograms(self.load(chosen), self.interval, **_described(self, chosen))

    def read(self) -> Seismograms:
        """All the traces, with their samples."""
        if self.unplaced:
            raise FileError(self.unplaced, self.name)
        return self.select(np.arange(len(self)))

    def numbering(self) -> tuple[Ints, Ints]:
        """`record` and `channel`. For want of them, a record is a run of one gather's traces."""
        if self.record is not None and self.channel is not None:
            return self.record, self.channel
        gather = np.zeros(len(self))
        for number, rows in enumerate(self.gather_rows()):
            gather[rows] = number
        record = np.cumsum(np.diff(gather, prepend=gather[0]) != 0)
        return record, np.arange(len(self)) - np.searchsorted(record, record) + 1

    def on_spread(
        self, spacing: float | None, first: float, roll: float, shots: Sequence[float]
    ) -> Self:
        """With positions (km) in place of the headers'.

        Channel c of record r lies at `first` + (c − 1) `spacing` + r `roll`, unless `spacing` is
        None. `shots` has a position for each record, or is empty to keep the headers'.
        """
        (record, channel), shot_x, receiver_x = self.numbering(), self.shot_x, self.receiver_x
        if len(shots) not in (0, count := record.max() + 1):
            raise InputError(f"there are {count} records, but {len(shots)} shot positions")
        if len(shots):
            shot_x = np.array(shots, dtype=float)[record]
        if spacing is not None:
            receiver_x = (first + (channel - 1) * spacing + record * roll).round(9)
        if shot_x is None or receiver_x is None:
            lacking = "shot positions" if shot_x is None else "geophone spacing"
            raise InputError(f"the headers hold no positions, so give the {lacking} as well")
        offset = np.abs(receiver_x - shot_x).round(9)
        line: dict[str, Any] = {
            "shot_x": shot_x,
            "receiver_x": receiver_x,
            "record": record,
            "channel": channel,
        }
        return replace(self, offset=offset, unplaced="", in_degrees=False, **line).draped()

    def draped(self) -> Self:
        """With shots and receivers on the `ground`, if that is known."""
        if self.ground is None:
            return self
        if self.shot_x is None or self.receiver_x is None:
            raise FileError("topography needs each trace's shot_x and receiver_x; give those too")
        (x, elevation), along = self.ground.T, np.array([self.shot_x, self.receiver_x])
        beyond = np.maximum(x[0] - along, along - x[-1])
        if np.median(beyond[1]) > 0 or np.ptp(along) < 0.01 * np.ptp(x):
            raise FileError(
                "the positions in the topography do not match the receivers'; name its columns "
                "with their unit, as in x_m, elevation_m"
            )
        level = ["Beyond the ends of the topography the ground was taken as level."]
        notes = tuple(dict.fromkeys([*self.notes, *level * bool(beyond.max() > 1e-9)]))
        shots, receivers = np.interp(along, x, elevation)
        return replace(self, shot_elevation=shots, receiver_elevation=receivers, notes=notes)

    def unreduced(self, velocity: float) -> Self:
        """With true times, for traces stored as t − offset/`velocity` (km/s, or degrees/s)."""
        require_positive(velocity, "the reduction velocity")
        return replace(self, start=self.start + self.offset / velocity)

    def stacked(self) -> "Survey":
        """With the traces that share a shot position and a receiver averaged into one."""
        places = np.column_stack(self.positions)
        _, first, group = np.unique(places, axis=0, return_index=True, return_inverse=True)
        members = pd.Series(group).groupby(group).indices
        kept = np.sort(first)

        def load(rows: Ints) -> Floats:
            parts = (self.select(members[group[row]]) for row in kept[rows])
            length = self.sample_count * self.interval
            return np.array([p.window(p.start[0], length).samples.mean(axis=0) for p in parts])

        notes = (*self.notes, f"{len(self):,} traces were stacked into {len(kept):,}.")
        described: dict[str, Any] = _described(self, kept) | {"notes": notes, "origin": kept}
        return Survey(load, self.sample_count, self.interval, **described)

    @cached_property
    def positions(self) -> tuple[Floats, Floats]:
        """Of each trace's shot and receiver along the line. A lone curve has its shot at 0."""
        if self.shot_x is None or self.receiver_x is None:
            return np.zeros(len(self)), self.offset
        return self.shot_x, self.receiver_x

    @cached_property
    def by_receiver(self) -> bool:
        """Whether a few instruments recorded many shots, as on the sea floor."""
        shots, receivers = (len(np.unique(x)) for x in self.positions)
        return shots > 4 * receivers

    def gather_rows(self) -> list[Ints]:
        """The rows of each gather, along the line. A repeated shot is a gather of its own."""
        common, other = self.positions[::-1] if self.by_receiver else self.positions
        gathers: list[list[int]] = []
        place, seen = None, set[float]()
        for row in np.argsort(common, kind="stable").tolist():
            # Without positions, equal offsets may lie on the two sides of one shot.
            repeats = other[row] in seen and self.shot_x is not None and not self.by_receiver
            if common[row] != place or repeats:
                place, seen = common[row], set()
                gathers.append([])
            gathers[-1].append(row)
            seen.add(other[row])
        return [np.array(rows)[np.argsort(other[rows], kind="stable")] for rows in gathers]

    def to_dataframe(self) -> pd.DataFrame:
        """One row per trace, in km (or degrees) and s."""
        columns = {name: getattr(self, name) for name in _PER_TRACE.split()}
        return pd.DataFrame({name: v for name, v in columns.items() if v is not None})

    def __len__(self) -> int:
        return len(self.offset)

    def __repr__(self) -> str:
        return f"<Survey {self.name!r}: {len(self):,} traces of {self.sample_count:,} samples>"


def _described(records: Seismograms | Survey, rows: Ints | slice) -> dict[str, Any]:
    columns = {name: getattr(records, name) for name in _PER_TRACE.split()}
    shared = {name: getattr(records, name) for name in ("in_degrees", "name", "units", "notes")}
    return shared | {name: values[rows] for name, values in columns.items() if values is not None}
