"""A flat map around a network, valid in any hemisphere and across the date line."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from seiscore._arrays import Floats

_METRES = 1000.0


@dataclass(frozen=True)
class MapFrame:
    """The azimuthal equidistant projection of WGS 84 about a centre, in degrees.

    x is km east and y km north of the centre. Distances from the centre are exact; others are
    too long by at most (r / 6371 km)² / 6 at a radius r, which is 0.04% at 300 km.
    """

    latitude: float
    longitude: float

    @classmethod
    def around(cls, latitude: Floats, longitude: Floats) -> Self:
        """Centred on the median of the points, which a far outlier does not drag away."""
        north, east = np.radians(latitude), np.radians(longitude)
        directions = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)
        x, y, z = np.median(directions, axis=1)
        centre = np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)])
        return cls(*centre.round(4).tolist())

    def to_map(self, latitude: ArrayLike, longitude: ArrayLike) -> tuple[Floats, Floats]:
        """x and y (km) of points given in degrees."""
        azimuth, _, metres = self._from_centre("inv", longitude, latitude)
        angle = np.radians(azimuth)
        return metres / _METRES * np.sin(angle), metres / _METRES * np.cos(angle)

    def to_globe(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        """Latitude, and longitude from −180 to 180, of points given in km."""
        longitude, latitude, _ = self._walk(x, y)
        return latitude, longitude

    def turn(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """Degrees to add to an azimuth on the map at (x, y) to measure it from true north."""
        return (self._walk(x, y)[2] - np.degrees(np.arctan2(x, y))) % 360 - 180

    def _walk(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, ...]:
        return self._from_centre("fwd", np.degrees(np.arctan2(x, y)), _METRES * np.hypot(x, y))

    def _from_centre(self, problem: str, first: ArrayLike, second: ArrayLike) -> tuple[Floats, ...]:
        from pyproj import Geod

        given: list[Any] = [self.longitude, self.latitude, first, second]
        arrays = np.broadcast_arrays(*given)
        # Lists, because pyproj takes an array of one element for a scalar.
        solved = getattr(Geod(ellps="WGS84"), problem)(*(a.ravel().tolist() for a in arrays))
        return tuple(np.reshape(values, arrays[0].shape) for values in solved)
