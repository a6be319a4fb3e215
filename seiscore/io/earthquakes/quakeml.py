"""Reading picks and origins from QuakeML 1.2."""

import math
import re
from collections import Counter
from xml.etree.ElementTree import Element

import numpy as np

from seiscore.io.dates import parse_instants
from seiscore.io.document import Document
from seiscore.io.earthquakes.markup import has_root, line_of, number_at, parse_xml, text_at
from seiscore.io.earthquakes.rows import EventRow, PickRow, build_picks
from seiscore.observations.earthquake_picks import EarthquakePicks

# Our own attribute, for a name that QuakeML's identifiers and codes cannot hold as it is.
OWN_NAME = "givenName"


def is_quakeml(document: Document) -> bool:
    return has_root(document, "quakeml")


def read_quakeml(document: Document) -> EarthquakePicks:
    """Every pick, with the phase and weight that the event's preferred origin gives it."""
    events = parse_xml(document).findall("eventParameters/event")
    picks, origins = [], []
    for event, name in zip(events, _names(events), strict=True):
        origin = _preferred(event, "origin")
        arrivals = [] if origin is None else origin.findall("arrival")
        arrival_of = {text_at(arrival, "pickID"): arrival for arrival in arrivals}
        found = event.findall("pick")
        for pick, time in zip(found, _times(document, found), strict=True):
            arrival = arrival_of.get(pick.get("publicID", ""), Element("arrival"))
            picks.append(_pick(document, name, pick, arrival, time))
        if origin is not None and text_at(origin, "time/value"):
            origins.append(_origin(document, name, origin, _preferred(event, "magnitude")))
    if events and not picks:
        raise document.error("the events have no picks; request the catalogue with its arrivals")
    return build_picks(document, picks, origins)


def _names(events: list[Element]) -> list[str]:
    """The last part of each identifier, unless two events would then share a name."""
    whole = [event.get("publicID") or str(at) for at, event in enumerate(events, 1)]
    short = [
        event.get(OWN_NAME) or re.split(r"[/=]", re.sub(r"&format=\w+", "", name))[-1] or name
        for event, name in zip(events, whole, strict=True)
    ]
    names = short if len(set(short)) == len(short) else whole
    counts = Counter(names)
    return [name if counts[name] == 1 else f"{name} ({at})" for at, name in enumerate(names, 1)]


def _preferred(event: Element, tag: str) -> Element | None:
    wanted, choices = text_at(event, f"preferred{tag.title()}ID"), event.findall(tag)
    named = [choice for choice in choices if choice.get("publicID") == wanted]
    return next(iter(named + choices), None)


def _times(document: Document, elements: list[Element]) -> list[int]:
    cells = [text_at(element, "time/value")[:100] for element in elements]
    lines = np.array([line_of(element) for element in elements], dtype=np.intp)
    return parse_instants(document, cells, lines, "ymd").astype(np.int64).tolist()


def _pick(document: Document, event: str, pick: Element, arrival: Element, time: int) -> PickRow:
    stream = pick.find("waveformID")
    codes = {} if stream is None else stream.attrib
    station = f"{codes.get('networkCode', '')}.{codes.get('stationCode', '')}".strip(".")
    sides = [
        number_at(document, pick, f"time/{s}Uncertainty", math.nan) for s in ("lower", "upper")
    ]
    error = number_at(document, pick, "time/uncertainty", sum(sides) / 2)
    weight = number_at(document, arrival, "timeWeight", 1.0)
    if text_at(pick, "evaluationStatus") == "rejected":
        weight = 0.0
    elif error > 0 and weight > 0:
        weight = 1.0  # A locator's weight already counts the error.
    return PickRow(
        line_of(pick),
        event,
        pick.get(OWN_NAME) or station,
        text_at(arrival, "phase") or text_at(pick, "phaseHint") or "?",
        time,
        error if error > 0 else math.nan,
        weight,
        number_at(document, arrival, "timeResidual", math.nan),
    )


def _origin(document: Document, name: str, origin: Element, size: Element | None) -> EventRow:
    north, east, metres = (
        number_at(document, origin, f"{tag}/value", math.nan)
        for tag in ("latitude", "longitude", "depth")
    )
    magnitude = math.nan if size is None else number_at(document, size, "mag/value", math.nan)
    (time,) = _times(document, [origin])
    return EventRow(line_of(origin), name, time, north, east, metres / 1000, magnitude)
