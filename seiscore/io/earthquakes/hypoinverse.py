"""Hypoinverse's archive files, in the fixed columns of its Y2000 format."""

import math
import re
from collections.abc import Iterator

from seiscore.io.dates import instant
from seiscore.io.document import Document
from seiscore.io.earthquakes.rows import EventRow, PickRow, build_picks
from seiscore.io.lines import expecting, number, opening_lines
from seiscore.observations.earthquake_picks import EarthquakePicks
from seiscore.observations.stations import join_code

_MINUTE = r"[12]\d{3}(?:[ \d]\d){4}"
_SUMMARY = re.compile(_MINUTE)
_READING = re.compile(rf"\w.{{6}} .{{4}} .{{3}}[ \d]{_MINUTE}[ \d.-]{{5}}")
# The weights of classes 0 to 3, as Hypoinverse has them by default. Later classes have none.
_WEIGHTS = (1.0, 0.75, 0.5, 0.25)
# For each wave, the columns (from 0) at which its remark, class, seconds and residual begin.
_COLUMNS = {"P": (13, 16, 29, 34), "S": (46, 49, 41, 50)}


def is_archive(document: Document) -> bool:
    return any(map(_READING.match, opening_lines(document)))


def read_archive(document: Document) -> EarthquakePicks:
    """Events, each a summary line, a line for each channel, and a line without a station."""
    picks: list[PickRow] = []
    origins: list[EventRow] = []
    for serial, (lines, closing) in enumerate(_events(document), 1):
        at, summary = lines[0]
        has_summary = bool(_SUMMARY.match(summary))
        name = closing[62:72].strip() or summary[136:146].strip() * has_summary or str(serial)
        if has_summary and summary[16:31].strip():
            with expecting(document, at, "an event's date, time and place"):
                origins.append(_origin(at, name, summary))
        for at, line in lines[has_summary:]:
            with expecting(document, at, "a station's reading in the Y2000 archive format"):
                picks += _picks(at, name, line)
    return build_picks(document, picks, origins)


def _events(document: Document) -> Iterator[tuple[list[tuple[int, str]], str]]:
    """The numbered lines of each event, and the line that closes it."""
    lines: list[tuple[int, str]] = []
    for at, line in enumerate([*document.lines, ""], 1):
        is_closing = not line[:4].strip()
        if lines and (is_closing or _SUMMARY.match(line)):
            yield lines, line * is_closing
            lines = []
        # Lines that begin with $ shadow the one above with details of the recording.
        if not is_closing and line[0] not in "$#":
            lines.append((at, line.ljust(150)))


def _real(cell: str) -> float:
    """Fortran's F.2, in which the decimal point may be left out."""
    return number(cell) / (1 if "." in cell else 100) if cell.strip() else math.nan


def _time(minute: str, seconds: str) -> int:
    month, day, hour, minutes = (int(minute[at : at + 2]) for at in (4, 6, 8, 10))
    return instant(int(minute[:4]), month, day, hour, minutes, _real(seconds))


def _origin(at: int, name: str, line: str) -> EventRow:
    north = (int(line[16:18].strip() or 0) + _real(line[19:23]) / 60) * (-1) ** (line[18] == "S")
    east = (int(line[23:26].strip() or 0) + _real(line[27:31]) / 60) * (-1) ** (line[26] != "E")
    time, magnitude = _time(line[:12], line[12:16]), _real(line[147:150])
    return EventRow(at, name, time, north, east, _real(line[31:36]), magnitude)


def _picks(at: int, event: str, line: str) -> Iterator[PickRow]:
    """A P time counts if it has a remark, and an S time if it has one or is not zero."""
    if not _READING.match(line):
        raise ValueError(line)
    station = join_code(line[5:7].strip(), line[:5].strip(), line[111:113].strip(" -"))
    for wave, (remark, quality, second, residual) in _COLUMNS.items():
        seconds, rank = line[second : second + 5], int(line[quality].strip() or 0)
        has_time = bool(line[remark : remark + 2].strip()) or (wave == "S" and _real(seconds) > 0)
        if has_time and seconds.strip():
            weight = _WEIGHTS[rank] if rank < len(_WEIGHTS) else 0.0
            misfit = _real(line[residual : residual + 4].replace("*", ""))
            time = _time(line[17:29], seconds)
            yield PickRow(at, event, station, wave, time, weight=weight, residual=misfit)
