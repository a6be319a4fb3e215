"""Wires the model, the picks and the settings to the plots."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import panel as pn
import param

from dashboard.components.downloads import Downloads, File
from dashboard.components.layout import heading, plot_grid
from dashboard.components.model_source import ModelSource
from dashboard.components.picks_source import PicksSource
from dashboard.components.runner import Runner
from dashboard.pages.base import Page
from dashboard.pages.rays import words
from dashboard.pages.rays.plots import RayPlots
from dashboard.pages.rays.scene import Scene, distances_of, planet_radius, trace
from dashboard.pages.rays.settings import RaySettings
from dashboard.workspace import Workspace
from seiscore import Model, Picks
from seiscore.examples.models import EXAMPLE_MODELS, ExampleModel
from seiscore.io import format_model

# A profile is usually sampled by offsets of about this many times its depth.
REACH_PER_DEPTH = 5
# s. Long enough for any trace, and short enough not to hold the server while kernels compile.
OPENING_PATIENCE = 0.2


class RaysPage(Page):
    """Edit a 1-D model and see its rays and travel-time curves, over `picks` if given.

    `model` follows the editor, and `scene` is what is drawn; `scene.arrivals` has the numbers.
    """

    route = "rays"

    model: Model = param.ClassSelector(class_=Model, allow_None=False)  # type: ignore[assignment]

    def __init__(
        self,
        *,
        model: Model | None = None,
        picks: Picks | None = None,
        workspace: Workspace | None = None,
    ) -> None:
        super().__init__(workspace=workspace)
        self.scene: Scene | None = None
        self._runner = Runner(self.messages)
        examples = {title: example.build for title, example in EXAMPLE_MODELS.items()}
        self.models = ModelSource(examples, self.messages, self.workspace, model=model)
        self.data = PicksSource({}, self.messages, self.workspace, picks=picks, optional=True)
        self.editor = self.models.editor
        self.settings = RaySettings(self._retrace, self._reduce)
        self.figures = RayPlots(self.editor.plot)
        self._lay_out()
        self.model = self.editor.model
        self._fit_to_model()
        self._fit_to_picks()
        self.editor.param.watch(self._on_model, "model")
        self.data.param.watch(self._on_picks, "picks")
        self.param.watch(self._on_assigned, "model")
        self._retrace(patience=OPENING_PATIENCE)

    def _lay_out(self) -> None:
        self.controls = [
            *(heading("Data"), self.data),
            *(heading("Model"), self.models),
            *(heading("Settings"), self.settings),
        ]
        self.plots = plot_grid(
            ["profile rays delay", "table time slowness"],
            "minmax(250px, 1fr) 2fr 1fr",
            "1fr 1fr",
            profile=self.editor.plot.figure,
            table=self.editor.__panel__(),
            rays=self.figures.section,
            time=self.figures.time,
            delay=self.figures.delay,
            slowness=self.figures.slowness,
        )
        files: dict[str, File] = {
            "Times": ("times.csv", partial(self._write, words.arrivals_table)),
            "Model": ("model.csv", lambda: format_model(self.model)),
            "Python": ("rays.py", partial(self._write, words.script)),
        }
        self.downloads = Downloads(files, figure=self.plots, figure_name="rays.png")
        self.downloads.enable(False)

    def _write(self, writer: Callable[[Scene], str]) -> str:
        return "" if self.scene is None else writer(self.scene)

    def assumptions(self) -> list[str]:
        return ["The earth is 1-D, and waves follow rays: nothing diffracts into a shadow."]

    def tables(self) -> dict[str, pd.DataFrame]:
        tables = {"Model (km, km/s, g/cm³)": self.model.to_dataframe()}
        if self.scene is not None:
            unit = "degrees" if self.scene.setup.spherical else "km"
            tables[f"Arrivals ({unit}, s)"] = self.scene.arrivals.to_dataframe()
        if self.data.picks is not None:
            tables["Picks (km or degrees, s)"] = self.data.picks.to_dataframe()
        return tables

    def edits(self) -> dict[str, Any]:
        return self.models.edits()

    def restore_edits(self, edits: dict[str, Any]) -> None:
        self.models.restore_edits(edits)

    def _on_assigned(self, _: object) -> None:
        if self.model is not self.editor.model:
            self.editor.model = self.model
            pn.io.push_notebook(self.plots)

    def _on_model(self, event: param.parameterized.Event) -> None:
        self.model = event.new
        if not self.editor.edited:
            self._fit_to_model()
        self._retrace()

    def _on_picks(self, _: object) -> None:
        with pn.io.hold():
            self._fit_to_picks()
            self._retrace()

    def _fit_to_model(self) -> None:
        model = self.model
        if (title := self.models.example) is not None:
            self.settings.fit(model, EXAMPLE_MODELS[title])
            return
        height = float(np.ptp(model.depth)) or 10 / model.units.per_km
        picks = self.data.picks
        spherical = height > planet_radius(model) / 4 or (picks is not None and picks.in_degrees)
        reach = 180 if spherical else REACH_PER_DEPTH * height
        phases = ("first",) if spherical else ("P",)
        self.settings.fit(model, ExampleModel(lambda: model, reach, phases, spherical))
        self._reach_picks()

    def _fit_to_picks(self) -> None:
        """Show all the picks. An untouched example gives way to one of their own scale."""
        if (picks := self.data.picks) is None:
            return
        if self.models.example is not None and (title := _example_for(picks)):
            self.models.load(title)
            self.model = self.editor.model
            self._fit_to_model()
        self._reach_picks()

    def _reach_picks(self) -> None:
        if (picks := self.data.picks) is not None:
            spherical = self.settings.spherical.value
            if farthest := distances_of(picks, planet_radius(self.model), spherical).max():
                self.settings.reach_to(1.02 * farthest)

    def _retrace(self, patience: float = 0.0) -> None:
        setup = self.settings.setup(self.model, self.data.picks)
        self._runner.submit(
            partial(trace, setup), self._show, failed=self._mark_stale, patience=patience
        )

    def _show(self, scene: Scene) -> None:
        self.scene = scene
        self.figures.show(scene, self.settings.reduction_velocity)
        self.answer.object = words.answer(scene)
        self.messages.show_notes(words.notes(scene))
        self.messages.clear_error()
        self.downloads.enable(True)

    def _mark_stale(self) -> None:
        self.answer.object = "No rays for these settings; the plots show the last that worked."

    def _reduce(self) -> None:
        with pn.io.hold():
            self.figures.reduce(self.settings.reduction_velocity)


def _example_for(picks: Picks) -> str | None:
    """The example for picks on the scale of a planet or of a building site."""
    if picks.in_degrees:
        return "Whole earth (ak135)"
    return "Soil over bedrock" if picks.distance.max() < 2 else None
