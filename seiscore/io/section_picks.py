"""Tables of earthquake picks in a section: `event, sensor_x, time` and optionally `error`."""

from pathlib import Path

import numpy as np

from seiscore.io.columns import LENGTH, TIME, Column
from seiscore.io.document import PathLike, open_document, read_bytes
from seiscore.io.export import format_table
from seiscore.io.header import find_header
from seiscore.io.table import read_table
from seiscore.observations.section_picks import SectionPicks

_COLUMNS = (
    Column("event", "event_id earthquake quake", is_text=True),
    Column("sensor_x", "x station_x receiver_x", LENGTH, "sensor station receiver"),
    Column("time", "t arrival_time", TIME, "arrival"),
    Column("error", "sigma σ uncertainty std", TIME),
)


def read_section_picks(source: PathLike) -> SectionPicks:
    """Read the table, in km and s unless its header states other units."""
    return parse_section_picks(read_bytes(source), Path(source).name)


def parse_section_picks(content: bytes | str, name: str = "picks") -> SectionPicks:
    document = open_document(content, name)
    wanted = "name the columns 'event, sensor_x_km, time_s' in a header"
    if (header := find_header(document, _COLUMNS)) is None:
        raise document.error(f"no header was found; {wanted}")
    table = read_table(document, header)
    for column in _COLUMNS[:3]:
        if column.name not in table:
            raise document.error(f"there is no column for {column.name}; {wanted}", header.line)
    length, time = table.units.get("sensor_x", "km"), table.units.get("time", "s")
    if not {"sensor_x", "time"} <= table.units.keys():
        document.notes.append(f"Lengths were taken to be in {length}, and times in {time}.")
    error = table.numbers.get("error")
    with document.naming_lines(table.lines), np.errstate(all="ignore"):
        return SectionPicks(
            table.text["event"],
            table.numbers["sensor_x"] * LENGTH[length],
            table.numbers["time"] * TIME[time],
            None if error is None else error * TIME[table.units.get("error", time)],
            name=name,
            notes=tuple(document.notes),
        )


def format_section_picks(picks: SectionPicks) -> str:
    return format_table(picks.to_dataframe())
