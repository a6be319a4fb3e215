"""Taking apart the lines of a program's own format, where each value has its place."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePath

from seiscore.io.document import Document
from seiscore.io.rows import preamble


def number(text: str) -> float:
    """A finite number, perhaps with a decimal comma or a Fortran exponent."""
    value = float(text.strip().lower().replace(",", ".").replace("d", "e").replace("−", "-"))
    if "_" in text or not math.isfinite(value):
        raise ValueError(text)
    return value


def opening_lines(document: Document) -> list[str]:
    """The part of a file by which its format is recognised."""
    return [line[:300] for _, line in preamble(document.lines)]


@contextmanager
def expecting(document: Document, line: int, what: str) -> Iterator[None]:
    """Turn a failure to take a line apart into a message that says `what` it should hold."""
    try:
        yield
    except (ValueError, IndexError, OverflowError):
        found = document.lines[line - 1].strip()[:60]
        raise document.error(f"expected {what}, but found {found!r}", line) from None


def label(document: Document) -> str:
    return PurePath(document.name).stem or document.name
