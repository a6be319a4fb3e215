"""A catalogue too large to read at once, cut into pieces that each read as a file of its own."""

import mmap
import re
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import cast

import numpy as np

from seiscore import limits
from seiscore.errors import FileError
from seiscore.io.document import Document, PathLike, open_document, read_bytes
from seiscore.observations.earthquake_picks import EarthquakePicks
from seiscore.observations.events import Events

PIECE_BYTES = 8_000_000
_OPENING_BYTES = 100_000
_XML_EVENT = re.compile(rb"<(?:\w+:)?event[\s>]")
_XML_END = re.compile(rb"</(?:\w+:)?eventParameters\s*>")
_HASH_LINE = re.compile(rb"^[ \t]*#[ \t]*\d+[ \t]+\d", re.MULTILINE)
# An event of a Hypoinverse archive starts with its date and time.
_SUMMARY_LINE = re.compile(rb"^(?:19|20)\d{10}[ \d]{6}[ SsNn]", re.MULTILINE)
_AFTER_BLANK_LINE = re.compile(rb"(?<=\n)[ \t\r]*\n")
_LINE = re.compile(rb"(?<=\n)")
# The first row of a table: a line, other than a comment, with a time or a decimal number.
_ROW = re.compile(rb"^(?![ \t\"]*#).*\d[.:]\d", re.MULTILINE)


def read_large(source: PathLike) -> bytes:
    """The content of a file. A large one is mapped, so that only the piece in hand takes memory."""
    path = Path(source)
    if not path.is_file() or (size := path.stat().st_size) <= PIECE_BYTES:
        return read_bytes(source)
    limits.check_count(size, limits.MAX_CATALOGUE_BYTES, f"bytes in {path.name}")
    try:
        with path.open("rb") as file:
            return cast(bytes, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
    except OSError as error:
        raise FileError(f"cannot be read ({error.strerror})", str(path)) from None


def documents(content: bytes | str, name: str) -> Iterator[AbstractContextManager[Document]]:
    """Each piece, cut between events and under the file's own header.

    While a piece is open, an error names its line in the whole file. Workbooks and UTF-16 text
    are not cut.
    """
    opening = content[:_OPENING_BYTES]
    if (
        isinstance(opening, str)
        or isinstance(content, str)
        or len(content) <= PIECE_BYTES
        or b"\0" in opening
    ):
        yield nullcontext(open_document(content[:], name))
        return
    boundary, first, closing = _layout(content, opening)
    header, start, lines_before = opening[:first], first, 0
    while start < len(content):
        cut = boundary.search(content, start + PIECE_BYTES)
        stop = (
            cut.start()
            if cut and content[cut.start() : cut.start() + 1000].strip()
            else len(content)
        )
        body = content[start:stop]
        yield _opened(header + body + closing * (stop < len(content)), name, lines_before)
        start, lines_before = stop, lines_before + body.count(b"\n")


def _layout(content: bytes, opening: bytes) -> tuple[re.Pattern[bytes], int, bytes]:
    """What starts an event or a row, where the first one is, and what closes the file."""
    if event := _XML_EVENT.search(opening):
        ending = content[-_OPENING_BYTES:]
        end = _XML_END.search(ending)
        return _XML_EVENT, event.start(), ending[end.start() :] if end else b""
    if len(_SUMMARY_LINE.findall(opening)) > 2:
        return _SUMMARY_LINE, 0, b""
    if len(_HASH_LINE.findall(opening)) > 2:
        return _HASH_LINE, 0, b""
    if len(_AFTER_BLANK_LINE.findall(opening)) > 5 and opening.count(b",") < opening.count(b"\n"):
        return _AFTER_BLANK_LINE, 0, b""
    row = _ROW.search(opening)
    return _LINE, row.start() if row else 0, b""


@contextmanager
def _opened(content: bytes, name: str, lines_before: int) -> Iterator[Document]:
    try:
        yield open_document(content, name)
    except FileError as error:
        if error.line is None or not lines_before:
            raise
        raise FileError(error.cause, name, error.line + lines_before) from None


def joined_picks(parts: list[EarthquakePicks]) -> EarthquakePicks:
    """The picks of all pieces. Events that a reader numbered from 1 in each are numbered on."""
    if len(parts) == 1:
        return parts[0]
    if all(part.event[0] == "1" and part.event[-1] != "1" for part in parts[:2]) and _is_grouped(
        parts[0]
    ):
        parts, before = list(parts), 0
        for at, part in enumerate(parts):
            numbers, events = part.event.astype(int) + before, part.events
            events = events and replace(events, id=(events.id.astype(int) + before).astype(str))
            parts[at] = replace(part, event=np.array(numbers.astype(str).tolist()), events=events)
            before = max(numbers.max(), events.id.astype(int).max() if events else 0)

    def column(owners: list, name: str) -> np.ndarray:
        return np.concatenate([getattr(owner, name) for owner in owners])

    origins, events = [part.events for part in parts if part.events is not None], None
    if origins:
        place = (column(origins, name) for name in ("id", "time", "latitude", "longitude", "depth"))
        events = Events(*place, magnitude=column(origins, "magnitude"))
    return EarthquakePicks(
        *(column(parts, name) for name in ("event", "station", "phase", "time", "error")),
        weight=column(parts, "weight"),
        residual=column(parts, "residual"),
        events=events,
        name=parts[0].name,
        notes=tuple(dict.fromkeys(note for part in parts for note in part.notes)),
    )


def _is_grouped(picks: EarthquakePicks) -> bool:
    """Whether the events are numbers that never fall, unlike in a table sorted by station."""
    return bool(
        np.char.isdigit(picks.event).all() and (np.diff(picks.event.astype(int)) >= 0).all()
    )
