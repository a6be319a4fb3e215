"""A network's files: earthquake picks, stations and located catalogues."""

from seiscore.io.earthquakes.delays import parse_delays, read_delays
from seiscore.io.earthquakes.files import (
    format_catalog,
    format_stations,
    kind_of_file,
    parse_earthquake_picks,
    parse_stations,
    read_earthquake_picks,
    read_stations,
    write_catalog,
    write_stations,
)
from seiscore.io.earthquakes.origins import read_origins

__all__ = [
    "format_catalog",
    "format_stations",
    "kind_of_file",
    "parse_delays",
    "parse_earthquake_picks",
    "parse_stations",
    "read_delays",
    "read_earthquake_picks",
    "read_origins",
    "read_stations",
    "write_catalog",
    "write_stations",
]
