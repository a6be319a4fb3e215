"""The page of a method. As it stands it is a plain page for any record; subclasses refine it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, ClassVar
from weakref import WeakKeyDictionary

import pandas as pd
import panel as pn

from dashboard.components import layout
from dashboard.components.table import new_table, no_rows
from dashboard.frame.downloads import File
from dashboard.frame.page import Page
from dashboard.frame.picks_source import PicksSource
from dashboard.frame.run import Job, Run, run_buttons
from dashboard.frame.sources import FilesSource, Source
from seiscore import Model, SeiscoreError, Workspace, read_picks
from seiscore.plots import main_figures, with_status
from seiscore.plots.figure import Figure
from seiscore.registry.record import Input, Method
from seiscore.reports.document import Report, report_of
from seiscore.reports.script import input_files, python_script
from seiscore.result import Files, Result, bulleted, cell_text
from seiscore.settings import Setting, same, settings_of

# s. Long enough for a quick result, and short enough not to hold up the server.
OPENING_PATIENCE = 0.2
MAX_ROWS_SHOWN = 2_000

# An example with its own settings is solved once for everyone, and a reloaded page carries on.
_EXAMPLE_JOBS: dict[tuple[type, str], Job] = {}
_JOBS: WeakKeyDictionary[Workspace, dict[str, Job]] = WeakKeyDictionary()


class MethodPage(Page):
    """Whenever `arguments()` change, the `method` runs again and sets `result`.

    On a `quick` page the first step follows a moving slider. A page that is not `automatic`
    solves new data at once, but waits for its Run button when a setting changes.
    """

    method: ClassVar[Method]
    # The same, since a setting named "method" takes that name over.
    record: ClassVar[Method]
    quick: ClassVar[bool] = False
    automatic: ClassVar[bool] = True
    hint: ClassVar[str] = ""

    @classmethod
    def declarations(cls) -> dict[str, Setting]:
        if isinstance(named := getattr(cls, "method", None), Method):
            cls.record = named
        if not hasattr(cls, "record"):
            return {}
        cls.route = cls.record.name
        return settings_of(cls.record.settings) | super().declarations()

    @classmethod
    def input_names(cls) -> Sequence[str]:
        return [each.name for each in cls.record.inputs] if hasattr(cls, "record") else []

    def __init__(self, **given: Any) -> None:
        super().__init__(**given)
        self.run = Run(self.messages, self._show, self._fail, quick=self.quick)
        # After the run's buttons, which a fault in the view must not leave on Cancel.
        self.run.param.watch(self._on_running, "running", precedence=1)
        self._asked: Mapping[str, Any] | None = None
        self.solved_with: Mapping[str, Any] = {}
        self._update({"data"}, OPENING_PATIENCE * self.quick)

    @classmethod
    def warm_up(cls) -> None:
        """Compile the method, solve the opening example and render its plots, once for everyone."""
        _ = cls().main

    # What a subclass may refine.

    def make_sources(self) -> Sequence[Source]:
        return [self._source_for(each) for each in self.record.inputs]

    def arguments(self) -> dict[str, Any]:
        """What the method is called with: the data, and the settings that are not defaults.

        An object in it must stay the same object for as long as it is unchanged.
        """
        data = {each.name: getattr(self, each.name) for each in self.record.inputs}
        declared = settings_of(self.record.settings)
        settings = {name: getattr(self, name) for name in declared}
        return {name: value for name, value in data.items() if value is not None} | {
            name: value
            for name, value in settings.items()
            if not same(value, declared[name].default)
        }

    def steps(self, arguments: Mapping[str, Any]) -> Iterator[Result]:
        """A generator of the results to show. It runs off the event loop: leave the page alone."""
        return self.record.steps(**arguments)

    def for_other_pages(self) -> Mapping[str, Model | pd.DataFrame]:
        """What a final result from the visitor's own or field data leaves in the workspace."""
        return {}

    def answer_text(self) -> str:
        return self.result.sentence()

    def headlines(self) -> Sequence[str]:
        return self.result.headlines()

    def controls(self) -> Sequence[Any]:
        shown = [
            each for each in self.declared.values() if each.kind != "object" and not each.parse
        ]
        parts = [layout.heading("Data"), *(source.view() for source in self.sources.values())]
        usual = sorted((each for each in shown if not each.advanced), key=lambda each: each.group)
        for group, settings in groupby(usual, lambda each: each.group):
            parts += [layout.heading(group or "Settings"), *map(self._plain_control, settings)]
        rare = [each for each in shown if each.advanced]
        folds = [self.fold("More settings", lambda: list(map(self._plain_control, rare)))]
        return [*parts, *folds * bool(rare), self.run_buttons()]

    def plots(self) -> pn.viewable.Viewable:
        def figure(number: int) -> Figure | None:
            return next(iter(main_figures(self.result.marked("finished"))[number:]), None)

        return layout.plot_grid(
            ["first second", "first side"],
            "3fr 2fr",
            "1fr 1fr",
            first=self.plot("first", partial(figure, 0)),
            second=self.plot("second", partial(figure, 1)),
            side=self.tabs({"Details": self.details, "Table": self.table}),
        )

    def files(self) -> Files:
        """The "Results" download: the result's files, its data, and the lines that repeat it."""
        script = {f"{self.route}.py": self.script()}
        return self.shown.files() | input_files(self.record, self.solved_with) | script

    def script(self) -> str:
        return python_script(self.record, self.solved_with)

    def downloads(self) -> Mapping[str, File]:
        return {
            "Table": (f"{self.route}.csv", lambda: self.shown.csv(self._main_table())),
            "Results": (f"{self.route}.zip", self.files),
            "Python": (f"{self.route}.py", self.script),
        }

    def report(self) -> Report:
        answer = " ".join([self.sentence(), *self.headlines()])
        return replace(report_of(self.shown, self.solved_with), answer=answer, script=self.script())

    # Parts for a view.

    def details(self) -> pn.pane.Str:
        """The result's assumptions and notes."""
        look = {"styles": {"overflow-y": "auto"}, "sizing_mode": "stretch_both"}
        return self.words(lambda: self.reword(bulleted(self.result.details())), **look)

    def table(self, title: str | None = None) -> pn.widgets.Tabulator:
        """One of the result's tables; by default, the main one."""
        look: dict[str, Any] = {"text_align": "right", "header_align": "right"}
        table = new_table(disabled=True, selectable=False, layout="fit_data_stretch", **look)

        def fill() -> None:
            frame = self._main_table(title) if self.has_result() else no_rows(table)
            table.value = frame.head(MAX_ROWS_SHOWN).map(cell_text)

        self.follow(fill, ["result"])
        return table

    def run_buttons(self, label: str = "Run", *, stepping: bool = False) -> pn.Column:
        """Run or Cancel with a progress bar; if `stepping`, also Step and a replay slider."""
        toggle = lambda: self.cancel() if self.run.running else self.solve()  # noqa: E731
        # Not `self.step`, which on some pages is a setting.
        step = partial(self._launch, self.run.step) if stepping else None
        return run_buttons(self.run, toggle, step, label)

    # Running.

    @property
    def shown(self) -> Any:
        """`result`, marked as out of date while its successor is being found."""
        return self.result if self.solved_with is self._asked else self.result.marked("out of date")

    @property
    def truth(self) -> Any:
        """What made the data on show, if they are a synthetic example."""
        example = self.source.example if self.sources else None
        return example and example.truth

    def from_other_pages(self) -> dict[str, Any]:
        """The profiles and tables that any method made from the data on show, by label."""
        return self.workspace.results_of(self.key)

    def solve(self) -> None:
        """Run the method now, or carry on a run that was paused."""
        self._launch(self.run.start)

    def step(self) -> None:
        self._launch(self.run.step)

    def cancel(self) -> None:
        if self.run.running:
            self.run.stop("Cancelled before the end.")
            _JOBS.get(self.workspace, {}).pop(self.route, None)
            if self.has_result():
                self.result = self.result.marked(
                    "cancelled" if self.solved_with is self._asked else "out of date"
                )

    def changed(self, names: set[str]) -> None:
        with pn.io.hold():
            self._update(names)

    def _update(self, names: set[str], patience: float = 0.0) -> None:
        if names != {"result"}:
            with self._quietly():
                before = self.result
                self._solve_if_changed("data" in names, patience)
            names = names | ({"result"} if self.result is not before else set())
        self.refresh(names)
        if "result" in names or "data" in names:
            self._turn_on_waiting()

    def _turn_on_waiting(self) -> None:
        while self.has_result() and self.waiting_on:
            self.turn_on(self.waiting_on.pop())

    def _solve_if_changed(self, fresh: bool, patience: float) -> None:
        try:
            arguments = self._checked_arguments()
        except SeiscoreError as error:
            self._asked = None
            self.run.stop("")
            self.messages.show_error(error)
            self._fail()
            return
        if not fresh and same(arguments, self._asked):
            return
        self._aside.cancel()
        self.messages.clear_error()
        jobs = _JOBS.setdefault(self.workspace, {})
        known = (jobs.get(self.route), _EXAMPLE_JOBS.get((type(self), self.key)))
        job = next((j for j in known if j and not j.error and same(j.arguments, arguments)), None)
        if job or fresh or self.automatic:
            jobs[self.route] = job = job or Job(self.steps(arguments), arguments)
            if (
                not self.state()
                and not any(source.item for source in self.sources.values())
                and self.key != "given"
            ):
                _EXAMPLE_JOBS[type(self), self.key] = job
            self._asked = job.arguments
            self.run.start(job, patience)
        else:
            self._asked = arguments
            self.run.stop("The settings have changed: run again.")
            self._fail()

    def _checked_arguments(self) -> dict[str, Any]:
        for source in self.sources.values():
            if "lacking" in source.data:
                raise SeiscoreError(source.data["lacking"])
        self.view_settings(
            **{name: getattr(self, name) for name in settings_of(self.view_settings)}
        )
        arguments = self.arguments()
        for each in self.record.inputs:
            if each.required and each.name not in arguments:
                raise SeiscoreError(f"Load the {each.name} to begin.")
        return arguments

    def _launch(self, go: Any) -> None:
        with self.messages.catching():
            arguments, job = self._checked_arguments(), self.run.job
            if job is None or job.finished or job.error or not same(job.arguments, arguments):
                job = Job(self.steps(arguments), arguments)
            _JOBS.setdefault(self.workspace, {})[self.route], self._asked = job, job.arguments
            go(job)

    def _show(self, result: Result, job: Job) -> None:
        # A late step of an abandoned job still follows a slider, but never shows other data.
        late = job is not self.run.job
        if late and not self.has_result():
            return
        self.solved_with = job.arguments
        if result is not self.result:
            self.result = result
        if job.finished and not late and result is job.history[-1] and self.truth is None:
            for label, made in self.for_other_pages().items():
                self.workspace.leave(label, made, self.key)

    def _fail(self) -> None:
        if self.has_result():
            self.result = self.result.marked("out of date")

    def _on_running(self, _: object) -> None:
        if not self._quiet and not (self.quick and self.has_result()):
            self.refresh({"name"})

    # The view.

    def has_result(self) -> bool:
        return self.result is not None

    def draws_on(self, name: str) -> bool:
        ours = (*settings_of(self.record.settings), *self.input_names(), "name")
        return name not in ours

    def titled(self, figure: Figure) -> Figure:
        return with_status(figure, self.result)

    def sentence(self) -> str:
        if not self.has_result():
            return "Working…" if self.run.running else "There is no result for these data yet."
        caveat = (self.result if self.quick else self.shown).caveat
        return f"{caveat} {self.answer_text()}".strip()

    def remarks(self) -> Sequence[str]:
        return [*map(self.reword, self.headlines())] or [self.hint] if self.has_result() else []

    def reword(self, message: str) -> str:
        """A message with each flag or setting replaced by the label of its control."""
        for each in self.declared.values():
            if f"({each.name})" in message:
                message = each.reworded(message, self.units())
        labels = {
            flag: each.label
            for each in self.declared.values()
            for flag in (each.flag or "").split()
        }
        return re.sub(
            r"(?<![\w-])--[a-z][a-z-]*",
            lambda flag: f"“{labels.get(flag[0], flag[0][2:].replace('-', ' ').capitalize())}”",
            message,
        )

    def _main_table(self, title: str | None = None) -> pd.DataFrame:
        tables = self.result.tables()
        return tables.get(title or next(iter(tables)), pd.DataFrame())

    def _plain_control(self, setting: Setting) -> pn.Column:
        return self.control(setting.name, box=setting.default is None)

    def _source_for(self, given: Input) -> Source:
        examples = self.record.examples
        if given.read is read_picks:
            return PicksSource(self, examples, name=given.name, optional=not given.required)

        def parse(files: Mapping[str, bytes]) -> dict[str, Any]:
            with TemporaryDirectory() as folder:
                paths = [Path(folder) / (Path(name).name or "data") for name in files]
                for path, content in zip(paths, files.values(), strict=True):
                    path.write_bytes(content)
                one = paths[0] if len(paths) == 1 else Path(folder)
                return {given.name: given.read(paths if given.many else one)}

        about = {"label": given.name.capitalize(), "formats": given.help.rstrip(".")}
        return FilesSource(self, [given.name], examples, parse, kind=f"{given.name} files", **about)


def plain_page(method: Method) -> type[MethodPage]:
    """The page that a method has until one is written for it."""
    return type(f"{method.name.capitalize()}Page", (MethodPage,), {"method": method})
