"""An inversion under way, which can pass from a page to the same page reloaded."""

import threading
import time
from collections.abc import Iterable
from typing import Generic, TypeVar

Iterate = TypeVar("Iterate")

MAX_HISTORY = 1000


class Job(Generic[Iterate]):
    """A generator of iterates, and those it has given. It advances only when asked to."""

    def __init__(self, iterates: Iterable[Iterate]) -> None:
        self._steps = iter(iterates)
        self._turn = threading.Lock()
        self.history: list[Iterate] = []
        self.finished = False

    def advance(self, seconds: float) -> None:
        """Take one step, and more for as long as `seconds` lasts."""
        deadline = time.monotonic() + seconds
        with self._turn:
            for iterate in self._steps:
                self.history.append(iterate)
                if len(self.history) > MAX_HISTORY:
                    del self.history[1:-1:2]
                if time.monotonic() >= deadline:
                    return
            self.finished = True
