"""A page's state as the code in a link, and an edited example as its differences."""

import base64
import json
import zlib
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

import numpy as np

from seiscore.errors import InputError

LINK_FORMAT = 2
MAX_LINK_CHARACTERS = 7_000
_MAX_UNPACKED_BYTES = 200_000


def to_link(state: Mapping[str, Any]) -> str:
    """The value of `?view=` that reproduces `state`."""
    packed = zlib.compress(json.dumps(state, separators=(",", ":")).encode(), 9)
    code = f"{LINK_FORMAT}{base64.urlsafe_b64encode(packed).decode().rstrip('=')}"
    if len(code) > MAX_LINK_CHARACTERS:
        raise InputError("These edits are too many for a link; save the workspace instead.")
    return code


def from_link(code: str) -> tuple[int, dict[str, Any]]:
    """A link's format, and what it holds."""
    try:
        if not 1 <= int(code[:1]) <= LINK_FORMAT or len(code) > MAX_LINK_CHARACTERS:
            raise ValueError(code[:1])
        packed = base64.urlsafe_b64decode(code[1:] + "===")
        held = json.loads(zlib.decompressobj().decompress(packed, _MAX_UNPACKED_BYTES))
        return int(code[0]), dict(held)
    except (ValueError, TypeError, RecursionError, zlib.error):
        raise InputError(
            "This link is cut short or from a later seiscore, so the page opened without it."
        ) from None


def differences(example: Any, edited: Any) -> dict[str, Any]:
    """By field, the new values; or for an array of the same length, the changed rows and values."""
    changes: dict[str, Any] = {}
    for name in (each.name for each in fields(example)):
        then, now = getattr(example, name), getattr(edited, name)
        if not isinstance(now, np.ndarray):
            if isinstance(now, Mapping | float | None) and (np.ndim(then) or then != now):
                changes[name] = now
        elif np.shape(then) != now.shape or now.ndim > 1:
            changes |= {} if np.array_equal(then, now) else {name: now.tolist()}
        elif len(rows := np.flatnonzero((then != now) & ((then == then) | (now == now)))):
            changes[name] = {"rows": rows.tolist(), "values": now[rows].tolist()}
    return changes


def with_differences(example: Any, changes: Mapping[str, Any]) -> Any:
    given = {}
    for name, change in changes.items():
        then = getattr(example, name)
        if name in ("name", "units", "notes"):
            raise KeyError(name)
        if isinstance(then, np.ndarray) and isinstance(change, Mapping):
            given[name] = then.astype(object if then.dtype.kind == "U" else then.dtype)
            given[name][np.array(change["rows"], dtype=np.uintp)] = change["values"]
        else:
            given[name] = change
    return replace(example, **given)
