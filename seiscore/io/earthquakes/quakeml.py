"""Reading picks and origins from QuakeML 1.2."""

import math
import re
from collections import Counter
from xml.etree.ElementTree import Element

from scipy.special import ndtri

from seiscore.io.document import Document
from seiscore.io.earthquakes.rows import EventRow, PickRow, build_picks
from seiscore.io.markup import line_of, number_at, text_at
from seiscore.io.quakeml import preferred, quakeml_events, quakeml_times
from seiscore.observations.earthquake_picks import EarthquakePicks
from seiscore.observations.stations import join_code

# Our own attribute, for a name that QuakeML's identifiers and codes cannot hold as it is.
OWN_NAME = "givenName"
# An origin that names fewer picks was not located from them: its arrivals are incomplete.
_FEWEST_ARRIVALS = 4


def read_quakeml(document: Document) -> EarthquakePicks:
    """The picks of each event's preferred origin, with the phase and weight that it gives them."""
    events = quakeml_events(document)
    picks, origins, superseded, undecided = [], [], 0, []
    for event, name in zip(events, _names(events), strict=True):
        origin = preferred(event, "origin")
        if len(event.findall("origin")) > 1 and not text_at(event, "preferredOriginID"):
            undecided.append(name)
        own = _event_picks(document, name, event, origin)
        picks += own
        superseded += len(event.findall("pick")) - len(own)
        if origin is not None and text_at(origin, "time/value"):
            origins.append(_origin(document, name, origin, preferred(event, "magnitude")))
    if events and not picks:
        raise document.error("the events have no picks; request the catalogue with its arrivals")
    if superseded:
        document.notes.append(
            f"Picks that their event's preferred origin does not use, left out: {superseded:,}."
        )
    document.note_names("These events prefer none of their origins; the first was used", undecided)
    return build_picks(document, picks, origins)


def _event_picks(
    document: Document, name: str, event: Element, origin: Element | None
) -> list[PickRow]:
    arrivals = [] if origin is None else origin.findall("arrival")
    arrival_of = {text_at(arrival, "pickID"): arrival for arrival in arrivals}
    found = event.findall("pick")
    rows = []
    for pick, time in zip(found, quakeml_times(document, found), strict=True):
        arrival = arrival_of.get(pick.get("publicID", "").strip())
        row = _pick(document, name, pick, Element("") if arrival is None else arrival, time)
        rows.append((row, arrival is not None))
    named = [(row.station, row.phase[:1].upper()) for row, is_named in rows if is_named]
    return [
        row
        for row, is_named in rows
        if is_named
        or (len(named) < _FEWEST_ARRIVALS and (row.station, row.phase[:1].upper()) not in named)
    ]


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


def _pick(document: Document, event: str, pick: Element, arrival: Element, time: int) -> PickRow:
    stream = pick.find("waveformID")
    codes = {} if stream is None else stream.attrib
    parts = (codes.get(f"{part}Code", "").strip() for part in ("network", "station", "location"))
    station = join_code(*("" if part == "--" else part for part in parts))
    sides = [
        number_at(document, pick, f"time/{s}Uncertainty", math.nan) for s in ("lower", "upper")
    ]
    error = number_at(document, pick, "time/uncertainty", sum(sides) / 2)
    error /= _deviations(document, pick)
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


def _deviations(document: Document, pick: Element) -> float:
    """How many standard deviations a pick's uncertainty spans, by its confidence level."""
    percent = number_at(document, pick, "time/confidenceLevel", 0.0)
    percent *= 100 if percent < 1 else 1  # Some writers give a fraction.
    if not 0 <= percent <= 100:
        raise document.error(f"a confidence level of {percent:g}% is impossible", line_of(pick))
    if percent == 100:
        return math.sqrt(3)  # The limits of a uniform distribution.
    return round(float(ndtri(0.5 + percent / 200)), 2) or 1.0


def _origin(document: Document, name: str, origin: Element, size: Element | None) -> EventRow:
    north, east, metres = (
        number_at(document, origin, f"{tag}/value", math.nan)
        for tag in ("latitude", "longitude", "depth")
    )
    magnitude = math.nan if size is None else number_at(document, size, "mag/value", math.nan)
    (time,) = quakeml_times(document, [origin])
    return EventRow(line_of(origin), name, time, north, east, metres / 1000, magnitude)
