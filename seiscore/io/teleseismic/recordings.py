"""Sorting a heap of files into channels, responses and an origin, by content."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from seiscore import limits
from seiscore._arrays import Floats
from seiscore.errors import FileError, InputError, LimitError
from seiscore.io.archive import unpack
from seiscore.io.document import PathLike, open_document, read_bytes
from seiscore.io.teleseismic import channels, responses
from seiscore.io.teleseismic.catalogue import Event, parse_cmtsolution, parse_quakeml
from seiscore.io.traces import trace_format
from seiscore.observations.teleseismic import Channel, LeftOut, Origin, Recordings

# The azimuth and dip that SEED's component letters stand for.
_ORIENTATION = {"Z": (0.0, -90.0), "N": (0.0, 0.0), "E": (90.0, 0.0)}
_RECORD_SUFFIXES = (".sac", ".mseed", ".miniseed")


def read_recordings(source: PathLike) -> Recordings:
    """Read a folder with its subfolders, or one file or zip.

    Records are SAC or miniSEED; responses are SAC pole-zero files or StationXML; an origin may be
    CMTSOLUTION or QuakeML. A damaged file is listed in `left_out`, with the cause.
    """
    path = Path(source)
    if not path.is_dir():
        return parse_recordings({path.name: read_bytes(path)})
    found = [file for depth in range(4) for file in path.glob("*/" * depth + "*") if file.is_file()]
    limits.check_count(len(found), limits.MAX_FILES, f"files in {path.name}")
    size = sum(file.stat().st_size for file in found)
    limits.check_count(size, limits.MAX_UNPACKED_BYTES, f"bytes in {path.name}")
    files = {file.relative_to(path).as_posix(): read_bytes(file) for file in found}
    return parse_recordings(files, path.resolve().name)


def parse_recordings(files: Mapping[str, bytes], name: str | None = None) -> Recordings:
    """`read_recordings` for uploads, given as {name: content}. No name is ever opened."""
    name = name or (next(iter(files)) if len(files) == 1 else f"{len(files)} files")
    if len(files) == 1 and (only := next(iter(files.values()))).startswith(b"PK\x03\x04"):
        files = unpack(only, name)
    heap = _Heap()
    for file in sorted(files):
        try:
            if not any(part.startswith(".") for part in file.split("/")):
                heap.add(files[file], file)
        except LimitError:
            raise
        except InputError as error:
            line = getattr(error, "line", None)
            heap.left_out.append(LeftOut(file, f"line {line}: " * bool(line) + error.cause))
    joined: list[Channel] = []
    notes: list[str] = []
    for code, pieces in sorted(heap.pieces.items()):
        try:
            described = responses.describe_channel(channels.join_pieces(pieces), heap.entries)
            joined.append(_oriented(described, notes))
        except InputError as error:
            heap.left_out.append(LeftOut(code, error.cause))
    if not joined:
        first = "".join(f" ({file}: {reason})" for file, reason in heap.left_out[:1])
        raise FileError(f"there are no readable SAC or miniSEED records here{first}", name)
    rest = f" and {len(heap.unused) - 5} more" if len(heap.unused) > 5 else ""
    notes += [f"Files not used: {', '.join(heap.unused[:5])}{rest}."] if heap.unused else []
    return Recordings(
        tuple(joined),
        heap.origin or heap.header_origin,
        catalogue=heap.catalogue,
        left_out=tuple(heap.left_out),
        notes=tuple(dict.fromkeys(notes)),
        name=name,
    )


def format_recordings(recordings: Recordings) -> dict[str, bytes]:
    """A SAC file for each channel, and a pole-zero file for each response."""
    files = {}
    for number, channel in enumerate(recordings.channels, 1):
        stem = f"{number:03}_" + re.sub(r"[^\w.]", "_", channel.code)
        files[f"{stem}.sac"] = channels.format_sac(channel, recordings.origin)
        if channel.response is not None:
            text = responses.format_pole_zeros(channel.code, channel.response)
            files[f"{stem}.pz"] = text.encode()
    return files


@dataclass
class _Heap:
    pieces: dict[str, list[Channel]] = field(default_factory=lambda: defaultdict(list))
    entries: list[responses.Entry] = field(default_factory=list)
    origin: Origin | None = None
    header_origin: Origin | None = None
    catalogue: Floats | None = None
    left_out: list[LeftOut] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    samples: int = 0

    def add(self, content: bytes, file: str) -> None:
        limits.check_count(len(content), limits.MAX_FILE_BYTES, f"bytes in {file}")
        if (form := trace_format(content)) == "SAC":
            channel, origin = channels.parse_sac(content, file)
            self.header_origin = self.header_origin or origin
            self._add_pieces([channel])
        elif form == "miniSEED":
            self._add_pieces(channels.parse_miniseed(content, file))
        elif file.lower().endswith(_RECORD_SUFFIXES):
            raise FileError("this is neither binary SAC nor miniSEED", file)
        else:
            self._add_text(content, file)

    def _add_pieces(self, pieces: list[Channel]) -> None:
        for piece in pieces:
            self.pieces[piece.code].append(piece)
            self.samples += len(piece.samples)
        limits.check_count(self.samples, channels.MAX_SAMPLES, "samples")

    def _add_text(self, content: bytes, file: str) -> None:
        head = content[:4000].replace(b"\0", b"").lower()
        is_station, is_event = b"fdsnstationxml" in head, b"quakeml" in head and b"</" in content
        if (is_station or is_event) and b"<!ENTITY" in content.replace(b"\0", b""):
            raise FileError("XML that declares entities is not read", file)
        if is_station:
            self.entries += responses.parse_station_xml(content, file)
        elif is_event and head.lstrip(b"\xef\xbb\xbf \r\n").startswith(b"<"):
            self._add_event(parse_quakeml(content, file))
        elif b"half duration:" in head:
            self._add_event(parse_cmtsolution(open_document(content, file)))
        elif b"poles" in head and responses.is_pole_zero(document := open_document(content, file)):
            self.entries += responses.parse_pole_zeros(document)
        else:
            self.unused.append(file)

    def _add_event(self, event: Event) -> None:
        origin, tensor = event
        self.origin = self.origin or origin
        self.catalogue = tensor if self.catalogue is None else self.catalogue


def _oriented(channel: Channel, notes: list[str]) -> Channel:
    """Complete an orientation from the component's letter, which also overrules a false dip."""
    letter, level = channel.code[-1].upper(), math.nan if math.isnan(channel.azimuth) else 0.0
    azimuth, dip = _ORIENTATION.get(letter, (math.nan, level))
    # Some writers put SEED's dip in SAC's cmpinc, which counts from the vertical.
    mistaken = letter in "NERT12" if channel.is_vertical else letter == "Z" and channel.dip == 0
    if mistaken:
        notes.append(
            "Some headers confuse vertical and horizontal; the channel codes were trusted."
        )
    return replace(
        channel,
        azimuth=azimuth if math.isnan(channel.azimuth) else channel.azimuth,
        dip=dip if mistaken or math.isnan(channel.dip) else channel.dip,
    )
