"""The errors, the smoothing, the start and the mesh."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui

from dashboard.components.layout import folded, stack
from dashboard.components.mute import Mute
from dashboard.components.slider import QuantitySlider
from dashboard.theme import BUTTON, CONTROL
from dashboard.workspace import Workspace
from seiscore import Picks
from seiscore.methods.tomography import Tomogram, TomographySettings
from seiscore.units import round_figures

GRADIENT, MODEL, LAYERS = "A gradient fitted to the picks", "Your 1-D model", "Your fitted layers"
_MOST_LISTED = 200


class TomographyControls:
    """`options` gives the keywords of `refraction_tomography`; `changed` is called when they do.

    A slider shows the library's own choice until the visitor moves it.
    """

    def __init__(self, workspace: Workspace, changed: Callable[[], None]) -> None:
        self._changed, self._mute = changed, Mute()
        self._chosen: dict[str, float] = {}
        self._spanned = False
        self.sliders = {
            "error": QuantitySlider(
                "Pick error", "One standard deviation of every pick. It replaces the file's errors."
            ),
            "smoothing": QuantitySlider(
                "Smoothing", "Left alone, it is the most that still fits the picks to their errors."
            ),
            "vertical_weight": QuantitySlider(
                "Downward smoothing", "Against that along the line. Less favours flat layers."
            ),
            "depth": QuantitySlider("Depth of the model", "How far below the ground rays may go."),
            "node_spacing": QuantitySlider("Node spacing", "Between the unknowns along the line."),
        }
        offered = {MODEL: workspace.model, LAYERS: workspace.tables.get("layers")}
        self._starts = {title: start for title, start in offered.items() if start is not None}
        self.start = pmui.Select(
            label="Start from",
            options=[GRADIENT, *self._starts],
            value=GRADIENT,
            description="A 1-D model or dipping layers made on another page are offered here too.",
            **CONTROL,
        )
        self.phases = pmui.MultiChoice(
            label="First-arrival phases",
            description="With none chosen, every phase that can arrive first.",
            visible=False,
            sizing_mode="stretch_width",
            margin=(6, 0),
        )
        self.automatic = pmui.Button(
            label="Choose for me",
            description="Let the error, the smoothing and the mesh follow the picks again.",
            on_click=self._forget_choices,
            disabled=True,
            **(BUTTON | {"variant": "text"}),
        )
        for name, slider in self.sliders.items():
            self._mute.watch(partial(self._choose, name), slider)
        self._mute.watch(changed, self.start, self.phases)

    @property
    def options(self) -> dict[str, Any]:
        """Only what differs from the library's defaults."""
        others = {"start": self._starts.get(self.start.value), "phases": self.phases.value or None}
        return self._chosen | {name: value for name, value in others.items() if value is not None}

    def begin(self, picks: Picks) -> None:
        """Begin afresh on new picks. No callback."""
        self._chosen, self._spanned = {}, False
        labels = [] if picks.phase is None else np.unique(picks.phase)[:_MOST_LISTED].tolist()
        with self._mute():
            self.phases.param.update(options=labels, value=[], visible=len(labels) > 1)
            self.start.value = GRADIENT
        for slider in self.sliders.values():
            slider.widget.disabled = True
        self.automatic.disabled = True

    def follow(self, tomogram: Tomogram) -> None:
        """Show the values that the library chose, on sliders scaled to these picks."""
        if self._spanned and not tomogram.stopped:
            return
        used = {
            "error": float(np.median(tomogram.problem.noise.aim)),
            "smoothing": tomogram.smoothing if tomogram.iteration else 20.0,
            "vertical_weight": TomographySettings.vertical_weight,
            "depth": tomogram.depth[-1],
            "node_spacing": tomogram.x[1] - tomogram.x[0],
        }
        with self._mute():
            if not self._spanned:
                self._span(tomogram, used)
            for name, slider in self.sliders.items():
                if name not in self._chosen:
                    slider.value = round_figures(float(used[name]), 3)

    def _span(self, tomogram: Tomogram, used: dict[str, float]) -> None:
        units, self._spanned = tomogram.picks.units, True
        length = units.length, units.per_km
        shares = {
            "error": (0.2, 4, units.time, units.per_second),
            "smoothing": (0.1, 10, "λ", 1),
            "vertical_weight": (1 / 6, 10 / 3, "ratio", 1),
            "depth": (0.3, 2, *length),
            "node_spacing": (0.5, 4, *length),
        }
        for name, (least, most, unit, scale) in shares.items():
            slider, value = self.sliders[name], round_figures(float(used[name]), 3)
            slider.widget.param.update(disabled=False, fixed_start=None, fixed_end=None)
            slider.span(least * value, most * value, value, unit=unit, scale=scale)
        # A typed number could otherwise ask a shared server for minutes of work in one step.
        spacing, depth = self.sliders["node_spacing"].widget, self.sliders["depth"].widget
        spacing.fixed_start, depth.fixed_end = spacing.start, 5 * depth.end

    def _choose(self, name: str) -> None:
        self._chosen[name] = self.sliders[name].value
        self.automatic.disabled = False
        self._changed()

    def _forget_choices(self, _: object) -> None:
        self._chosen, self.automatic.disabled = {}, True
        self._changed()

    def layout(self) -> pn.Column:
        error, smoothing, *rare = self.sliders.values()
        return stack(
            self.start, self.phases, error, smoothing, folded("Mesh", *rare), self.automatic
        )
