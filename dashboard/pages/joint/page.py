"""Wires the draggable survey and the settings to a race between the two solvers."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import panel as pn

from dashboard.components.downloads import Downloads, File
from dashboard.components.layout import lazy_tabs, plot_grid
from dashboard.components.parameter_table import ParameterTable
from dashboard.components.resolution import ResolutionView
from dashboard.components.run_control import RunControl
from dashboard.pages.base import Page
from dashboard.pages.joint.details import ErrorTable, Residuals, VelocityProfiles, error_measures
from dashboard.pages.joint.race import Lap, race
from dashboard.pages.joint.section import JointSection
from dashboard.pages.joint.settings import JointControls
from dashboard.plots.convergence import ConvergencePlot
from dashboard.workspace import Workspace
from seiscore._arrays import column
from seiscore.errors import InputError
from seiscore.examples.joint import BOTTOM, WIDTH
from seiscore.methods.joint import JointFit
from seiscore.reports import joint as report

_FEWEST_SENSORS = 3


class JointPage(Page):
    """Shah and Udwadia's section. `fit` is the iterate on show, of the solver on show."""

    route = "joint"

    def __init__(self, *, workspace: Workspace | None = None) -> None:
        super().__init__(workspace=workspace)
        self.lap: Lap | None = None
        self.settings = JointControls(self._restart)
        self.section = JointSection(self.move)
        self.resolution = ResolutionView(self.section.light)
        self.convergence = ConvergencePlot("Both solvers (dashed: the noise)", "Misfit J (s²)")
        self.run = RunControl(self.messages, self._race, self._show, _progress, stepping=True)
        self._opened: list[Callable[[Lap, JointFit], None]] = []
        self._lay_out()
        self.settings.solver.param.watch(lambda _: self._draw(), "value")
        self.resolution.selected = "depth 1"
        self._restart()

    @property
    def fit(self) -> JointFit | None:
        return None if self.lap is None else self.lap.runs[self.settings.solver.value][-1]

    def _lay_out(self) -> None:
        self.controls = self.settings.layout(self.run)
        views = {"Errors": ErrorTable, "v(z)": VelocityProfiles, "Residuals": Residuals}
        tabs = {title: partial(self._open_view, kind) for title, kind in views.items()}
        self.plots = plot_grid(
            ["section resolution convergence", "section resolution side"],
            "minmax(320px, 9fr) 8fr minmax(320px, 8fr)",
            "1fr 1fr",
            section=self.section.figure,
            resolution=self.resolution.layout,
            convergence=self.convergence.figure,
            side=lazy_tabs(tabs | {"Values": self._open_parameters}),
        )
        files: dict[str, File] = {
            "Results": ("joint.zip", self._files),
            "Python": ("joint.py", self._script),
        }
        self.downloads = Downloads(files, figure=self.plots, figure_name="joint.png")
        self.downloads.enable(False)

    def _open_view(self, kind: Callable[[], Any]) -> pn.viewable.Viewable:
        view = kind()
        self._follow(view.show)
        return view.cell

    def _open_parameters(self) -> pn.viewable.Viewable:
        table = ParameterTable(self.resolution.select)

        def show(lap: Lap, fit: JointFit) -> None:
            truth = dict(zip(lap.truth.names(fit.problem.picks), lap.truth.vector(), strict=True))
            frame = fit.to_dataframe()[fit.problem.free].drop(columns="resolution")
            table.show(frame, truth=frame["parameter"].map(truth))

        self._follow(show)
        return table.table

    def _follow(self, show: Callable[[Lap, JointFit], None]) -> None:
        self._opened.append(show)
        if self.lap is not None and self.fit is not None:
            show(self.lap, self.fit)

    def move(self, x: Sequence[float], depth: Sequence[float], sensors: Sequence[float]) -> None:
        """Put the true events and the sensors at these places (km), within the section."""
        example = self.settings.example
        with pn.io.hold(), self.messages.catching():
            try:
                across = _within(x, "the events' x", len(example.events), WIDTH)
                down = _within(depth, "the events' depth", len(example.events), BOTTOM)
                places = _within(sensors, "the sensors", len(example.sensors), WIDTH)
                if len(set(places)) < _FEWEST_SENSORS:
                    raise InputError(f"keep at least {_FEWEST_SENSORS} sensors apart")
            finally:
                self.section.place(example)
            events = tuple(zip(across, down, [event[2] for event in example.events], strict=True))
            self.settings.example = replace(example, events=events, sensors=places)
            if self.settings.example != example:
                self._restart()

    def _restart(self) -> None:
        self.section.place(self.settings.example)
        self.run.start()

    def _race(self) -> Iterator[Lap]:
        return race(self.settings.trial())

    def _show(self, lap: Lap) -> None:
        self.lap = lap
        self._draw()

    def _draw(self) -> None:
        if (lap := self.lap) is None or (fit := self.fit) is None:
            return
        self.section.show(lap, fit)
        self.resolution.show(fit.appraisal)
        histories = {
            name: run[-1].misfits for name, run in zip(("LM", "CG"), lap.runs.values(), strict=True)
        }
        noise = len(fit.predicted) * lap.trial.picking["noise"] ** 2 / 2
        self.convergence.show(histories, target=noise)
        for show in self._opened:
            show(lap, fit)
        self.answer.object = fit.sentence()
        self.messages.show_notes(fit.warnings)
        self.downloads.enable(True)

    def _files(self) -> dict[str, str]:
        return {} if self.fit is None else report.result_files(self.fit)

    def _script(self) -> str:
        return "" if self.lap is None else self.lap.trial.script(self.settings.solver.value)

    def assumptions(self) -> list[str]:
        synthetic = "The picks are synthetic; the sensors and true velocities are stand-ins."
        return [] if self.fit is None else [synthetic, *self.fit.assumptions()]

    def tables(self) -> dict[str, pd.DataFrame]:
        if self.lap is None or (fit := self.fit) is None:
            return {}
        return {
            "Events": report.event_table(fit),
            "Errors from the truth": error_measures(self.lap),
            "Unknowns": fit.to_dataframe(),
            "Picks": report.pick_table(fit),
        }

    def edits(self) -> dict[str, Any]:
        if (example := self.settings.example) == self.settings.chosen:
            return {}
        x, depth, _ = map(list, zip(*example.events, strict=True))
        return {"x": x, "depth": depth, "sensors": list(example.sensors)}

    def restore_edits(self, edits: dict[str, Any]) -> None:
        if edits:
            self.move(*(edits.get(name, ()) for name in ("x", "depth", "sensors")))


def _within(values: Sequence[float], name: str, count: int, limit: float) -> tuple[float, ...]:
    places = column(values, name)
    if len(places) != count or not np.isfinite(places).all():
        raise InputError("events and sensors can be moved, but not added or removed")
    return tuple(places.clip(0, limit).round(2).tolist())


def _progress(lap: Lap) -> tuple[float, str]:
    first, second = (run[-1].number for run in lap.runs.values())
    words = f"{first} steps of Levenberg-Marquardt (LM), {second} of conjugate gradients (CG)."
    return lap.number / lap.trial.options["max_iterations"], words
