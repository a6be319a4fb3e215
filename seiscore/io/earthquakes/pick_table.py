"""Earthquake picks in a plain table."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from seiscore._arrays import Floats
from seiscore.io.columns import TIME, Column
from seiscore.io.dates import parse_instants
from seiscore.io.document import Document
from seiscore.io.earthquakes.rows import UNUSED_CLASS
from seiscore.io.earthquakes.station_table import LOCATION, NETWORK, STATION, station_codes
from seiscore.io.header import Header
from seiscore.io.lines import label
from seiscore.io.numbers import BLANKS, is_number, parse_columns
from seiscore.io.rows import SPACES
from seiscore.io.table import Table, read_table
from seiscore.observations.earthquake_picks import EarthquakePicks
from seiscore.observations.events import INSTANT, Instants

PICK_COLUMNS = (
    Column(
        "event",
        "event_id evid ev evt eq earthquake quake event_name event_no event_number event_index "
        "event_idx event_num ev_id eq_id",
        is_text=True,
    ),
    Column("id", is_text=True),
    STATION,
    NETWORK,
    LOCATION,
    Column("phase", "pha ph wave type phase_type phase_name phase_hint", is_text=True),
    Column(
        "time",
        "t arrival arrival_time pick pick_time phase_time date_time timestamp utc",
        TIME | {"utc": 1.0, "gmt": 1.0, "iso": 1.0, "iso/8601": 1.0},
        is_text=True,
    ),
    Column("date", "day", is_text=True),
    Column(
        "error", "err sigma σ uncertainty std sd time_error pick_error", TIME, may_be_blank=True
    ),
    Column("weight", "wt wgt", may_be_blank=True),
    Column("weight_class", "quality_class", may_be_blank=True),
    Column("residual", "res", TIME, may_be_blank=True),
)


def _wave_columns(wave: str) -> Iterator[Column]:
    """The columns of picks again, for one wave: p_time, p_error, and so on."""
    for column in PICK_COLUMNS:
        if column.name in ("time", "error", "weight", "weight_class", "residual"):
            words = f"{column.name} {column.synonyms}".split()
            names = [f"{wave}_{word} {word}_{wave}" for word in words] + [wave] * column.is_text
            yield replace(column, name=f"{wave}_{column.name}", synonyms=" ".join(names))


# A table with one row for each station, and the P and S times side by side.
WAVE_COLUMNS = (
    *(column for column in PICK_COLUMNS if column.is_text and column.name not in ("phase", "time")),
    *_wave_columns("p"),
    *_wave_columns("s"),
)
# What associators such as GaMMA put for the event of a pick that belongs to none.
_UNASSOCIATED = ("-1", "-1.0", "nan", "NaN", "NA", "None", "null")
_DATE_THEN_CLOCK = re.compile(r"(\d[-/.]\d{1,4}) (?=\d\d?:\d\d)")
# The days from 1954 to 2119, as a spreadsheet counts them.
_SERIAL_DAYS = (20_000, 80_000)


def read_pick_table(document: Document, header: Header, date_order: str | None) -> EarthquakePicks:
    named = {found.column.name: found for found in header.headings if found}
    if header.separator == SPACES and "date" not in named:
        joined = [_DATE_THEN_CLOCK.sub(r"\1T", line) for line in document.lines]
        if not any(":" in line for line in joined[header.line :]):
            # Between spaces, three words and a number would pass for a remark under the table.
            joined = ["\t".join(line.split()) for line in joined]
            header = header._replace(separator="\t")
        document = replace(document, lines=joined)
    table = read_table(document, header)
    if waves := [wave for wave in "ps" if f"{wave}_time" in table]:
        table = _row_per_pick(table, waves)
    event = "id" if "id" in table and "event" not in table else "event"
    station = "id" if "id" in table and "event" in table and "station" not in table else "station"
    for needed in (event, station, "phase", "time"):
        if needed not in table:
            raise document.error(f"there is no column for {needed}", header.line)
    stray = np.isin(table.text[event], _UNASSOCIATED)
    if stray.all():
        raise document.error("no pick has both an event and a time; associate the picks first")
    what = f"Unassociated picks (event -1 or none), {stray.sum():,} in all, set aside"
    document.note_lines(what, table.lines[stray])
    table = table.take(~stray)

    def seconds(name: str) -> np.ndarray:
        values = table.numbers.get(name, np.array(np.nan))
        return values * TIME[table.units.get(name, "s")]

    times = _times(
        table, header.separator, named[f"{waves[0]}_time" if waves else "time"].unit, date_order
    )
    with document.naming_lines(table.lines):
        return EarthquakePicks(
            table.text[event],
            np.array(station_codes(table, station)),
            table.text["phase"],
            times,
            seconds("error"),
            weight=_weights(table),
            residual=seconds("residual"),
            name=label(document),
            notes=tuple(document.notes),
        )


def _row_per_pick(table: Table, waves: list[str]) -> Table:
    """The P and S columns, one under the other, without the blank times."""
    count = len(table.lines)

    def stacked(columns: dict[str, Any], name: str) -> np.ndarray:
        parts = [columns.get(f"{wave}_{name}", np.full(count, np.nan)) for wave in waves]
        return np.column_stack(parts).ravel()

    long = table.take(np.repeat(np.arange(count), len(waves)))
    times = stacked(table.text, "time")
    text = long.text | {"time": times, "phase": np.tile([wave.upper() for wave in waves], count)}
    seconds = {
        name: values * TIME[table.stated_unit(name, f"p_{name[2:]}", f"s_{name[2:]}") or "s"]
        for name, values in table.numbers.items()
    }
    numbers = {name[2:]: stacked(seconds, name[2:]) for name in seconds}
    blank = np.isin(np.char.lower(times), [*BLANKS, "nat", "0", "0.0", "-1", "-999", "-9999"])
    return replace(long, text=text, numbers=numbers, units={}).take(~blank)


def _weights(table: Table) -> Floats:
    weight = np.nan_to_num(table.numbers.get("weight", np.array(1.0)), nan=1.0)
    if weight.max() > 1 and np.isin(weight, range(UNUSED_CLASS + 1)).all():
        raise table.document.error(
            "weights from 0 to 4 may be classes, of which 0 is the best; if so name the column "
            "weight_class, and if not scale them to at most 1",
            table.header_line,
        )
    rank = np.nan_to_num(table.numbers.get("weight_class", np.array(0.0)))
    return weight * 0.5**rank * (rank < UNUSED_CLASS)


def _times(table: Table, separator: str, unit: str | None, order: str | None) -> Instants:
    document, cells = table.document, table.text["time"].tolist()
    if "date" in table:
        days = (day.removesuffix(" 00:00:00") for day in table.text["date"].tolist())
        cells = [
            cell if re.match(r".{6,}[T ]\d\d?:", cell) else f"{day} {cell}"
            for day, cell in zip(days, cells, strict=True)
        ]
    if not all(map(is_number, cells)) or re.match(r"\d{14}", cells[0]):
        return parse_instants(document, cells, table.lines, order)
    values = parse_columns(document, {"time": cells}, table.lines, separator)["time"]
    seconds = values * TIME.get(unit or "s", 1.0)
    looks_like_days = unit not in TIME and _SERIAL_DAYS[0] < np.median(values) < _SERIAL_DAYS[1]
    if looks_like_days or not (np.abs(seconds) < 1e10).all():
        raise document.error(
            f"time {cells[0]!r} could be a spreadsheet's count of days or some other count; write "
            "it as 2020-03-04T05:06:07.89, or name the column time_s if it is in seconds",
            table.lines[0],
        )
    document.notes.append("The times are plain numbers, and were counted from 1970-01-01 UTC.")
    return np.round(seconds * 1e6).astype(np.int64).astype(INSTANT)
