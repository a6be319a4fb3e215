"""NonLinLoc's phase files (NLLOC_OBS, also as they stand in a `.hyp`) and station statements."""

import math
import re

from seiscore.io.dates import instant
from seiscore.io.document import Document
from seiscore.io.earthquakes.rows import (
    PickRow,
    StationRow,
    build_picks,
    build_stations,
    class_weight,
)
from seiscore.io.lines import expecting, number, opening_lines
from seiscore.observations.earthquake_picks import WAVES, EarthquakePicks
from seiscore.observations.stations import Stations

_PICK = re.compile(r"\s*(?:\S+\s+){6}\d{8}\s+\d{1,4}\s+\S+\s+(?:GAU|BOX|QUAL)\s", re.IGNORECASE)
_STATION = re.compile(r"\s*(?:GT|LOC)SRCE\s", re.IGNORECASE)
_NOT_FOLLOWED = re.compile(r"\s*(?:INCLUDE|LOCALIAS|LOCEXCLUDE)\s")
# The numbers that make up one coordinate: degrees, and perhaps minutes and seconds.
_PARTS = {"LATLON": 1, "LATLONDM": 2, "LATLONDS": 3}
# Lines of a summary, which may also stand above an event's picks in a phase file.
_SUMMARY = re.compile(
    r"QUALITY|FOCALMECH|SIGNATURE|COMMENT|GEOGRAPHIC|HYPOCENTER|STATISTICS|STAT_GEOG|TRANSFORM"
    r"|VPVSRATIO|QML_\w+"
)
# s. NonLinLoc gives no weight to a pick with an error this large.
_UNUSED_ERROR = 999.0


def is_nonlinloc_picks(document: Document) -> bool:
    return any(map(_PICK.match, opening_lines(document)))


def read_nonlinloc_picks(document: Document) -> EarthquakePicks:
    """A blank line ends an event, which is named by its PUBLIC_ID or else numbered from 1."""
    picks: list[PickRow] = []
    serial, name, is_open, in_summary = 0, "", False, False
    for at, line in enumerate(document.lines, 1):
        words = line.partition(">")[0].split()
        keyword = words[0] if words else ""
        if keyword in ("", "PUBLIC_ID", "NLLOC", "QUALITY", "END_PHASE", "END_NLLOC") and is_open:
            name, is_open = "", False
        if keyword == "PUBLIC_ID":
            name = "" if words[1:] == ["None"] else " ".join(words[1:])
        elif keyword in ("NLLOC", "END_PHASE", "PHASE", "END_NLLOC"):
            in_summary = keyword in ("NLLOC", "END_PHASE")
        elif (
            words and not in_summary and keyword[0] not in "#!" and not _SUMMARY.fullmatch(keyword)
        ):
            if not picks and len(words) < 9:
                continue  # A title.
            serial, is_open = serial + (not is_open), True
            with expecting(document, at, "a pick: station, 5 labels, date, hhmm, s, GAU, error"):
                picks.append(_pick(at, name or str(serial), words))
    document.note_lines(
        "Picks with a quality class (QUAL) in place of an error. Each class has half the weight "
        "of the one before, and class 4 none",
        [pick.line for pick in picks if "QUAL" in document.lines[pick.line - 1].upper().split()],
    )
    return build_picks(document, picks)


def _pick(at: int, event: str, words: list[str]) -> PickRow:
    day, (hour, minute), error = words[6], divmod(int(words[7]), 100), number(words[10])
    if len(day) != 8:
        raise ValueError(day)
    time = instant(int(day[:4]), int(day[4:6]), int(day[6:]), hour, minute, number(words[8]))
    weight = number(words[14]) if len(words) > 14 else 1.0
    if (kind := words[9].upper()) == "QUAL":
        weight, error = weight * class_weight(int(error)), 0.0
    elif kind not in ("GAU", "BOX", "?"):
        raise ValueError(kind)
    stated = error if 0 < error < _UNUSED_ERROR else math.nan
    return PickRow(at, event, words[0], words[4], time, stated, weight * (error < _UNUSED_ERROR))


def is_nonlinloc_stations(document: Document) -> bool:
    return any(_STATION.match(line[:100]) for line in document.lines)


def read_nonlinloc_stations(document: Document) -> Stations:
    """The GTSRCE and LOCSRCE statements of a station list or of a whole control file."""
    rows = []
    for at, line in enumerate(document.lines, 1):
        if _STATION.match(line[:100]):
            words = line.partition("#")[0].upper().split()
            if words[2:3] == ["XYZ"]:
                raise document.error("XYZ positions have no place on the globe; use LATLON", at)
            with expecting(document, at, "GTSRCE, name, LATLON, north, east, depth, elevation"):
                rows.append(StationRow(at, line.split()[1], *_position(words[2], words[3:])))
    document.note_lines(
        "Statements that are not followed",
        [at for at, line in enumerate(document.lines, 1) if _NOT_FOLLOWED.match(line[:100])],
    )
    delays = _delays(document, {row.code for row in rows})
    for at, row in enumerate(rows):
        p, s = (delays.get((row.code, wave), 0.0) for wave in WAVES)
        rows[at] = row._replace(p_correction=p, s_correction=s)
    return build_stations(document, rows)


def _delays(document: Document, codes: set[str]) -> dict[tuple[str, str], float]:
    """LOCDELAY is taken from the observed time, which is to add it to the predicted one."""
    delays: dict[tuple[str, str], float] = {}
    unused = []
    for at, line in enumerate(document.lines, 1):
        if line.lstrip()[:8].upper() == "LOCDELAY":
            with expecting(document, at, "LOCDELAY, station, phase, readings, delay"):
                _, code, phase, _, seconds = line.split()[:5]
                if code in codes and phase.upper() in WAVES and (code, phase.upper()) not in delays:
                    delays[code, phase.upper()] = number(seconds)
                else:
                    unused.append(at)
    document.note_lines(
        "Delays that are repeated, or of other phases or stations, not used", unused
    )
    return delays


def _position(form: str, words: list[str]) -> tuple[float, float, float]:
    """Degrees north and east, and the sensor's elevation: the ground's less its depth, in km."""
    parts = _PARTS.get(form, 0)
    width = parts + (parts > 1)
    if not parts or len(words) != 2 * width + 2:
        raise ValueError(form)
    degrees = []
    for cells, sides in ((words[:width], ("N", "S")), (words[width:], ("E", "W"))):
        sign = (1, -1)[sides.index(cells[parts])] if parts > 1 else 1
        degrees.append(sign * sum(number(cells[at]) / 60**at for at in range(parts)))
    return degrees[0], degrees[1], number(words[-1]) - number(words[-2])
