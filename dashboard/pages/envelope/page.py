"""Wires the data, the p(x) envelope and the weights to the sweep and its synthetics."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import panel as pn
import panel_material_ui as pmui

from dashboard.components.bullets import bulleted
from dashboard.components.downloads import Downloads
from dashboard.components.layout import heading, lazy_tabs, plot_grid
from dashboard.components.picks_source import PicksSource
from dashboard.components.runner import Runner
from dashboard.components.slider import QuantitySlider
from dashboard.components.text import set_text, text
from dashboard.components.upload import upload_button
from dashboard.pages.base import Page
from dashboard.pages.envelope import words
from dashboard.pages.envelope.profile import SweepProfile
from dashboard.pages.envelope.ranges import RangePlot
from dashboard.pages.envelope.scene import Scene, compose
from dashboard.pages.envelope.settings import EnvelopeControls
from dashboard.pages.envelope.synthetics import AmplitudePlot, SyntheticSection
from dashboard.theme import BUTTON, CONTROL
from dashboard.workspace import Workspace
from seiscore import Model, Picks
from seiscore.examples.ray_data import EXAMPLE_RAYS
from seiscore.io.ray_tables import (
    format_range_limits,
    parse_delays,
    parse_range_limits,
)
from seiscore.observations.delays import Delays
from seiscore.observations.range_limits import RangeLimits
from seiscore.reports.envelope import input_files, result_files, sweep_table, with_units

# s. Long enough for an example, and short enough not to hold up the server.
_OPENING_PATIENCE = 0.25
_EXAMPLES = {
    title: partial(lambda build: build().picks, build) for title, build in EXAMPLE_RAYS.items()
}


class EnvelopePage(Page):
    """The x(p) method on `picks`, or on `delays`. `scene.result` is the sweep on show."""

    route = "envelope"

    def __init__(
        self,
        *,
        picks: Picks | None = None,
        delays: Delays | None = None,
        workspace: Workspace | None = None,
    ) -> None:
        super().__init__(workspace=workspace)
        self.scene: Scene | None = None
        self._delays = delays
        self._truth: Model | None = None
        self._fresh, self._own_frequency = True, False
        self._runner = Runner(self.messages)
        self.data = PicksSource(_EXAMPLES, self.messages, self.workspace, picks=picks)
        self.settings = EnvelopeControls(self._solve)
        self.ranges = RangePlot(partial(self.settings.set, "envelope"))
        self.profile = SweepProfile(self.click)
        self.section, self.amplitudes = SyntheticSection(), AmplitudePlot()
        self._details = text(styles={"overflow-y": "auto"}, sizing_mode="stretch_both")
        self._build_controls()
        self._lay_out()
        self.data.param.watch(lambda _: self._use(None), "picks")
        if picks is None and delays is None:
            for name, content in self.workspace.files.get(self.route, {}).items():
                with self.messages.catching():
                    self._delays = parse_delays(content, name)
        self._start(_OPENING_PATIENCE)

    def _build_controls(self) -> None:
        self.velocity = QuantitySlider("Velocity", "Whose shallowest and deepest models to draw.")
        self.which = pmui.Select(
            label="Seismograms of",
            options={f"The {name} curve": name for name in ("smoothest", "shallowest", "deepest")},
            description="Which model the record section shows.",
            **CONTROL,
        )
        self.frequency = QuantitySlider("Frequency", "The peak of the Ricker wavelet.")
        self.settings.mute.watch(self._solve, self.velocity, self.which)
        self.settings.mute.watch(self._on_frequency, self.frequency)
        self._in_use = text(visible=False, margin=(2, 0))
        self._back = pmui.Button(
            label="Back to the picks", on_click=lambda _: self._use(None), visible=False, **BUTTON
        )
        table = upload_button("Columns ray_parameter, tau, error", self.read_delays, "τ(p) table")
        self.controls = [
            *(heading("Data"), self.data, pn.Row(table, self._back, margin=0), self._in_use),
            *(self.settings.about_data, heading("Question"), self.velocity, self.which),
            *(heading("Limits on distance"), self.settings.envelope, self.settings.width),
            *(heading("Fit"), self.settings.about_weights(self.frequency)),
        ]

    def _lay_out(self) -> None:
        amplitudes = partial(
            pn.pane.Bokeh, self.amplitudes.figure, sizing_mode="stretch_both", margin=0
        )
        self.plots = plot_grid(
            ["ranges profile section", "ranges profile side"],
            "minmax(250px, 1fr) minmax(300px, 1fr) minmax(270px, 1.1fr)",
            "1fr 1fr",
            ranges=self.ranges.figure,
            profile=self.profile.figure,
            section=self.section.figure,
            side=lazy_tabs({"Amplitudes": amplitudes, "Assumptions": lambda: self._details}),
        )
        writers: dict[str, tuple[str, Callable[[Scene], Any]]] = {
            "Depths": ("extremal_depths.csv", lambda scene: sweep_table(scene.result)),
            "Models": ("envelope.zip", _all_files),
            "Python": ("envelope.py", words.script),
        }
        files = {
            label: (name, partial(self._write, write)) for label, (name, write) in writers.items()
        }
        self.downloads = Downloads(files, figure=self.plots, figure_name="envelope.png")
        self.downloads.enable(False)

    def _write(self, writer: Callable[[Scene], Any]) -> str | Mapping[str, str]:
        return "" if self.scene is None else writer(self.scene)

    def read_delays(self, content: bytes, name: str) -> None:
        """Use an uploaded table of tau(p) in place of the picks."""
        with self.messages.catching():
            self._use(parse_delays(content, name))
            self.workspace.files[self.route] = {name: content}

    def _use(self, delays: Delays | None) -> None:
        self._delays = delays
        self.workspace.files.pop(self.route, None)
        self._start()

    def _start(self, patience: float = 0.0) -> None:
        delays = self._delays
        build = None if delays else EXAMPLE_RAYS.get(self.data.choice.shown)
        self._truth = build().truth if build else None
        self.settings.start(None if delays else self.data.picks, build().settings if build else {})
        set_text(self._in_use, f"Using {delays.name} in place of the picks." if delays else "")
        self._back.visible = delays is not None
        self._fresh, self._own_frequency = True, False
        self._solve(patience)

    def _on_frequency(self) -> None:
        self._own_frequency = True
        self._solve()

    def _solve(self, patience: float = 0.0) -> None:
        data = self._delays or self.data.picks
        assert data is not None, "this page always has an example to fall back on"
        work = partial(
            compose,
            data,
            self.settings.options,
            self.scene,
            velocity=None if self._fresh else self.velocity.value,
            which=self.which.value,
            frequency=self.frequency.value if self._own_frequency else None,
        )
        self._runner.submit(work, self._show, failed=self._mark_stale, patience=patience)

    def _show(self, scene: Scene) -> None:
        result, units = scene.result, scene.result.units
        if result.data is not (self._delays or self.data.picks):
            return
        self.scene = scene
        self.settings.follow_result(result, fresh=self._fresh)
        with self.settings.mute():
            if self._fresh:
                least, greatest = result.envelope.velocity[[1, -1]]
                self.velocity.span(
                    least, greatest, scene.velocity, unit=units.velocity, scale=units.per_km
                )
            if not self._own_frequency:
                self.frequency.span(
                    scene.frequency / 4, 3 * scene.frequency, scene.frequency, unit="Hz"
                )
        self.ranges.show(scene)
        self.profile.show(scene, self._truth, refit=self._fresh)
        self.section.show_scene(scene)
        self.amplitudes.show(scene)
        self._fresh = False
        self.answer.object = result.sentence(scene.velocity)
        self._details.object = bulleted({"Assumed": result.assumptions, "Notes": result.notes})
        self.messages.clear_error()
        self.messages.show_notes(words.headlines(scene))
        self.downloads.enable(True)
        if self._truth is None:
            self.workspace.profiles["x(p) method, smoothest"] = result.smoothest.model

    def _mark_stale(self) -> None:
        self.answer.object = "No models for these settings; the plots show the last that worked."
        self.messages.show_notes([])

    def click(self, velocity: float, depth: float) -> None:
        """Ask about the velocity (km/s) clicked, and show the synthetics of the nearer edge."""
        if self.scene is None:
            return
        envelope = self.scene.result.envelope
        node = self.scene.result.node(np.clip(velocity, *envelope.velocity[[1, -1]]))
        deep = abs(depth - envelope.depth_max[node]) < abs(depth - envelope.depth_min[node])
        with self.settings.mute():
            self.velocity.value = float(f"{envelope.velocity[node]:.5g}")
            self.which.value = "deepest" if deep else "shallowest"
        self._solve()

    def assumptions(self) -> list[str]:
        return [] if self.scene is None else list(self.scene.result.assumptions)

    def tables(self) -> dict[str, pd.DataFrame]:
        if self.scene is None:
            return {}
        result = self.scene.result
        parts = {
            "Picks in use": result.rays,
            "Delay times": result.delays,
            "p(x) envelope": result.limits,
            f"Depths ({result.kind})": result,
        }
        return {title: with_units(part.to_dataframe()) for title, part in parts.items() if part}

    def edits(self) -> dict[str, Any]:
        drawn = self.settings.options.get("envelope")
        return {"envelope": format_range_limits(drawn)} if isinstance(drawn, RangeLimits) else {}

    def restore_edits(self, edits: dict[str, Any]) -> None:
        self.settings.set("envelope", parse_range_limits(str(edits["envelope"])))


def _all_files(scene: Scene) -> dict[str, str]:
    return input_files(scene.result) | result_files(scene.result, [scene.velocity])
