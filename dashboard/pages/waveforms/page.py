"""Wires the records, the starting model and the settings to the inversion and its plots."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import panel as pn

from dashboard import theme
from dashboard.components.downloads import Downloads, File
from dashboard.components.layout import heading, lazy_tabs, plot_grid
from dashboard.components.model_source import ModelSource
from dashboard.components.mute import Mute
from dashboard.components.run_control import RunControl
from dashboard.components.runner import Runner
from dashboard.pages.base import Page
from dashboard.pages.waveforms import solve
from dashboard.pages.waveforms.appraisal import AppraisalTabs
from dashboard.pages.waveforms.plots import ResultPlot, TracePlot
from dashboard.pages.waveforms.records_source import RecordsSource
from dashboard.pages.waveforms.settings import InversionSettings
from dashboard.pages.waveforms.solve import Request, Step
from dashboard.plots.convergence import ConvergencePlot
from dashboard.plots.record_section import RecordSection, Wiggles
from dashboard.workspace import Workspace
from seiscore import Model
from seiscore._arrays import Ints
from seiscore.examples.waveforms import EXAMPLE_RECORDS
from seiscore.methods.waveforms import WaveformFit
from seiscore.methods.waveforms.words import added_to_bounds
from seiscore.observations import Seismograms
from seiscore.reports import waveforms as reports

_STARTS = {
    title: partial(lambda build: build().start.to_model(), build)
    for title, build in EXAMPLE_RECORDS.items()
}
_BORROWED_START = "The start is an example's model, whose velocities are kept: upload your own."


class WaveformsPage(Page):
    """Fit `records` by changing the thicknesses of `model`. `fit` is the step on show."""

    route = "waveforms"

    def __init__(
        self,
        *,
        records: Seismograms | None = None,
        model: Model | None = None,
        workspace: Workspace | None = None,
    ) -> None:
        super().__init__(workspace=workspace)
        self.step: Step | None = None
        self._mute, self._opening = Mute(), Runner(self.messages, slow=True)
        self.data = RecordsSource(self._on_records, self.messages, self.workspace, records)
        own = model or self.workspace.model or self.workspace.profiles.get("Bounds: best fit")
        self.models = ModelSource(_STARTS, self.messages, self.workspace, model=own)
        self.settings = InversionSettings(self._restart, self.messages, self.workspace)
        self.run = RunControl(
            self.messages,
            self._iterates,
            self._show,
            lambda step: (step.fit.progress, step.fit.describe_step()),
            label="Invert",
            stepping=True,
            on_finished=self._keep,
        )
        colours = (theme.PICKS, theme.BEST_FIT)
        self.section = RecordSection("Records and synthetics", colours=colours, widths=(3, 1.4))
        self.traces, self.profile = TracePlot(self.section.figure.x_range), ResultPlot()
        self.history = ConvergencePlot("History, from each start", "Mean misfit")
        # Beside the frame, since histories cross every corner of it.
        legend = self.history.figure.legend[0]
        self.history.figure.center.remove(legend)
        self.history.figure.add_layout(legend, "right")
        legend.update(orientation="vertical", spacing=-2, location="top_left")
        self.appraisal = AppraisalTabs(self._light)
        self._lay_out()
        self.models.editor.param.watch(self._on_model, "model")
        self._suit_records(load_start=model is None)
        if self.data.title != solve.OPENING or model is not None:
            self._restart()
        elif solve.opening_step.cache_info().currsize:
            self._show(solve.opening_step())
        else:
            self._opening.submit(solve.opening_step, self._show)

    @property
    def fit(self) -> WaveformFit | None:
        return None if self.step is None else self.step.fit

    def _lay_out(self) -> None:
        # The layers are fluid, so S velocities would change nothing here.
        self.models.editor.shear.visible = False
        self.controls = [
            *(heading("Data"), self.data),
            *(heading("Starting model"), self.models, self.settings.from_bounds),
            *self.settings.controls(self.run),
        ]
        # The lag's axis takes this much room, and the two plots share their distances.
        self.section.figure.min_border_right = self.traces.figure.min_border_right = 62
        stretch = {"sizing_mode": "stretch_both", "margin": 0}
        editor = self.models.editor
        model_tabs = {
            "Result": lambda: pn.pane.Bokeh(self.profile.figure, **stretch),
            "Edit the start": lambda: pn.Column(
                pn.pane.Bokeh(editor.plot.figure, **stretch), editor, **stretch
            ),
        }
        self.plots = plot_grid(
            ["section model history", "section model side", "traces model side"],
            "minmax(330px, 4fr) minmax(280px, 3fr) minmax(330px, 3fr)",
            "4fr 3fr 3fr",
            section=self.section.figure,
            traces=self.traces.figure,
            model=lazy_tabs(model_tabs),
            history=self.history.figure,
            side=self.appraisal.tabs,
        )
        files: dict[str, File] = {
            "Inputs": ("inputs.zip", self._inputs),
            "Result": ("waveforms.zip", self._results),
            "Python": ("waveforms.py", self._script),
        }
        self.downloads = Downloads(files, figure=self.plots, figure_name="waveforms.png")
        self.downloads.enable(False)

    def _inputs(self) -> Mapping[str, str | bytes]:
        if self.step is None:
            return {}
        request = self.step.request
        return reports.input_files(request.records, request.start, request.starts)

    def _results(self) -> Mapping[str, str | bytes]:
        if (fit := self.fit) is None:
            return {}
        return {**reports.fit_files(fit), **reports.in_folder("synthetics", fit.synthetics)}

    def _script(self) -> str:
        step = self.step
        return "" if step is None else reports.fit_script(step.request.starts, step.request.options)

    def _on_records(self) -> None:
        self._suit_records(load_start=True)
        self._restart()

    def _suit_records(self, load_start: bool) -> None:
        title, example = self.data.title, self.data.example
        if title is not None and load_start:
            with self._mute():
                self.models.load(title)
        given = {} if example is None else example.settings
        self.settings.start(self.data.records, given, has_picks=example is not None)

    def _on_model(self, _: object) -> None:
        if not self._mute.active:
            self._restart()

    def _restart(self) -> None:
        self.run.reset()
        if self.step is not None:
            self.answer.object = "The plots show the last fit, from before this change."
        self.run.start()

    def _iterates(self) -> Iterator[Step]:
        self._opening.cancel()
        request = Request(self.data.records, self.models.editor.model, self.settings.options())
        example, from_bounds = self.data.example, self.settings.from_bounds.value
        if example is None:
            request = solve.with_workspace_bounds(request, self.workspace, from_bounds)
        elif from_bounds:
            request = replace(request, picks=example.picks)
        return solve.steps(request)

    def _show(self, step: Step) -> None:
        self.step, fit, example = step, step.fit, self.data.example
        data, truth = fit.data, None if example is None else example.truth
        self.section.show(
            Wiggles.of(data, "Records"),
            Wiggles.of(fit.synthetics, "Synthetics"),
            units=data.units,
            in_degrees=data.in_degrees,
            reduction_velocity=fit.reduction_velocity,
            shared_scale=True,
        )
        self.traces.show(fit)
        self.profile.show(step, truth)
        alike = [attempt for attempt in fit.attempts if attempt.method == fit.method]
        self.history.show({each.label: each.history for each in alike}, target=fit.acceptable)
        self.appraisal.show(fit, truth)
        self.downloads.enable(True)
        self.answer.object = fit.sentence() if fit.finished else fit.describe_step()
        added = []
        if fit.finished and step.request.envelope is not None:
            added = added_to_bounds(fit.to_dataframe(), step.request.envelope, data.units)
        if example is None and self.models.example is not None:
            added.insert(0, _BORROWED_START)
        self.messages.show_notes([*added, *fit.warnings])

    def _keep(self, step: Step) -> None:
        if self.data.example is None:
            self.workspace.profiles["Waveforms"] = step.fit.model

    def _light(self, rows: Ints) -> None:
        """Mark the trace that holds most of these rows of the appraisal."""
        if (fit := self.fit) is not None:
            traces = fit.trace_of(rows)
            self.section.mark(int(np.bincount(traces).argmax()) if len(traces) else None)

    def assumptions(self) -> list[str]:
        return [] if self.fit is None else [*self.fit.assumptions, *self.fit.notes]

    def tables(self) -> dict[str, pd.DataFrame]:
        return {} if self.fit is None else reports.fit_tables(self.fit)

    def edits(self) -> dict[str, Any]:
        return self.models.edits()

    def restore_edits(self, edits: dict[str, Any]) -> None:
        self.models.restore_edits(edits)
