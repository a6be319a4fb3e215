"""Where a network's sensors stand."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from seiscore import limits
from seiscore._arrays import Floats, Ints, Strings, column, reject_rows, require_finite
from seiscore.errors import InputError

MAX_STATIONS = 20_000
UNKNOWN = -1
# km. Below the deepest borehole or trench, and above the highest summit.
_LOWEST, _HIGHEST = -13.0, 9.0
_NUMBERS = ("latitude", "longitude", "elevation", "p_correction", "s_correction")
_SPAN = ("start", "end")
_DOTTED = re.compile(r"(\w{0,8})\.([^.]+)(?:\.([^.]*)(?:\..*)?)?")
_UNDERSCORED = re.compile(r"([^\W_]{2})_([^\W_]{3,5})_([^\W_]{2}|--)")


def split_code(code: str) -> tuple[str, str, str]:
    """Network, station and location of "AK.RC01", "AK.RC01.00.BHZ", "AK_RC01_--" or "RC01"."""
    if parts := _DOTTED.fullmatch(code) or _UNDERSCORED.fullmatch(code):
        return parts[1], parts[2], (parts[3] or "").strip("-")
    return "", code, ""


def join_code(network: str, station: str, location: str = "") -> str:
    """The name that `split_code` takes apart."""
    return f"{network}.{station}.{location}" if location else f"{network}.{station}".strip(".")


def check_coordinates(latitude: Floats, longitude: Floats) -> None:
    """Refuse degrees that lie off the globe. NaN passes."""
    reject_rows(
        np.abs(latitude) > 90,
        lambda row: f"latitude {latitude[row]:g} is beyond ±90°; is it the longitude?",
    )
    reject_rows(
        np.abs(longitude) > 360, lambda row: f"longitude {longitude[row]:g} is beyond ±360°"
    )


@dataclass(frozen=True, eq=False, repr=False)
class Stations:
    """One row per station: its `code`, degrees north and east, and `elevation` in km.

    The elevation is the sensor's, above sea level: that of a well's head less the depth down it.
    The corrections (s) are added to the predicted P and S times. A station that was moved has a
    row for each place, which holds from `start` to `end` (s since 1970; infinite if open).
    """

    code: Strings
    latitude: Floats
    longitude: Floats
    elevation: Floats = field(default_factory=lambda: np.array(0.0))
    p_correction: Floats = field(default_factory=lambda: np.array(0.0), kw_only=True)
    s_correction: Floats = field(default_factory=lambda: np.array(0.0), kw_only=True)
    start: Floats = field(default_factory=lambda: np.array(-np.inf), kw_only=True)
    end: Floats = field(default_factory=lambda: np.array(np.inf), kw_only=True)
    name: str = field(default="stations", kw_only=True)
    notes: tuple[str, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        code = column(self.code, "code", dtype=str)
        if not len(code):
            raise InputError("there are no stations")
        limits.check_count(len(code), MAX_STATIONS, "stations")
        object.__setattr__(self, "code", code)
        for name in (*_NUMBERS, *_SPAN):
            object.__setattr__(self, name, column(getattr(self, name), name, len(code)))
        for name in _NUMBERS:
            require_finite(getattr(self, name), name)
        reject_rows(code == "", lambda row: "the station has no name")
        reject_rows(
            pd.DataFrame({"code": code, "start": self.start}).duplicated().to_numpy(),
            lambda row: f"station {code[row]} is listed twice, differently; remove or rename one",
        )
        check_coordinates(self.latitude, self.longitude)
        reject_rows(
            (self.elevation < _LOWEST) | (self.elevation > _HIGHEST),
            lambda row: f"an elevation of {self.elevation[row]:g} km is implausible; is it in m?",
        )

    def find(self, codes: ArrayLike, times: ArrayLike | None = None) -> Ints:
        """The row of each code, or `UNKNOWN`.

        Failing an exact match, letter case is ignored and so is a network or location code that
        only one side has, provided that a single station then fits. Of that station's rows, the
        one that holds at the code's time (UTC; by default the latest) is chosen, or else the
        nearest in time. Among its sensors, the first listed is chosen.
        """
        namesakes = defaultdict(list)
        for row, code in enumerate(self.code.tolist()):
            network, station, place = split_code(code.casefold())
            namesakes[station].append((row, code, network, place))

        def rows_of(code: str) -> list[int]:
            network, station, place = split_code(code.casefold())
            if exact := [row for row, name, *_ in namesakes[station] if name == code]:
                return exact
            fitting = [
                (row, name, other, spot)
                for row, name, other, spot in namesakes[station]
                if (other == network or not (other and network))
                and (spot == place or not (spot and place))
            ]
            if len({other for _, _, other, _ in fitting}) != 1:
                return []
            fitting = [each for each in fitting if each[3] == place] or fitting
            # Two spellings of one sensor leave the name in doubt.
            spellings, spots = ({each[part] for each in fitting} for part in (1, 3))
            return [each[0] for each in fitting] if len(spellings) == len(spots) else []

        names = np.asarray(codes, dtype=str)
        when = np.asarray("9999" if times is None else times, "datetime64[us]").astype(int) / 1e6
        when = np.broadcast_to(when, names.shape).ravel()
        found = np.full(names.size, UNKNOWN, dtype=np.intp)
        for name, asked in pd.Series(when).groupby(names.ravel()).indices.items():
            if rows := rows_of(str(name)):
                found[asked] = self._nearest_in_time(rows, when[asked])
        return found.reshape(names.shape)

    def _nearest_in_time(self, rows: list[int], when: Floats) -> Ints:
        """Where two epochs of one sensor both hold, the later has replaced the earlier."""
        sensors = self.code[rows].tolist()
        rows = sorted(rows, key=lambda row: (sensors.index(self.code[row]), -self.start[row]))
        chosen, least = np.full(len(when), rows[0]), np.full(len(when), np.inf)
        for row in rows:
            outside = np.maximum(np.maximum(self.start[row] - when, when - self.end[row]), 0)
            chosen[outside < least] = row
            least = np.minimum(least, outside)
        return chosen

    @property
    def has_moves(self) -> bool:
        """Whether any station has more than one row."""
        return len(set(self.code)) < len(self)

    def take(self, rows: Ints) -> Self:
        names = ("code", *_NUMBERS, *_SPAN)
        return replace(self, **{name: getattr(self, name)[rows] for name in names})

    def to_dataframe(self) -> pd.DataFrame:
        """One row per station, in degrees, km and s; with `start` and `end` if any was moved."""
        columns = {"station": self.code} | {name: getattr(self, name) for name in _NUMBERS}
        for name in _SPAN if self.has_moves else ():
            columns[name] = np.array([_iso_time(seconds) for seconds in getattr(self, name)])
        return pd.DataFrame(columns)

    def __len__(self) -> int:
        return len(self.code)

    def __repr__(self) -> str:
        return f"<Stations {self.name!r}: {len(self):,}>"


def _iso_time(seconds: float) -> str:
    return f"{np.datetime64(round(seconds), 's')}Z" if np.isfinite(seconds) else ""
