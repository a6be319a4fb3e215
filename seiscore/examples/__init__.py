"""Worked examples and public field data."""

from seiscore.examples.field import (
    FIELD_SETS,
    copy_field_set,
    field_files,
    field_picks,
    is_available,
)

__all__ = ["FIELD_SETS", "copy_field_set", "field_files", "field_picks", "is_available"]
