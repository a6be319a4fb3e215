"""Origins and moment tensors in catalogue files, and which of them the records show."""

import math
import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from seiscore._arrays import Floats
from seiscore.earth.mechanism import from_catalogue
from seiscore.io.document import Document
from seiscore.io.markup import line_of, number_at, text_at
from seiscore.io.quakeml import preferred, quakeml_events, quakeml_times
from seiscore.io.teleseismic.responses import parse_numbers
from seiscore.observations.teleseismic import Channel, Origin

COMPONENTS = ("rr", "tt", "pp", "rt", "rp", "tp")
DYNE_CM = 1e-7

# By words, not columns: files in use shift the columns, and a cut there drops a digit or a sign.
_HYPOCENTRE = re.compile(r"(?<!\d)\d{4}(?:\s+\d{1,2}){4}(?:\s+[-+−]?[\d.,]{1,20}){4}")
# Origins within so many s and degrees are parts of one rupture, or two agencies' views of it.
_SAME_SECONDS, _SAME_DEGREES = 120.0, 5.0
# s. By then the direct S wave has passed every station that it reaches.
_LONGEST_TRAVEL = 1800.0


class Event(NamedTuple):
    """The tensor is in N m."""

    origin: Origin | None
    tensor: Floats | None


def parse_cmtsolution(document: Document) -> list[Event]:
    """Each earthquake's first hypocentre, with the sum of its subevents' tensors."""
    found: list[tuple[Origin, dict[str, list[float]]]] = []
    components: dict[str, list[float]] = {}
    for number, line in enumerate(document.lines, 1):
        key, colon, value = line.strip().lower().partition(":")
        if colon and key[:1] == "m" and key[1:].strip() in components:
            components[key[1:].strip()] += parse_numbers(document, [value.strip()], number)
        elif words := _HYPOCENTRE.search(line[:200]):
            origin = _hypocentre(document, words[0].split(), number)
            if not found or not _is_same(found[-1][0], origin):
                components = {key: [] for key in COMPONENTS}
                found.append((origin, components))
    if not found:
        raise document.error("expected the date, time, latitude, longitude and depth", 1)
    if any(len(set(map(len, parts.values()))) > 1 for _, parts in found):
        raise document.error("a component of the moment tensor is missing")
    return [
        Event(origin, _tensor([DYNE_CM * sum(values) for values in parts.values()]))
        for origin, parts in found
    ]


def _hypocentre(document: Document, words: list[str], line: int) -> Origin:
    *clock, second, latitude, longitude, depth = parse_numbers(document, words, line)
    year, month, day, hour, minute = map(int, clock)
    try:
        time = datetime(year, month, day, hour, minute) + timedelta(seconds=second)
        return Origin(latitude, longitude, depth, time)
    except (ValueError, OverflowError) as error:
        raise document.error(f"this is no hypocentre ({error})", line) from None


def _tensor(components: list[float]) -> Floats | None:
    values = np.array(components)
    return from_catalogue(values) if np.isfinite(values).all() and values.any() else None


def parse_catalogue(document: Document) -> list[Event]:
    """Each event's hypocentre, or failing that its centroid, and its tensor."""
    events = []
    for event in quakeml_events(document):
        best = preferred(event, "origin")
        origins = [each for each in event.findall("origin") if text_at(each, "depth/value")]
        origins.sort(key=lambda each: (text_at(each, "type") == "centroid", each is not best))
        tensors = (
            _tensor([number_at(document, each, f"M{key}/value", math.nan) for key in COMPONENTS])
            for mechanism in (preferred(event, "focalMechanism"), *event.findall("focalMechanism"))
            if mechanism is not None
            for each in mechanism.findall("momentTensor/tensor")
        )
        tensor = next((each for each in tensors if each is not None), None)
        events.append(Event(_origin(document, origins[0]) if origins else None, tensor))
    return events


def _origin(document: Document, origin: Element) -> Origin:
    north, east, metres = (
        number_at(document, origin, f"{tag}/value") for tag in ("latitude", "longitude", "depth")
    )
    (microseconds,) = quakeml_times(document, [origin])
    try:
        time = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(microseconds=microseconds)
        return Origin(north, east, metres / 1000, time)
    except (ValueError, OverflowError) as error:
        raise document.error(f"this is no hypocentre ({error})", line_of(origin)) from None


def _is_same(one: Origin, other: Origin) -> bool:
    east = (one.longitude - other.longitude + 180) % 360 - 180
    apart = math.hypot(one.latitude - other.latitude, east * math.cos(math.radians(one.latitude)))
    return apart < _SAME_DEGREES and abs((one.time - other.time).total_seconds()) < _SAME_SECONDS


def choose_event(
    events: Sequence[Event], channels: Sequence[Channel], header: Origin | None, notes: list[str]
) -> Event:
    """The event that the records show, by their time and by the origin in their `header`."""
    origins = [event.origin for event in events if event.origin is not None]
    start, end = min(each.start for each in channels), max(each.end for each in channels)
    if any(not _is_same(origins[0], other) for other in origins):
        fitting = [each for each in origins if header and _is_same(each, header)] or [
            each for each in origins if start - _LONGEST_TRAVEL < each.time.timestamp() < end
        ]
        if not fitting or any(not _is_same(fitting[0], other) for other in fitting):
            notes.append(
                f"The files list several events, and {'more than one' if fitting else 'none'} "
                "lies in the time of the records, so none was used; keep only the right one."
            )
            return Event(header, None)
        notes.append(f"The files list several events; that of the records is {fitting[0]}.")
        events = [each for each in events if each.origin and _is_same(each.origin, fitting[0])]
    origin = next((each.origin for each in events if each.origin is not None), header)
    if origin and not start - 2 * _LONGEST_TRAVEL < origin.time.timestamp() < end:
        notes.append(f"The event {origin} does not lie in the time of the records.")
    return Event(origin, next((each.tensor for each in events if each.tensor is not None), None))
