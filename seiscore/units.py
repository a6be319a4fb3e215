"""The units a user works in. The library itself is always in km, s and km/s."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import pandas as pd

from seiscore.errors import InputError

KM_PER_LENGTH = {"km": 1.0, "m": 1e-3, "ft": 0.3048e-3}
SECONDS_PER_TIME = {"s": 1.0, "ms": 1e-3}


@dataclass(frozen=True)
class Units:
    """How to show numbers: multiply km and km/s by `per_km`, and seconds by `per_second`."""

    length: str = "km"
    time: str = "s"

    def __post_init__(self) -> None:
        for unit, known in ((self.length, KM_PER_LENGTH), (self.time, SECONDS_PER_TIME)):
            if unit not in known:
                raise InputError(f"unknown unit {unit!r}; use one of {', '.join(known)}")

    @property
    def velocity(self) -> str:
        return f"{self.length}/s"

    @property
    def slowness(self) -> str:
        return f"{self.time}/{self.length}"

    @property
    def per_km(self) -> float:
        return 1 / KM_PER_LENGTH[self.length]

    @property
    def per_second(self) -> float:
        return 1 / SECONDS_PER_TIME[self.time]

    def name(self, unit: str) -> str:
        """The user's unit in place of the library's `unit`. Others, such as "°", are kept."""
        return self._converted(unit)[0]

    def scale(self, unit: str) -> float:
        """What to multiply a number in the library's `unit` by, to show it."""
        return self._converted(unit)[1]

    def _converted(self, unit: str) -> tuple[str, float]:
        return {
            "km": (self.length, self.per_km),
            "s": (self.time, self.per_second),
            "km/s": (self.velocity, self.per_km),
            "1/km": (f"1/{self.length}", 1 / self.per_km),
            "s/km": (self.slowness, self.per_second / self.per_km),
        }.get(unit, (unit, 1.0))

    def label(self, quantity: str, unit: str) -> str:
        """The title of an axis or a column, as in "Depth (m)"."""
        return f"{quantity} ({self.name(unit)})" if unit else quantity

    def table(self, frame: pd.DataFrame, columns: Mapping[str, str]) -> pd.DataFrame:
        """`frame` in these units, named in its headings. `columns` gives the library's units."""
        converted = {}
        for name, values in frame.items():
            unit = columns.get(str(name), "")
            scaled = values if self.scale(unit) == 1 else (values * self.scale(unit)).round(9)
            converted[self.label(str(name), unit)] = scaled
        return pd.DataFrame(converted)

    def format_length(self, km: float, digits: int = 3) -> str:
        return f"{format_number(km * self.per_km, digits)} {self.length}"

    def format_velocity(self, km_per_s: float, digits: int = 3) -> str:
        return f"{format_number(km_per_s * self.per_km, digits)} {self.velocity}"

    def format_time(self, seconds: float, digits: int = 3) -> str:
        return f"{format_number(seconds * self.per_second, digits)} {self.time}"


def format_number(value: float, digits: int = 3) -> str:
    """At least `digits` significant figures, with thousands separated and no exponent."""
    if value == 0 or not math.isfinite(value):
        return f"{abs(value) if value == 0 else value:g}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def round_figures(value: float, digits: int, way: Callable[[float], int] = round) -> float:
    """Keep `digits` significant figures; `way` may be math.floor or math.ceil, for a bound."""
    if value == 0 or not math.isfinite(value):
        return value
    places = digits - 1 - math.floor(math.log10(abs(value)))
    return round(way(round(value * 10.0**places, 6)) / 10.0**places, places)
