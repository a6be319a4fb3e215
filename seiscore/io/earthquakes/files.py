"""Recognising a network's files by their content, and writing them by their suffix."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from seiscore import limits
from seiscore.errors import FileError, InputError
from seiscore.io.adapter import split_seed
from seiscore.io.columns import Column, match_heading
from seiscore.io.document import Document, PathLike, open_document, read_bytes, write_text
from seiscore.io.earthquakes import hypodd, hypoinverse, nonlinloc, quakeml, sensors, velest
from seiscore.io.earthquakes.delays import is_delays
from seiscore.io.earthquakes.pick_table import PICK_COLUMNS, WAVE_COLUMNS, read_pick_table
from seiscore.io.earthquakes.pieces import documents, joined_picks, read_large
from seiscore.io.earthquakes.quakeml_writer import format_quakeml
from seiscore.io.earthquakes.station_table import (
    STATION_COLUMNS,
    format_station_table,
    read_station_table,
)
from seiscore.io.export import format_table
from seiscore.io.header import Header, find_header
from seiscore.io.inventory import is_inventory, read_seed
from seiscore.io.model_table import MODEL_COLUMNS
from seiscore.io.quakeml import is_catalogue
from seiscore.io.rows import SEPARATORS, SPACES, split_line, without_comment
from seiscore.io.velest_model import is_velest_model
from seiscore.observations.earthquake_picks import EarthquakePicks
from seiscore.observations.stations import Stations

_PICK_FORMATS = (
    (is_catalogue, quakeml.read_quakeml),
    (velest.is_cnv, velest.read_cnv),
    (nonlinloc.is_nonlinloc_picks, nonlinloc.read_nonlinloc_picks),
    (hypodd.is_pha, hypodd.read_pha),
    (hypoinverse.is_archive, hypoinverse.read_archive),
)
_STATION_FORMATS = (
    (is_inventory, sensors.read_inventory_stations),
    (velest.is_sta, velest.read_sta),
    (nonlinloc.is_nonlinloc_stations, nonlinloc.read_nonlinloc_stations),
)
_CATALOG_SUFFIXES = {".xml": "quakeml", ".quakeml": "quakeml", ".qml": "quakeml", ".cnv": "cnv"}
_HEADER_LINES = 100


def read_earthquake_picks(
    source: PathLike, *, date_order: str | None = None, columns: str | None = None
) -> EarthquakePicks:
    """Read a network's picks, in a format that is recognised by its content.

    The formats are a table, QuakeML, SeisComP XML, Nordic, ISF, a Hypoinverse archive, VELEST's
    `.cnv`, NonLinLoc's phases and hypoDD's `.pha`.

    Parameters
    ----------
    source
        The path of the file.
    date_order
        "dmy", "mdy" or "ymd", to settle dates such as 03/04/2020 in a table.
    columns
        The columns of a table without a header, as in "event,station,skip,phase,time".

    Returns
    -------
    EarthquakePicks
        The picks, with their errors in s, and any origins that the file has.
    """
    content, name = read_large(source), Path(source).name
    return parse_earthquake_picks(content, name, date_order=date_order, columns=columns)


def parse_earthquake_picks(
    content: bytes | str,
    name: str = "picks",
    *,
    date_order: str | None = None,
    columns: str | None = None,
) -> EarthquakePicks:
    """Read picks from the content of a file, as `read_earthquake_picks` does.

    Parameters
    ----------
    content
        The content of the file.
    name
        A label for messages. It is never opened as a path.
    date_order
        "dmy", "mdy" or "ymd", to settle dates such as 03/04/2020 in a table.
    columns
        The columns of a table without a header, as in "event,station,skip,phase,time".

    Returns
    -------
    EarthquakePicks
        The picks, with their errors in s, and any origins that the file has.
    """
    parts: list[EarthquakePicks] = []
    for piece in documents(content, name):
        try:
            with piece as document:
                parts.append(_read_picks(document, date_order, columns))
        except FileError as error:
            # A stretch of a long catalogue may hold origins alone.
            if "no picks" not in (refusal := error).cause:
                raise
        limits.check_count(sum(map(len, parts)), limits.MAX_EARTHQUAKE_PICKS, "picks")
    if not parts:
        raise refusal
    return joined_picks(parts)


def _read_picks(document: Document, date_order: str | None, columns: str | None) -> EarthquakePicks:
    for recognises, read in _PICK_FORMATS:
        if recognises(document):
            return read(document)
    if header := _pick_header(document, columns):
        with np.errstate(all="ignore"):
            return read_pick_table(document, header, date_order)
    raise document.error(
        "these are not earthquake picks in a known format; give a table headed 'event, station, "
        "phase, time' or name the columns, or give a QuakeML, SeisComP XML, Nordic, "
        "ISF, Hypoinverse archive, VELEST .cnv, NonLinLoc or hypoDD .pha file"
    )


def read_stations(
    source: PathLike, *, elevation_unit: str | None = None, columns: str | None = None
) -> Stations:
    """Read a network's stations, in a format that is recognised by its content.

    The formats are a table, FDSN text, StationXML, SeisComP XML, dataless or full SEED, and the
    station lists of VELEST, NonLinLoc and hypoDD.

    Parameters
    ----------
    source
        The path of the file.
    elevation_unit
        "m", "km" or "ft", for a file that does not state it.
    columns
        The columns of a table without a header, as in "station,longitude,latitude,elevation_m".

    Returns
    -------
    Stations
        Latitudes and longitudes in degrees, and elevations in km.
    """
    content, name = read_bytes(source), Path(source).name
    return parse_stations(content, name, elevation_unit=elevation_unit, columns=columns)


def parse_stations(
    content: bytes | str,
    name: str = "stations",
    *,
    elevation_unit: str | None = None,
    columns: str | None = None,
) -> Stations:
    """Read stations from the content of a file, as `read_stations` does.

    Parameters
    ----------
    content
        The content of the file.
    name
        A label for messages. It is never opened as a path.
    elevation_unit
        "m", "km" or "ft", for a file that does not state it.
    columns
        The columns of a table without a header, as in "station,longitude,latitude,elevation_m".

    Returns
    -------
    Stations
        Latitudes and longitudes in degrees, and elevations in km.
    """
    if isinstance(content, bytes) and (epochs := read_seed(content, name)):
        return sensors.stations_from_epochs(Document(name, []), epochs)
    document = open_document(content, name)
    for recognises, read in _STATION_FORMATS:
        if recognises(document):
            return read(document)
    if header := _header(document, STATION_COLUMNS, columns):
        with np.errstate(all="ignore"):
            return read_station_table(document, header, elevation_unit)
    if hypodd.is_station_list(document):
        return hypodd.read_station_list(document, elevation_unit)
    raise document.error(
        "these are not stations in a known format; give a table headed 'station, latitude, "
        "longitude, elevation_m' or name the stations' columns, or give a VELEST .sta, "
        "NonLinLoc, hypoDD, StationXML, SeisComP XML or SEED file"
    )


def _pick_header(document: Document, names: str | None = None) -> Header | None:
    """That of a table with a phase column, or else of one with a column for each wave."""
    header = _header(document, PICK_COLUMNS, names)
    if "phase" not in _named(header):
        by_wave = _header(document, WAVE_COLUMNS, names)
        if "p_time" in _named(by_wave):
            return by_wave
    return header


def _named(header: Header | None) -> set[str]:
    return {found.column.name for found in header.headings if found} if header else set()


def _header(
    document: Document, columns: tuple[Column, ...], names: str | None = None
) -> Header | None:
    """Rows that are mostly text give the search no numbers by which to stop or to split them."""
    opening = replace(document, lines=document.lines[:_HEADER_LINES])
    header = find_header(opening, columns) or find_header(document, columns)
    if names:
        cells = [name.strip() for name in names.split(",")]
        headings = [match_heading(cell, columns) for cell in cells]
        header = Header(header.line if header else 0, SPACES, cells, headings)
    if header is None:
        return None
    rows = [without_comment(line) for line in document.lines[header.line : header.line + 20]]

    def fitting(separator: str) -> int:
        return sum(len(split_line(row, separator)) == len(header.cells) for row in rows)

    present = [mark for mark in SEPARATORS if any(mark in row for row in rows)]
    usual = [header.separator] if header.separator in present and not names else []
    return header._replace(separator=max([*usual, *present, SPACES], key=fitting))


def kind_of_file(content: bytes | str, name: str) -> str | None:
    """Tell which of a network's files this is.

    Parameters
    ----------
    content
        The content of the file.
    name
        A label for messages. It is never opened as a path.

    Returns
    -------
    str or None
        "picks", "stations", "delays" or "model"; None if it seems to be none of them.
    """
    if isinstance(content, bytes) and split_seed(content)[0]:
        return "stations"
    try:
        document = open_document(content, name)
    except FileError:
        return None
    for kind, formats in (("picks", _PICK_FORMATS), ("stations", _STATION_FORMATS)):
        if any(recognises(document) for recognises, _ in formats):
            return kind
    if is_delays(document):
        return "delays"
    if is_velest_model(document) or name.lower().endswith((".nd", ".tvel")):
        return "model"
    for kind, columns, needed in (
        ("picks", PICK_COLUMNS, {"station", "phase"}),
        ("picks", PICK_COLUMNS, {"id", "event", "phase"}),
        ("picks", WAVE_COLUMNS, {"station", "event", "p_time"}),
        ("stations", STATION_COLUMNS, {"latitude", "longitude", "station"}),
        ("stations", STATION_COLUMNS, {"latitude", "longitude", "elevation"}),
        ("model", MODEL_COLUMNS, {"vp"}),
    ):
        if needed <= _named(_header(document, columns)):
            return kind
    return "stations" if hypodd.is_station_list(document) else None


def format_catalog(catalog: EarthquakePicks, format: str = "quakeml") -> str:
    """Give the text of a catalogue.

    Parameters
    ----------
    catalog
        Picks with their located origins.
    format
        "quakeml", "cnv", or "events" or "picks" for a CSV table of those.

    Returns
    -------
    str
        The content of the file.
    """
    if format == "picks":
        return format_table(catalog.to_dataframe())
    events = catalog.events
    if events is None or not np.isfinite([events.latitude, events.longitude, events.depth]).all():
        raise InputError("these picks have no origins; locate the events first")
    if format == "events":
        return format_table(events.to_dataframe())
    writers = {"quakeml": format_quakeml, "cnv": velest.format_cnv}
    if format not in writers:
        raise InputError(f"unknown catalogue format {format!r}; use quakeml, cnv, events or picks")
    return writers[format](catalog, events)


def write_catalog(catalog: EarthquakePicks, path: PathLike) -> None:
    """Save as QuakeML (`.xml`) or VELEST's `.cnv`, or else as a CSV of the events.

    Parameters
    ----------
    catalog
        Picks with their located origins.
    path
        The file to write. It is written whole or not at all.
    """
    format = _CATALOG_SUFFIXES.get(Path(path).suffix.lower(), "events")
    write_text(format_catalog(catalog, format), path)


def format_stations(stations: Stations, format: str = "csv") -> str:
    """Give the text of a list of stations.

    Parameters
    ----------
    stations
        The stations, with elevations in km.
    format
        "csv", or "sta" for VELEST.

    Returns
    -------
    str
        The content of the file.
    """
    writers = {"csv": format_station_table, "sta": velest.format_sta}
    if format not in writers:
        raise InputError(f"unknown station format {format!r}; use csv or sta")
    return writers[format](stations)


def write_stations(stations: Stations, path: PathLike) -> None:
    """Save as VELEST's `.sta` if `path` ends so, and otherwise as CSV.

    Parameters
    ----------
    stations
        The stations, with elevations in km.
    path
        The file to write. It is written whole or not at all.
    """
    write_text(format_stations(stations, "sta" if Path(path).suffix == ".sta" else "csv"), path)
