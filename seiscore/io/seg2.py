"""SEG-2 (Pullan, 1990), the format of engineering seismographs.

Only what places and times the traces is read, so a date in any style does no harm.
"""

import struct
from functools import partial

import numpy as np

from seiscore._arrays import Floats
from seiscore.errors import FileError
from seiscore.io.trace import CUT_SHORT, Content, Trace, length_unit
from seiscore.units import KM_PER_LENGTH

_ORDER = {b"\x55\x3a": "<", b"\x3a\x55": ">"}
# Each sample format's type, and the bytes of four samples.
_SAMPLES = {1: ("i2", 8), 2: ("i4", 16), 3: ("i2", 10), 4: ("f4", 16), 5: ("f8", 32)}
_PACKED = 3
# Each unit by its first letters: the unit to show, and how many of that it is.
_UNITS = {"MET": ("m", 1.0), "M": ("m", 1.0), "CEN": ("m", 0.01), "CM": ("m", 0.01)}
_UNITS |= {"FEE": ("ft", 1.0), "FOO": ("ft", 1.0), "FT": ("ft", 1.0), "INC": ("ft", 1 / 12)}
_NOT_SEISMIC = ("DEAD", "TEST_DATA", "UPHOLE")


def is_seg2(head: bytes) -> bool:
    return len(head) >= 32 and head[:2] in _ORDER and 0 in head[2:4]


def read_seg2(content: Content, name: str, notes: list[str], declared: str | None) -> list[Trace]:
    head, size = content[:32], len(content)
    order = _ORDER[head[:2]]
    table, count = struct.unpack_from(f"{order}HH", head, 4)
    if not count or 32 + 4 * count > size:
        raise FileError(CUT_SHORT if count else "this SEG-2 file holds no traces", name)
    pointers = struct.unpack(f"{order}{count}I", content[32 : 32 + 4 * count])
    shared = _strings(content[32 + table : min(*pointers, 32 + table + 2**16)], order)
    traces = []
    for number, at in enumerate(pointers, 1):
        if at + 32 > size:
            raise FileError(CUT_SHORT, name)
        mark, length, _, samples, code = struct.unpack(f"{order}HHIIB", content[at : at + 13])
        if mark != 0x4422:
            raise FileError(f"this SEG-2 file is damaged: trace {number} has no header", name)
        if code not in _SAMPLES:
            raise FileError(f"SEG-2 has no sample format {code}, so the file is damaged", name)
        end = at + length + samples * _SAMPLES[code][1] // 4
        if end > size:
            raise FileError(CUT_SHORT, name)
        header = _Header(name, shared | _strings(content[at + 32 : at + length], order))
        if (kind := header.text("TRACE_TYPE")) in _NOT_SEISMIC:
            notes.append(f"Trace {number} of {name} is marked {kind}, and was left out.")
            continue
        scale = header.number("DESCALING_FACTOR") or 1.0
        read = partial(_samples, content, slice(at + length, end), order, code, scale)
        interval = header.number("SAMPLE_INTERVAL") or 0.0
        count = samples - samples % 4 * (code == _PACKED)
        trace = Trace(read, count, interval, name, f"{name}:{number}", number=number)
        _describe(trace, header, notes, declared)
        traces.append(trace)
    return traces


def _strings(block: bytes, order: str) -> dict[str, str]:
    """Each string is its length, a keyword and a value."""
    found, at = {}, 0
    while at + 2 < len(block) and (length := struct.unpack_from(f"{order}H", block, at)[0]):
        words = block[at + 2 : at + length].split(b"\0")[0].decode("latin-1").split(None, 1)
        if len(words) == 2:
            found[words[0].upper()] = words[1].strip()
        at += length
    return found


class _Header:
    def __init__(self, file: str, strings: dict[str, str]) -> None:
        self._file, self._strings = file, strings

    def text(self, key: str) -> str:
        return self._strings.get(key, "").upper()

    def numbers(self, key: str) -> list[float]:
        words = self.text(key).replace(", ", " ").replace(",", ".").split()
        try:
            return [float(word) for word in words]
        except ValueError:
            cause = f"the header {key} should hold numbers, not {self._strings[key][:40]!r}"
            raise FileError(cause, self._file) from None

    def number(self, key: str) -> float | None:
        return next(iter(self.numbers(key)), None)


def _describe(trace: Trace, header: _Header, notes: list[str], declared: str | None) -> None:
    trace.start = header.number("DELAY") or 0.0
    is_summit_x = header.text("UNIT_UNIQUE_ID") or "SUMMIT X" in header.text("INSTRUMENT")
    if trace.start > 0 and is_summit_x:
        notes.append(
            f"A DMT Summit X writes its pre-trigger time as a positive DELAY, so the records were "
            f"taken to begin {trace.start:g} s before the shot. Set the delay to overrule this."
        )
        trace.start *= -1
    word = header.text("UNITS")
    if word[:3] not in (*_UNITS, "", "NON") and not declared:
        raise FileError(f"the length unit {word[:20]!r} is not known; set one", trace.file)
    stated, share = _UNITS.get(word[:3], (None, 1.0))
    trace.length_unit = length_unit(stated, declared, notes)
    km = KM_PER_LENGTH[trace.length_unit] * (1.0 if declared else share)
    shot, receiver = (
        [value * km for value in header.numbers(f"{end}_LOCATION")]
        for end in ("SOURCE", "RECEIVER")
    )
    trace.shot, trace.receiver = ((p[0], (*p, 0.0)[1]) if p else None for p in (shot, receiver))
    if len(shot) == len(receiver) == 3:
        trace.shot_elevation, trace.receiver_elevation = shot[2], receiver[2]
    trace.shot_station, trace.receiver_station = (
        float(text) if (text := header.text(key)).replace(".", "", 1).isdecimal() else None
        for key in ("SOURCE_STATION_NUMBER", "RECEIVER_STATION_NUMBER")
    )


def _samples(content: Content, part: slice, order: str, code: int, scale: float) -> Floats:
    stored, kind = content[part], np.dtype(order + _SAMPLES[code][0])
    values = np.frombuffer(stored, kind, len(stored) // kind.itemsize)
    if code != _PACKED:
        return values.astype(float) * scale
    # Five words hold four exponents, and four mantissas in ones' complement.
    words = values[: len(values) // 5 * 5].reshape(-1, 5).astype(np.int64)
    exponents = (words[:, :1] >> np.arange(0, 16, 4)) & 15
    return ((words[:, 1:] + (words[:, 1:] < 0)) << exponents).ravel() * scale
