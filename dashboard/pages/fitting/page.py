"""A page that fits a few named unknowns, again after every change."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from dashboard.components.downloads import Downloads, File
from dashboard.components.job import Job
from dashboard.components.layout import lazy_tabs
from dashboard.components.number_table import NumberTable
from dashboard.components.parameter_table import ParameterTable
from dashboard.components.resolution import ResolutionView
from dashboard.components.run_control import RunControl
from dashboard.components.runner import Runner
from dashboard.pages.base import Page
from dashboard.pages.fitting.method import Method, Shown
from dashboard.pages.fitting.settings import FitControls
from dashboard.pages.fitting.side import SidePlots
from dashboard.pages.fitting.source import PhasePicksSource
from dashboard.plots.cross_section import CrossSection
from dashboard.plots.data_fit import DataFit
from dashboard.workspace import Workspace
from seiscore import Picks
from seiscore._arrays import Ints

OPENING_PATIENCE = 0.2
# More picks than this are fitted with progress and Cancel, instead of at one go.
QUICK_PICKS = 2_000
_EMPTY = {"truth": "Only examples have a known truth.", "start": "No start has been found yet."}


class FitPage(Page):
    """`fit` is the iterate on show. A subclass draws it, and lays out `controls` and `plots`."""

    method: ClassVar[Method]
    settings: FitControls
    section: CrossSection
    data_fit: DataFit

    def __init__(self, *, picks: Picks | None = None, workspace: Workspace | None = None) -> None:
        super().__init__(workspace=workspace)
        method = self.method
        self.shown: Shown | None = None
        self.example: Any = None
        self.start: Any = None
        self._found: Any = None
        self._edits: dict[str, Any] = {}
        self._quick = Runner(self.messages)
        loaders = {title: example.picks for title, example in method.examples.items()}
        self.data = PhasePicksSource(
            loaders, self.messages, self.workspace, route=self.route, suit=method.suit, picks=picks
        )
        self.run = RunControl(
            self.messages,
            lambda: self._request()(),
            self._show,
            self._progress,
            stepping=True,
            every=True,
        )
        self.resolution = ResolutionView(lambda rows: self.light(self.picks_of(rows)))
        self.parameters = ParameterTable(self.resolution.select)
        self.editors = {
            role: NumberTable(method.columns, partial(self._on_edit, role), empty)
            for role, empty in _EMPTY.items()
        }
        self.lay_out()
        files: dict[str, File] = {
            "Result": (f"{self.route}.zip", lambda: method.files(self.fit) if self.fit else {}),
            "Python": (f"{self.route}.py", lambda: method.script(self.shown) if self.shown else ""),
        }
        self.downloads = Downloads(files, figure=self.plots, figure_name=f"{self.route}.png")
        self.downloads.enable(False)
        self.data.param.watch(lambda _: self._load(), "picks")
        self._load(OPENING_PATIENCE)

    @property
    def fit(self) -> Any:
        return self.shown and self.shown.fit

    def lay_out(self) -> None:
        raise NotImplementedError

    def draw(self, shown: Shown) -> None:
        """The section and the data."""
        raise NotImplementedError

    def picks_of(self, rows: Ints) -> Ints:
        """The picks behind these rows of the appraisal."""
        return rows

    def tabs(self, residuals: Any) -> dict[str, Any]:
        """The cells that hold the tables, and the lesser plots."""
        tables: dict[str, ParameterTable | NumberTable] = {
            "Fit": self.parameters,
            "Start": self.editors["start"],
            "Truth": self.editors["truth"],
        }
        self.side = SidePlots(residuals)
        return {
            "tables": lazy_tabs({title: table.__panel__ for title, table in tables.items()}),
            "side": self.side.tabs,
            "resolution": self.resolution.layout,
        }

    def light(self, rows: ArrayLike) -> None:
        self.data_fit.light(rows)
        self.section.light(rows)

    def solve(self, patience: float = 0.0, *, new_start: bool = True) -> None:
        """Fit again. Without `new_start`, an automatic start is not searched for again."""
        self._found = None if new_start else self._found
        self.run.cancel()
        if len(self._loaded) > QUICK_PICKS:
            self._quick.cancel()
            self.run.start()
            return
        with self.messages.catching():
            steps = self._request()

            def work() -> Job[Shown]:
                job = Job(steps())
                job.advance(math.inf)
                return job

            self._quick.submit(work, self.run.present, failed=self._mark_stale, patience=patience)

    @property
    def _loaded(self) -> Picks:
        assert self.data.picks is not None, "there is always an example to fall back on"
        return self.data.picks

    def _load(self, patience: float = 0.0) -> None:
        self._quick.cancel()
        self.example = self.method.examples.get(self.data.choice.shown)
        self.start, self._edits = self.example and self.example.start, {}
        self.settings.start(self._loaded, self.example)
        self.resolution.select(None)
        self._show_models()
        self.solve(patience)

    def _request(self) -> Callable[[], Iterator[Shown]]:
        """The fit that the controls ask for, safe to run on another thread."""
        example, loaded, noise = self.example, self._loaded, self.settings.noise
        start = self._found if self.settings.automatic.value else self.start
        options = self.settings.options

        def steps() -> Iterator[Shown]:
            picks = example.picks(**noise) if example else loaded
            for fit in self.method.iterates(picks, start, **options):
                yield Shown(fit, example and example.truth, start, options)

        return steps

    def _progress(self, shown: Shown) -> tuple[float | None, str]:
        return None, f"Step {shown.fit.step.number}: χ² = {shown.fit.step.chi2:,.1f}."

    def _show(self, shown: Shown) -> None:
        self.shown, fit = shown, shown.fit
        if shown.start is None and (found := self.method.found_start(fit)) is not None:
            self.start = self._found = found
            self._show_models()
        frame = fit.to_dataframe()
        truth = None if shown.truth is None else fit.values_in(shown.truth)
        self.draw(shown)
        self.parameters.show(frame, fit.picks.units, truth)
        self.side.show(frame, self.full_sizes(fit), truth, self.history(fit))
        self.resolution.show(fit.appraisal)
        self.settings.follow(fit)
        self.answer.object = fit.sentence()
        self.messages.clear_error()
        self.messages.show_notes(fit.warnings or self.remarks(fit))
        self.downloads.enable(True)

    def full_sizes(self, fit: Any) -> np.ndarray:
        """What counts as 100% of each unknown."""
        return 10 * fit.step.problem.scale

    def history(self, fit: Any) -> dict[str, list[float]]:
        """χ² per datum at each iterate, by stage."""
        return {"": [chi2 / len(fit.picks) for chi2 in fit.step.chi2_history]}

    def remarks(self, fit: Any) -> list[str]:
        """What to say under the answer when there is nothing to warn of."""
        return fit.assumptions[1:]

    def _mark_stale(self) -> None:
        self.run.reset()
        self.answer.object = "No fit for these picks and settings." + (
            " The plots show the last that worked." if self.shown else ""
        )
        self.messages.show_notes([])

    def _show_models(self) -> None:
        blank = pd.DataFrame(columns=list(self.method.columns))
        for role, model in {
            "truth": self.example and self.example.truth,
            "start": self.start,
        }.items():
            self.editors[role].show(
                self.method.to_frame(model) if model else blank, self._loaded.units
            )

    def _on_edit(self, role: str, frame: pd.DataFrame) -> None:
        with self.messages.catching():
            model = self.method.from_frame(frame)
            if role == "truth":
                self.example = replace(self.example, truth=model)
            else:
                self.start = model
                self.settings.use_own_start()
            self._edits[role] = frame.astype(object).where(frame.notna(), None).to_dict("list")
            self.solve()
        self._show_models()

    def edits(self) -> dict[str, Any]:
        """An edited start is forgotten once an automatic one has replaced it."""
        automatic = self.settings.automatic.value
        return {
            role: rows for role, rows in self._edits.items() if role == "truth" or not automatic
        }

    def restore_edits(self, edits: dict[str, Any]) -> None:
        for role in self.editors.keys() & edits.keys():
            self._on_edit(
                role, pd.DataFrame({c: edits[role][c] for c in self.method.columns}, dtype=float)
            )

    def assumptions(self) -> list[str]:
        return self.fit.assumptions if self.fit else []

    def tables(self) -> dict[str, pd.DataFrame]:
        return self.method.tables(self.fit) if self.fit else {}
