"""The events of a catalogue, as QuakeML elements. ObsPy translates SeisComP XML, Nordic and ISF."""

import io
import re
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from seiscore import limits
from seiscore.io.adapter import reading
from seiscore.io.dates import parse_instants
from seiscore.io.document import Document
from seiscore.io.lines import opening_lines
from seiscore.io.markup import LINE, has_root, line_of, parse_xml, text_at

# ObsPy takes about a millisecond and 10 kB for each pick, which in Nordic and ISF is a line.
MAX_TRANSLATED_PICKS = 100_000

_ISF = re.compile(r"DATA_TYPE +BULLETIN +(?:IMS1|ISF)", re.IGNORECASE)
# The date, time and distance class on the first line of an event, whose type is in column 80.
_NORDIC = re.compile(r" \d{4} [ \d]\d[ \d]\d[ F][ \d]{4} [ \d.]{4}.[LRD ].{57}1\s*$")
# The weights of SEISAN's classes. Class 9 marks a time that is good only for differences.
_NORDIC_WEIGHTS = {"1": 0.75, "2": 0.5, "3": 0.25, "4": 0.0, "9": 0.0}


def is_catalogue(document: Document) -> bool:
    return has_root(document, "quakeml") or _other_format(document) is not None


def quakeml_events(document: Document) -> list[Element]:
    """The events of a file for which `is_catalogue` holds, less those that were withdrawn."""
    form = None if has_root(document, "quakeml") else _other_format(document)
    root = _translate(document, *form) if form else parse_xml(document)
    events = root.findall("eventParameters/event")
    kept = [event for event in events if text_at(event, "type") != "not existing"]
    if not kept:
        return events
    if withdrawn := len(events) - len(kept):
        document.notes.append(f"Events of the type 'not existing', left out: {withdrawn:,}.")
    return kept


def preferred(event: Element, tag: str) -> Element | None:
    """The origin, magnitude or focalMechanism that an event prefers, or else its first."""
    wanted = text_at(event, f"preferred{tag[0].upper()}{tag[1:]}ID")
    choices = event.findall(tag)
    named = [choice for choice in choices if choice.get("publicID") == wanted]
    return next(iter(named + choices), None)


def quakeml_times(document: Document, elements: list[Element]) -> list[int]:
    """The time of each pick or origin, in microseconds since 1970."""
    cells = [text_at(element, "time/value")[:100] for element in elements]
    lines = np.array([line_of(element) for element in elements], dtype=np.intp)
    return parse_instants(document, cells, lines, "ymd").astype(np.int64).tolist()


def _other_format(document: Document) -> tuple[str, str] | None:
    """ObsPy's name for the format, and the usual one."""
    if has_root(document, "seiscomp"):
        has_events = any("<EventParameters" in line for line in document.lines)
        return ("SCML", "SeisComP XML") if has_events else None
    opening = opening_lines(document)
    if any(map(_ISF.match, opening)):
        return "IMS10BULLETIN", "ISF"
    return ("NORDIC", "Nordic") if any(map(_NORDIC.match, opening[:20])) else None


def _translate(document: Document, format: str, label: str) -> Element:
    from obspy import read_events

    content, options = document.as_utf8(), {}
    if format == "SCML":
        # Our parser goes first, since it refuses a DOCTYPE and names the line of any damage.
        count, what = len(parse_xml(document).findall("EventParameters/pick")), "picks"
    else:
        count, what = len(document.lines), "lines"
    limits.check_count(count, MAX_TRANSLATED_PICKS, f"{what} in the {label} file {document.name}")
    if format == "NORDIC":
        first = next(at for at, line in enumerate(document.lines) if _NORDIC.match(line))
        lines = (line.rstrip().ljust(80) for line in document.lines[first:])
        content = "\n".join([*lines, ""]).encode("latin-1", "replace")
    elif format == "IMS10BULLETIN":
        if not re.search(rb"(?im)^DATA_TYPE BULLETIN IMS1.0(?!:long)", content):
            raise document.error("ISF 2 and the long form are not supported; ask for IMS1.0:short")
        options = {"skip_orphan": False}
    with reading(label, document.name):
        source = io.BytesIO(content)
        catalog = read_events(source, format=format, check_compression=False, **options)
        for serial, event in enumerate(catalog if format != "SCML" else (), 1):
            _complete(event, serial if format == "NORDIC" else None)
        catalog.write(translated := io.BytesIO(), format="QUAKEML")
    root = parse_xml(Document(document.name, [translated.getvalue().decode()]))
    for element in root.iter():
        element.set(LINE, "0")  # The translation's lines are not the file's.
    return root


def _complete(event: Any, serial: int | None) -> None:
    """Give each pick of a bulletin an arrival with its assigned weight, and the event a name."""
    from obspy.core.event import Arrival

    if serial is not None:
        name = getattr(event, "extra", {}).get("nordic_event_id", {}).get("value")
        event.resource_id = f"smi:local/{re.sub(r'[^0-9]', '', str(name)) or serial}"
    # These readings mark where an amplitude or the end of the coda was measured.
    event.picks = [p for p in event.picks if p.time and not re.match("I?A|END", p.phase_hint or "")]
    if not event.origins:
        return
    origin = event.preferred_origin() or event.origins[0]
    event.preferred_origin_id = origin.resource_id
    residuals = {str(arrival.pick_id): arrival.time_residual for arrival in origin.arrivals}
    origin.arrivals = []
    for pick in event.picks:
        rank = getattr(pick, "extra", {}).get("nordic_pick_weight", {}).get("value")
        arrival = Arrival(pick_id=pick.resource_id, phase=pick.phase_hint or "?")
        arrival.time_weight = _NORDIC_WEIGHTS.get(str(rank), 1.0)
        arrival.time_residual = residuals.get(str(pick.resource_id))
        origin.arrivals.append(arrival)
