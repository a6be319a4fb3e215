"""Work that runs off the event loop, where only the newest request counts."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import partial
from threading import Event
from typing import Any, TypeVar

import panel as pn
from bokeh.document import Document
from panel.io.state import set_curdoc
from tornado.ioloop import IOLoop

from dashboard.components.text import Messages
from seiscore import SeiscoreError

Result = TypeVar("Result")
Post = Callable[[Callable[[], None]], object]

# Every visitor shares both. Apart, so that no slider waits behind an inversion.
QUICK_POOL = ThreadPoolExecutor(4, "quick")
SLOW_POOL = ThreadPoolExecutor(2, "slow")
_LONGEST_BUILD_SECONDS = 2.0

_FAULT = "This calculation failed through a fault in seiscore. The server's log has the details."


def is_served() -> bool:
    """Whether this is a visitor's page on a server, and not one in a notebook or a test."""
    return pn.state.curdoc is not None and pn.state.curdoc.session_context is not None


def _post_to_session(document: Document, callback: Callable[[], None]) -> None:
    def call() -> None:
        with set_curdoc(document):
            if pn.state.loaded:
                callback()
            else:
                # Changes made while the browser is still drawing the page never reach it.
                pn.state.onload(partial(document.add_next_tick_callback, call))

    document.add_next_tick_callback(call)


def _find_event_loop() -> Post | None:
    """How another thread hands a callback to this page; None where work should run inline.

    That includes a notebook, which loses whatever is sent before its output has been drawn.
    """
    if is_served():
        # Through the loop, so that the document is only ever touched from its own thread.
        return partial(IOLoop.current().add_callback, _post_to_session, pn.state.curdoc)
    return None


def _once_built(work: Callable[[], Result]) -> Callable[[], Result]:
    """While a page is being built, `work` would only take turns with it and delay its arrival."""
    if not is_served() or pn.state.loaded:
        return work
    built = Event()
    IOLoop.current().add_callback(built.set)

    def later() -> Result:
        built.wait(_LONGEST_BUILD_SECONDS)
        return work()

    return later


class Runner:
    """Runs one piece of work at a time. A request made meanwhile replaces any still waiting.

    Results are shown in the order asked for, so a stale one never replaces a newer one. A quick
    runner shows each, which lets plots follow a moving slider; a `slow` one drops a result that is
    already out of date. A `SeiscoreError` goes to `messages`, and the page keeps what it showed.
    """

    def __init__(
        self,
        messages: Messages,
        *,
        slow: bool = False,
        post: Post | None = None,
    ) -> None:
        self._messages = messages
        self._slow = slow
        self._pool: Executor = SLOW_POOL if slow else QUICK_POOL
        self._post = post or _find_event_loop()
        self._running: Future[Any] | None = None
        self._waiting: Callable[[], None] | None = None
        self._wanted = False
        self._closed = False
        if is_served():
            pn.state.on_session_destroyed(lambda _: self.close())

    @property
    def inline(self) -> bool:
        """Whether `submit` does the work itself, there being no event loop to keep free."""
        return self._post is None

    @property
    def busy(self) -> bool:
        return self._running is not None

    def submit(
        self,
        work: Callable[[], Result],
        show: Callable[[Result], object],
        *,
        failed: Callable[[], object] | None = None,
        patience: float = 0.0,
    ) -> None:
        """Call `work` on a thread, then `show(result)` or `failed()` on the event loop.

        `work` must not touch widgets or plots. A result that comes within `patience` seconds is
        shown before this returns, which is how a page opens already solved.
        """
        if self._closed:
            return
        if self.inline:
            self._deliver(work, show, failed)
        elif self.busy:
            self._waiting = partial(self.submit, work, show, failed=failed)
            self._wanted &= not self._slow
        else:
            self._wanted = True
            self._running = future = self._pool.submit(work if patience else _once_built(work))
            finish = partial(self._finish, future, show, failed)
            if patience and wait([future], patience).done:
                finish()
            else:
                future.add_done_callback(lambda _: self._hand_back(finish))

    def cancel(self) -> None:
        """Forget what is waiting, and ignore the result of what is running."""
        self._waiting = None
        self._wanted = False
        if self._running is not None:
            self._running.cancel()

    def close(self) -> None:
        """Cancel, and take no more work."""
        self._closed = True
        self.cancel()

    def _hand_back(self, finish: Callable[[], None]) -> None:
        if self._post is not None and not self._closed:
            self._post(finish)

    def _finish(
        self,
        future: Future[Result],
        show: Callable[[Result], object],
        failed: Callable[[], object] | None,
    ) -> None:
        try:
            if self._wanted:
                self._deliver(future.result, show, failed)
        finally:
            waiting, self._waiting, self._running = self._waiting, None, None
            if waiting is not None:
                waiting()

    def _deliver(
        self,
        outcome: Callable[[], Result],
        show: Callable[[Result], object],
        failed: Callable[[], object] | None,
    ) -> None:
        with self.guarding(failed):
            show(outcome())

    @contextmanager
    def guarding(self, failed: Callable[[], object] | None) -> Iterator[None]:
        """Show any error and call `failed`. A fault is then raised again, for the log."""
        with pn.io.hold():
            try:
                yield
            except Exception as error:
                expected = isinstance(error, SeiscoreError)
                self._messages.show_error(str(error) if expected else _FAULT)
                if failed is not None:
                    failed()
                if not expected:
                    raise
