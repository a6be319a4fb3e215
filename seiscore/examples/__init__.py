"""Worked examples and public field data."""
