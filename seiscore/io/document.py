"""From a path or uploaded bytes to lines of text, and from text to a file."""

import os
import re
import secrets
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from charset_normalizer import from_bytes

from seiscore import limits
from seiscore._arrays import Ints
from seiscore._words import listed
from seiscore.errors import FileError, InputError, LimitError
from seiscore.io.workbook import worksheet_lines

PathLike = str | os.PathLike[str]

FORMAT_VERSION = 1
VERSION_COMMENT = f"seiscore format {FORMAT_VERSION}"
# Lines at the top of a file that are searched for a header or a format's signature.
PREAMBLE_LINES = 500

_VERSION = re.compile(r'^[ "]{0,4}# ?seiscore format (\d{1,9})', re.IGNORECASE)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_ENCODINGS = ["utf_8", "utf_16", "utf_32", "cp1252", "latin_1"]
# Only these put zero bytes into text. Offered for other text, UTF-16 would often seem to suit it.
_WIDE_ENCODINGS = ["utf_16", "utf_32", "utf_16_le", "utf_16_be", "latin_1"]


@dataclass(frozen=True)
class Document:
    """The lines of one file, and `notes` of what its reader has assumed or left out so far."""

    name: str
    lines: list[str]
    notes: list[str] = field(default_factory=list)

    def error(self, cause: str, line: int | None = None) -> FileError:
        return FileError(cause, self.name, int(line) if line else None)

    def note_lines(self, what: str, lines: Sequence[int] | Ints) -> None:
        """Note `what` happened on `lines`, if there are any."""
        if count := len(lines):
            first = ", ".join(map(str, lines[:5]))
            rest = f" and {count - 5:,} more" if count > 5 else ""
            self.notes.append(f"{what}: line{'s' if count > 1 else ''} {first}{rest}.")

    def note_names(self, what: str, names: Iterable[str]) -> None:
        """Note `what` holds of `names`, if there are any."""
        if given := list(names):
            self.notes.append(f"{what}: {listed(given)}.")

    def as_utf8(self) -> bytes:
        """The text for another library's reader, without any claim to another encoding."""
        text = re.sub(r"^\s*<\?xml[^>]*>", "", "\n".join(self.lines))
        return text.encode(errors="replace")

    @contextmanager
    def naming_lines(self, lines: Ints) -> Iterator[None]:
        """Turn a complaint about a row into one about that row's line in the file."""
        try:
            yield
        except (FileError, LimitError):
            raise
        except InputError as error:
            raise self.error(error.cause, None if error.row is None else lines[error.row]) from None


def open_document(content: bytes | str, name: str) -> Document:
    """Decode text in any common encoding, or the table in an .xlsx workbook."""
    _check_size(len(content), name)
    if isinstance(content, bytes) and content.startswith(b"PK\x03\x04"):
        return Document(name, *worksheet_lines(content, name))
    if isinstance(content, bytes):
        encodings = _WIDE_ENCODINGS if 0 in content[:8] else _ENCODINGS
        # Tables are not prose: no share of symbols rules an encoding out, and valid UTF-8 wins.
        matches = from_bytes(content, threshold=100, cp_isolation=encodings)
        content = str(min(matches, key=lambda match: match.encoding != "utf_8"))
    text = content.replace("\ufeff", "").rstrip("\x00\x1a")
    if _CONTROL.search(text):
        raise FileError("this is a binary file, not text; save the table as CSV or .xlsx", name)
    if not text.strip():
        raise FileError("the file is empty", name)
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    limits.check_count(text.count("\n"), limits.MAX_FILE_LINES, f"lines in {name}")
    document = Document(name, text.split("\n"))
    _check_version(document)
    return document


def _check_size(size: int, name: str) -> None:
    limits.check_count(size, limits.MAX_FILE_BYTES, f"bytes in {name}")


def _check_version(document: Document) -> None:
    for number, line in enumerate(document.lines[:PREAMBLE_LINES], 1):
        if (stated := _VERSION.match(line)) and int(stated[1]) > FORMAT_VERSION:
            raise document.error(
                f"this file is in format {stated[1]}, and this seiscore reads up to format "
                f"{FORMAT_VERSION}; upgrade seiscore",
                number,
            )


def read_bytes(source: PathLike, limit: int | None = None) -> bytes:
    """The content of a file, unless it is over the size limit."""
    path, limit = Path(source), limit or limits.MAX_FILE_BYTES
    try:
        if path.is_dir():
            raise FileError("this is a folder; name a file in it", str(path))
        limits.check_count(path.stat().st_size, limit, f"bytes in {path.name}")
        with path.open("rb") as file:
            # A pipe has no size, so the read is bounded too.
            return file.read(limit + 1)
    except FileNotFoundError:
        raise FileError("there is no such file", str(path)) from None
    except OSError as error:
        raise FileError(f"cannot be read ({error.strerror})", str(path)) from None


def write_folder(files: Mapping[str, str | bytes], folder: Path) -> None:
    """Write each file under its name, making the folder if need be."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(f"cannot make this folder ({error.strerror})", str(folder)) from None
    for name, content in files.items():
        with suppress(OSError):  # If it cannot be made, writing the file says why.
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
        write_file(content, folder / name)


def write_text(text: str, destination: PathLike) -> None:
    write_file(text, destination)


def write_file(content: str | bytes, destination: PathLike) -> None:
    """Write bytes or UTF-8 text all at once, so that a failure spares any earlier file."""
    path = Path(destination).resolve()
    draft = path.parent / f".seiscore-{secrets.token_hex(6)}.tmp"
    try:
        try:
            draft.write_bytes(
                content.encode(errors="replace") if isinstance(content, str) else content
            )
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise FileError(f"cannot be written ({error.strerror})", str(destination)) from None
