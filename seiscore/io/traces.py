"""The traces in one SAC, miniSEED, SEG-Y, SEG-2 or Seismic Unix file, recognised by content."""

import io
import math
import struct
from functools import partial
from typing import Any

import numpy as np

from seiscore import limits
from seiscore.errors import FileError
from seiscore.io.adapter import plain_records, reading
from seiscore.io.seg2 import is_seg2, read_seg2
from seiscore.io.segy import read_segy, read_su, segy_order, su_order
from seiscore.io.trace import CUT_SHORT, Content, Trace

FORMATS = "SAC, miniSEED, SEG-Y, SEG-2 or Seismic Unix"
_SAC_HEADER_BYTES = 632


def trace_format(content: Content) -> str | None:
    """The name of the format that `content` is in, if it is one of `FORMATS`."""
    head = content[:4000]
    if is_seg2(head):
        return "SEG-2"
    sequence, quality = head[:6], head[6:7]
    numbered = len(head) >= 128 and not sequence.strip(b"0123456789 \0")
    if numbered and quality in b"DRQM" and head[7] in b" \0" and head[24] < 24:
        return "miniSEED"
    for order in "<>":
        if len(head) >= _SAC_HEADER_BYTES:
            version, count = struct.unpack_from(f"{order}i8xi", head, 304)
            if version in (6, 7) and count > 0:
                return "SAC"
    if su_order(content):
        return "Seismic Unix"
    return "SEG-Y" if segy_order(head) else None


def unwrapped(content: Content, name: str) -> Content:
    """`content`, or the records inside it if it is text SAC or a SEED volume."""
    if trace_format(content) or len(content) > limits.MAX_FILE_BYTES:
        return content
    return plain_records(content[:], name)


def parse_traces(
    content: Content, name: str, notes: list[str], length_unit: str | None = None
) -> list[Trace]:
    """The traces in `content`. `length_unit` replaces a SEG file's; `notes` gains assumptions."""
    if (form := trace_format(content)) is None:
        raise FileError(f"this is not a {FORMATS} file, or it is cut short", name)
    with reading(form, name):
        if form in _BY_TRACE:
            traces = _BY_TRACE[form](content, name, notes, length_unit)
        else:
            limits.check_count(len(content), limits.MAX_FILE_BYTES, f"bytes in {name}")
            traces = (_sac if form == "SAC" else _miniseed)(content[:], name, notes)
    for trace in traces:
        if not (0 < trace.interval < math.inf and trace.count > 1):
            raise FileError(f"{trace.name} has no samples, or no sampling interval", name)
    return traces


def _held(samples: np.ndarray, interval: float, file: str, name: str, station: str) -> Trace:
    return Trace(partial(samples.astype, float), len(samples), interval, file, name, station)


def _stream(content: bytes, form: str, **options: Any) -> Any:
    import obspy

    return obspy.read(io.BytesIO(content), format=form, check_compression=False, **options)


def _sac(content: bytes, name: str, notes: list[str]) -> list[Trace]:
    from obspy.geodetics import gps2dist_azimuth
    from obspy.io.sac import SACTrace

    order = "<" if struct.unpack_from("<i", content, 304)[0] in (6, 7) else ">"
    end = _SAC_HEADER_BYTES + 4 * struct.unpack_from(f"{order}i", content, 316)[0]
    if len(content) < end:
        raise FileError(CUT_SHORT, name)
    # Version 7 only appends more digits of some headers, which ObsPy does not read.
    plain = content[:304] + struct.pack(f"{order}i", 6) + content[308:end]
    sac = SACTrace.read(io.BytesIO(plain), byteorder="little" if order == "<" else "big")
    if sac.leven is False or sac.iftype not in (None, "itime"):
        raise FileError("this SAC file is not an evenly sampled time series", name)

    def number(header: str) -> float | None:
        """The shortest decimal that the header's single precision stands for."""
        stored = getattr(sac, header)
        return None if stored is None else float(str(np.float32(stored)))

    station, begin = sac.kstnm or "", number("b") or 0.0
    trace = _held(sac.data, number("delta") or 0.0, name, station or name, station)
    trace.channel, trace.offset, trace.degrees = sac.kcmpnm or "", number("dist"), number("gcarc")
    places = [sac.evla, sac.evlo, sac.stla, sac.stlo]
    if trace.offset is None and trace.degrees is None and None not in places:
        trace.offset = gps2dist_azimuth(*places)[0] / 1000
    if sac.nzyear is not None:
        trace.clock = sac.reftime.timestamp + begin
    if (origin := number("o")) is not None:
        trace.start = begin - origin
    elif abs(begin) >= 1e-3:  # A smaller b only carries the clock's microseconds.
        trace.start = begin
        notes.append("The SAC header o is not set, so the shot was put at the reference time.")
    return [trace]


def _miniseed(content: bytes, name: str, notes: list[str]) -> list[Trace]:
    headers = _stream(content, "MSEED", headonly=True)
    limits.check_count(sum(t.stats.npts for t in headers), limits.MAX_SAMPLES, "samples")
    traces = []
    for piece in _stream(content, "MSEED"):
        stats = piece.stats
        trace = _held(piece.data, stats.delta, name, piece.id, stats.station)
        trace.channel, trace.clock = stats.channel, stats.starttime.timestamp
        traces.append(trace)
    if len({trace.name for trace in traces}) < len(traces):
        notes.append(f"A channel of {name} comes in several pieces; each was read as a trace.")
    return traces


_BY_TRACE = {"SEG-2": read_seg2, "SEG-Y": read_segy, "Seismic Unix": read_su}
