"""An earthquake's origin, and its records at distant stations as the instruments wrote them."""

import math
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from seiscore._arrays import Floats, column, require_positive
from seiscore.errors import InputError

MAX_DEPTH = 800.0
# Metres in each unit, and how often the displacement has been differentiated.
GROUND_UNITS = {
    f"{length}{per}": (metres, order)
    for order, per in enumerate(("", "/s", "/s2"))
    for length, metres in (("m", 1.0), ("cm", 1e-2), ("mm", 1e-3), ("um", 1e-6), ("nm", 1e-9))
}


@dataclass(frozen=True)
class Origin:
    """Where (degrees, km) and when the rupture began. A time without a zone is UTC."""

    latitude: float
    longitude: float
    depth: float
    time: datetime

    def __post_init__(self) -> None:
        ranges = {"latitude": (-90, 90), "longitude": (-180, 360), "depth": (-10, MAX_DEPTH)}
        for name, (least, most) in ranges.items():
            if not least <= (value := getattr(self, name)) <= most:
                unit = "km" if name == "depth" else "degrees"
                raise InputError(
                    f"the origin's {name} must be from {least:g} to {most:g} {unit}, not {value:g}"
                )
            object.__setattr__(self, name, float(value))
        time = self.time if self.time.tzinfo else self.time.replace(tzinfo=UTC)
        object.__setattr__(self, "time", time.astimezone(UTC))

    @classmethod
    def parse(cls, text: str) -> Self:
        """From "LAT,LON,DEPTH,TIME", the time in ISO 8601."""
        try:
            *place, when = (part.strip() for part in text.replace("−", "-").split(","))
            latitude, longitude, depth = map(float, place)
            time = datetime.fromisoformat(when)
        except ValueError:
            raise InputError(
                "an origin is latitude, longitude, depth in km and UTC time, as in "
                f"37.9,-77.9,6,2011-08-23T17:51:05; got {text!r}"
            ) from None
        return cls(latitude, longitude, depth, time)

    def __str__(self) -> str:
        time = (
            self.time.replace(tzinfo=None).isoformat(timespec="milliseconds").removesuffix(".000")
        )
        return f"{self.latitude:.7g},{self.longitude:.7g},{self.depth:.6g},{time}"


class Response(NamedTuple):
    """Counts per metre of displacement: gain · Π(s − zero)/Π(s − pole), with roots in rad/s."""

    poles: tuple[complex, ...]
    zeros: tuple[complex, ...]
    gain: float

    def at(self, frequency: float) -> complex:
        """The response at one frequency, in Hz."""
        s = 2j * np.pi * frequency
        return self.gain * np.prod(s - np.array(self.zeros)) / np.prod(s - np.array(self.poles))

    def from_unit(self, unit: str) -> Self:
        """This response, if it was given for ground motion in one of `GROUND_UNITS`."""
        if unit not in GROUND_UNITS:
            raise InputError(f"unknown unit {unit!r}; use one of {', '.join(GROUND_UNITS)}")
        metres, order = GROUND_UNITS[unit]
        return self._replace(zeros=self.zeros + (0j,) * order, gain=self.gain / metres)


class LeftOut(NamedTuple):
    """A file, channel or record that was not used."""

    name: str
    reason: str


@dataclass(frozen=True, eq=False, repr=False)
class Channel:
    """One component of one sensor, named NETWORK.STATION.LOCATION.CHANNEL.

    `start` is in s since 1970 UTC, and a sample in a gap is NaN. `azimuth` is clockwise from north
    and `dip` is down from the horizontal, in degrees. What is unknown is NaN or None. `unit` is
    the ground motion that a header says the samples already are.
    """

    code: str
    samples: Floats
    interval: float
    start: float
    latitude: float = math.nan
    longitude: float = math.nan
    azimuth: float = math.nan
    dip: float = math.nan
    response: Response | None = None
    unit: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "samples", column(self.samples, f"the samples of {self.code}"))
        require_positive(self.interval, f"the sampling interval of {self.code}")
        if self.code.count(".") != 3:
            raise InputError(f"name a channel NETWORK.STATION.LOCATION.CHANNEL, not {self.code!r}")

    @property
    def station(self) -> str:
        return ".".join(self.code.split(".")[:2]).strip(".")

    @property
    def sensor(self) -> str:
        """The code without the component's letter."""
        return self.code.removesuffix(self.code.rpartition(".")[2][-1:])

    @property
    def end(self) -> float:
        return self.start + self.interval * (len(self.samples) - 1)

    @property
    def is_vertical(self) -> bool:
        return abs(self.dip) > 85

    def between(self, start: float, end: float) -> tuple[float, Floats]:
        """The time of the first sample from `start` to `end` (s since 1970), and those samples."""
        first = max(0, math.ceil((start - self.start) / self.interval))
        last = max(first, math.floor((end - self.start) / self.interval) + 1)
        return self.start + first * self.interval, self.samples[first:last]

    def __repr__(self) -> str:
        return f"<Channel {self.code}: {len(self.samples)} samples every {self.interval:g} s>"


@dataclass(frozen=True, eq=False, repr=False)
class Recordings:
    """Every channel of one earthquake.

    `origin` and `catalogue` (a moment tensor in N m; north, east, down) are what came with the
    files. The tensor is only ever compared with a result. `left_out` lists unusable files.
    """

    channels: tuple[Channel, ...]
    origin: Origin | None = None
    catalogue: Floats | None = field(default=None, kw_only=True)
    left_out: tuple[LeftOut, ...] = field(default=(), kw_only=True)
    notes: tuple[str, ...] = field(default=(), kw_only=True)
    name: str = field(default="records", kw_only=True)

    def to_dataframe(self) -> pd.DataFrame:
        """One row per channel, without its samples."""
        names = ("code", "latitude", "longitude", "azimuth", "dip", "interval")
        table = {name: [getattr(each, name) for each in self.channels] for name in names}
        known = np.array([each.response is not None for each in self.channels])
        return pd.DataFrame(table).assign(has_response=known)

    def __repr__(self) -> str:
        stations = len({each.station for each in self.channels})
        return f"<Recordings {self.name!r}: {len(self.channels)} channels at {stations} stations>"
