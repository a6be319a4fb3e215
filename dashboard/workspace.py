"""What one visitor carries from page to page, found by a random key kept in their browser."""

import re
import secrets
import time
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass, field

import pandas as pd

from seiscore import Model, Picks
from seiscore.observations import Seismograms

MAX_WORKSPACES = 200
MAX_IDLE_SECONDS = 12 * 3600


@dataclass
class Workspace:
    """What the visitor last loaded or made. Pages assign to these, and start from them.

    `files` has raw uploads by route and name; `profiles` the 1-D results of each method, by label;
    `tables` other results in km, s and km/s, such as "envelope" and "layers".
    """

    picks: Picks | None = None
    model: Model | None = None
    records: Seismograms | None = None
    files: dict[str, dict[str, bytes]] = field(default_factory=dict)
    profiles: dict[str, Model] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)

    @property
    def is_empty(self) -> bool:
        return not any(vars(self).values())


def visitor_key(cookie: str | None) -> str:
    """The key in a browser's cookie, or a new one if it holds none."""
    return cookie if cookie and re.fullmatch("[0-9a-f]{32}", cookie) else secrets.token_hex(16)


class WorkspaceStore:
    """Workspaces in memory, bounded in number and in the time since a page last opened them."""

    def __init__(
        self,
        capacity: int = MAX_WORKSPACES,
        max_idle: float = MAX_IDLE_SECONDS,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._capacity = capacity
        self._max_idle = max_idle
        self._clock = clock
        self._entries: OrderedDict[str, tuple[float, Workspace]] = OrderedDict()

    def open(self, key: str) -> Workspace:
        """The workspace of `key`; an empty one if it is new or has expired."""
        now = self._clock()
        for idle in [k for k, (seen, _) in self._entries.items() if now - seen > self._max_idle]:
            del self._entries[idle]
        _, workspace = self._entries.pop(key, (now, Workspace()))
        if len(self._entries) >= self._capacity:
            del self._entries[self._least_missed()]
        self._entries[key] = (now, workspace)
        return workspace

    def _least_missed(self) -> str:
        """Empty workspaces go first, so that passers-by cannot push out anyone's work."""
        empty = (key for key, (_, workspace) in self._entries.items() if workspace.is_empty)
        return next(empty, next(iter(self._entries)))
