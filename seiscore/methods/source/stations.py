"""Which sensor can give which wave: distance, orientation and response."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from seiscore._arrays import Floats
from seiscore.earth.model import EARTH_RADIUS
from seiscore.errors import InputError
from seiscore.methods.source.ground_motion import Band, displacement, usable_span
from seiscore.observations.teleseismic import Channel, LeftOut, Origin, Recordings, Response

# No ground moves this many metres at a teleseismic distance, and no count is this small.
_LARGEST_METRES = 0.1
_LEAST_DIGITAL_GAIN = 1e5
# (1 − f)² turns the tangent of a geographic latitude into that of a geocentric one.
_GEOCENTRIC = (1 - 1 / 298.257) ** 2


@dataclass(frozen=True, eq=False)
class Candidate:
    """A wave at one sensor: the sum of `channels`, each times its share."""

    name: str
    phase: str
    distance: float
    azimuth: float
    channels: tuple[Channel, ...]
    shares: tuple[float, ...]

    @property
    def station(self) -> str:
        return self.channels[0].station

    def motion(
        self, onset: float, window: tuple[float, float], times: Floats, band: Band
    ) -> tuple[Floats, tuple[float, float]]:
        """Metres at `times` s after `onset`, and the times between which they are recorded."""
        start, end = (onset + edge for edge in window)
        firsts, lasts = zip(
            *(usable_span(c, onset, start, end) for c in self.channels), strict=True
        )
        parts = [displacement(each, onset, max(firsts), times, band) for each in self.channels]
        return np.array(self.shares) @ parts, (max(firsts) - onset, min(lasts) - onset)


def is_short_period(code: str) -> bool:
    """Whether SEED's band code in a name such as "IU.ANMO.00.SHZ" is for a few seconds at most."""
    return code.split(".")[3].startswith(tuple("SEDG"))


def bearing(start: Origin | Channel, end: Origin | Channel) -> tuple[float, float]:
    """Distance and azimuth in degrees, on a sphere with geocentric latitudes."""
    a, b = (math.atan(_GEOCENTRIC * math.tan(math.radians(p.latitude))) for p in (start, end))
    turn = math.radians(end.longitude - start.longitude)
    east = math.cos(b) * math.sin(turn)
    north = math.cos(a) * math.sin(b) - math.sin(a) * math.cos(b) * math.cos(turn)
    up = math.sin(a) * math.sin(b) + math.cos(a) * math.cos(b) * math.cos(turn)
    distance, azimuth = math.atan2(math.hypot(east, north), up), math.atan2(east, north)
    return math.degrees(distance), math.degrees(azimuth) % 360


def destination(start: Origin, distance: float, azimuth: float) -> tuple[float, float]:
    """The latitude and longitude at this distance and azimuth; the inverse of `bearing`."""
    a = math.atan(_GEOCENTRIC * math.tan(math.radians(start.latitude)))
    arc, heading = math.radians(distance), math.radians(azimuth)
    north, east = math.sin(arc) * math.cos(heading), math.sin(arc) * math.sin(heading)
    polar = math.sin(a) * math.cos(arc) + math.cos(a) * north
    outward = math.cos(a) * math.cos(arc) - math.sin(a) * north
    latitude = math.degrees(math.atan2(polar, _GEOCENTRIC * math.hypot(outward, east)))
    return latitude, (start.longitude + math.degrees(math.atan2(east, outward)) + 180) % 360 - 180


def offset_place(start: Origin, north: float, east: float) -> tuple[float, float]:
    """The latitude and longitude of a point so many km from the epicentre."""
    arc = math.degrees(math.hypot(north, east) / EARTH_RADIUS)
    return destination(start, arc, math.degrees(math.atan2(east, north)))


def calibrated(recordings: Recordings, unit: str | None, notes: list[str]) -> list[Channel]:
    """The channels, those that are ground motion already having been given a flat response.

    That is so if the user or a header says it, or if the samples are too small to be counts.
    """
    channels, assumed = [], set()
    for each in recordings.channels:
        stated = unit or _evident_unit(each)
        assumed |= {stated} - {unit}
        flat = each.response if stated is None else Response((), (), 1.0).from_unit(stated)
        channels.append(replace(each, response=flat))
    if assumed:
        notes.append(
            f"Records were taken to be ground motion in {' or '.join(sorted(map(str, assumed)))}, "
            "by their headers and size; if they are not, state their unit."
        )
    return channels


def _evident_unit(channel: Channel) -> str | None:
    samples = np.nan_to_num(channel.samples)
    if np.array_equal(samples, np.rint(samples)):
        return None
    if np.abs(samples).max() >= _LARGEST_METRES:
        return channel.unit
    if channel.unit is not None:
        # SAC prescribes nanometres, but much software writes metres under that header.
        return channel.unit.removeprefix("n")
    # A response of low gain, such as that of a simulated instrument, leaves the samples small.
    low_gain = channel.response is not None and abs(channel.response.at(0.1)) < _LEAST_DIGITAL_GAIN
    return None if low_gain else "m"


def find_candidates(
    channels: list[Channel], origin: Origin, phases: tuple[str, ...], distances: tuple[float, float]
) -> tuple[list[Candidate], list[LeftOut]]:
    sensors = defaultdict(list)
    for channel in channels:
        sensors[channel.sensor].append(channel)
    found, left_out = [], []
    for sensor, members in sensors.items():
        for phase in phases:
            own = tuple(each for each in members if each.is_vertical == (phase == "P"))
            if not own:
                continue
            name = f"{sensor.strip('.')} {phase}"
            try:
                found.append(_candidate(name, phase, own, origin, distances))
            except InputError as error:
                left_out.append(LeftOut(name, error.cause))
    return found, left_out


def _candidate(
    name: str, phase: str, own: tuple[Channel, ...], origin: Origin, limits: tuple[float, float]
) -> Candidate:
    if not (abs(own[0].latitude) <= 90 and abs(own[0].longitude) <= 360):
        raise InputError("no coordinates; add StationXML, or set stla and stlo in the SAC header")
    distance, azimuth = bearing(origin, own[0])
    if not limits[0] <= distance <= limits[1]:
        raise InputError(f"its distance of {distance:.1f}° is outside {limits[0]:g}-{limits[1]:g}°")
    if phase == "P":
        own, shares = own[:1], [-math.copysign(1, own[0].dip)]
    else:
        own, shares = _transverse(own, bearing(own[0], origin)[1])
    if missing := [each.code for each in own if each.response is None]:
        raise InputError(
            f"no response for {' or '.join(missing)}; add a pole-zero file or StationXML, or "
            "state the unit of corrected records"
        )
    return Candidate(name, phase, distance, azimuth, own, tuple(shares))


def _transverse(
    own: tuple[Channel, ...], back_azimuth: float
) -> tuple[tuple[Channel, ...], list[float]]:
    """The mix of horizontals that points 90° clockwise from the direction of travel."""
    wanted = math.radians(back_azimuth - 90)
    for each in own:
        alignment = math.cos(math.radians(each.azimuth) - wanted)
        if each.code.upper().endswith("T") and not abs(alignment) < 0.99:
            return (each,), [-1.0 if alignment < 0 else 1.0]
    if len(own) < 2:
        raise InputError("it has only one horizontal component")
    angles = np.radians([each.azimuth for each in own[:2]])
    if np.isnan(angles).any() or not all(abs(each.dip) < 5 for each in own[:2]):
        raise InputError("the orientation of its horizontals is unknown, or they are not level")
    if abs(np.sin(angles[1] - angles[0])) < 0.5:
        raise InputError("its two horizontals point almost the same way")
    directions = np.array([np.cos(angles), np.sin(angles)])
    return own[:2], np.linalg.solve(directions, [math.cos(wanted), math.sin(wanted)]).tolist()
