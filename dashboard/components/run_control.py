"""Run, progress and Cancel for an inversion that yields its iterates."""

from collections.abc import Callable, Iterable, Iterator
from typing import Generic, TypeVar

import panel as pn
import panel_material_ui as pmui
import param

from dashboard.components.layout import stack
from dashboard.components.runner import Runner
from dashboard.components.text import Messages, set_text, text
from dashboard.theme import BUTTON

Iterate = TypeVar("Iterate")


class RunControl(pn.viewable.Viewer, Generic[Iterate]):
    """Steps through `iterates()` off the event loop and passes each iterate to `show`.

    `iterates` is called on the event loop, so it may read the page's settings; it returns a
    generator. `progress` gives an iterate's share of the run (0 to 1, or None if unknown) and a
    few words. Each step queues afresh, so the runs of different visitors take turns.
    """

    running = param.Boolean(default=False)

    def __init__(
        self,
        messages: Messages,
        iterates: Callable[[], Iterable[Iterate]],
        show: Callable[[Iterate], object],
        progress: Callable[[Iterate], tuple[float | None, str]],
        *,
        label: str = "Run",
    ) -> None:
        super().__init__()
        self._messages = messages
        self._iterates, self._show, self._progress = iterates, show, progress
        self._runner = Runner(messages, slow=True)
        self._label = label
        self.button = pmui.Button(
            label=label, on_click=self._toggle, **(BUTTON | {"variant": "contained"})
        )
        self.bar = pmui.LinearProgress(visible=False, sizing_mode="stretch_width", margin=(6, 0))
        self.status = text(visible=False)

    def start(self) -> None:
        """Begin a run, abandoning any that is under way."""
        with self._messages.catching():
            steps = iter(self._iterates())
            self._runner.cancel()
            self._set_state(True, "Starting…")
            if self._runner.inline:
                while self.running:
                    self._step(steps)
            else:
                self._step(steps)

    def cancel(self) -> None:
        """Stop after the step in hand, keeping the last iterate shown."""
        if self.running:
            self._runner.cancel()
            self._set_state(False, "Cancelled before the end.")

    def _toggle(self, _: object) -> None:
        (self.cancel if self.running else self.start)()

    def _step(self, steps: Iterator[Iterate]) -> None:
        self._runner.submit(
            lambda: next(steps, None),
            lambda iterate: self._advance(steps, iterate),
            failed=lambda: self._set_state(False, "Stopped by an error."),
        )

    def _advance(self, steps: Iterator[Iterate], iterate: Iterate | None) -> None:
        if iterate is None:
            self._set_state(False, f"Finished. {self.status.object}")
            return
        self._show(iterate)
        if self.running:
            share, words = self._progress(iterate)
            self._set_state(True, words, share)
            if not self._runner.inline:
                self._step(steps)

    def _set_state(self, running: bool, words: str, share: float | None = None) -> None:
        self.running = running
        self.button.label = "Cancel" if running else self._label
        self.bar.param.update(
            visible=running,
            variant="indeterminate" if share is None else "determinate",
            value=round(100 * min(share or 0, 1)),
        )
        set_text(self.status, words)

    def __panel__(self) -> pn.Column:
        return stack(self.button, self.bar, self.status)
