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
_DOTTED = re.compile(r"(\w{0,8})\.([^.]+)(?:\.([^.]*)(?:\..*)?)?")
_UNDERSCORED = re.compile(r"([^\W_]{2})_([^\W_]{3,5})_([^\W_]{2}|--)")


def split_code(code: str) -> tuple[str, str, str]:
    """Network, station and location of "AK.RC01", "AK.RC01.00.BHZ", "AK_RC01_--" or "RC01"."""
    if parts := _DOTTED.fullmatch(code) or _UNDERSCORED.fullmatch(code):
        return parts[1], parts[2], (parts[3] or "").strip("-")
    return "", code, ""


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
    The corrections (s) are added to the predicted P and S times.
    """

    code: Strings
    latitude: Floats
    longitude: Floats
    elevation: Floats = field(default_factory=lambda: np.array(0.0))
    p_correction: Floats = field(default_factory=lambda: np.array(0.0), kw_only=True)
    s_correction: Floats = field(default_factory=lambda: np.array(0.0), kw_only=True)
    name: str = field(default="stations", kw_only=True)
    notes: tuple[str, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        code = column(self.code, "code", dtype=str)
        if not len(code):
            raise InputError("there are no stations")
        limits.check_count(len(code), MAX_STATIONS, "stations")
        object.__setattr__(self, "code", code)
        for name in _NUMBERS:
            object.__setattr__(self, name, column(getattr(self, name), name, len(code)))
            require_finite(getattr(self, name), name)
        reject_rows(code == "", lambda row: "the station has no name")
        reject_rows(
            pd.Index(code).duplicated(),
            lambda row: f"station {code[row]} is listed twice, differently; remove or rename one",
        )
        check_coordinates(self.latitude, self.longitude)
        reject_rows(
            (self.elevation < _LOWEST) | (self.elevation > _HIGHEST),
            lambda row: f"an elevation of {self.elevation[row]:g} km is implausible; is it in m?",
        )

    def find(self, codes: ArrayLike) -> Ints:
        """The row of each code, or `UNKNOWN`.

        Failing an exact match, letter case is ignored and so is a network or location code that
        only one side has, provided that a single station then fits.
        """
        exact = {code: row for row, code in enumerate(self.code.tolist())}
        namesakes = defaultdict(list)
        for code, row in exact.items():
            network, station, place = split_code(code.casefold())
            namesakes[station].append((network, place, row))

        def row_of(code: str) -> int:
            network, station, place = split_code(code.casefold())
            fitting = [
                row
                for other, spot, row in namesakes[station]
                if (other == network or not (other and network))
                and (spot == place or not (spot and place))
            ]
            return exact.get(code, fitting[0] if len(fitting) == 1 else UNKNOWN)

        distinct, inverse = np.unique(np.asarray(codes, dtype=str), return_inverse=True)
        return np.array([row_of(code) for code in distinct.tolist()], dtype=np.intp)[inverse]

    def take(self, rows: Ints) -> Self:
        return replace(self, **{name: getattr(self, name)[rows] for name in ("code", *_NUMBERS)})

    def to_dataframe(self) -> pd.DataFrame:
        """One row per station, in degrees, km and s."""
        return pd.DataFrame({"station": self.code} | {n: getattr(self, n) for n in _NUMBERS})

    def __len__(self) -> int:
        return len(self.code)

    def __repr__(self) -> str:
        return f"<Stations {self.name!r}: {len(self):,}>"
