"""Files in and out: one module per format, and the tolerant table reader that they share."""

from seiscore.io.export import format_table
from seiscore.io.models import format_model, parse_model, read_model, write_model
from seiscore.io.picks import format_picks, parse_picks, read_picks, write_picks

__all__ = [
    "format_model",
    "format_picks",
    "format_table",
    "parse_model",
    "parse_picks",
    "read_model",
    "read_picks",
    "write_model",
    "write_picks",
]
