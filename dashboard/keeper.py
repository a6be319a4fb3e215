"""Keeps a served page's view in the visitor's workspace, and brings it back."""

import hashlib
import time
from collections.abc import Iterator
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import panel as pn
from bokeh.document import Document
from panel.io.state import set_curdoc

from dashboard import view
from dashboard.pages.base import Page
from dashboard.routes import route_named
from dashboard.workspace import Visitor
from seiscore import SeiscoreError

_CAPTURE_DELAY_MS = 700
_POLL_MS = 30
_MOST_SECONDS_PER_SETTING = 120
_DIGESTS: WeakKeyDictionary[Any, str] = WeakKeyDictionary()


class Keeper:
    """A view is kept for as long as the workspace's data that the page reads stay the same."""

    def __init__(self, page: Page, visitor: Visitor, document: Document) -> None:
        self._page, self._visitor, self._document = page, visitor, document
        self._due = self._restoring = self._used = False
        visitor.flush[id(self)] = self._capture
        document.on_change(self._on_change)
        # Panel sends held changes past the document's callbacks, so results announce themselves.
        page.messages.on_result = self._capture_soon
        for words in (page.answer, page.messages.notes):
            words.param.watch(self._capture_soon, "object")
        document.on_session_destroyed(self._on_end)

    def open(self, link: str | None) -> None:
        """Show the view in `link`, or else the one that the visitor left."""
        page, visitor = self._page, self._visitor
        saved = visitor.workspace.views.get(page.route)
        try:
            if link:
                self._restore(view.from_link(link), {})
            elif saved and saved.get("basis") == self._basis():
                self._restore(saved, visitor.jobs.get(page.route, {}))
        except SeiscoreError as error:
            page.messages.show_notice(str(error))

    def _restore(self, saved: view.View, jobs: dict[str, Any]) -> None:
        steps = view.restore(self._page, saved, jobs)
        next(steps)
        self._page.touched.update(dict.fromkeys(saved["settings"]))
        self._restoring = self._used = True
        # Changes made before the browser has drawn the page could be lost on the way.
        pn.state.onload(partial(self._continue, steps, time.monotonic()))

    def _continue(self, steps: Iterator[None], since: float) -> None:
        runners = self._page.messages.runners
        with set_curdoc(self._document):
            while self._restoring:
                busy = any(runner.busy for runner in runners)
                if busy and time.monotonic() - since < _MOST_SECONDS_PER_SETTING:
                    later = partial(self._continue, steps, since)
                    self._document.add_timeout_callback(later, _POLL_MS)
                    return
                self._restoring, since = False, time.monotonic()
                with pn.io.hold():
                    self._restoring = next(steps, False) is None
        self._capture_soon()

    def _on_change(self, event: Any) -> None:
        if event.setter is None or not hasattr(event, "model"):
            return
        changed = getattr(event, "attr", "data")
        if changed == "value" and (label := getattr(event.model, "label", None)):
            self._page.touched.pop(label, None)
            self._page.touched[label] = None
        if changed in ("value", "data"):
            self._capture_soon()

    def _capture_soon(self, *_: object) -> None:
        if not self._due:
            self._due = True
            self._document.add_timeout_callback(self._capture, _CAPTURE_DELAY_MS)

    def _capture(self) -> None:
        due, self._due = self._due, False
        if not due or self._restoring:
            return
        page, visitor = self._page, self._visitor
        now = view.capture(page, page.touched)
        started = any(run.by_visitor for run in page.messages.run_controls)
        if self._used or page.touched or now["edits"] or started:
            self._used = True
            visitor.workspace.views[page.route] = now | {"basis": self._basis()}
            visitor.jobs[page.route] = {
                run.label: run.job
                for run in page.messages.run_controls
                if run.running or (run.job is not None and run.job.finished)
            }
        visitor.changed = True

    def _basis(self) -> list[str]:
        reads = route_named(self._page.route).reads
        return [_digest(getattr(self._visitor.workspace, name)) for name in reads]

    def _on_end(self, _: object) -> None:
        del self._visitor.flush[id(self)]
        self._visitor.changed = True


def _digest(data: Any) -> str:
    """A short mark of the numbers in picks, a model or records."""
    if data is None:
        return ""
    if data not in _DIGESTS:
        digest = hashlib.sha256()
        for _, values in sorted(vars(data).items()):
            if isinstance(values, np.ndarray):
                digest.update(values.tobytes())
        _DIGESTS[data] = digest.hexdigest()[:16]
    return _DIGESTS[data]
