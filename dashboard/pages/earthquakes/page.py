"""Wires a network's data and settings to its locations, its 1-D model and its 3-D model."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import panel as pn
import panel_material_ui as pmui

from dashboard.components.downloads import Downloads
from dashboard.components.layout import heading, plot_grid, stack
from dashboard.components.run_control import RunControl
from dashboard.components.runner import Runner
from dashboard.pages.base import Page
from dashboard.pages.earthquakes import solve
from dashboard.pages.earthquakes.details import Details
from dashboard.pages.earthquakes.fits import ResidualPlot
from dashboard.pages.earthquakes.places import Places
from dashboard.pages.earthquakes.profile import LayersPlot
from dashboard.pages.earthquakes.settings import Settings
from dashboard.pages.earthquakes.slices import QUANTITIES
from dashboard.pages.earthquakes.solve import Stages, Step
from dashboard.pages.earthquakes.source import NetworkSource
from dashboard.theme import BUTTON
from dashboard.workspace import Workspace
from seiscore.examples.earthquakes import NetworkData
from seiscore.io.earthquakes import format_catalog
from seiscore.methods.earthquakes import Checkerboard, Locations, checkerboard, other_starts
from seiscore.methods.earthquakes.volume import Volume
from seiscore.reports import earthquakes as reports

_PREVIEW = "The slices preview these weights along the present rays; Run relocates the events too."
_HINT = "Click an event to follow it through every plot."


def _button(label: str, action: Callable[[], object]) -> pmui.Button:
    return pmui.Button(label=label, on_click=lambda _: action(), **BUTTON)


class EarthquakesPage(Page):
    """A network's earthquakes and velocities. `data` is picks, stations and a starting model."""

    route = "earthquakes"

    def __init__(
        self, *, data: NetworkData | None = None, workspace: Workspace | None = None
    ) -> None:
        super().__init__(workspace=workspace)
        self.step: Step | None = None
        self.selected: int | None = None
        self.volume: Volume | None = None
        self.board: Checkerboard | None = None
        self.others: list[Locations] = []
        self._stages: Stages | None = None
        self._preview = Runner(self.messages)
        self._board_runner, self._starts_runner = (Runner(self.messages, slow=True) for _ in "ab")
        self.source = NetworkSource(self.messages, self.workspace, self._on_data)
        self.settings = Settings(lambda: self.run.start(), self._reweight, self._slice)
        self.run: RunControl[Step] = RunControl(
            self.messages, self._steps, self._show, _progress, on_finished=self._finished
        )
        self.places, self.layers = Places(), LayersPlot()
        self.residuals, self.details = (
            ResidualPlot(self.select),
            Details(self.messages, self.select),
        )
        self.places.events.selected.on_change(
            "indices", lambda attr, old, new: self.select(new[0] if new else None)
        )
        self._lay_out()
        self.source.start(data and NetworkData(*data))

    @property
    def result(self) -> Locations | None:
        return None if self.step is None else self.step.result

    def _lay_out(self) -> None:
        settings = self.settings
        self._starts_button = _button("Other starts", self.try_other_starts)
        keep = _button("Keep 1-D model", self.keep_model)
        board = _button("Checkerboard", self.test_checkerboard)
        self._in_3d = stack(
            heading("3-D model"),
            *(settings.smoothing, settings.damping, settings.depth, settings.quantity, board),
        )
        self._in_3d.visible = False
        self.controls = [
            *(heading("Data"), self.source),
            *(heading("Inversion"), settings.stage, settings.rare, self.run),
            *(pn.Row(self._starts_button, keep, margin=(4, 0, 0, 0)), self._in_3d),
        ]
        self.plots = plot_grid(
            ["map layers side", "east north residuals"],
            "4fr 2.8fr minmax(345px, 3.5fr)",
            "1.7fr 1fr",
            map=self.places.map,
            layers=self.layers.figure,
            side=self.details.tabs,
            east=self.places.east,
            north=self.places.north,
            residuals=self.residuals.figure,
        )
        writers = {
            "QuakeML": ("events.xml", lambda step: format_catalog(step.result.catalog)),
            "All files": ("earthquakes.zip", self._all_files),
            "Python": ("earthquakes.py", solve.script),
        }
        files = {key: (name, partial(self._write, write)) for key, (name, write) in writers.items()}
        self.downloads = Downloads(files, figure=self.plots, figure_name="earthquakes.png")
        self.downloads.enable(False)

    def _write(self, writer: Callable[[Step], Any]) -> Any:
        return "" if self.step is None else writer(self.step)

    def _all_files(self, step: Step) -> dict[str, str | bytes]:
        board = self.board if self.volume is step.result.volume else None
        return solve.input_files(step.data) | reports.result_files(step.result, board, self.others)

    def _on_data(self, data: NetworkData) -> None:
        self._stages = Stages(data)
        self.settings.forget_data()
        self.run.start()

    def _steps(self) -> Iterator[Step]:
        return iter(()) if self._stages is None else self._stages.run(self.settings.request)

    def _show(self, step: Step) -> None:
        before, self.step, result = self.result, step, step.result
        if before is None or before.network is not result.network:
            self.selected = None
            self.places.events.selected.indices = []
        if before is None or before.profile is not result.profile:
            self.others = []
            self._starts_runner.cancel()
        for view in (self.places, self.residuals, self.details):
            view.show(result)
        self.layers.show(result, self.others)
        self._starts_button.disabled = result.profile is None
        self._in_3d.visible = step.request.stage == solve.VOLUME
        if result.volume is not None:
            self.settings.follow(result.volume, 0.7 * np.median(result.fit.hypocentres[:, 2]))
        self._preview.cancel()
        self._show_volume(result.volume)
        self.answer.object = result.sentence()
        self.downloads.enable(True)
        self._light()

    def _finished(self, step: Step) -> None:
        is_real = not self.source.choice.shown.endswith("(synthetic)")
        if step.result.profile is not None and is_real:
            self.workspace.profiles["Minimum 1-D model"] = step.result.model
        if step.result.volume is not None:
            self._slice()

    def select(self, event: int | None) -> None:
        """Light one event, by its row in the result, in every plot."""
        if event != self.selected and self.result is not None:
            self.selected = event if event is not None and event < len(self.result.events) else None
            with pn.io.hold():
                self.places.events.selected.indices = [] if self.selected is None else [event]
                self._light()
                self._slice()

    def _light(self) -> None:
        if (result := self.result) is not None:
            for view in (self.places, self.layers, self.residuals):
                view.light(result, self.selected)
            self.details.light(self.selected)
            self._note(
                _HINT if self.selected is None else reports.about_event(result, self.selected)
            )

    def _note(self, note: str) -> None:
        notes = [] if self.result is None else self.result.notes
        notes = [each for each in notes if each not in self.source.summary.object]
        self.messages.show_notes([note, *notes[:2], *["More under Notes."] * (len(notes) > 2)])

    def _reweight(self) -> None:
        def show(volume: Volume) -> None:
            self._show_volume(volume)
            self._note(_PREVIEW)

        if self.run.running:
            self.run.start()
        elif self.result is not None and (volume := self.result.volume) is not None:
            weights = self.settings.smoothing.value, self.settings.damping.value
            self._preview.submit(partial(volume.preview, *weights), show)

    def _show_volume(self, volume: Volume | None) -> None:
        self.volume, self.board = volume, None
        self._board_runner.cancel()
        self._slice()

    def _slice(self) -> None:
        volume, result, quantity = self.volume, self.result, self.settings.quantity.value
        if volume is None or result is None:
            self.places.slices.clear()
            self.places.mark_cuts(None)
            return
        if quantity.startswith("Checkerboard") and self.board is None:
            if not (self.run.running or self._board_runner.busy):
                self._note("Inverting a checkerboard…")
                work = partial(checkerboard, replace(result, volume=volume))
                self._board_runner.submit(work, self._show_board)
            return
        events = result.fit.hypocentres[slice(None) if self.selected is None else [self.selected]]
        through = np.r_[np.median(events[:, :2], axis=0), self.settings.depth.value]
        with pn.io.hold():
            grid = reports.volume_grid(volume, self.board)
            self.places.slices.show(volume.nodes, grid, quantity, through)
            self.places.mark_cuts(through, f"{quantity} ({QUANTITIES[quantity][1]})")

    def test_checkerboard(self) -> None:
        """Show what the P rays recover of a checkerboard; a second time, the model again."""
        was_shown = self.settings.quantity.value.startswith("Checkerboard")
        self.settings.quantity.value = "Vp change" if was_shown else "Checkerboard from P"

    def _show_board(self, board: Checkerboard) -> None:
        self.board = board
        self._slice()
        self._note(reports.about_checkerboard(board))

    def try_other_starts(self) -> None:
        if self._stages is None or (layered := self._stages.layered) is None or self.run.running:
            return

        def show(others: list[Locations]) -> None:
            self.others = others
            self.layers.show(self.result or layered, others)
            self._note(reports.about_other_starts(layered, others))

        self._note("Inverting from four other starting models…")
        self._starts_runner.submit(partial(other_starts, layered), show)

    def keep_model(self) -> None:
        if self.step is not None:
            model = self.step.result.model
            name = f"{model.name} of {self.step.data.picks.name}"
            self.workspace.model = replace(model, name=name)
            self._note(f"Kept “{name}”: Model and rays now opens with it.")

    def assumptions(self) -> list[str]:
        return [] if self.result is None else [*self.result.assumptions, *self.result.notes]

    def tables(self) -> dict[str, pd.DataFrame]:
        return {} if self.result is None else reports.result_tables(self.result)


def _progress(step: Step) -> tuple[None, str]:
    result = step.result
    after = f", step {result.steps}" if result.steps else ""
    return None, f"RMS {result.rms:.3f} s in the {result.stage}{after}."
