"""Earthquakes: where and when, and how well that is known."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import chdtri, fdtri

from seiscore._arrays import Floats, Strings, column, reject_rows
from seiscore.errors import InputError
from seiscore.observations.stations import check_coordinates

Instants = NDArray[np.datetime64]
INSTANT = "datetime64[us]"
CONFIDENCE = 0.95
# km or s. A larger standard deviation means that the picks do not bound the quantity at all.
UNBOUNDED = 1000.0

_NUMBERS = ("latitude", "longitude", "depth", "magnitude", "rms", "gap")


def iso_times(times: Instants) -> Strings:
    """ISO 8601 text in UTC, to the microsecond."""
    return np.datetime_as_string(times, unit="us", timezone="UTC")


def after(instants: Instants, seconds: Floats) -> Instants:
    return instants + np.round(seconds * 1e6).astype("timedelta64[us]")


def seconds_between(earlier: Instants, later: Instants) -> Floats:
    return (later - earlier) / np.timedelta64(1, "s")


def _unknown() -> Floats:
    return np.array(np.nan)


@dataclass(frozen=True, eq=False, repr=False)
class Events:
    """One row per earthquake: origin `time` in UTC, degrees, and `depth` in km below sea level.

    `rms` is in s, and `gap` is the widest angle (degrees) between stations; NaN means not known.
    `covariance` is a 4 × 4 matrix per event, of east, north, down (km) and origin time (s).
    `freedom` counts the residuals from which the picks' errors were estimated, and is infinite
    if they were known. `relative_covariance` is that of each event's position among its neighbours.
    """

    id: Strings
    time: Instants
    latitude: Floats
    longitude: Floats
    depth: Floats
    magnitude: Floats = field(default_factory=_unknown, kw_only=True)
    rms: Floats = field(default_factory=_unknown, kw_only=True)
    gap: Floats = field(default_factory=_unknown, kw_only=True)
    covariance: Floats | None = field(default=None, kw_only=True)
    relative_covariance: Floats | None = field(default=None, kw_only=True)
    freedom: float = field(default=np.inf, kw_only=True)

    def __post_init__(self) -> None:
        names = column(self.id, "id", dtype=str)
        object.__setattr__(self, "id", names)
        object.__setattr__(self, "time", column(self.time, "time", len(names), INSTANT))
        for name in _NUMBERS:
            object.__setattr__(self, name, column(getattr(self, name), name, len(names)))
        reject_rows(
            pd.Index(names).duplicated(),
            lambda row: f"two events are called {names[row]}; rename one",
        )
        check_coordinates(self.latitude, self.longitude)
        if self.covariance is not None and self.covariance.shape != (len(names), 4, 4):
            raise InputError("covariance must hold a 4 × 4 matrix for each event")

    def confidence_scale(self, dimensions: int) -> float:
        """Standard deviations to the edge of a 95% region: √χ²(k), or √(k F(k, freedom))."""
        if np.isinf(self.freedom):
            return float(np.sqrt(chdtri(dimensions, 1 - CONFIDENCE)))
        return float(np.sqrt(dimensions * fdtri(dimensions, self.freedom, CONFIDENCE)))

    def uncertainty(self) -> pd.DataFrame:
        """Standard deviations, and the semi-axes of each 95% ellipse and ellipsoid.

        Angles are QuakeML's: azimuth clockwise from north, plunge downward, and the rotation
        about the major axis that takes the horizontal to the minor axis.
        """
        if self.covariance is None:
            return pd.DataFrame(index=range(len(self)))
        deviation = _lengths(np.einsum("eii->ei", self.covariance))
        names = ("east_error_km", "north_error_km", "depth_error_km", "time_error_s")
        columns = dict(zip(names, deviation.T, strict=True))
        north_east_down = self.covariance[:, [1, 0, 2]][:, :, [1, 0, 2]]

        variance, axes = np.linalg.eigh(north_east_down[:, :2, :2])
        minor, major = self.confidence_scale(2) * _lengths(variance).T
        azimuth = np.degrees(np.arctan2(axes[:, 1, 1], axes[:, 0, 1])) % 180
        columns |= {"ellipse_major_km": major, "ellipse_minor_km": minor}
        columns["ellipse_azimuth_deg"] = azimuth

        variance, axes = np.linalg.eigh(north_east_down)
        lengths = self.confidence_scale(3) * _lengths(variance).T[::-1]
        for name, values in zip(("major", "middle", "minor"), lengths, strict=True):
            columns[f"ellipsoid_{name}_km"] = values
        angles = _orientation(axes[:, :, 2], axes[:, :, 0])
        for name, values in zip(("azimuth", "plunge", "rotation"), angles, strict=True):
            columns[f"ellipsoid_{name}_deg"] = values
        if self.relative_covariance is not None:
            deviation = _lengths(np.einsum("eii->ei", self.relative_covariance))
            columns |= {f"relative_{n}": v for n, v in zip(names[:3], deviation.T, strict=False)}
        return pd.DataFrame(columns)

    def to_dataframe(self) -> pd.DataFrame:
        """One row per event, with its `uncertainty`; units are in the column names."""
        columns: dict[str, np.ndarray] = {"id": self.id, "time": iso_times(self.time)}
        columns |= {"latitude": self.latitude, "longitude": self.longitude}
        columns |= {"depth_km": self.depth, "magnitude": self.magnitude}
        columns |= {"rms_s": self.rms, "gap_deg": self.gap}
        return pd.DataFrame(columns).join(self.uncertainty())

    def __len__(self) -> int:
        return len(self.id)

    def __repr__(self) -> str:
        return f"<Events: {len(self):,}>"


def _lengths(variance: Floats) -> Floats:
    deviation = np.sqrt(np.maximum(variance, 0))
    return np.where(deviation > UNBOUNDED, np.inf, deviation)


def _orientation(major: Floats, minor: Floats) -> tuple[Floats, Floats, Floats]:
    """Azimuth, plunge and rotation (degrees) from unit axes in north, east and down."""
    major = np.where(major[:, 2:] < 0, -major, major)
    azimuth = np.arctan2(major[:, 1], major[:, 0])
    level = np.column_stack([-np.sin(azimuth), np.cos(azimuth), np.zeros(len(major))])
    under = np.cross(major, level)
    rotation = np.arctan2((minor * under).sum(axis=1), (minor * level).sum(axis=1))
    plunge = np.arcsin(np.minimum(major[:, 2], 1))
    return np.degrees(azimuth) % 360, np.degrees(plunge), np.degrees(rotation) % 180
