"""A worked case of any method."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, eq=False)
class Example:
    """The method's inputs by name, and the settings that suit them.

    A synthetic case has the `truth` that made it, and field data have their makers' `credit`.
    """

    data: Mapping[str, Any]
    settings: Mapping[str, Any] = field(default_factory=dict)
    truth: Any = None
    credit: str = ""
