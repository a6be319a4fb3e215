"""The table of picked arrival times that the controlled-source methods share."""

from dataclasses import dataclass, field, replace
from pkgutil import resolve_name
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from seiscore import limits
from seiscore._arrays import (
    Floats,
    Ints,
    Strings,
    column,
    reject_rows,
    require_finite,
    require_positive,
)
from seiscore.errors import InputError
from seiscore.units import Units

_GEOMETRY = ("shot_x", "receiver_x", "shot_elevation", "receiver_elevation")
_MAY_HAVE_GAPS = ("ray_parameter", "amplitude", "layer")
_TYPES: dict[str, type] = {
    **dict.fromkeys(("distance", "time", "error", *_GEOMETRY, *_MAY_HAVE_GAPS), float),
    "phase": str,
    "line": int,
}
# Within this offset (km), no wave's mean speed nor, over this span, apparent speed (km/s) is more.
_MANTLE_OFFSET, _CRUSTAL_SPAN = 1500.0, 10.0
_FASTEST_MEAN, _FASTEST_APPARENT = 8.5, 13.0


@dataclass(frozen=True, eq=False, repr=False)
class Picks:
    """Arrival times, one row per pick.

    `distance` is the horizontal offset from the shot, never negative: km, or degrees when
    `in_degrees`. `time` and `error` (one standard deviation) are in s, `ray_parameter` in s per
    unit of distance, positions and elevations in km. A column that the data lack is None; a
    missing ray parameter, amplitude or layer is NaN, and a missing phase is "".

    `line` is each pick's line in its file, `units` is how to display the numbers, and `notes`
    tells what a reader assumed or left out.
    """

    distance: Floats
    time: Floats
    error: Floats | None = None
    phase: Strings | None = field(default=None, kw_only=True)
    ray_parameter: Floats | None = field(default=None, kw_only=True)
    amplitude: Floats | None = field(default=None, kw_only=True)
    shot_x: Floats | None = field(default=None, kw_only=True)
    receiver_x: Floats | None = field(default=None, kw_only=True)
    shot_elevation: Floats | None = field(default=None, kw_only=True)
    receiver_elevation: Floats | None = field(default=None, kw_only=True)
    layer: Floats | None = field(default=None, kw_only=True)
    line: Ints | None = field(default=None, kw_only=True)
    in_degrees: bool = field(default=False, kw_only=True)
    name: str = field(default="picks", kw_only=True)
    units: Units = field(default=Units(), kw_only=True)
    notes: tuple[str, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        count = len(column(self.distance, "distance"))
        if not count:
            raise InputError("there are no picks")
        limits.check_count(count, limits.MAX_PICKS, "picks")
        for name, values in self._columns().items():
            object.__setattr__(self, name, column(values, name, count, _TYPES[name]))
        for name, values in self._columns().items():
            if _TYPES[name] is float:
                gaps_allowed = name in _MAY_HAVE_GAPS
                require_finite(np.where(np.isnan(values) & gaps_allowed, 0, values), name)
        reject_rows(self.distance < 0, lambda row: f"distance {self.distance[row]:g} is negative")
        if (error := self.error) is not None:
            reject_rows(error <= 0, lambda row: f"an error of {error[row]:g} s must be above 0")
        for shot, receiver in (_GEOMETRY[:2], _GEOMETRY[2:]):
            if (getattr(self, shot) is None) != (getattr(self, receiver) is None):
                raise InputError(f"give both {shot} and {receiver}, or neither")

    @classmethod
    def from_line(
        cls, shot_x: ArrayLike, receiver_x: ArrayLike, time: ArrayLike, **others: Any
    ) -> Self:
        """Picks from positions along a line (km) and times (s); `others` are further fields."""
        receivers = column(receiver_x, "receiver_x")
        shots = column(shot_x, "shot_x", len(receivers))
        # Rounding to a micrometre makes equal offsets from different shots compare equal.
        offsets = np.abs(receivers - shots).round(9)
        return cls(offsets, column(time, "time"), shot_x=shots, receiver_x=receivers, **others)

    def _columns(self) -> dict[str, np.ndarray]:
        named = {name: getattr(self, name) for name in _TYPES}
        return {name: values for name, values in named.items() if values is not None}

    @property
    def shots(self) -> Floats:
        """The distinct shot positions (km), in order along the line; empty for a single curve."""
        return np.empty(0) if self.shot_x is None else np.unique(self.shot_x)

    @property
    def side(self) -> Ints:
        """+1 for a receiver towards +x from its shot, -1 towards -x, 0 at the shot."""
        if self.shot_x is None or self.receiver_x is None:
            return np.sign(self.distance).astype(np.intp)
        return np.sign(self.receiver_x - self.shot_x).astype(np.intp)

    def stated_errors(self, error: float | None = None) -> Floats | None:
        """Each pick's standard deviation (s): `error` if given, else the file's, else None."""
        if error is None:
            return self.error
        require_positive(error, "the pick error")
        return np.full(len(self), float(error))

    def select(self, rows: ArrayLike) -> Self:
        """The picks at `rows`: a boolean mask or a list of indices."""
        chosen = np.asarray(rows)
        subset: dict[str, Any] = {name: values[chosen] for name, values in self._columns().items()}
        return replace(self, **subset)

    def describe(self, row: int) -> str:
        """Name one pick so that the user can find it in the file."""
        units = self.units
        place = f"pick {row + 1}" if self.line is None else f"line {self.line[row]}"
        parts = [] if self.shot_x is None else [f"shot {units.format_length(self.shot_x[row], 5)}"]
        parts.append(
            f"{self.distance[row]:g}°"
            if self.in_degrees
            else f"offset {units.format_length(self.distance[row], 5)}"
        )
        return f"{place} ({', '.join(parts)}, {units.format_time(self.time[row], 5)})"

    def doubts(self) -> list[str]:
        """A warning if the far picks are earlier than any rock allows, as reduced times are."""
        far = self.distance >= self.distance.max() / 2
        x, time = self.distance[far], self.time[far]
        if self.in_degrees or not 0 < x.max() < _MANTLE_OFFSET:
            return []
        early = np.median(time - x / _FASTEST_MEAN) < 0
        flat = np.ptp(x) > _CRUSTAL_SPAN and np.polyfit(x, time, 1)[0] < 1 / _FASTEST_APPARENT
        warning = (
            "The far picks are earlier than the velocity of any rock allows. If the times are "
            "reduced (t − x/v), add x/v back; otherwise check the units."
        )
        return [warning] * bool(early or flat)

    def plot(self, reduced_by: float | None = None) -> Any:
        """The times as a HoloViews plot; `reduced_by` (km/s) plots t − x / v."""
        return resolve_name("seiscore.plots.picks:travel_times")(self, reduced_by)

    def to_dataframe(self) -> pd.DataFrame:
        """One row per pick, in km (or degrees) and s."""
        return pd.DataFrame(self._columns())

    def __len__(self) -> int:
        return len(self.time)

    def __repr__(self) -> str:
        shots = f" from {len(self.shots)} shots" if len(self.shots) > 1 else ""
        reach = self.distance.max()
        extent = f"{reach:g}°" if self.in_degrees else self.units.format_length(reach)
        return f"<Picks {self.name!r}: {len(self)} picks{shots}, out to {extent}>"
