"""The p(x) envelope, the weights and the grid."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import panel as pn

from dashboard.components.curve_controls import CurveControls
from dashboard.components.layout import folded, stack
from dashboard.components.slider import QuantitySlider
from dashboard.components.switch import switch
from seiscore import Picks
from seiscore.methods.envelope import ExtremalInversion, ExtremalSettings
from seiscore.observations.range_limits import RangeLimits
from seiscore.units import round_figures

BY_HAND = "hand"
_ENVELOPES = {
    "None": "none",
    "A corridor around the data": "corridor",
    "No triplication": "no-triplication",
    "Drawn by hand": BY_HAND,
}
_WEIGHTS = {
    "data_weight": ("Data weight", "The price of missing a datum.", -2, 2),
    "depth_weight": ("Depth weight", "The pull on the depth in question.", -4, 0),
    "smoothing": ("Smoothing", "The pull towards a linear v(z), summed over all nodes.", -5, 0),
}


class EnvelopeControls(CurveControls):
    """`drawn` is the envelope last dragged, to which "Drawn by hand" returns."""

    def __init__(self, changed: Callable[[], None]) -> None:
        super().__init__(changed)
        self.drawn: RangeLimits | None = None
        self._limits: RangeLimits | None = None
        self.envelope = self.select(
            "envelope", "Envelope", "How near and how far each ray may emerge.", _ENVELOPES
        )
        self.width = self.slider("width", "Half-width", "How far a ray may stray from the data.")
        self.weights = {
            name: self.bind(
                name,
                QuantitySlider(label, tooltip),
                lambda power: round_figures(10 ** min(max(power, -9), 9), 2),
            )
            for name, (label, tooltip, *_) in _WEIGHTS.items()
        }
        self.hard = self.bind(
            "hard", switch("Hard limits", "No weights: every datum must fit, which gives bounds.")
        )
        times = {
            "Differential times": "differential",
            "Absolute times": "absolute",
            "Not used": "none",
        }
        self.later = self.select(
            "later", "Later arrivals", "Differential times cancel any shift of a trace.", times
        )
        slopes = {"If estimated": "", "Always": True, "Never": False}
        self.refine = self.select(
            "refine", "Refine ray parameters", "Move each to where the solution puts it.", slopes
        )
        spacings = {"Closer where X(p) is steep": "picks", "Even": "even"}
        self.grid = self.select("grid", "Node spacing", "The steps of ray parameter.", spacings)
        self.cells = self.select(
            "cells", "Cells", "More allow sharper bends.", [6, 12, 30, 60, 120]
        )

    def set(self, name: str, value: Any) -> None:
        if name == "envelope" and isinstance(value, RangeLimits):
            self.drawn = value
            with self.mute():
                self.envelope.value = BY_HAND
        elif name == "envelope" and value == BY_HAND:
            self.drawn = self.drawn or self._limits
            value = self.drawn or "none"
        self._show_relevant()
        super().set(name, value)

    def start(self, picks: Picks | None, preset: Mapping[str, Any]) -> None:
        super().start(picks, preset)
        self.drawn = None
        with self.mute():
            for name in ("envelope", "later", "grid", "cells", "hard"):
                getattr(self, name).value = preset.get(name, getattr(ExtremalSettings, name))
            self.refine.value = ""
            for name, (*_, least, greatest) in _WEIGHTS.items():
                power = round(math.log10(getattr(ExtremalSettings, name)), 1)
                self.weights[name].span(least, greatest, power, unit="log₁₀")
        for control in (self.later, self.refine, self.grid):
            control.visible = picks is not None
        self._show_relevant()

    def _show_relevant(self) -> None:
        self.width.widget.visible = self.envelope.value == "corridor"
        for slider in self.weights.values():
            slider.widget.visible = not self.hard.value

    def follow_result(self, result: ExtremalInversion, *, fresh: bool) -> None:
        units, delays = result.units, result.delays
        error = float((delays.greatest - delays.least).max() / 2)
        self.follow(units, error, result.envelope.velocity[0], fresh=fresh)
        self._limits = result.limits
        with self.mute():
            if fresh:
                width = result.width
                self.width.span(width / 8, 5 * width, width, unit=units.length, scale=units.per_km)
            elif "width" not in self.options:
                self.width.value = result.width

    def about_weights(self, *rare: object) -> pn.Column:
        more = (
            self.error,
            self.surface,
            self.water,
            self.later,
            self.refine,
            self.grid,
            self.cells,
            *rare,
        )
        return stack(self.hard, *self.weights.values(), folded("More settings", *more))
