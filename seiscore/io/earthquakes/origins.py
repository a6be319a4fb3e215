"""Origins without picks: a table of known ones, and hypoDD's list of relocated ones."""

from pathlib import Path

import numpy as np
import pandas as pd

from seiscore.io.columns import ANGLE, LENGTH, Column
from seiscore.io.dates import parse_instants
from seiscore.io.document import PathLike, open_document, read_bytes
from seiscore.io.export import format_table
from seiscore.io.header import find_header
from seiscore.io.table import read_table
from seiscore.observations.events import INSTANT, Events

_COLUMNS = (
    Column("event", "id event_id evid name shot blast", is_text=True),
    Column("latitude", "lat", ANGLE, may_be_blank=True),
    Column("longitude", "lon long", ANGLE, may_be_blank=True),
    Column("depth", "z", LENGTH, may_be_blank=True),
    Column("time", "origin_time origin", is_text=True),
)


def read_origins(source: PathLike) -> Events:
    """Read a table of `event` and any of `latitude`, `longitude`, `depth` and `time`.

    Parameters
    ----------
    source
        The path of the file.

    Returns
    -------
    Events
        In degrees, km and UTC, with NaN or NaT for a blank cell.
    """
    return parse_origins(read_bytes(source), Path(source).name)


def parse_origins(content: bytes | str, name: str = "origins") -> Events:
    """`read_origins` for uploaded `content`. A blank cell gives NaN or NaT."""
    document = open_document(content, name)
    header = find_header(document, _COLUMNS)
    if header is None or "event" not in (table := read_table(document, header)):
        raise document.error("give a table headed 'event, latitude, longitude, depth, time'")
    blank = np.full(len(table.lines), np.nan)
    north, east, depth = (table.numbers.get(n, blank) for n in ("latitude", "longitude", "depth"))
    if (half := np.isnan(north) != np.isnan(east)).any():
        raise document.error("give both latitude and longitude, or neither", table.lines[half][0])
    time = np.full(len(blank), "NaT", INSTANT)
    if "time" in table and (given := table.text["time"] != "").any():
        cells = table.text["time"][given].tolist()
        time[given] = parse_instants(document, cells, table.lines[given], None)
    with document.naming_lines(table.lines):
        km = LENGTH[table.units.get("depth", "km")]
        return Events(table.text["event"], time, north, east, km * depth)


def format_origins(events: Events) -> str:
    table = events.to_dataframe()[["id", "latitude", "longitude", "depth_km", "time"]]
    return format_table(table.replace({"time": {"NaT": ""}}))


def format_reloc(events: Events, places: np.ndarray, links: pd.DataFrame) -> str:
    """hypoDD.reloc, for `events` at `places` (km east, north and down).

    `links` has a row for each event: its delays of P and S from waveforms and from picks, the RMS
    (s) of each kind, and its cluster. As in hypoDD, events in no cluster are left out, and x, y, z
    are metres from their cluster's centre. The errors are relative standard deviations in metres.
    """
    assert events.relative_covariance is not None
    cluster = links["cluster"].to_numpy()
    offsets = 1000 * (places - pd.DataFrame(places).groupby(cluster).transform("mean").to_numpy())
    errors = 1000 * np.sqrt(np.einsum("eii->ei", events.relative_covariance)[:, :3])
    times, tallies = pd.DatetimeIndex(events.time).round("ms"), links.fillna(-9).to_numpy()
    lines = []
    for row in np.flatnonzero(cluster).tolist():
        time, (*counts, rms_waveforms, rms_picks, group) = times[row], tallies[row]
        words = [
            f"{'_'.join(events.id[row].split()):>9}",
            f"{events.latitude[row]:10.6f} {events.longitude[row]:11.6f} {events.depth[row]:9.3f}",
            *(f"{metres:10.1f}" for metres in offsets[row]),
            *(f"{metres:8.1f}" for metres in errors[row]),
            f"{time.year:4d} {time.month:2d} {time.day:2d} {time.hour:2d} {time.minute:2d}",
            f"{time.second + time.microsecond / 1e6:6.3f}",
            f"{np.nan_to_num(events.magnitude[row]):4.1f}",
            *(f"{count:5.0f}" for count in counts),
            f"{rms_waveforms:6.3f} {rms_picks:6.3f} {group:3.0f}",
        ]
        lines.append(" ".join(words) + "\n")
    return "".join(lines)
