"""Run, Step, Cancel and replay for an inversion that yields its iterates."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Generic

import panel as pn
import panel_material_ui as pmui
import param

from dashboard.components.job import Iterate, Job
from dashboard.components.layout import stack
from dashboard.components.mute import Mute
from dashboard.components.runner import Runner
from dashboard.components.slider import LABEL_STYLE
from dashboard.components.text import Messages, set_text, text
from dashboard.theme import BUTTON, CONTROL

# Steps quicker than this (s) are taken together and only the last is drawn.
FRAME_SECONDS = 0.15


class RunControl(pn.viewable.Viewer, Generic[Iterate]):
    """Steps through `iterates()` off the event loop and passes iterates to `show`.

    `iterates` is called on the event loop, so it may read the page's settings; it returns a
    generator. `progress` gives an iterate's share of the run (0 to 1, or None if unknown) and a
    few words. Each step queues afresh, so the runs of different visitors take turns.

    `stepping` adds a Step button and a slider that replays `history`. With `every`, no iterate
    goes undrawn. `on_finished` is given the last iterate of a run that reaches its end.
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
        stepping: bool = False,
        every: bool = False,
        on_finished: Callable[[Iterate], object] | None = None,
    ) -> None:
        super().__init__()
        self._messages = messages
        self._iterates, self._show, self._progress = iterates, show, progress
        self._runner = Runner(messages, slow=True, background=True)
        self._frame = 0.0 if every else FRAME_SECONDS
        self._mute = Mute()
        self._shown: Iterate | None = None
        self.label, self.stepping, self.on_finished = label, stepping, on_finished
        self.job: Job[Iterate] | None = None
        self.by_visitor = False
        self._build_controls()
        messages.run_controls.append(self)

    def _build_controls(self) -> None:
        self.button = pmui.Button(
            label=self.label, on_click=self._toggle, **(BUTTON | {"variant": "contained"})
        )
        self.bar = pmui.LinearProgress(visible=False, sizing_mode="stretch_width", margin=(6, 0))
        self.status = text(visible=False)
        if self.stepping:
            self.step_button = pmui.Button(
                label="Step",
                description="Take one iteration; after the last, begin again.",
                on_click=lambda _: self.step(),
                **BUTTON,
            )
            self.replay = pmui.IntSlider(
                label="Replay iteration",
                end=1,
                disabled=True,
                sx=LABEL_STYLE,
                tags=["transient"],
                **(CONTROL | {"margin": 0}),
            )
            self._mute.watch(self._on_replay, self.replay)

    @property
    def history(self) -> list[Iterate]:
        """The iterates of the present run, from its start."""
        return [] if self.job is None else self.job.history

    def start(self) -> None:
        """Begin a run, abandoning any that is under way."""
        with self._messages.catching():
            self.resume(Job(self._iterates()))

    def adopt(self, job: Job[Iterate]) -> None:
        """Take over the job that this page, with these settings, had before it was reloaded."""
        with self._messages.catching():
            self._iterates()  # The page may prepare itself for a run in there.
            self.resume(job)

    def present(self, job: Job[Iterate]) -> None:
        """Show the end of a job that was run elsewhere, and offer to replay it."""
        self._runner.cancel()
        self.job, self.running = job, False
        self._advanced(job)

    def resume(self, job: Job[Iterate]) -> None:
        """Carry `job` on from where it is."""
        self._runner.cancel()
        self.job, self._shown = job, None
        self._set_state(True, "Starting…")
        self._request(job, 0.0)
        while self._runner.inline and self.running and self.job is job:
            self._request(job, self._frame)

    def step(self) -> None:
        """Take one iteration and pause."""
        with self._messages.catching():
            if self.job is None or self.job.finished:
                self.job = Job(self._iterates())
            self.running = False
            self._request(self.job, 0.0)

    def cancel(self) -> None:
        """Stop after the step in hand, keeping the last iterate shown."""
        if self.running:
            self._runner.cancel()
            self._set_state(False, "Cancelled before the end.")
            if not self.stepping:
                self.job = None

    def reset(self) -> None:
        """Forget the run, because what it started from has changed."""
        self._runner.cancel()
        self.job = None
        self._set_state(False, "")

    def _toggle(self, _: object) -> None:
        self.by_visitor = True
        (self.cancel if self.running else self.start)()

    def _request(self, job: Job[Iterate], seconds: float) -> None:
        self._runner.submit(
            partial(job.advance, seconds), lambda _: self._advanced(job), failed=self._failed
        )

    def _failed(self) -> None:
        self.job = None
        self._set_state(False, "Stopped by an error.")

    def _advanced(self, job: Job[Iterate]) -> None:
        if not job.history:
            self._set_state(False, "")
            return
        iterate, was_running = job.history[-1], self.running
        if iterate is not self._shown:
            self._draw(iterate)
        if self.job is not job or self.running != was_running:
            return
        share, words = self._progress(iterate)
        if job.finished:
            self._set_state(False, f"Finished. {words}")
            if self.on_finished is not None:
                self.on_finished(iterate)
        else:
            self._set_state(self.running, words, share)
            if self.running and not self._runner.inline:
                self._request(job, self._frame)

    def _draw(self, iterate: Iterate) -> None:
        self._shown = iterate
        self._show(iterate)

    def _on_replay(self) -> None:
        if not self.running and self.replay.value < len(self.history):
            iterate = self.history[self.replay.value]
            with pn.io.hold(), self._messages.catching():
                self._draw(iterate)
                set_text(self.status, self._progress(iterate)[1])

    def _set_state(self, running: bool, words: str, share: float | None = None) -> None:
        self.running = running
        self.button.label = "Cancel" if running else self.label
        self.bar.param.update(
            visible=running,
            variant="indeterminate" if share is None else "determinate",
            value=round(100 * min(share or 0, 1)),
        )
        set_text(self.status, words)
        if self.stepping:
            self._span_replay()

    def _span_replay(self) -> None:
        last = len(self.history) - 1
        self.replay.disabled = self.running or last < 1
        # Left alone during a run: the browser would echo a passing value back, late.
        if not self.replay.disabled:
            with self._mute():
                self.replay.param.update(end=last, value=last)

    def __panel__(self) -> pn.Column:
        if not self.stepping:
            return stack(self.button, self.bar, self.status)
        buttons = pn.Row(self.button, self.step_button, margin=0)
        return stack(buttons, self.bar, self.status, self.replay)
