"""A network's sensors and their responses: StationXML, SeisComP XML, RESP and SEED."""

import copy
import io
import math
import re
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, tostring

import numpy as np

from seiscore.io.adapter import reading, split_seed
from seiscore.io.dates import parse_epochs
from seiscore.io.document import Document
from seiscore.io.markup import LINE, has_root, line_of, number_at, parse_xml

_RESP = re.compile(r"\s*B0(?:50F03|52F04)\s")
# m. ObsPy's elevation and depth for a channel whose file gives no position.
_NOWHERE = 123456.0
_ONE_RESPONSE = (
    '<FDSNStationXML xmlns="http://www.fdsn.org/xml/station/1" schemaVersion="1.1"><Source/>'
    '<Created>2000-01-01</Created><Network code="N"><Station code="S">{place}<Site><Name/></Site>'
    '<Channel code="C" locationCode="">{place}<Depth>0</Depth>{{}}</Channel></Station></Network>'
    "</FDSNStationXML>"
).format(place="<Latitude>0</Latitude><Longitude>0</Longitude><Elevation>0</Elevation>")


class Epoch(NamedTuple):
    """A channel while it stayed as it was, or a station that lists no channels.

    `start` and `end` are in s since 1970, and infinite if open. `ground` is the station's
    elevation and `elevation` the channel's own; they and `depth` are in m. What the file does not
    state is NaN. `response` builds ObsPy's description of the stages, which is slow.
    """

    line: int
    network: str
    station: str
    location: str
    channel: str
    start: float
    end: float
    latitude: float
    longitude: float
    ground: float
    elevation: float = math.nan
    depth: float = 0.0
    azimuth: float = math.nan
    dip: float = math.nan
    response: Callable[[], Any] | None = None


def is_inventory(document: Document) -> bool:
    if has_root(document, "seiscomp"):
        return any("<Inventory" in line for line in document.lines)
    return has_root(document, "FDSNStationXML") or any(map(_RESP.match, document.lines[:100]))


def read_inventory(document: Document) -> list[Epoch]:
    """The epochs in a text for which `is_inventory` holds."""
    if has_root(document, "FDSNStationXML"):
        return _from_stationxml(document)
    if has_root(document, "seiscomp"):
        parse_xml(document)  # Refuses a DOCTYPE, and names the line of any damage.
        return _from_obspy(document.as_utf8(), document.name, "SCML", "SeisComP XML")
    return _from_obspy(document.as_utf8(), document.name, "RESP", "RESP")


def read_seed(content: bytes, name: str) -> list[Epoch]:
    """The epochs in a dataless or full SEED volume; none if `content` is something else."""
    headers, _ = split_seed(content)
    return _from_obspy(headers, name, "SEED", "SEED") if headers else []


def _from_stationxml(document: Document) -> list[Epoch]:
    """Unlike ObsPy, this keeps a channel that states no position, and reads no stage unasked."""
    epochs = []
    for network in parse_xml(document).iterfind("Network"):
        for station in network.iterfind("Station"):
            north, east, ground = (
                number_at(document, station, tag) for tag in ("Latitude", "Longitude", "Elevation")
            )
            for each in station.findall("Channel") or [station]:
                number, stages = partial(number_at, document, each), each.find("Response")
                dates = [each.get(key) or station.get(key, "") for key in ("startDate", "endDate")]
                start, end = parse_epochs(document, dates[0], dates[1], line_of(each))
                epoch = Epoch(
                    line_of(each),
                    network.get("code", ""),
                    station.get("code", ""),
                    each.get("locationCode", "").strip(" -"),
                    "" if each is station else each.get("code", ""),
                    start,
                    end,
                    number("Latitude", north),
                    number("Longitude", east),
                    ground,
                    number("Elevation", math.nan),
                    number("Depth", 0.0),
                    number("Azimuth", math.nan),
                    number("Dip", math.nan),
                    None if stages is None else partial(_stages, stages, document.name),
                )
                epochs.append(epoch)
    return epochs


def _stages(response: Element, name: str) -> Any:
    with reading("StationXML", name):
        plain = copy.deepcopy(response)
        for element in plain.iter():
            del element.attrib[LINE]
        text = _ONE_RESPONSE.format(tostring(plain, "unicode"))
        return _inventory(text.encode(), "STATIONXML")[0][0][0].response


def _inventory(content: bytes, format: str) -> Any:
    from obspy import read_inventory

    return read_inventory(io.BytesIO(content), format=format, check_compression=False)


def _from_obspy(content: bytes, name: str, format: str, label: str) -> list[Epoch]:
    with reading(label, name):
        return [
            _epoch(network, station, each)
            for network in _inventory(content, format)
            for station in network
            for each in station.channels or [station]
        ]


def _epoch(network: Any, station: Any, each: Any) -> Epoch:
    def number(key: str) -> float:
        return float(np.array(getattr(each, key, None), float))

    north, east, elevation = map(number, ("latitude", "longitude", "elevation"))
    stages = getattr(each, "response", None)
    return Epoch(
        0,
        network.code,
        station.code,
        getattr(each, "location_code", "").strip(" -?"),
        "" if each is station else each.code,
        each.start_date.timestamp if each.start_date else -math.inf,
        each.end_date.timestamp if each.end_date else math.inf,
        math.nan if elevation == _NOWHERE else north,
        math.nan if elevation == _NOWHERE else east,
        float(station.elevation),
        elevation,
        number("depth") if abs(number("depth")) < _NOWHERE else 0.0,
        number("azimuth"),
        number("dip"),
        None if stages is None else partial(copy.deepcopy, stages),
    )
