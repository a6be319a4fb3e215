"""Worked examples and public field data."""

from seiscore.examples.field import FIELD_SETS, fetch, field_picks, is_available

__all__ = ["FIELD_SETS", "fetch", "field_picks", "is_available"]
