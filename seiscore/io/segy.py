"""SEG-Y (revisions 0 to 2) and Seismic Unix, which is SEG-Y's traces with no file header.

Headers are read at once and samples on demand, so a file may be larger than the memory.
"""

import math
import struct
from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from seiscore import limits
from seiscore._arrays import Floats
from seiscore.errors import FileError
from seiscore.io.trace import CUT_SHORT, Content, Trace, length_unit
from seiscore.units import KM_PER_LENGTH

_TEXT, _FILE_HEADER, _TRACE_HEADER = 3200, 3600, 240
_IBM = 1
_SAMPLES = {_IBM: "u4", 2: "i4", 3: "i2", 5: "f4", 6: "f8", 8: "i1", 9: "i8"}
_SAMPLES |= {10: "u4", 11: "u2", 12: "u8", 16: "u1"}
_UNSUPPORTED = {4: "fixed-point samples with gain", 7: "3-byte samples", 15: "3-byte samples"}
# The first byte, from 1, and the type of each field of a trace's header.
_FIELDS = {
    "record": (9, "i4"), "channel": (13, "i4"), "shot_point": (17, "i4"), "kind": (29, "i2"),
    "offset": (37, "i4"), "receiver_z": (41, "i4"), "shot_z": (45, "i4"), "shot_depth": (49, "i4"),
    "z_scalar": (69, "i2"), "scalar": (71, "i2"), "shot_x": (73, "i4"), "shot_y": (77, "i4"),
    "receiver_x": (81, "i4"), "receiver_y": (85, "i4"), "coordinates": (89, "i2"),
    "delay": (109, "i2"), "count": (115, "u2"), "interval": (117, "u2"), "time_scalar": (215, "i2"),
}  # fmt: skip
# Trace identification codes that are not ground motion, and the components that codes name.
_LEFT_OUT = {2: "dead", 3: "dummy"} | dict.fromkeys((*range(4, 11), *range(18, 22)), "auxiliary")
_COMPONENTS = {11: "H", 12: "Z", 13: "Y", 14: "X", 15: "Z", 16: "T", 17: "R"}
_PER_DEGREE = {2: 3600.0, 3: 1.0}


class _Layout(NamedTuple):
    """What holds for all the traces of a file. `samples` and `interval` (µs) may be 0."""

    order: str
    code: int
    first: int = 0
    samples: int = 0
    interval: int = 0
    unit: str | None = None
    revised: bool = False


def segy_order(head: bytes) -> str | None:
    """The byte order of a SEG-Y file that starts with `head`, or None if it is not one."""
    for order in "><" if len(head) > _FILE_HEADER + _TRACE_HEADER else "":
        (code,) = struct.unpack_from(f"{order}h", head, 3224)
        if code in _SAMPLES | _UNSUPPORTED and 0 in head[3260:3500:2]:
            return order
    return None


def su_order(content: Content) -> str | None:
    """The byte order in which `content` is whole Seismic Unix traces of one length, if any."""
    head, size, fits = content[:_TRACE_HEADER], len(content), {}
    for order in "<>" if size > _TRACE_HEADER and head.count(0) > 60 else "":
        count, interval = struct.unpack_from(f"{order}HH", head, 114)
        step = _TRACE_HEADER + 4 * count
        last = content[size - step + 114 : size - step + 118] if step <= size else b""
        if count > 1 and interval and not size % step and last == head[114:118]:
            # Numbers read in the wrong order have wild exponents.
            stored = np.frombuffer(content[_TRACE_HEADER:step], f"{order}u4")
            fits[order] = np.std(stored >> 23 & 255)
    return min(fits, key=fits.__getitem__, default=None)


def read_su(content: Content, name: str, notes: list[str], declared: str | None) -> list[Trace]:
    return _traces(content, name, notes, declared, _Layout(su_order(content) or "<", 5))


def read_segy(content: Content, name: str, notes: list[str], declared: str | None) -> list[Trace]:
    head = content[: _FILE_HEADER + _TRACE_HEADER + 1]
    order = segy_order(head) or ">"
    interval, count, code, system = struct.unpack_from(f"{order}H2xH2xh28xh", head, 3216)
    revision, blocks, more_headers = struct.unpack_from(f"{order}H2xhi", head, 3500)
    if code in _UNSUPPORTED or (head[3500] == 2 and more_headers):
        feature = _UNSUPPORTED.get(code, "extended trace headers")
        raise FileError(f"SEG-Y with {feature} is not supported; export it as revision 1", name)
    first = _FILE_HEADER
    # Before revision 1 these bytes were free for any use, so the text itself is looked for.
    while blocks and (blocks < 0 or first < _FILE_HEADER + blocks * _TEXT):
        block = content[first : first + _TEXT]
        if len(block) < _TEXT or (block[:_TRACE_HEADER].count(0) > 20 and any(block[114:118])):
            break
        first += _TEXT
    unit = {1: "m", 2: "ft"}.get(system)
    layout = _Layout(order, code, first, count, interval, unit, revision > 0)
    return _traces(content, name, notes, declared, layout)


def _headers(content: Content, name: str, layout: _Layout) -> Iterator[tuple[Any, slice]]:
    """Each trace's fields, and the bytes of its samples."""
    places, types = zip(*_FIELDS.values(), strict=True)
    formats, offsets = [layout.order + each for each in types], [at - 1 for at in places]
    fields = np.dtype({"names": list(_FIELDS), "formats": formats, "offsets": offsets})
    width, size, at = int(_SAMPLES[layout.code][1]), len(content), layout.first
    while at + _TRACE_HEADER <= size:
        values = np.frombuffer(content[at : at + _TRACE_HEADER], fields, 1)[0].tolist()
        header = dict(zip(_FIELDS, values, strict=True))
        header["count"] = header["count"] or layout.samples
        start, at = at + _TRACE_HEADER, at + _TRACE_HEADER + width * header["count"]
        if at > size:
            raise FileError(CUT_SHORT, name)
        yield header, slice(start, at)


def _traces(
    content: Content, name: str, notes: list[str], declared: str | None, layout: _Layout
) -> list[Trace]:
    unit, traces = length_unit(layout.unit, declared, notes), []
    left_out, in_record = dict[str, list[int]](), Counter[int]()
    for number, (header, part) in enumerate(_headers(content, name, layout), 1):
        limits.check_count(number, 4 * limits.MAX_SURVEY_TRACES, f"traces in {name}")
        in_record[header["record"]] += 1
        if kind := _LEFT_OUT.get(header["kind"]):
            left_out.setdefault(kind, []).append(number)
            continue
        read = partial(_samples, content, part, layout)
        interval = (header["interval"] or layout.interval) / 1e6
        trace = Trace(read, header["count"], interval, name, f"{name}:{number}", length_unit=unit)
        trace.channel, trace.record = _COMPONENTS.get(header["kind"], ""), header["record"]
        trace.number = in_record[trace.record]
        trace.shot_station = header["shot_point"] or None
        trace.receiver_station = header["channel"] or None
        trace.start = _scaled(header["delay"], header["time_scalar"] * layout.revised) / 1e3
        _place(trace, header, KM_PER_LENGTH[unit], notes)
        traces.append(trace)
    for kind, numbers in left_out.items():
        listed = ", ".join(map(str, numbers[:8])) + ", …" * (len(numbers) > 8)
        notes.append(f"Traces of {name} that are marked as {kind} were left out: {listed}.")
    return traces


def _scaled(value: float, scalar: int) -> float:
    """SEG-Y's scalars multiply if positive and divide if negative; zero stands for one."""
    return value / -scalar if scalar < 0 else value * (scalar or 1)


def _place(trace: Trace, header: dict[str, int], km: float, notes: list[str]) -> None:
    trace.offset = header["offset"] * km
    trace.shot_elevation = _scaled(header["shot_z"] - header["shot_depth"], header["z_scalar"]) * km
    trace.receiver_elevation = _scaled(header["receiver_z"], header["z_scalar"]) * km
    ends = ("shot_x", "shot_y", "receiver_x", "receiver_y")
    points, stated = [_scaled(header[end], header["scalar"]) for end in ends], abs(trace.offset)
    if per_degree := _PER_DEGREE.get(header["coordinates"]):
        x, y, to_x, to_y = (value / per_degree for value in points)
        if abs(y) <= 90 >= abs(to_y) and any(points[:2]) + any(points[2:]) > bool(stated):
            trace.shot, trace.receiver, trace.geographic = (x, y), (to_x, to_y), True
    elif header["coordinates"] < 2:
        x, y, to_x, to_y = (value * km for value in points)
        if not stated or abs(math.hypot(to_x - x, to_y - y) - stated) <= km + 0.02 * stated:
            trace.shot, trace.receiver = (x, y), (to_x, to_y)
        elif any(points):
            notes.append(f"The coordinates in {trace.file} contradict its offsets; offsets used.")


def _samples(content: Content, part: slice, layout: _Layout) -> Floats:
    stored, kind = content[part], np.dtype(layout.order + _SAMPLES[layout.code])
    values = np.frombuffer(stored, kind, len(stored) // kind.itemsize)
    if layout.code != _IBM:
        return values.astype(float)
    # A sign, a power of 16 in excess of 64, and a fraction of 24 bits.
    size = np.ldexp((values & 0xFFFFFF).astype(float), 4 * (values >> 24 & 127).astype(int) - 280)
    return np.where(values >> 31, -size, size)
