"""What is assumed of a broken curve, and how it is fitted."""

from collections.abc import Callable, Mapping
from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard.components.curve_controls import CurveControls
from dashboard.components.layout import folded, stack
from dashboard.components.switch import switch
from dashboard.components.text import Messages
from dashboard.theme import CONTROL
from seiscore import Picks
from seiscore.errors import InputError
from seiscore.methods.waveguide import Waveguides, WaveguideSettings


class WaveguideControls(CurveControls):
    def __init__(self, changed: Callable[[], None], messages: Messages) -> None:
        super().__init__(changed)
        self._messages, self._per_km = messages, 1.0
        self.min_velocity = self.slider(
            "min_velocity", "Slowest zone", "No waveguide is slower. The picks cannot supply this."
        )
        self.breaks = pmui.TextInput(
            placeholder="detected",
            description="Offsets at which the curve breaks, parted by spaces. Empty detects them.",
            **CONTROL,
        )
        self.mute.watch(self._on_breaks, self.breaks)
        methods = {"Delay times directly": "direct", "Burmin's kernel equations": "kernel"}
        self.method = self.select("method", "Fit", "Both use non-negative least squares.", methods)
        self.trim = self.bind(
            "trim", switch("Trim the range", "Drop a waveguide's empty end cells and fit again.")
        )
        self.cells = self.select("cells", "Cells", "In each break, and below it.", [10, 20, 40])

    def _on_breaks(self) -> None:
        with self._messages.catching():
            try:
                offsets = [
                    float(word.strip(",;")) / self._per_km for word in self.breaks.value.split()
                ]
            except ValueError:
                raise InputError(
                    "give the breaks as numbers parted by spaces, as in 60 120"
                ) from None
            self.set("breaks", offsets or "")

    def start(self, picks: Picks | None, preset: Mapping[str, Any]) -> None:
        super().start(picks, preset)
        with self.mute():
            for name in ("method", "trim", "cells"):
                getattr(self, name).value = getattr(WaveguideSettings, name)
            if picks is not None:
                self._per_km = picks.units.per_km
                self.breaks.param.update(label=f"Breaks ({picks.units.length})", value="")

    def follow_result(self, result: Waveguides, *, fresh: bool) -> None:
        units, least = result.picks.units, result.min_velocity
        self.follow(units, result.error, result.surface_velocity, fresh=fresh)
        self.min_velocity.widget.visible = any(found.may_be_slow for found in result.breaks)
        with self.mute():
            if fresh:
                self.min_velocity.span(
                    least / 2, 1.35 * least, least, unit=units.velocity, scale=units.per_km
                )
            if "min_velocity" not in self.options:
                self.min_velocity.value = least

    def about_earth(self) -> pn.Column:
        more = folded("More settings", self.water, self.breaks, self.method, self.cells, self.trim)
        return stack(self.min_velocity, self.error, self.surface, more)
