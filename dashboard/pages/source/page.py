"""Wires teleseismic records and the settings to the source inversion."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import pandas as pd
import panel as pn

from dashboard.components.downloads import Downloads
from dashboard.components.job import Job
from dashboard.components.layout import heading, plot_grid
from dashboard.components.run_control import RunControl
from dashboard.pages.base import Page
from dashboard.pages.source import script
from dashboard.pages.source.curves import DepthPlot
from dashboard.pages.source.data import EXAMPLE, RecordingsSource
from dashboard.pages.source.details import Details
from dashboard.pages.source.fits import FitsPlot
from dashboard.pages.source.settings import SourceControls
from dashboard.pages.source.solve import EXAMPLE_SETTINGS, Solution, is_solved, solutions
from dashboard.pages.source.sphere import FocalSphere
from dashboard.workspace import Workspace
from seiscore.errors import InputError
from seiscore.methods.source import SourceResult, SourceSettings
from seiscore.observations.teleseismic import Recordings
from seiscore.reports import source as report

_STALE = "The settings have changed: press Invert."


class SourcePage(Page):
    """The source that fits `recordings`. `result` is the one on show."""

    route = "source"

    def __init__(
        self, *, recordings: Recordings | None = None, workspace: Workspace | None = None
    ) -> None:
        super().__init__(workspace=workspace)
        self.recordings: Recordings | None = None
        self.solution: Solution | None = None
        self.selected: str | None = None
        self.data = RecordingsSource(self.messages, self.workspace, self._on_recordings)
        self.settings = SourceControls(self.workspace.model, self._on_settings, self._on_rupture)
        self.run = RunControl(
            self.messages,
            self._solutions,
            self._show,
            lambda each: (each.result.progress, f"{each.result.stage}."),
            label="Invert",
            stepping=True,
        )
        self.fits = [FitsPlot(phase, self.select) for phase in ("P", "SH")]
        self.sphere, self.depth = FocalSphere(self.select), DepthPlot()
        self.details = Details(self.messages, self.settings.rupture, self.select)
        self._lay_out()
        self.data.start(recordings)

    @property
    def result(self) -> SourceResult | None:
        return None if self.solution is None else self.solution.result

    def _lay_out(self) -> None:
        self.controls = [
            *(heading("Data"), self.data, self.settings.about_records()),
            *(heading("Source"), self.settings.about_source()),
            *(heading("Run"), self.run),
        ]
        self.plots = plot_grid(
            ["p sh sphere depth", "p sh tabs tabs"],
            "minmax(190px, 5fr) minmax(190px, 5fr) minmax(260px, 6fr) minmax(260px, 6fr)",
            "9fr 11fr",
            p=self.fits[0].figure,
            sh=self.fits[1].figure,
            sphere=self.sphere.figure,
            depth=self.depth.figure,
            tabs=self.details.tabs,
        )
        writers = {
            "Source": ("source.zip", lambda solution: report.result_files(solution.result)),
            "Records": ("records.zip", script.data_files),
            "Python": ("source.py", script.script),
        }
        files = {
            label: (name, partial(self._write, write)) for label, (name, write) in writers.items()
        }
        self.downloads = Downloads(files, figure=self.plots, figure_name="source.png")

    def _write(self, writer: Callable[[Solution], Any]) -> Any:
        return "" if self.solution is None else writer(self.solution)

    def _on_recordings(self, recordings: Recordings) -> None:
        self.recordings, self.selected = recordings, None
        example = self.data.choice.shown == EXAMPLE
        self.settings.start(recordings, EXAMPLE_SETTINGS if example else SourceSettings())
        self.run.reset()
        stale = " The plots still show the earlier records." * (self.solution is not None)
        self.answer.object = f"Read {len(recordings.channels)} channels.{stale}"
        self.messages.show_notes([])
        if recordings.origin is None:
            self.answer.object += " The files hold no origin: type it and press Invert."
            # Not while the example solves: a button still being drawn can miss being enabled.
            self.downloads.enable(self.solution is not None)
        elif is_solved(self.settings.request(recordings)):
            job = Job(self._solutions())
            job.advance(math.inf)
            self._show(job.history[-1])
            self.run.resume(job)
        else:
            self.run.start()

    def _on_settings(self) -> None:
        self.run.reset()
        self.messages.show_notes([_STALE])

    def _on_rupture(self) -> None:
        self.messages.clear_error()
        self.details.open("Rupture")
        self.details.refresh()

    def _solutions(self) -> Iterator[Solution]:
        if self.recordings is None:
            raise InputError("choose or upload records first")
        return solutions(self.settings.request(self.recordings))

    def _show(self, solution: Solution) -> None:
        if solution is self.solution:
            self._describe(solution)
            return
        result, before = solution.result, self.result
        self.solution = solution
        if before is None or before.fit is not result.fit:
            for plot in self.fits:
                plot.show(result)
        self.sphere.show(result)
        self.depth.show(result)
        self._light()
        self._describe(solution)
        self.downloads.enable(True)

    def _describe(self, solution: Solution) -> None:
        result, tensor = solution.result, solution.request.recordings.catalogue
        self.settings.follow(result)
        self.answer.object = report.sentence(result)
        notes = [] if tensor is None else [report.against(result, tensor)]
        if count := len(result.waves.left_out):
            notes.append(f"{count} record{'s' * (count > 1)} left out.")
        self.messages.show_notes([*notes, *report.warnings(result)[:2]])

    def select(self, row: int) -> None:
        """Light one record in every plot, or put it out if it is lit."""
        if (result := self.result) is not None and row < len(result.waves):
            name = str(result.waves.names[row])
            self.selected = None if name == self.selected else name
            with pn.io.hold():
                self._light()

    def _light(self) -> None:
        assert self.solution is not None
        names = self.solution.result.waves.names.tolist()
        row = names.index(self.selected) if self.selected in names else None
        for plot in self.fits:
            plot.light(row)
        self.sphere.light(row)
        self.details.show(self.solution, row)

    def assumptions(self) -> list[str]:
        if (result := self.result) is None:
            return []
        return [*report.warnings(result), *report.choices(result), *report.ASSUMPTIONS]

    def tables(self) -> dict[str, pd.DataFrame]:
        return {} if self.result is None else report.tables(self.result)
