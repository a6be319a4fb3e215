"""Titled lists as plain text."""

from collections.abc import Mapping, Sequence


def bulleted(parts: Mapping[str, Sequence[str]]) -> str:
    """Each title over its lines. A title with no lines is left out."""
    return "\n\n".join(
        "\n• ".join([f"{title}:", *lines]) for title, lines in parts.items() if lines
    )
