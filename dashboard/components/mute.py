"""Telling a visitor's change to a control from the page's own."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import param


class Mute:
    """Inside `with mute():` the page may set controls without calling their watchers back."""

    def __init__(self) -> None:
        self.active = False

    @contextmanager
    def __call__(self) -> Iterator[None]:
        before, self.active = self.active, True
        try:
            yield
        finally:
            self.active = before

    def watch(self, callback: Callable[[], object], *controls: param.Parameterized) -> None:
        """Call `callback` whenever the visitor changes the value of one of `controls`."""
        for control in controls:
            control.param.watch(lambda _: self.active or callback(), "value")
