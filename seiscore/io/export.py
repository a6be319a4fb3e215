"""CSV text that is safe to open in a spreadsheet and reads back as it was written."""

import re
from collections.abc import Iterable
from numbers import Real

import numpy as np
import pandas as pd

from seiscore._arrays import Floats
from seiscore.io.document import VERSION_COMMENT

# What starts a formula in a spreadsheet or a comment in a table, and the escape itself.
_RISKY = r"[\s=+\-@＝＋－＠#%!/']"
_NEEDS_ESCAPE = re.compile(_RISKY)
_ESCAPED = re.compile(f"'(?={_RISKY})")
_NEEDS_QUOTES = re.compile(r'[",;|#!\s]|//')
# A spreadsheet may be set to split on any of these, and then starts a new cell inside our text.
_AFTER_SEPARATOR = re.compile(r"""([,;\t\r\n])(?=[ "]{0,20}[=+\-@'])""")
_ESCAPED_AFTER_SEPARATOR = re.compile(r"""([,;\t\r\n])'(?=[ "]{0,20}[=+\-@'])""")


def escape_text(text: str) -> str:
    """Put an apostrophe before whatever a spreadsheet would take for a formula."""
    text = _AFTER_SEPARATOR.sub(r"\1'", text)
    return f"'{text}" if _NEEDS_ESCAPE.match(text) else text


def unescape_text(text: str) -> str:
    if "'" not in text:
        return text
    return _ESCAPED_AFTER_SEPARATOR.sub(r"\1", text[1:] if _ESCAPED.match(text) else text)


def comment_lines(comments: Iterable[str]) -> list[str]:
    """The format version, then each comment on a line of its own."""
    flat = (" ".join(comment.split()) for comment in (VERSION_COMMENT, *comments))
    return ["# " + _AFTER_SEPARATOR.sub(r"\1'", comment) for comment in flat]


def scaled(values: Floats, factor: float) -> Floats:
    """`values` in another unit, without the stray last digit that multiplying leaves."""
    if factor == 1:
        return values
    return np.array([float(f"{value:.15g}") for value in (values * factor).tolist()])


def format_table(frame: pd.DataFrame, *, comments: Iterable[str] = ()) -> str:
    """Give a table as CSV text that is safe to open in a spreadsheet.

    Numbers keep every digit, infinity is `inf` and a missing value is blank. Text that a
    spreadsheet would run as a formula gains an apostrophe, which the table reader removes.

    Parameters
    ----------
    frame
        The table. Its index is left out.
    comments
        Lines to put above it.

    Returns
    -------
    str
        The table, under a line with the format version.
    """
    columns = [map(_format_cell, [str(name), *values.tolist()]) for name, values in frame.items()]
    rows = map(",".join, zip(*columns, strict=True))
    return "\n".join([*comment_lines(comments), *rows, ""])


def _format_cell(value: object) -> str:
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, float | Real):
        return "" if value != value else str(value)
    text = escape_text(value.isoformat() if isinstance(value, pd.Timestamp) else str(value))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
