"""Differential times: hypoDD's dt.cc and dt.ct, and a plain table."""

import re
from itertools import pairwise
from pathlib import Path

import numpy as np

from seiscore.io.columns import TIME, Column
from seiscore.io.document import Document, PathLike
from seiscore.io.earthquakes.pieces import documents, read_large
from seiscore.io.earthquakes.station_table import NETWORK, STATION, station_codes
from seiscore.io.header import Header, find_header
from seiscore.io.lines import expecting, label, number, opening_lines
from seiscore.io.table import read_table
from seiscore.observations.differential_times import DifferentialTimes

DELAY_COLUMNS = (
    Column("event1", "first event_a id1 evid1 ev1 first_event", is_text=True),
    Column("event2", "second event_b id2 evid2 ev2 second_event", is_text=True),
    STATION,
    NETWORK,
    Column("phase", "pha ph wave phase_type", is_text=True),
    Column("delay", "dt lag differential_time time_difference", TIME),
    Column("weight", "wt wgt cc coefficient correlation", may_be_blank=True),
    Column("error", "err sigma σ uncertainty std sd", TIME, may_be_blank=True),
    Column("correlated", is_text=True),
    Column("timed", is_text=True),
)
_PAIR = re.compile(r"\s*#\s*\S+\s+\S+(\s+[-+.\d]\S*)?\s*")
_DELAY = re.compile(r"\s*\S+(\s+[-+.\d]\S*){2,3}\s+[A-Za-z]+\s*")
_UNKNOWN_CORRECTION = -999


def read_delays(source: PathLike) -> DifferentialTimes:
    """Read hypoDD's `dt.cc` or `dt.ct`, or a table, told by content. Commas part several files.

    Parameters
    ----------
    source
        The path of the file, or several with commas between them.

    Returns
    -------
    DifferentialTimes
        The delays in s, with the correction of each pair subtracted.
    """
    paths = [source] if Path(source).exists() else str(source).split(",")
    return DifferentialTimes.joined([parse_delays(read_large(p), Path(p).name) for p in paths])


def parse_delays(content: bytes | str, name: str = "delays") -> DifferentialTimes:
    """`read_delays` for uploaded `content`. `name` is a label, and is never opened.

    Parameters
    ----------
    content
        The content of the file.
    name
        A label for messages.

    Returns
    -------
    DifferentialTimes
        The delays in s, with the correction of each pair subtracted.
    """
    parts = []
    for piece in documents(content, name):
        with piece as document:
            if _is_hypodd(document):
                parts.append(_read_hypodd(document))
            elif header := find_header(document, DELAY_COLUMNS):
                parts.append(_read_table(document, header))
            else:
                raise document.error(
                    "these are not differential times in a known format; give hypoDD's dt.cc or "
                    "dt.ct, or a table headed 'event1, event2, station, phase, delay'"
                )
    return DifferentialTimes.joined(parts)


def is_delays(document: Document) -> bool:
    header = find_header(document, DELAY_COLUMNS)
    named = {found.column.name for found in header.headings if found} if header else set()
    return {"event1", "event2"} <= named or _is_hypodd(document)


def _is_hypodd(document: Document) -> bool:
    lines = [line[:200] for line in opening_lines(document) if line.strip()]
    return any(_PAIR.fullmatch(a) and _DELAY.fullmatch(b) for a, b in pairwise(lines))


def _read_hypodd(document: Document) -> DifferentialTimes:
    """Pairs, each a `#` line of two events and, in dt.cc, a correction to subtract."""
    rows, pair, correction = [], ("", ""), 0.0
    for at, line in enumerate(document.lines, 1):
        if not (words := line.split()) or words[0][0] == "*":
            continue
        if words[0][0] == "#":
            with expecting(document, at, "# and two events, with perhaps a time correction"):
                first, second, *rest = line.partition("#")[2].split()
                pair, correction = (first, second), number(*rest or ["0"])
            continue
        try:
            station, *times, weight, phase = words
            timed = correction != _UNKNOWN_CORRECTION
            delay = float(times[0]) - (correction * timed if len(times) == 1 else float(times[1]))
            if len(times) > 2 or not pair[0]:
                raise ValueError(line)
            rows.append(
                (at, *pair, station, phase, delay, abs(float(weight)), len(times) == 1, timed)
            )
        except (ValueError, IndexError):
            expected = "a station, a delay or two travel times, a weight and a phase, under a pair"
            raise document.error(f"expected {expected}", at) from None
    lines, *columns = map(np.array, zip(*rows, strict=True))
    with document.naming_lines(lines):
        return DifferentialTimes(*columns, name=label(document))


def _read_table(document: Document, header: Header) -> DifferentialTimes:
    table = read_table(document, header)
    for needed in ("event1", "event2", "station", "phase", "delay"):
        if needed not in table:
            raise document.error(f"there is no column for {needed}", header.line)
    weight = np.nan_to_num(table.numbers.get("weight", np.array(1.0)), nan=1.0)
    if "error" in table and np.isfinite(error := table.numbers["error"]).any():
        if (error <= 0).any():
            raise document.error("an error must be above 0", table.lines[np.argmax(error <= 0)])
        weight = weight * np.nan_to_num(np.nanmedian(error) / error, nan=0.5)
    switches = (
        ~np.isin(np.char.lower(table.text.get(name, np.array(""))), ["false", "no", "0"])
        for name in ("correlated", "timed")
    )
    with document.naming_lines(table.lines):
        return DifferentialTimes(
            table.text["event1"],
            table.text["event2"],
            np.array(station_codes(table)),
            table.text["phase"],
            table.numbers["delay"] * TIME[table.units.get("delay", "s")],
            weight,
            *switches,
            name=label(document),
            notes=tuple(document.notes),
        )
