"""Record sections and shot gathers: read from SAC, miniSEED, SEG-Y or SEG-2, written as SAC."""

import io
import re
from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import resample_poly

from seiscore import limits
from seiscore._arrays import Floats
from seiscore.errors import FileError, InputError, LimitError
from seiscore.io.adapter import plain_records
from seiscore.io.document import Document, PathLike, open_document, read_bytes
from seiscore.io.export import format_table, scaled
from seiscore.io.options import declare_units
from seiscore.io.survey import line_geometry, map_geometry
from seiscore.io.trace_geometry import apply_geometry, is_geometry
from seiscore.io.traces import Trace, parse_traces, trace_format
from seiscore.observations.seismograms import Seismograms
from seiscore.units import Units

MAX_FOLDER_BYTES = 4 * limits.MAX_FILE_BYTES
_SECONDS_PER_DAY = 86_400
_TRACE_SUFFIXES = (".sac", ".mseed", ".miniseed", ".sgy", ".segy", ".sg2", ".seg2")


def read_records(
    source: PathLike,
    *,
    geometry: PathLike | None = None,
    length_unit: str | None = None,
    shot_time: str | None = None,
    reduced_by: float | None = None,
) -> Seismograms:
    """Read the traces in a file, or in a folder and its subfolders, in km and s.

    Positions and delays come from the headers, unless a `geometry` table, or one in the folder,
    overrules them. `length_unit` ("km", "m" or "ft") replaces that of SEG headers and applies to
    a table that states none. `shot_time` (ISO 8601) is for miniSEED and SAC. `reduced_by`
    (km/s) is for files whose times are reduced.
    """
    path = Path(source)
    if path.is_dir():
        found = [f for pattern in ("*", "*/*") for f in path.glob(pattern) if f.is_file()]
        limits.check_count(len(found), 2 * limits.MAX_TRACES, f"files in {path.name}")
        size = sum(file.stat().st_size for file in found)
        limits.check_count(size, MAX_FOLDER_BYTES, f"bytes in {path.name}")
        files = {file.relative_to(path).as_posix(): read_bytes(file) for file in found}
    else:
        files = {path.name: read_bytes(path)}
    tables = None if geometry is None else {Path(geometry).name: read_bytes(geometry)}
    name = path.resolve().name
    read = parse_records(files, name, geometry=tables, length_unit=length_unit, shot_time=shot_time)
    return read if reduced_by is None else read.unreduced(reduced_by)


def parse_records(
    files: Mapping[str, bytes],
    name: str | None = None,
    *,
    geometry: Mapping[str, bytes] | None = None,
    length_unit: str | None = None,
    shot_time: str | None = None,
) -> Seismograms:
    """`read_records` for uploads, given as {name: content}. No name is ever opened."""
    declare_units(length_unit)
    name = name or (next(iter(files)) if len(files) == 1 else f"{len(files)} files")
    files = {file: plain_records(content, file) for file, content in files.items()}
    notes: list[str] = []
    traces: list[Trace] = []
    others, total = {}, 0
    for file in sorted(files, key=_natural_order):
        if Path(file).name.startswith("."):
            continue
        if trace_format(files[file]) or file.lower().endswith(_TRACE_SUFFIXES):
            traces += (more := parse_traces(files[file], file, notes, length_unit))
            total += sum(len(trace.samples) for trace in more)
            limits.check_count(total, limits.MAX_SAMPLES, "samples")
        else:
            others[file] = files[file]
    if not traces:
        raise FileError("there are no SAC, miniSEED, SEG-Y or SEG-2 traces here", name)
    limits.check_count(len(traces), limits.MAX_TRACES, "traces")
    traces = _vertical(traces, notes)
    for table in _tables(others, geometry, notes):
        apply_geometry(table, traces, length_unit)
        notes += [f"The traces were placed by {table.name}.", *table.notes]
    samples, interval = _common_grid(traces, notes)
    length = traces[0].length_unit
    units = Units(length, "ms" if length != "km" and samples.shape[1] * interval <= 4 else "s")
    try:
        with np.errstate(all="ignore"):
            columns = _geometry(traces, Document(name, [], notes), units)
        columns |= {"start": _starts(traces, shot_time, notes), "names": [t.name for t in traces]}
        told = tuple(dict.fromkeys(notes))
        return Seismograms(samples, interval, **columns, name=name, units=units, notes=told)
    except (FileError, LimitError):
        raise
    except InputError as error:
        place = name if error.row is None else traces[error.row].name
        raise FileError(error.cause, place) from None


def _natural_order(name: str) -> list[str]:
    """So that 10.dat follows 9.dat."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)]


def _tables(
    others: Mapping[str, bytes], chosen: Mapping[str, bytes] | None, notes: list[str]
) -> list[Document]:
    """The tables chosen, or else those among `others`; topography last, as it needs positions."""
    tables = [open_document(content, name) for name, content in (chosen or {}).items()]
    for name, content in others.items() if chosen is None else ():
        try:
            document = open_document(content, name)
        except InputError:
            continue
        if is_geometry(document):
            tables.append(document)
    if unused := [name for name in others if name not in {table.name for table in tables}]:
        rest = f" and {len(unused) - 5} more" if len(unused) > 5 else ""
        notes.append(f"Files not used: {', '.join(unused[:5])}{rest}.")
    return sorted(tables, key=lambda table: bool(re.search("topo|elev", table.name.lower())))


def _vertical(traces: list[Trace], notes: list[str]) -> list[Trace]:
    upright = [trace for trace in traces if trace.channel.upper().endswith("Z")]
    if not upright or len(upright) == len(traces) or not all(t.channel for t in traces):
        return traces
    notes.append(f"{len(traces) - len(upright)} traces that are not vertical were left out.")
    return upright


def _common_grid(traces: list[Trace], notes: list[str]) -> tuple[Floats, float]:
    interval = min(trace.interval for trace in traces)
    longest = max(len(trace.samples) * trace.interval / interval for trace in traces)
    limits.check_count(round(longest) * len(traces), limits.MAX_SAMPLES, "samples")
    rows = []
    for trace in traces:
        ratio = Fraction(trace.interval / interval).limit_denominator(1000)
        if abs(ratio * interval - trace.interval) * len(trace.samples) > interval / 2:
            raise FileError("its sampling rate does not suit the others'; resample it", trace.file)
        if ratio != 1:
            notes.append("The traces were resampled to the shortest of their intervals.")
        rows.append(resample_poly(trace.samples, ratio.numerator, ratio.denominator))
    samples = np.zeros((len(rows), max(map(len, rows))))
    for padded, row in zip(samples, rows, strict=True):
        padded[: len(row)] = row
    if min(map(len, rows)) < samples.shape[1] - 1:
        notes.append("Shorter traces were padded with zeros.")
    return samples, interval


def _geometry(traces: list[Trace], document: Document, units: Units) -> dict[str, Any]:
    def stated(field: str) -> Floats | None:
        values = [getattr(trace, field) for trace in traces]
        return None if None in values else np.array(values, dtype=float)

    shots, receivers, offset = stated("shot"), stated("receiver"), stated("offset")
    columns: dict[str, Any]
    if shots is not None and receivers is not None and (shots != receivers).any():
        if np.ptp(np.append(shots[:, 1], receivers[:, 1])) == 0:
            columns = dict(line_geometry(shots[:, 0], receivers[:, 0]))
        else:
            columns = dict(map_geometry(document, shots, receivers, units))
        columns["offset"] = columns.pop("distance")
    elif offset is not None and offset.any():
        columns = {"offset": np.abs(offset)}
        if offset.min() < 0:
            document.notes.append("Offsets are signed: the shot was put at x = 0.")
            columns |= {"shot_x": np.zeros_like(offset), "receiver_x": offset}
    elif (degrees := stated("degrees")) is not None:
        columns = {"offset": degrees, "in_degrees": True}
    else:
        lost = next((t for t in traces if t.offset is None and t.degrees is None), traces[0])
        raise FileError(
            f"the headers do not say how far {lost.name} is from the shot; add a table with the "
            "columns station (or file, or trace) and offset_m, or shot_x and receiver_x "
            "(--geometry)",
            lost.file,
        )
    heights = {field: stated(field) for field in ("shot_elevation", "receiver_elevation")}
    if all(values is not None and values.any() for values in heights.values()):
        columns |= heights
    return columns


def _starts(traces: list[Trace], shot_time: str | None, notes: list[str]) -> list[float]:
    if shot_time is not None:
        try:
            shot = pd.to_datetime(shot_time, format="ISO8601", utc=True).timestamp()
        except ValueError:
            raise FileError(
                f"write the shot time as 2024-05-31T12:00:00, not {shot_time!r}"
            ) from None
        if any(trace.clock is None for trace in traces):
            raise InputError("a shot time applies only to miniSEED and SAC with a clock time")
        return [round((trace.clock or 0.0) - shot, 6) for trace in traces]
    clocks = [trace.clock or 0.0 for trace in traces if trace.start is None]
    from_epoch = any(clocks) and max(map(abs, clocks)) < _SECONDS_PER_DAY
    if from_epoch:
        notes.append("The traces are dated 1 January 1970, so the shot was put at that midnight.")
    elif clocks:
        notes.append(
            "The shot's time is not stated, so each trace was taken to begin at it; if not, give "
            "the shot time (--shot-time) or a table with a column start_s."
        )
    return [from_epoch * (t.clock or 0.0) if t.start is None else t.start for t in traces]


def format_records(records: Seismograms) -> dict[str, bytes]:
    """{name: content} of a SAC file per trace, in single precision, and of `geometry.csv`."""
    from obspy.io.sac import SACTrace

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
    """Save `records` in a new or empty folder, which `read_records` reads back."""
    path = Path(folder)
    try:
        path.mkdir(parents=True, exist_ok=True)
        if any(path.iterdir()):
            raise FileError("this folder is not empty; name a new one", str(path))
        for name, content in format_records(records).items():
            (path / name).write_bytes(content)
    except OSError as error:
        raise FileError(f"cannot be written ({error.strerror})", str(path)) from None
