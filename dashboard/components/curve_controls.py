"""The controls that every method of one travel-time curve has, and the options that they set."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui

from dashboard.components.layout import stack
from dashboard.components.mute import Mute
from dashboard.components.slider import QuantitySlider
from dashboard.theme import CONTROL
from seiscore import Picks
from seiscore.units import Units

_MOST_LISTED = 200


class CurveControls:
    """`options` holds an example's preset and what the visitor has set; the library picks the rest.

    `changed` is called when they change. A subclass adds its own controls with `bind`.
    """

    def __init__(self, changed: Callable[[], None]) -> None:
        self.options: dict[str, Any] = {}
        self.mute = Mute()
        self._changed = changed
        self.shot = self.select(
            "shot", "Shot", "Pool all shots by offset, or take one.", {"All": ""}
        )
        sides = {"Both": "", "Left": "left", "Right": "right"}
        self.side = self.select("side", "Side", "Left is towards smaller x.", sides)
        self.side.margin = (6, 0, 6, 8)
        self._line = pn.Row(self.shot, self.side, sizing_mode="stretch_width", margin=(6, 0, 0, 0))
        self.phases = pmui.MultiChoice(
            label="First-arrival phases",
            description="With none chosen, every phase that can arrive first.",
            visual_size="small",
            sizing_mode="stretch_width",
            margin=CONTROL["margin"],
        )
        self.bind("phases", self.phases, lambda labels: list(labels) or "")
        self.about_data = stack(self._line, self.phases)
        self.water = QuantitySlider("Water depth", "Over an instrument on the sea floor; else 0.")
        self.bind("water_depth", self.water, lambda depth: depth or "")
        self.error = self.slider("error", "Error limit", "No pick is wrong by more than this.")
        self.surface = self.slider(
            "surface_velocity", "Slowest surface", "The least that the surface velocity may be."
        )

    def bind(self, name: str, control: Any, convert: Callable[[Any], Any] | None = None) -> Any:
        """Let `control` set the option `name`. An empty text leaves it to the library."""
        self.mute.watch(
            lambda: self.set(name, convert(control.value) if convert else control.value), control
        )
        return control

    def set(self, name: str, value: Any) -> None:
        self.options = {key: old for key, old in self.options.items() if key != name}
        if not (isinstance(value, str) and not value):
            self.options[name] = value
        self._changed()

    def select(self, name: str, label: str, tooltip: str, options: Any) -> pmui.Select:
        return self.bind(
            name, pmui.Select(label=label, description=tooltip, options=options, **CONTROL)
        )

    def slider(self, name: str, label: str, tooltip: str) -> QuantitySlider:
        return self.bind(name, QuantitySlider(label, tooltip))

    def start(self, picks: Picks | None, preset: Mapping[str, Any]) -> None:
        """Begin afresh on new data. No callback."""
        self.options = dict(preset)
        shots = {}
        if picks is not None:
            shots = {
                f"At {picks.units.format_length(x, 6)}": x
                for x in picks.shots[:_MOST_LISTED].tolist()
            }
        named = () if picks is None or picks.phase is None else np.unique(picks.phase).tolist()
        labels = [name for name in named[:_MOST_LISTED] if name]
        with self.mute():
            self.shot.param.update(options={"All, pooled": "", **shots}, value="")
            self.side.value = ""
            self.phases.param.update(options=labels, value=[])
            self.water.span(0, 6, 0, unit="km")
        self._line.visible, self.phases.visible = bool(shots), len(labels) > 1
        self.water.widget.visible = picks is not None

    def follow(self, units: Units, error: float, surface: float, *, fresh: bool) -> None:
        """Show what the library chose (s and km/s). `fresh` data also rescale the sliders."""
        with self.mute():
            if fresh:
                error = error or 0.01
                self.error.span(
                    error / 10, 4 * error, error, unit=units.time, scale=units.per_second
                )
                self.surface.span(
                    surface / 2, 1.5 * surface, surface, unit=units.velocity, scale=units.per_km
                )
            for name, slider, value in (
                ("error", self.error, error),
                ("surface_velocity", self.surface, surface),
            ):
                if name not in self.options:
                    slider.value = float(f"{value:.3g}")
