"""The controls that every method of one travel-time curve has, and the options that they set."""

from collections.abc import Callable, Mapping
from typing import Any

import panel_material_ui as pmui

from dashboard.components.curve_choice import CurveChoice
from dashboard.components.mute import Mute
from dashboard.components.slider import QuantitySlider
from dashboard.theme import CONTROL
from seiscore import Picks
from seiscore.units import Units


class CurveControls:
    """`options` holds an example's preset and what the visitor has set; the library picks the rest.

    `changed` is called when they change. A subclass adds its own controls with `bind`.
    """

    def __init__(self, changed: Callable[[], None]) -> None:
        self.options: dict[str, Any] = {}
        self.mute = Mute()
        self._changed = changed
        self._choice = choice = CurveChoice()
        self.shot, self.side = self.bind("shot", choice.shot), self.bind("side", choice.side)
        self.phases = self.bind("phases", choice.phases, lambda labels: list(labels) or "")
        self.about_data = choice.panel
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
        with self.mute():
            self._choice.start(picks)
            self.water.span(0, 6, 0, unit="km")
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
