"""Wires picks, settings and the visitor's overruling to a fit of dipping layers."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
import panel as pn

from dashboard.components.downloads import Downloads, File
from dashboard.components.layout import folded, heading, lazy_tabs, plot_grid
from dashboard.components.parameter_table import ParameterTable
from dashboard.components.picks_source import PicksSource
from dashboard.components.resolution import ResolutionView
from dashboard.components.run_control import RunControl
from dashboard.components.text import text
from dashboard.pages.base import Page
from dashboard.pages.refractors.models import LayerEditor
from dashboard.pages.refractors.plots import LinePlots
from dashboard.pages.refractors.settings import BranchControls, LayerControls
from dashboard.pages.refractors.solve import Request, Step, steps
from dashboard.workspace import Workspace
from seiscore import Picks
from seiscore._arrays import Ints
from seiscore.examples.refractors import REFRACTION_EXAMPLES
from seiscore.methods.refractors import LayerFit, advice

_MOST_HEADLINES = 3
_TRUTH_HINT = "Type over a number for new synthetic picks. Only the examples have a true model."
_START_HINT = "Read from slopes and intercepts. Type over a number to start from your own."


class RefractorsPage(Page):
    """Layers under a line of `picks`. `fit` is the iterate on show."""

    route = "refractors"

    def __init__(self, *, picks: Picks | None = None, workspace: Workspace | None = None) -> None:
        super().__init__(workspace=workspace)
        self.step: Step | None = None
        loaders = {title: example.picks for title, example in REFRACTION_EXAMPLES.items()}
        self.data = PicksSource(loaders, self.messages, self.workspace, picks=picks)
        self.settings = LayerControls(self._solve, self._renew_picks)
        self.branches = BranchControls(self._on_overruled)
        self.truth = LayerEditor(self.messages, self._renew_picks, _TRUTH_HINT)
        self.start = LayerEditor(self.messages, self._on_start, _START_HINT)
        self.line = LinePlots(self.select)
        self.resolution = ResolutionView(self.select)
        self.parameters = ParameterTable(self.resolution.select)
        self._details = text(styles={"overflow-y": "auto"}, sizing_mode="stretch_both")
        self.run = RunControl(
            self.messages, self._steps, self._show, _progress, stepping=True, on_finished=self._keep
        )
        self._lay_out()
        self.data.param.watch(lambda _: self._load(), "picks")
        self.settings.reduced.param.watch(self._redraw, "value")
        self._load()

    @property
    def fit(self) -> LayerFit | None:
        return None if self.step is None else self.step.fit

    def _lay_out(self) -> None:
        settings = self.settings
        self.controls = [
            *(heading("Data"), self.data, settings.noise),
            *(heading("Model"), settings.count),
            pn.Row(settings.dipping, settings.topography, margin=0),
            *(heading("Inversion"), settings.error, settings.damping, self.run),
            *(heading("Branches"), self.branches.layout),
            folded("More", settings.reduced, settings.keep_blunders, settings.seed),
        ]
        tabs = {
            "Values": lambda: self.parameters.table,
            "Resolution": lambda: self.resolution.layout,
            "Start": lambda: self.start.layout,
            "Truth": lambda: self.truth.layout,
            "Notes": lambda: self._details,
        }
        self.plots = plot_grid(
            ["time residual", "time side", "section side"],
            "3fr minmax(370px, 1.6fr)",
            "11fr 6fr 15fr",
            time=self.line.time,
            residual=self.line.residual,
            section=self.line.section.figure,
            side=lazy_tabs(tabs),
        )
        files: dict[str, File] = {
            "Results": ("layers.zip", lambda: self.fit.own_files() if self.fit else {}),
            "Python": ("layers.py", lambda: self.step.script() if self.step else ""),
        }
        self.downloads = Downloads(files, figure=self.plots, figure_name="refractors.png")
        self.downloads.enable(False)

    def _load(self) -> None:
        assert self.data.picks is not None, "this page always has an example to fall back on"
        self.picks: Picks = self.data.picks
        self._example = example = REFRACTION_EXAMPLES.get(self.data.choice.shown)
        self.settings.start(self.picks, example)
        self.branches.clear()
        self.line.light([])
        for editor in (self.truth, self.start):
            editor.typed = None
            editor.begin(self.picks)
        self.truth.offer(example.truth if example else None)
        self._renew_picks()

    def _renew_picks(self) -> None:
        with self.messages.catching():
            if self._example is not None:
                noise, seed = self.settings.noise.value, self.settings.seed.value or 0
                self.picks = self._example.picks(self.truth.typed, noise, seed)
            self._solve()

    def _on_start(self) -> None:
        if self.start.typed is not None:
            with self.settings.mute():
                self.settings.count.value = str(len(self.start.typed))
        self._solve()

    def _on_overruled(self) -> None:
        self.select([])
        self._solve()

    def _solve(self) -> None:
        self.start.begin(self.picks, topography=self.settings.topography.value)
        if self.start.typed and len(self.start.typed) != self.settings.options["layers"]:
            self.start.typed = None
        self.run.start()

    def _steps(self) -> Iterator[Step]:
        overruled = {"branches": dict(self.branches.branches), "exclude": sorted(self.branches.off)}
        truth = self.truth.typed or self._example.truth if self._example else None
        damping = self.settings.damping.settings.damping
        request = Request(
            self.picks, self.settings.options | overruled, self.start.typed, damping, truth
        )
        return steps(request, self.step)

    def _show(self, step: Step) -> None:
        self.step, fit, truth = step, step.fit, step.request.truth
        self.line.show(fit, truth, reduced=self.settings.reduced.value)
        self.resolution.show(fit.appraisal)
        self.parameters.show(fit.parameter_table(truth), fit.picks.units)
        self.start.offer(fit.search.rough_start)
        self.branches.offer(len(fit.layers))
        self.settings.damping.follow(fit.appraisal.damping)
        self.answer.object = fit.sentence()
        hidden = advice.hidden_layer_notes(fit)
        remark = [self._example.remark] if self._example and not self.truth.typed else []
        headlines = [*filter(None, remark), *fit.warnings, advice.count_note(fit), *hidden[-1:]]
        self.messages.show_notes(headlines[:_MOST_HEADLINES])
        notes = [*headlines, *hidden, *self.assumptions(), *fit.picks.notes, *fit.search.notes]
        self._details.object = "\n\n".join(dict.fromkeys(notes))
        self.downloads.enable(True)

    def _redraw(self, _: object) -> None:
        if self.step is not None:
            self._show(self.step)

    def _keep(self, step: Step) -> None:
        """For other pages; but an example must not replace a result from the visitor's data."""
        if step.request.truth is None:
            self.workspace.profiles["Dipping layers, mid-line"] = step.fit.profile()
            self.workspace.tables["layers"] = step.fit.to_dataframe()

    def select(self, used: Sequence[int] | Ints) -> None:
        """Light these picks, numbered among those in use, and offer to overrule their branch."""
        if self.fit is not None:
            rows = self.fit.search.breaks.rows
            chosen = np.array([index for index in used if index < len(rows)], dtype=np.intp)
            self.line.light(chosen)
            self.branches.select(rows[chosen].tolist())

    def assumptions(self) -> list[str]:
        return (
            []
            if self.fit is None
            else advice.assumptions(self.fit) + advice.hidden_layer_notes(self.fit)
        )

    def tables(self) -> dict[str, pd.DataFrame]:
        if (fit := self.fit) is None:
            return {}
        return fit.tables()

    def edits(self) -> dict[str, Any]:
        models = {"truth": self.truth.edits(), "start": self.start.edits()}
        return self.branches.edits() | {name: model for name, model in models.items() if model}

    def restore_edits(self, edits: dict[str, Any]) -> None:
        with self.messages.catching():
            self.branches.restore(edits)
            if "truth" in edits and self._example is not None:
                self.truth.restore(edits["truth"])
            if "start" in edits:
                self.start.restore(edits["start"])
                self._on_start()
            self._renew_picks()


def _progress(step: Step) -> tuple[None, str]:
    fit = step.fit
    return None, f"Step {fit.state.number}: RMS {advice.rms_text(fit, fit.rms)}."
