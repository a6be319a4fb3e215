"""Station positions from FDSN StationXML."""

from seiscore.io.document import Document
from seiscore.io.earthquakes.markup import has_root, line_of, number_at, parse_xml
from seiscore.io.earthquakes.rows import StationRow, build_stations
from seiscore.observations.stations import Stations


def is_stationxml(document: Document) -> bool:
    return has_root(document, "FDSNStationXML")


def read_stationxml(document: Document) -> Stations:
    """Each station as NET.STA, at its latest position, less the depth of its seismometer."""
    latest: dict[str, StationRow] = {}
    doubtful = set()
    for network in parse_xml(document).iterfind("Network"):
        for station in sorted(network.iterfind("Station"), key=lambda s: s.get("startDate", "")):
            code = f"{network.get('code', '')}.{station.get('code', '')}".strip(".")
            north, east, ground = (
                number_at(document, station, name)
                for name in ("Latitude", "Longitude", "Elevation")
            )
            channels = station.findall("Channel")
            # High-gain, low-gain and short-period seismometers, before accelerometers and the rest.
            sensors = [c for c in channels if c.get("code", "")[1:2] in ("H", "L", "P")] or channels
            depths = [number_at(document, channel, "Depth", 0.0) for channel in sensors] or [0.0]
            row = StationRow(line_of(station), code, north, east, (ground - depths[0]) / 1000)
            if latest.get(code, row)[2:] != row[2:] or max(depths) - min(depths) > 10:
                doubtful.add(code)
            latest[code] = row
    if doubtful:
        document.notes.append(
            "These stations have several positions or sensor depths, of which the latest epoch's "
            f"first was used: {', '.join(sorted(doubtful))}."
        )
    return build_stations(document, list(latest.values()))
