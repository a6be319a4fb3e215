"""A page's calculation: its iterates, taken off the event loop, and the buttons that steer it."""

import math
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from dashboard.components.layout import stack
from dashboard.components.runner import Runner
from dashboard.components.text import Messages, set_text, text
from dashboard.frame.controls import LABEL_STYLE
from dashboard.theme import BUTTON, CONTROL
from seiscore.result import Result

# Steps quicker than this (s) are taken together and only the last is drawn.
FRAME_SECONDS = 0.15
MAX_HISTORY = 1000


class Job:
    """The iterates for some `arguments`, and those given so far. Several pages may share it."""

    def __init__(self, steps: Iterable[Result], arguments: Mapping[str, Any]) -> None:
        self._steps, self.arguments = iter(steps), arguments
        self._turn = threading.Lock()
        self.history: list[Result] = []
        self.finished = False
        self.error: Exception | None = None

    def advance(self, seconds: float) -> None:
        """Take one step, and more for as long as `seconds` lasts."""
        deadline = time.monotonic() + seconds
        with self._turn:
            if self.error is not None:
                raise self.error
            try:
                for step in self._steps:
                    self.history.append(step)
                    if len(self.history) > MAX_HISTORY:
                        del self.history[1:-1:2]
                    if time.monotonic() >= deadline:
                        return
            except Exception as error:
                self.error = error
                raise
            self.finished = True


class Run(param.Parameterized):
    """Advances one job at a time, and passes what it gives to `show(result, job)`.

    If `quick`, the first step of every job is shown even when a newer job waits, so that the plots
    follow a moving slider. Each later step queues afresh, so visitors' runs take turns.
    """

    running = param.Boolean()
    words = param.String()
    share = param.Number(default=None, allow_None=True)

    def __init__(
        self,
        messages: Messages,
        show: Callable[[Result, Job], object],
        failed: Callable[[], object],
        *,
        quick: bool,
    ) -> None:
        super().__init__()
        self._messages, self._show, self._failed = messages, show, failed
        self.quick = quick
        self._later = Runner(messages, slow=True)
        self._first = Runner(messages) if quick else self._later
        self.job: Job | None = None

    @property
    def inline(self) -> bool:
        """Whether runs are done at once, as in a notebook, so that no step is seen on the way."""
        return self._first.inline

    @property
    def history(self) -> list[Result]:
        return [] if self.job is None else self.job.history

    def start(self, job: Job, patience: float = 0.0) -> None:
        """Run `job` to its end, abandoning any other."""
        self._later.cancel()
        self.job = job
        with self._first.guarding(partial(self._fail, job)):
            self.param.update(running=True, words="Starting…", share=None)
            if job.finished:
                self._first.cancel()
                self._advanced(job)
                return
        if self.running:
            self._request(self._first, job, math.inf if self.inline else 0.0, patience)

    def step(self, job: Job) -> None:
        """Take one step of `job`, and pause."""
        self.stop("")
        self.job = job
        self._request(self._later, job, 0.0)

    def stop(self, words: str) -> None:
        self._first.cancel()
        self._later.cancel()
        self.param.update(running=False, words=words)

    def replay(self, number: int) -> None:
        if self.job is not None and not self.running and number < len(self.history):
            self._show(self.history[number], self.job)
            self.words = self.history[number].step_report()[1]

    def _request(self, runner: Runner, job: Job, seconds: float, patience: float = 0.0) -> None:
        work, failed = partial(job.advance, seconds), partial(self._fail, job)
        runner.submit(work, lambda _: self._advanced(job), failed=failed, patience=patience)

    def _fail(self, job: Job) -> None:
        if job is self.job:
            self.param.update(running=False, words="Stopped by an error.")
            self._failed()
        else:  # Its settings have since been changed.
            self._messages.clear_error()

    def _advanced(self, job: Job) -> None:
        finished, step = job.finished, job.history[-1]
        self._show(step, job)
        if job is not self.job:
            return
        share, words = step.step_report()
        running = self.running and not finished
        self.param.update(running=running, words="Finished. " * finished + words, share=share)
        if running:
            self._request(self._later, job, FRAME_SECONDS)


def run_buttons(
    run: Run, toggle: Callable[[], object], step: Callable[[], object] | None, label: str
) -> pn.Column:
    """Run or Cancel, with progress; given `step`, also Step and a slider that replays the run."""
    button = pmui.Button(on_click=lambda _: toggle(), **(BUTTON | {"variant": "contained"}))
    bar = pmui.LinearProgress(sizing_mode="stretch_width", margin=(6, 0))
    status, buttons = text(), pn.Row(button, margin=0)
    view, replay = stack(buttons, bar, status), None
    if step is not None:
        tip = "Take one iteration; after the last, begin again."
        buttons.append(
            pmui.Button(label="Step", description=tip, on_click=lambda _: step(), **BUTTON)
        )
        replay = pmui.IntSlider(
            label="Replay iteration", sx=LABEL_STYLE, **(CONTROL | {"margin": 0})
        )
        replay.param.watch(
            lambda event: None if replay.disabled else run.replay(event.new), "value"
        )
        view.append(replay)
    counted = [(None, 0)]

    def follow(*_: object) -> None:
        # While a slider moves, each run is over before its Cancel button could be pressed.
        if run.quick and run.running and all(each.status == "finished" for each in run.history):
            return
        button.label = "Cancel" if run.running else label
        variant = "indeterminate" if run.share is None else "determinate"
        bar.param.update(
            visible=run.running, variant=variant, value=round(100 * min(run.share or 0, 1))
        )
        set_text(status, run.words)
        last = len(run.history) - 1
        if replay is not None and (run.running or counted != [(run.job, last)]):
            replay.disabled = True
            # Left alone during a run: the browser would echo a passing value back, late.
            if not run.running and last > 0:
                counted[:] = [(run.job, last)]  # type: ignore[list-item]
                replay.param.update(end=last, value=last)
                replay.disabled = False

    run.param.watch(follow, ["running", "words", "share"], onlychanged=False)
    follow()
    return view
