"""Wires the model and the settings to the section, and a click to one trace's rays."""

from functools import partial
from typing import Any

import pandas as pd
import panel as pn

from dashboard import theme
from dashboard.components.downloads import Downloads, File
from dashboard.components.layout import heading, lazy_tabs, plot_grid
from dashboard.components.model_source import ModelSource
from dashboard.components.runner import Runner
from dashboard.pages.base import Page
from dashboard.pages.seismograms import words
from dashboard.pages.seismograms.plots import ContourPlot, HeadWavePlot, RaysPlot, StepPlot
from dashboard.pages.seismograms.scene import (
    OVERLAYS,
    Detail,
    Scene,
    Setup,
    compute,
    overlay,
    take_apart,
)
from dashboard.pages.seismograms.settings import SectionSettings
from dashboard.plots.record_section import RecordSection, Wiggles
from dashboard.workspace import Workspace
from seiscore import Model
from seiscore.examples.waveforms import EXAMPLE_SECTIONS, section_for
from seiscore.io import format_model
from seiscore.io.records import format_records
from seiscore.observations import Seismograms
from seiscore.reports.waveforms import synthetics_script, with_units

# s. Long enough for the examples' primaries, and short enough not to hold up the server.
OPENING_PATIENCE = 0.2


class SeismogramsPage(Page):
    """Edit a 1-D model and see its record section. `scene.records` are the traces drawn."""

    route = "seismograms"

    def __init__(self, *, model: Model | None = None, workspace: Workspace | None = None) -> None:
        super().__init__(workspace=workspace)
        self.scene: Scene | None = None
        self.detail: Detail | None = None
        self.compared: tuple[str, Seismograms] | None = None
        self._trace: int | None = None
        self._ray: int | None = None
        self._stale = self._comparing = False
        self._primaries, self._rays = Runner(self.messages), Runner(self.messages)
        self._others = Runner(self.messages, slow=True)
        examples = {title: example.build for title, example in EXAMPLE_SECTIONS.items()}
        self.models = ModelSource(examples, self.messages, self.workspace, model=model)
        self.editor = self.models.editor
        self.settings = SectionSettings(
            self._recompute,
            self._compare,
            self._draw_section,
            self._take_apart,
            self.messages,
            self.workspace,
        )
        self.section = RecordSection(
            "Record section", colours=(theme.VP, theme.BEST_FIT), widths=(2, 1), on_click=self.click
        )
        self._ray_plots: list[Any] = [RaysPlot(self.choose_ray)]
        self._lay_out()
        self._fit_to_model()
        self.editor.param.watch(self._on_model, "model")
        self._recompute(OPENING_PATIENCE)

    def _lay_out(self) -> None:
        # The layers are fluid, so S velocities would change nothing here.
        self.models.editor.shear.visible = False
        self.controls = [heading("Model"), self.models, *self.settings.controls()]
        kinds = {"Contour": ContourPlot, "Step": StepPlot, "Head wave": HeadWavePlot}
        self.plots = plot_grid(
            ["profile section rays", "table section ray"],
            "minmax(250px, 3fr) 5fr minmax(300px, 4fr)",
            "1fr 1fr",
            profile=self.editor.plot.figure,
            table=self.editor.__panel__(),
            section=self.section.figure,
            rays=self._ray_plots[0].figure,
            ray=lazy_tabs({title: partial(self._add_plot, kind) for title, kind in kinds.items()}),
        )
        files: dict[str, File] = {
            "Traces": ("seismograms.zip", lambda: format_records(self._shown.records)),
            "Model": ("model.csv", lambda: format_model(self._shown.setup.model)),
            "Python": ("seismograms.py", self._script),
        }
        self.downloads = Downloads(files, figure=self.plots, figure_name="seismograms.png")
        self.downloads.enable(False)

    def _add_plot(self, kind: type) -> pn.pane.Bokeh:
        self._ray_plots.append(plot := kind())
        if self.detail is not None:
            plot.show(self.detail)
        return pn.pane.Bokeh(plot.figure, sizing_mode="stretch_both", margin=0)

    @property
    def _shown(self) -> Scene:
        assert self.scene is not None, "downloads are off until there is a section"
        return self.scene

    def _script(self) -> str:
        if (scene := self.scene) is None:
            return ""
        return synthetics_script(scene.setup.distances, scene.setup.pulse, scene.options)

    def _on_model(self, _: object) -> None:
        if not self.editor.edited:
            self._fit_to_model()
        self._recompute()

    def _fit_to_model(self) -> None:
        model, title = self.editor.model, self.models.example
        self._trace = self._ray = None
        self.settings.fit(model, section_for(model) if title is None else EXAMPLE_SECTIONS[title])

    def _recompute(self, patience: float = 0.0) -> None:
        self._others.cancel()
        setup: Setup | None = None
        with self.messages.catching():
            setup = self.settings.setup(self.editor.model)
        if setup is None:
            self._mark_stale()
            return
        work = partial(_section_and_rays, setup, self._trace, self._ray)
        self._primaries.submit(work, self._show, failed=self._mark_stale, patience=patience)

    def _show(self, detail: Detail) -> None:
        self.scene, self.compared, self._stale = detail.scene, None, False
        self._draw_section()
        self._show_detail(detail)
        self.messages.show_notes([words.HINT, *detail.scene.layers.notes])
        self.downloads.enable(True)
        self._compare()

    def _mark_stale(self) -> None:
        self._stale = True
        self._answer()

    def _compare(self) -> None:
        if (scene := self.scene) is None:
            return
        title = self.settings.overlay.value

        def show(other: Seismograms | None) -> None:
            if scene is self.scene:
                self.compared, self._comparing = None if other is None else (title, other), False
                self._draw_section()
                self._answer()

        if self.compared is not None:
            show(None)
        self._comparing = OVERLAYS[title] is not None
        self._answer()
        self._others.submit(partial(overlay, scene, title), show, failed=partial(show, None))

    def _draw_section(self) -> None:
        if (scene := self.scene) is None:
            return
        other = None
        if self.compared is not None:
            other = Wiggles.of(self.compared[1], words.label(scene, self.compared[0]))
        self.section.show(
            Wiggles.of(scene.records, words.label(scene)),
            other,
            units=scene.records.units,
            in_degrees=scene.records.in_degrees,
            reduction_velocity=scene.reduction_velocity,
            normalise=not self.settings.true_scale.value,
            shared_scale=True,
        )

    def click(self, trace: int, time: float | None = None) -> None:
        """Take `trace` (from 0) apart, and show the ray that is strongest near `time` (s)."""
        self._take_apart(trace, None, time)

    def choose_ray(self, number: int) -> None:
        if (detail := self.detail) is None:
            return
        if number == 1 and not self._stale:
            self.answer.object = words.about_direct_wave(detail)
        elif 2 <= number <= len(detail.table):
            self._take_apart(detail.trace, number)

    def _take_apart(self, trace: int, number: int | None, time: float | None = None) -> None:
        def show(detail: Detail) -> None:
            if detail.scene is self.scene:
                self._trace, self._ray = detail.trace, detail.ray.number
                self._show_detail(detail)

        if self.scene is not None:
            self._rays.submit(partial(take_apart, self.scene, trace, number, time), show)

    def _show_detail(self, detail: Detail) -> None:
        self.detail = detail
        self.section.mark(detail.trace)
        self.settings.show_choice(detail)
        for plot in self._ray_plots:
            plot.show(detail)
        self._answer()

    def _answer(self) -> None:
        if self._stale:
            self.answer.object = words.STALE
        elif (detail := self.detail) is not None:
            said = [words.COMPARING] * self._comparing
            if self.compared:
                said = [words.comparison(detail.scene, *self.compared)]
            self.answer.object = " ".join([*said, words.about_ray(detail)])

    def assumptions(self) -> list[str]:
        return [] if self.scene is None else words.assumptions(self.scene)

    def tables(self) -> dict[str, pd.DataFrame]:
        if (detail := self.detail) is None:
            return {}
        where = detail.scene.records.format_offset(detail.ray.distance)
        frames = {"Layers": detail.scene.layers.to_dataframe(), f"Rays at {where}": detail.table}
        return {title: with_units(frame) for title, frame in frames.items()}

    def edits(self) -> dict[str, Any]:
        edits = {"model": self.models.edits(), "ray": self._ray and [self._trace, self._ray]}
        return {name: edit for name, edit in edits.items() if edit}

    def restore_edits(self, edits: dict[str, Any]) -> None:
        if "model" in edits:
            self.models.restore_edits(edits["model"])
        if "ray" in edits:
            self._trace, self._ray = (abs(int(number)) for number in edits["ray"])
            self._recompute()


def _section_and_rays(setup: Setup, trace: int | None, ray: int | None) -> Detail:
    scene = compute(setup)
    return take_apart(scene, len(scene.records) // 2 if trace is None else trace, ray, None)
