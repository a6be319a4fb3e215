"""Record sections and shot gathers: read from a seismograph's files, and written as SAC."""

import io
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from seiscore import limits
from seiscore._arrays import require_finite
from seiscore._words import listed
from seiscore.errors import FileError, InputError
from seiscore.io.document import Document, PathLike, open_document, read_bytes
from seiscore.io.export import format_table, scaled
from seiscore.io.options import declare_units
from seiscore.io.station_geometry import CORRECTIONS_FILE, GEO_FILES
from seiscore.io.trace import Content, FileBytes, Trace
from seiscore.io.trace_geometry import apply_tables, places_traces
from seiscore.io.trace_places import trace_places
from seiscore.io.trace_timing import common_grid, load_samples, start_times
from seiscore.io.traces import FORMATS, parse_traces, trace_format, unwrapped
from seiscore.observations.seismograms import Seismograms
from seiscore.observations.survey import Survey
from seiscore.units import Units

_TRACE_SUFFIXES = (".sac", ".mseed", ".miniseed", ".sgy", ".segy", ".sg2", ".seg2", ".su")
_HORIZONTAL = ("X", "Y", "R", "T")


def read_records(
    source: PathLike,
    *,
    geometry: PathLike | None = None,
    length_unit: str | None = None,
    shot_time: str | None = None,
    reduced_by: float | None = None,
) -> Seismograms:
    """Read the traces in a file, or in a folder and its subfolders, in km and s.

    Parameters
    ----------
    source : path
        A SAC, miniSEED, SEG-Y, SEG-2 or Seismic Unix file, or a folder of them.
    geometry : path, optional
        A table, or a folder of tables, that overrules the headers. By default, those in `source`.
    length_unit : {"km", "m", "ft"}, optional
        Replaces the unit of SEG headers, and applies to a table that states none.
    shot_time : str, optional
        The time of the shot in ISO 8601, for miniSEED and SAC.
    reduced_by : float, optional
        The reduction velocity (km/s) of files whose times are reduced.

    Returns
    -------
    Seismograms
        Their `notes` tell what was assumed or left out.
    """
    survey = open_survey(source, geometry=geometry, length_unit=length_unit, shot_time=shot_time)
    return (survey if reduced_by is None else survey.unreduced(reduced_by)).read()


def open_survey(
    source: PathLike,
    *,
    geometry: PathLike | None = None,
    length_unit: str | None = None,
    shot_time: str | None = None,
) -> Survey:
    """As `read_records`, but the samples of SEG and SU files stay on disk until needed.

    Parameters
    ----------
    source, geometry, length_unit, shot_time
        As for `read_records`.

    Returns
    -------
    Survey
        Up to 100,000 traces, in km and s. `select(rows)` reads some of them.
    """
    path = Path(source)
    tables = None
    if geometry is not None:
        table = Path(geometry)
        tables = _contents(table)
        if table.suffix.lower() == ".geo":
            companions = (table.with_name(name) for name in (*GEO_FILES, CORRECTIONS_FILE))
            tables |= {file.name: FileBytes(file) for file in companions if file.is_file()}
    options: dict[str, Any] = {"length_unit": length_unit, "shot_time": shot_time}
    return parse_survey(_contents(path), path.resolve().name, geometry=tables, **options)


def _contents(path: Path) -> dict[str, Content]:
    if not path.is_dir():
        return {path.name: FileBytes(path) if path.is_file() else read_bytes(path)}
    found = [file for pattern in ("*", "*/*") for file in path.glob(pattern) if file.is_file()]
    limits.check_count(len(found), 2 * limits.MAX_TRACES, f"files in {path.name}")
    return {file.relative_to(path).as_posix(): FileBytes(file) for file in found}


def parse_records(
    files: Mapping[str, bytes],
    name: str | None = None,
    *,
    geometry: Mapping[str, bytes] | None = None,
    length_unit: str | None = None,
    shot_time: str | None = None,
) -> Seismograms:
    """`read_records` for uploads, given as {name: content}. No name is ever opened."""
    options: dict[str, Any] = {"length_unit": length_unit, "shot_time": shot_time}
    return parse_survey(files, name, geometry=geometry, **options).read()


def parse_survey(
    files: Mapping[str, Content],
    name: str | None = None,
    *,
    geometry: Mapping[str, Content] | None = None,
    length_unit: str | None = None,
    shot_time: str | None = None,
) -> Survey:
    """`open_survey` for uploads, given as {name: content}. No name is ever opened."""
    declare_units(length_unit)
    name = name or (next(iter(files)) if len(files) == 1 else f"{len(files)} files")
    notes: list[str] = []
    traces, others = _traces(files, notes, length_unit)
    if not traces:
        raise FileError(f"there are no {FORMATS} traces here", name)
    traces = _vertical(traces, notes)
    limits.check_count(len(traces), limits.MAX_SURVEY_TRACES, "traces")
    ground = apply_tables(_tables(others, geometry, notes), traces, length_unit, notes)
    count, interval = common_grid(traces, notes)
    length = traces[0].length_unit
    units = Units(length, "ms" if length != "km" and count * interval <= 4 else "s")
    with np.errstate(all="ignore"):
        columns = trace_places(traces, Document(name, [], notes), units)
    columns["start"] = np.array(start_times(traces, shot_time, notes), dtype=float)
    try:
        for column, values in columns.items():
            if isinstance(values, np.ndarray):
                require_finite(values, column)
    except InputError as error:
        raise FileError(error.cause, traces[error.row or 0].name) from None
    records: dict[tuple[str, int], int] = {}
    record = np.array([records.setdefault((t.file, t.record), len(records)) for t in traces])
    survey = Survey(
        partial(load_samples, traces, count, interval),
        count,
        interval,
        **columns,
        names=np.array([trace.name for trace in traces]),
        record=record if len(records) < len(traces) else None,
        channel=np.array([trace.number for trace in traces]),
        ground=ground,
        name=name,
        units=units,
        notes=tuple(dict.fromkeys(notes)),
    )
    return survey if survey.unplaced else survey.draped()


def _traces(
    files: Mapping[str, Content], notes: list[str], length_unit: str | None
) -> tuple[list[Trace], dict[str, Content]]:
    """The traces, and the files that hold none."""
    traces, others, held = list[Trace](), {}, 0
    for file in sorted(files, key=_natural_order):
        if Path(file).name.startswith("."):
            continue
        content = unwrapped(files[file], file)
        if (form := trace_format(content)) or file.lower().endswith(_TRACE_SUFFIXES):
            traces += (more := parse_traces(content, file, notes, length_unit))
            limits.check_count(len(traces), 4 * limits.MAX_SURVEY_TRACES, "traces")
            held += sum(trace.count for trace in more) * (form in ("SAC", "miniSEED"))
            limits.check_count(held, 4 * limits.MAX_SAMPLES, "samples of SAC and miniSEED")
        else:
            others[file] = content
    return traces, others


def _natural_order(name: str) -> list[str]:
    """So that 10.dat follows 9.dat."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)]


def _tables(
    others: Mapping[str, Content], chosen: Mapping[str, Content] | None, notes: list[str]
) -> list[Document]:
    """The tables chosen, or else those among `others` that are plainly meant to place traces."""

    def opened(name: str, content: Content) -> Document:
        limits.check_count(len(content), limits.MAX_FILE_BYTES, f"bytes in {name}")
        return open_document(content[:], name)

    tables = []
    for name, content in (others if chosen is None else chosen).items():
        if chosen is not None and len(chosen) == 1:
            tables.append(opened(name, content))
            break
        with suppress(InputError):
            tables += filter(places_traces, [opened(name, content)])
    used = {table.name for table in tables}
    if unused := [name for name in {**others, **(chosen or {})} if name not in used]:
        notes.append(f"Files not used: {listed(unused, 5)}.")
    return tables


def _vertical(traces: list[Trace], notes: list[str]) -> list[Trace]:
    upright = [trace for trace in traces if trace.channel.upper().endswith("Z")]
    if not (upright and all(trace.channel for trace in traces)):
        upright = [trace for trace in traces if trace.channel not in _HORIZONTAL] or traces
    if len(upright) < len(traces):
        notes.append(f"{len(traces) - len(upright)} traces that are not vertical were left out.")
    return upright


def format_records(records: Seismograms | Survey) -> dict[str, bytes]:
    """{name: content} of a SAC file per trace, in single precision, and of `geometry.csv`."""
    from obspy.io.sac import SACTrace

    records = records.read() if isinstance(records, Survey) else records
    files, distance = {}, "gcarc" if records.in_degrees else "dist"
    for row, samples in enumerate(records.samples):
        header = {"b": records.start[row], "o": 0.0, distance: records.offset[row]}
        sac = SACTrace(data=samples.astype("f4"), delta=records.interval, iztype="io", **header)
        sac.write(buffer := io.BytesIO())
        files[f"trace{row + 1:04}.sac"] = buffer.getvalue()
    units, table = records.units, records.to_dataframe()
    columns: dict[str, Any] = {"file": list(files), "start_s": table.pop("start")}
    if "names" in table:
        columns["name"] = table.pop("names")
    if records.in_degrees:
        columns["offset_deg"] = table.pop("offset")
    for name, values in table.items():
        columns[f"{name}_{units.length}"] = scaled(values.to_numpy(), units.per_km)
    return files | {"geometry.csv": format_table(pd.DataFrame(columns)).encode()}


def write_records(records: Seismograms, folder: PathLike) -> None:
    """Save `records` in a new or empty folder, which `read_records` reads back.

    Parameters
    ----------
    records : Seismograms
        Written as a SAC file for each trace, with a table of their geometry.
    folder : path
        It is made if need be.
    """
    path = Path(folder)
    try:
        path.mkdir(parents=True, exist_ok=True)
        if any(path.iterdir()):
            raise FileError("this folder is not empty; name a new one", str(path))
        for name, content in format_records(records).items():
            (path / name).write_bytes(content)
    except OSError as error:
        raise FileError(f"cannot be written ({error.strerror})", str(path)) from None
