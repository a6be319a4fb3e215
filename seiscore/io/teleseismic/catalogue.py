"""Origins and moment tensors in CMTSOLUTION and QuakeML files."""

import io
import re
from datetime import UTC, datetime, timedelta

import numpy as np

from seiscore._arrays import Floats
from seiscore.earth.mechanism import from_catalogue
from seiscore.errors import FileError
from seiscore.io.document import Document
from seiscore.io.teleseismic.responses import parse_numbers
from seiscore.io.traces import reading
from seiscore.observations.teleseismic import Origin

COMPONENTS = ("rr", "tt", "pp", "rt", "rp", "tp")
DYNE_CM = 1e-7

Event = tuple[Origin | None, Floats | None]

# By words, not columns: files in use shift the columns, and a cut there drops a digit or a sign.
_HYPOCENTRE = re.compile(r"(?<!\d)\d{4}(?:\s+\d{1,2}){4}(?:\s+[-+−]?[\d.,]{1,20}){4}")


def parse_cmtsolution(document: Document) -> Event:
    """The first hypocentre, and the sum of the tensors (N m) of the subevents listed."""
    origin, components = None, {key: [] for key in COMPONENTS}  # type: ignore[var-annotated]
    for number, line in enumerate(document.lines, 1):
        key, colon, value = line.strip().lower().partition(":")
        if colon and key[:1] == "m" and key[1:].strip() in components:
            components[key[1:].strip()] += parse_numbers(document, [value.strip()], number)
        elif origin is None and (found := _HYPOCENTRE.search(line[:200])):
            *clock, second, latitude, longitude, depth = parse_numbers(
                document, found[0].split(), number
            )
            year, month, day, hour, minute = map(int, clock)
            try:
                time = datetime(year, month, day, hour, minute) + timedelta(seconds=second)
                origin = Origin(latitude, longitude, depth, time)
            except (ValueError, OverflowError) as error:
                raise document.error(f"this is no hypocentre ({error})", number) from None
    if origin is None:
        raise document.error("expected the date, time, latitude, longitude and depth", 1)
    if len({len(values) for values in components.values()}) > 1:
        raise document.error("a component of the moment tensor is missing")
    total = DYNE_CM * np.array([sum(values) for values in components.values()])
    return origin, from_catalogue(total) if total.any() else None


def parse_quakeml(content: bytes, name: str) -> Event:
    """The hypocentre, or failing that the centroid, and the tensor (N m) of a file's one event."""
    from obspy import read_events

    with reading("QuakeML", name):
        events = read_events(io.BytesIO(content), format="QUAKEML", check_compression=False)
        if len(events) != 1:
            raise FileError(f"it lists {len(events)} events, not one", name)
        event = events[0]
        origins = [each for each in event.origins if None not in (each.depth, each.time)]
        origins.sort(key=lambda o: (o.origin_type == "centroid", o is not event.preferred_origin()))
        origin = tensor = None
        for first in origins[:1]:
            time = first.time.datetime.replace(tzinfo=UTC)
            origin = Origin(float(first.latitude), float(first.longitude), first.depth / 1000, time)
        for mechanism in [event.preferred_focal_mechanism(), *event.focal_mechanisms]:
            stated = getattr(getattr(mechanism, "moment_tensor", None), "tensor", None)
            components = np.array([getattr(stated, f"m_{key}", None) for key in COMPONENTS], float)
            if tensor is None and np.isfinite(components).all() and components.any():
                tensor = from_catalogue(components)
        return origin, tensor
