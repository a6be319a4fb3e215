"""Writing a located catalogue as QuakeML 1.2, in which lengths are in metres."""

import math
import re
import zlib
from collections.abc import Mapping
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np
import pandas as pd

from seiscore.io.earthquakes.quakeml import OWN_NAME
from seiscore.observations.earthquake_picks import EarthquakePicks
from seiscore.observations.events import CONFIDENCE, Events, iso_times
from seiscore.observations.stations import join_code, split_code

_NAMESPACES = {
    "xmlns": "http://quakeml.org/xmlns/bed/1.2",
    "xmlns:q": "http://quakeml.org/xmlns/quakeml/1.2",
    "xmlns:seiscore": "urn:seiscore",
}
_AUTHORITY = "smi:local/seiscore"
_KM_PER_DEGREE = 111.195
# Each element, with the column of `Events.uncertainty` that fills it.
_ELLIPSE = {
    "minHorizontalUncertainty": "ellipse_minor_km",
    "maxHorizontalUncertainty": "ellipse_major_km",
    "azimuthMaxHorizontalUncertainty": "ellipse_azimuth_deg",
}
_ELLIPSOID = {
    "semiMajorAxisLength": "ellipsoid_major_km",
    "semiMinorAxisLength": "ellipsoid_minor_km",
    "semiIntermediateAxisLength": "ellipsoid_middle_km",
    "majorAxisPlunge": "ellipsoid_plunge_deg",
    "majorAxisAzimuth": "ellipsoid_azimuth_deg",
    "majorAxisRotation": "ellipsoid_rotation_deg",
}
# QuakeML has no place for these standard deviations, so they are attributes of the origin.
_RELATIVE = {
    f"relative{axis.title()}Uncertainty": f"relative_{axis}_error_km"
    for axis in ("east", "north", "depth")
}
Record = Mapping[Any, Any]


def format_quakeml(picks: EarthquakePicks, events: Events) -> str:
    root = Element("q:quakeml", _NAMESPACES)
    catalog = SubElement(root, "eventParameters", publicID=f"{_AUTHORITY}/catalog")
    rows_of = pd.Series(picks.event).groupby(picks.event).indices
    times = iso_times(picks.time)
    for serial, record in enumerate(events.to_dataframe().to_dict("records"), 1):
        rows = np.array(rows_of.get(record["id"], []), dtype=np.intp)
        plain = re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.\-]*", record["id"])
        uri = f"{_AUTHORITY}/event/{record['id'] if plain else f'~{serial}'}"
        event = SubElement(catalog, "event", publicID=uri)
        if not plain:
            event.set(f"seiscore:{OWN_NAME}", record["id"])
        origin = _add_origin(event, uri, record, int((picks.weight[rows] > 0).sum()))
        for count, row in enumerate(rows, 1):
            _add_pick(event, origin, f"{uri}/pick/{count}", picks, row, str(times[row]))
    indent(root, " ")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n'


def _add(parent: Element, tag: str, content: object) -> None:
    """Add text, a number or a mapping of them. What is unknown or unbounded is left out."""
    if isinstance(content, Mapping):
        child = SubElement(parent, tag)
        for name, value in content.items():
            _add(child, name, value)
    elif not isinstance(content, float):
        SubElement(parent, tag).text = str(content)
    elif math.isfinite(content):
        SubElement(parent, tag).text = f"{content:.12g}"


def _add_origin(event: Element, uri: str, record: Record, used: int) -> Element:
    def error(name: str) -> float:
        return record.get(name, math.nan)

    _add(event, "preferredOriginID", f"{uri}/origin")
    origin = SubElement(event, "origin", publicID=f"{uri}/origin")
    parallel = _KM_PER_DEGREE * math.cos(math.radians(record["latitude"]))
    for tag, value, uncertainty in (
        ("time", record["time"], error("time_error_s")),
        ("latitude", record["latitude"], error("north_error_km") / _KM_PER_DEGREE),
        ("longitude", record["longitude"], error("east_error_km") / parallel),
        ("depth", 1000 * record["depth_km"], 1000 * error("depth_error_km")),
    ):
        _add(origin, tag, {"value": value, "uncertainty": uncertainty})
    _add_constraints(origin, record)
    quality = {"usedPhaseCount": used, "standardError": record["rms_s"]}
    _add(origin, "quality", quality | {"azimuthalGap": record["gap_deg"]})
    if math.isfinite(error("ellipse_major_km")):
        region = _in_metres(record, _ELLIPSE) | {"preferredDescription": "uncertainty ellipse"}
        if math.isfinite(record["ellipsoid_major_km"]):
            region["confidenceEllipsoid"] = _in_metres(record, _ELLIPSOID)
            region["preferredDescription"] = "confidence ellipsoid"
        _add(origin, "originUncertainty", region | {"confidenceLevel": 100 * CONFIDENCE})
    for tag, name in _RELATIVE.items():
        if math.isfinite(error(name)):
            origin.set(f"seiscore:{tag}", f"{1000 * record[name]:.6g}")
    if math.isfinite(record["magnitude"]):
        _add(event, "preferredMagnitudeID", f"{uri}/magnitude")
        magnitude = SubElement(event, "magnitude", publicID=f"{uri}/magnitude")
        _add(magnitude, "mag", {"value": record["magnitude"]})
    return origin


def _add_constraints(origin: Element, record: Record) -> None:
    """A coordinate without any error was held."""
    for tag, text, name in (
        ("depthType", "operator assigned", "depth_error_km"),
        ("timeFixed", "true", "time_error_s"),
        ("epicenterFixed", "true", "east_error_km"),
    ):
        if record.get(name) == 0:
            _add(origin, tag, text)


def _in_metres(record: Record, columns: Mapping[str, str]) -> dict[str, Any]:
    return {tag: record[name] * (1000 if "_km" in name else 1) for tag, name in columns.items()}


def _short(code: str) -> str:
    """QuakeML's codes have at most 8 characters. A checksum keeps shortened ones apart."""
    return code if len(code) <= 8 else f"{code[:4]}{zlib.crc32(code.encode()) % 16**4:04X}"


def _add_pick(
    event: Element, origin: Element, uri: str, picks: EarthquakePicks, row: int, time: str
) -> None:
    code, phase = str(picks.station[row]), str(picks.phase[row])
    network, station, location = map(_short, split_code(code))
    pick = SubElement(event, "pick", publicID=uri)
    if code != join_code(network, station, location):
        pick.set(f"seiscore:{OWN_NAME}", code)
    _add(pick, "time", {"value": time, "uncertainty": picks.error[row]})
    stream = SubElement(pick, "waveformID", networkCode=network, stationCode=station)
    if location:
        stream.set("locationCode", location)
    _add(pick, "phaseHint", phase)
    arrival = SubElement(origin, "arrival", publicID=f"{uri}/arrival")
    details = {"timeResidual": picks.residual[row], "timeWeight": picks.weight[row]}
    for tag, content in ({"pickID": uri, "phase": phase} | details).items():
        _add(arrival, tag, content)
