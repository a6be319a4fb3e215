"""Sorting a heap of files into channels, responses and an origin, by content."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from seiscore import limits
from seiscore._words import listed
from seiscore.errors import FileError, InputError, LimitError
from seiscore.io.adapter import plain_records
from seiscore.io.archive import unpack
from seiscore.io.document import PathLike, open_document, read_bytes
from seiscore.io.inventory import is_inventory, read_inventory, read_seed
from seiscore.io.quakeml import is_catalogue
from seiscore.io.teleseismic import channels, responses
from seiscore.io.teleseismic.catalogue import (
    Event,
    choose_event,
    parse_catalogue,
    parse_cmtsolution,
)
from seiscore.io.traces import trace_format
from seiscore.observations.teleseismic import Channel, LeftOut, Origin, Recordings

# The azimuth and dip that SEED's component letters stand for.
_ORIENTATION = {"Z": (0.0, -90.0), "N": (0.0, 0.0), "E": (90.0, 0.0)}
# Words that spare the other files in a folder, such as pictures, from being read as text.
_TEXT_FORMATS = re.compile(
    rb"fdsnstationxml|quakeml|<seiscomp|half duration:|poles|b05\df0|data_type|(?m:^ \d{4} .{73}1)",
    re.IGNORECASE,
)
_RECORD_SUFFIXES = (".sac", ".mseed", ".miniseed")


def read_recordings(source: PathLike) -> Recordings:
    """Read a folder with its subfolders, or one file or zip.

    Records are SAC (binary or text), miniSEED or full SEED. Responses are SAC pole-zero files,
    StationXML, SeisComP XML, RESP or SEED. An origin may be CMTSOLUTION, QuakeML, SeisComP XML,
    Nordic or ISF. A file that cannot be read is listed in `left_out`, with the cause.

    Parameters
    ----------
    source
        The path of a folder, a file or a zip archive.

    Returns
    -------
    Recordings
        The channels with their responses, and any origin and catalogue tensor.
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
    """Read records from the content of files, as `read_recordings` does.

    Parameters
    ----------
    files
        The content of each file, by name.
    name
        A label for messages. It is never opened as a path.

    Returns
    -------
    Recordings
        The channels with their responses, and any origin and catalogue tensor.
    """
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
            whole = channels.join_pieces(pieces)
            described = responses.describe_channel(whole, heap.entries, notes, heap.left_out)
            joined.append(_oriented(described, notes))
        except InputError as error:
            heap.left_out.append(LeftOut(code, error.cause))
    if not joined:
        first = "".join(f" ({file}: {reason})" for file, reason in heap.left_out[:1])
        raise FileError(f"there are no readable SAC or miniSEED records here{first}", name)
    notes += [f"Files not used: {listed(heap.unused, 5)}."] if heap.unused else []
    origin, tensor = choose_event(heap.events, joined, heap.header_origin, notes)
    return Recordings(
        tuple(joined),
        origin,
        catalogue=tensor,
        left_out=tuple(heap.left_out),
        notes=tuple(dict.fromkeys(notes)),
        name=name,
    )


def format_recordings(recordings: Recordings) -> dict[str, bytes]:
    """Give a SAC file for each channel, and a pole-zero file for each response.

    Parameters
    ----------
    recordings
        The channels and their responses.

    Returns
    -------
    dict
        The content of each file, by name.
    """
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
    events: list[Event] = field(default_factory=list)
    header_origin: Origin | None = None
    left_out: list[LeftOut] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    samples: int = 0

    def add(self, content: bytes, file: str) -> None:
        limits.check_count(len(content), limits.MAX_FILE_BYTES, f"bytes in {file}")
        epochs = read_seed(content, file)
        self.entries += responses.entries_from_epochs(epochs, file)
        content = plain_records(content, file)
        if (form := trace_format(content)) == "SAC":
            channel, origin = channels.parse_sac(content, file)
            self.header_origin = self.header_origin or origin
            self._add_pieces([channel])
        elif form == "miniSEED":
            self._add_pieces(channels.parse_miniseed(content, file))
        elif file.lower().endswith(_RECORD_SUFFIXES):
            raise FileError("this is neither SAC nor miniSEED", file)
        elif not (epochs or self._add_text(content, file)):
            self.unused.append(file)

    def _add_pieces(self, pieces: list[Channel]) -> None:
        for piece in pieces:
            self.pieces[piece.code].append(piece)
            self.samples += len(piece.samples)
        limits.check_count(self.samples, channels.MAX_SAMPLES, "samples")

    def _add_text(self, content: bytes, file: str) -> bool:
        """Whether the file is in any format that says something about the records."""
        if not _TEXT_FORMATS.search(content[:8000].replace(b"\0", b"")):
            return False
        document = open_document(content, file)
        has_sensors, has_events = is_inventory(document), is_catalogue(document)
        if has_sensors:
            self.entries += responses.entries_from_epochs(read_inventory(document), file)
        if has_events:
            self.events += parse_catalogue(document)
        if has_sensors or has_events:
            return True
        if any("half duration:" in line.lower() for line in document.lines[:100]):
            self.events += parse_cmtsolution(document)
        elif responses.is_pole_zero(document):
            self.entries += responses.parse_pole_zeros(document)
        else:
            return False
        return True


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
