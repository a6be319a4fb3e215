"""The traces in one SAC, miniSEED, SEG-Y or SEG-2 file, with what their headers say.

The format is recognised here, by content, and ObsPy is told which it is. Left to guess, ObsPy
would also try Python's pickle, which runs code.
"""

import io
import math
import struct
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from seiscore import limits
from seiscore._arrays import Floats
from seiscore.errors import FileError, SeiscoreError
from seiscore.units import KM_PER_LENGTH

Point = tuple[float, float]

_SAC_HEADER_BYTES = 632
_SEG2_ORDER = {b"\x55\x3a": "<", b"\x3a\x55": ">"}
_SEG2_UNITS = {"METERS": "m", "METRES": "m", "METER": "m", "FEET": "ft"}
_SEGY_SAMPLE_FORMATS = (1, 2, 3, 4, 5, 8)
# Time break, uphole, sweep, timing and water break: channels that record no ground motion.
_SEGY_AUXILIARY = range(4, 9)
_SEGY_OFFSET = "distance_from_center_of_the_source_point_to_the_center_of_the_receiver_group"


@dataclass
class Trace:
    """One trace, in km and s. What its header does not state is None.

    `start` counts from the shot, and `clock` (the first sample again) from 1970.
    """

    samples: Floats
    interval: float
    file: str
    name: str
    station: str = ""
    channel: str = ""
    start: float | None = None
    clock: float | None = None
    offset: float | None = None
    degrees: float | None = None
    shot: Point | None = None
    receiver: Point | None = None
    shot_elevation: float | None = None
    receiver_elevation: float | None = None
    length_unit: str = "km"


def trace_format(content: bytes) -> str | None:
    """The name of the format that `content` is in, if it is one of the four."""
    if len(content) >= 32 and content[:2] in _SEG2_ORDER and 0 in content[2:4]:
        return "SEG-2"
    sequence, quality = content[:6], content[6:7]
    numbered = len(content) >= 128 and not sequence.strip(b"0123456789 \0")
    if numbered and quality in b"DRQM" and content[7] in b" \0" and content[24] < 24:
        return "miniSEED"
    for order in "<>":
        if len(content) >= _SAC_HEADER_BYTES:
            version, count = struct.unpack_from(f"{order}i8xi", content, 304)
            if version in (6, 7) and count > 0:
                return "SAC"
    for order in "><":
        if len(content) > 3840:
            (code,) = struct.unpack_from(f"{order}h", content, 3224)
            if code in _SEGY_SAMPLE_FORMATS and 0 in content[3260:3500:2]:
                return "SEG-Y"
    return None


@contextmanager
def reading(form: str, name: str) -> Iterator[None]:
    """Turn whatever ObsPy raises on a damaged file into a `FileError`."""
    try:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            yield
    except SeiscoreError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:120]
        raise FileError(f"this {form} file is damaged ({cause}); export it again", name) from None


def parse_traces(
    content: bytes, name: str, notes: list[str], length_unit: str | None = None
) -> list[Trace]:
    """The traces in `content`. `length_unit` replaces a SEG file's; `notes` gains assumptions."""
    limits.check_count(len(content), limits.MAX_FILE_BYTES, f"bytes in {name}")
    if (form := trace_format(content)) is None:
        raise FileError("this is not a SAC, miniSEED, SEG-Y or SEG-2 file", name)
    with reading(form, name):
        traces = _READERS[form](content, name, notes, length_unit)
    for trace in traces:
        if not (0 < trace.interval < math.inf and len(trace.samples) > 1):
            raise FileError(f"{trace.name} has no samples, or no sampling interval", name)
    return traces


def _stream(content: bytes, form: str, **options: Any) -> Any:
    import obspy

    return obspy.read(io.BytesIO(content), format=form, check_compression=False, **options)


def _sac(content: bytes, name: str, notes: list[str], _: str | None) -> list[Trace]:
    from obspy.geodetics import gps2dist_azimuth
    from obspy.io.sac import SACTrace

    order = "<" if struct.unpack_from("<i", content, 304)[0] in (6, 7) else ">"
    end = _SAC_HEADER_BYTES + 4 * struct.unpack_from(f"{order}i", content, 316)[0]
    if len(content) < end:
        raise FileError("the file ends before its last sample; copy it again", name)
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
    trace = Trace(sac.data.astype(float), number("delta") or 0.0, name, station or name, station)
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


def _miniseed(content: bytes, name: str, notes: list[str], _: str | None) -> list[Trace]:
    headers = _stream(content, "MSEED", headonly=True)
    limits.check_count(sum(t.stats.npts for t in headers), limits.MAX_SAMPLES, "samples")
    traces = []
    for piece in _stream(content, "MSEED"):
        stats = piece.stats
        trace = Trace(piece.data.astype(float), stats.delta, name, piece.id, stats.station)
        trace.channel, trace.clock = stats.channel, stats.starttime.timestamp
        traces.append(trace)
    if len({trace.name for trace in traces}) < len(traces):
        notes.append(f"A channel of {name} comes in several pieces; each was read as a trace.")
    return traces


def _length_unit(stated: str | None, declared: str | None, notes: list[str]) -> str:
    if not (declared or stated):
        notes.append("The headers state no length unit, so m was assumed.")
    return declared or stated or "m"


def _seg2(content: bytes, name: str, notes: list[str], declared: str | None) -> list[Trace]:
    order = _SEG2_ORDER[content[:2]]
    (count,) = struct.unpack_from(f"{order}H", content, 6)
    pointers = struct.unpack_from(f"{order}{count}I", content, 32)
    lengths = [struct.unpack_from(f"{order}I", content, at + 8)[0] for at in pointers]
    limits.check_count(sum(lengths), limits.MAX_SAMPLES, f"samples in {name}")
    traces = []
    for number, (piece, length) in enumerate(zip(_stream(content, "SEG2"), lengths, strict=True)):
        if len(piece.data) < length:
            raise FileError("the file ends before its last sample; copy it again", name)
        header = piece.stats.seg2
        unit = _length_unit(_SEG2_UNITS.get(header.get("UNITS", "").upper()), declared, notes)
        samples = piece.data.astype(float) * (piece.stats.calib or 1.0)
        trace = Trace(samples, piece.stats.delta, name, f"{name}:{number + 1}", length_unit=unit)
        trace.start = float(header.get("DELAY") or 0)
        shot, receiver = (
            [float(word) * KM_PER_LENGTH[unit] for word in header.get(key, "").split()]
            for key in ("SOURCE_LOCATION", "RECEIVER_LOCATION")
        )
        if shot and receiver:
            trace.shot, trace.receiver = ((p[0], (*p, 0.0)[1]) for p in (shot, receiver))
        if len(shot) == len(receiver) == 3:
            trace.shot_elevation, trace.receiver_elevation = shot[2], receiver[2]
        traces.append(trace)
    return traces


def _scaled(value: float, scalar: int) -> float:
    """SEG-Y's scalars multiply if positive and divide if negative; zero stands for one."""
    return value / -scalar if scalar < 0 else value * (scalar or 1)


def _segy(content: bytes, name: str, notes: list[str], declared: str | None) -> list[Trace]:
    stream = _stream(content, "SEGY")
    limits.check_count(len(stream), limits.MAX_TRACES, f"traces in {name}")
    binary = stream.stats.binary_file_header
    unit = _length_unit({1: "m", 2: "ft"}.get(binary.measurement_system), declared, notes)
    km, traces = KM_PER_LENGTH[unit], []
    for number, piece in enumerate(stream, 1):
        header = piece.stats.segy.trace_header
        if header.trace_identification_code in _SEGY_AUXILIARY:
            notes.append(f"Auxiliary traces of {name} were left out.")
            continue
        interval = header.sample_interval_in_ms_for_this_trace
        interval = (interval or binary.sample_interval_in_microseconds % 2**16) / 1e6
        trace = Trace(piece.data.astype(float), interval, name, f"{name}:{number}")
        # Before revision 1 the bytes of the time scalar were free for any use.
        revised = binary.seg_y_format_revision_number > 0
        scalar = header.scalar_to_be_applied_to_times if revised else 1
        trace.start, trace.length_unit = _scaled(header.delay_recording_time, scalar) / 1e3, unit
        trace.offset = getattr(header, _SEGY_OFFSET) * km
        _place_segy(trace, header, km, notes)
        traces.append(trace)
    return traces


def _place_segy(trace: Trace, header: Any, km: float, notes: list[str]) -> None:
    from obspy.geodetics import gps2dist_azimuth

    scalar = header.scalar_to_be_applied_to_all_elevations_and_depths
    trace.shot_elevation = _scaled(header.surface_elevation_at_source, scalar) * km
    trace.receiver_elevation = _scaled(header.receiver_group_elevation, scalar) * km
    scalar = header.scalar_to_be_applied_to_all_coordinates
    points = np.array(
        [
            _scaled(getattr(header, f"{end}_coordinate_{axis}"), scalar)
            for end in ("source", "group")
            for axis in "xy"
        ]
    )
    stated = abs(trace.offset or 0.0)
    if header.coordinate_units in (2, 3):
        if not stated:
            lon, lat, to_lon, to_lat = points / (3600 if header.coordinate_units == 2 else 1)
            trace.offset = gps2dist_azimuth(lat, lon, to_lat, to_lon)[0] / 1000
    elif header.coordinate_units < 2:
        x, y, to_x, to_y = (points * km).tolist()
        apart = math.hypot(to_x - x, to_y - y)
        if not stated or abs(apart - stated) <= km + 0.02 * stated:
            trace.shot, trace.receiver = (x, y), (to_x, to_y)
        elif points.any():
            notes.append(f"The coordinates in {trace.file} contradict its offsets; offsets used.")


_READERS: dict[str, Callable[[bytes, str, list[str], str | None], list[Trace]]] = {
    "SAC": _sac,
    "miniSEED": _miniseed,
    "SEG-2": _seg2,
    "SEG-Y": _segy,
}
