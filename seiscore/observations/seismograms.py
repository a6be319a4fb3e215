"""A record section: evenly sampled traces, each at a known distance from its shot."""

from dataclasses import dataclass, field, replace
from pkgutil import resolve_name
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from seiscore import limits
from seiscore._arrays import Floats, Strings, column, reject_rows, require_finite, require_positive
from seiscore.errors import InputError
from seiscore.units import Units

_GEOMETRY = ("shot_x", "receiver_x", "shot_elevation", "receiver_elevation")
_PER_TRACE = ("start", "offset", *_GEOMETRY, "names")


@dataclass(frozen=True, eq=False, repr=False)
class Seismograms:
    """Traces of one length: `samples[i, j]` lies `start[i] + j * interval` s after shot i.

    `offset` is the horizontal distance from the shot, never negative: km, or degrees when
    `in_degrees`. Positions along the line and elevations are in km, and None if unknown. `names`
    label the traces, `units` is how to display the numbers, and `notes` tells what a reader
    assumed or left out.
    """

    samples: Floats
    interval: float
    start: Floats
    offset: Floats
    shot_x: Floats | None = field(default=None, kw_only=True)
    receiver_x: Floats | None = field(default=None, kw_only=True)
    shot_elevation: Floats | None = field(default=None, kw_only=True)
    receiver_elevation: Floats | None = field(default=None, kw_only=True)
    names: Strings | None = field(default=None, kw_only=True)
    in_degrees: bool = field(default=False, kw_only=True)
    name: str = field(default="records", kw_only=True)
    units: Units = field(default=Units(), kw_only=True)
    notes: tuple[str, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "samples", _checked_samples(self.samples))
        require_positive(self.interval, "the sampling interval")
        object.__setattr__(self, "interval", float(self.interval))
        for name, given in self._columns().items():
            values = column(given, name, len(self), str if name == "names" else float)
            if name != "names":
                require_finite(values, name)
            object.__setattr__(self, name, values)
        reject_rows(self.offset < 0, lambda row: f"offset {self.offset[row]:g} is negative")
        for shot, receiver in (_GEOMETRY[:2], _GEOMETRY[2:]):
            if (getattr(self, shot) is None) != (getattr(self, receiver) is None):
                raise InputError(f"give both {shot} and {receiver}, or neither")

    def _columns(self) -> dict[str, np.ndarray]:
        named = {name: getattr(self, name) for name in _PER_TRACE}
        return {name: values for name, values in named.items() if values is not None}

    @property
    def sample_count(self) -> int:
        return self.samples.shape[1]

    @property
    def times(self) -> Floats:
        """The time (s) after the shot of every sample, shaped as `samples`."""
        return self.start[:, None] + self.interval * np.arange(self.sample_count)

    @property
    def levelling_velocity(self) -> float | None:
        """The round velocity (km/s, or degrees/s) that levels the traces' starts, if they slope."""
        near, far = self.offset.argmin(), self.offset.argmax()
        spread, delay = (each[far] - each[near] for each in (self.offset, self.start))
        return float(f"{spread / delay:.3g}") if spread > 0 and delay > self.interval else None

    def select(self, rows: ArrayLike) -> Self:
        """The traces at `rows`: a boolean mask or a list of indices."""
        chosen = np.asarray(rows)
        subset: dict[str, Any] = {name: values[chosen] for name, values in self._columns().items()}
        return replace(self, samples=self.samples[chosen], **subset)

    def gathers(self) -> list[Self]:
        """The traces of each shot position, along the line; all together if there are none."""
        if self.shot_x is None:
            return [self]
        return [self.select(self.shot_x == shot) for shot in np.unique(self.shot_x)]

    def unreduced(self, velocity: float) -> Self:
        """With true times, for traces stored as t − offset/`velocity` (km/s, or degrees/s)."""
        require_positive(velocity, "the reduction velocity")
        return replace(self, start=self.start + self.offset / velocity)

    def window(self, start: ArrayLike, duration: float) -> Self:
        """`duration` s from the sample nearest each `start` (s); zero beyond the record."""
        require_positive(duration, "the window's duration")
        count = max(2, round(duration / self.interval))
        limits.check_count(count * len(self), limits.MAX_SAMPLES, "samples")
        first = np.rint((column(start, "start", len(self)) - self.start) / self.interval)
        index = first.astype(np.intp)[:, None] + np.arange(count)
        inside = np.clip(index, 0, self.sample_count - 1)
        samples = np.where(index == inside, np.take_along_axis(self.samples, inside, axis=1), 0)
        return replace(self, samples=samples, start=self.start + first * self.interval)

    def describe(self, row: int) -> str:
        """Name one trace so that the user can find it."""
        label = f"trace {row + 1}" if self.names is None else str(self.names[row])
        return f"{label} at {self.format_offset(self.offset[row])}"

    def format_offset(self, offset: float) -> str:
        return f"{offset:.4g}°" if self.in_degrees else self.units.format_length(offset, 4)

    def plot(self, reduced_by: float | None = None, gain: float = 1.0) -> Any:
        """The record section as a HoloViews plot; `reduced_by` (km/s) plots t − x / v."""
        return resolve_name("seiscore.plots.records:record_section")(self, reduced_by, gain)

    def to_dataframe(self) -> pd.DataFrame:
        """One row per trace, without its samples, in km (or degrees) and s."""
        return pd.DataFrame(self._columns())

    def __len__(self) -> int:
        return len(self.samples)

    def __repr__(self) -> str:
        return (
            f"<Seismograms {self.name!r}: {len(self)} traces of {self.sample_count} samples "
            f"every {self.units.format_time(self.interval)}, "
            f"out to {self.format_offset(self.offset.max())}>"
        )


def _checked_samples(values: ArrayLike) -> Floats:
    try:
        samples = np.array(values, dtype=float, ndmin=2)
    except (TypeError, ValueError):
        raise InputError("samples must be numbers, in rows of one length") from None
    if samples.ndim != 2 or not len(samples) or samples.shape[1] < 2:
        raise InputError(
            f"samples must have a row of two or more per trace, not the shape {samples.shape}"
        )
    limits.check_count(len(samples), limits.MAX_TRACES, "traces")
    limits.check_count(samples.size, limits.MAX_SAMPLES, "samples")
    reject_rows(
        ~np.isfinite(samples).all(axis=1), lambda _: "this trace has samples that are not numbers"
    )
    samples.flags.writeable = False
    return samples
