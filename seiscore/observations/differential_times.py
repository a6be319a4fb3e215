"""Differences between two earthquakes' travel times to one station."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from seiscore import limits
from seiscore._arrays import Floats, Mask, Strings, column, reject_rows, require_finite
from seiscore.errors import InputError

_TYPES: dict[str, Any] = {
    **dict.fromkeys(("first", "second", "station", "phase"), str),
    **dict.fromkeys(("delay", "weight"), float),
    **dict.fromkeys(("correlated", "timed"), bool),
}


@dataclass(frozen=True, eq=False, repr=False)
class DifferentialTimes:
    """The travel time of the `first` event less that of the `second`, as `delay` in s.

    Travel times count from the origin times in the file of picks. Where those were not known,
    `timed` is false, and all delays of the pair share an unknown offset. `correlated` delays come
    from waveforms, and the others from picks. Half the `weight` means twice the error.
    """

    first: Strings
    second: Strings
    station: Strings
    phase: Strings
    delay: Floats
    weight: Floats = field(default_factory=lambda: np.array(1.0))
    correlated: Mask = field(default_factory=lambda: np.array(True))
    timed: Mask = field(default_factory=lambda: np.array(True))
    name: str = field(default="delays", kw_only=True)
    notes: tuple[str, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        if not (count := np.size(self.delay)):
            raise InputError("there are no differential times")
        limits.check_count(count, limits.MAX_DELAYS, "differential times")
        for name, kind in _TYPES.items():
            object.__setattr__(self, name, column(getattr(self, name), name, count, kind))
        require_finite(self.delay, "the delay")
        reject_rows(
            ~(np.isfinite(self.weight) & (self.weight >= 0)),
            lambda row: f"a weight of {self.weight[row]:g} must be 0 or more",
        )
        reject_rows(
            self.first == self.second, lambda row: f"event {self.first[row]} is paired with itself"
        )

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        columns = (np.concatenate([getattr(part, name) for part in parts]) for name in _TYPES)
        notes = tuple(note for part in parts for note in part.notes)
        return cls(*columns, name=", ".join(part.name for part in parts), notes=notes)

    def take(self, rows: ArrayLike) -> Self:
        """The delays at these indices, or where this mask is true."""
        return replace(self, **{name: getattr(self, name)[np.asarray(rows)] for name in _TYPES})

    def to_dataframe(self) -> pd.DataFrame:
        table = pd.DataFrame({name: getattr(self, name) for name in _TYPES})
        return table.rename(columns={"first": "event1", "second": "event2", "delay": "delay_s"})

    def __len__(self) -> int:
        return len(self.delay)

    def __repr__(self) -> str:
        return f"<DifferentialTimes {self.name!r}: {len(self):,}>"
