"""What is known besides the first arrivals. Each switch adds one envelope inside the last."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui

from dashboard.components.curve_choice import phase_choice
from dashboard.components.layout import folded
from dashboard.components.mute import Mute
from dashboard.components.slider import QuantitySlider
from dashboard.components.switch import switch
from seiscore import Bounds, Picks


class KnownControls:
    """`options` gives keywords of `depth_bounds`. A switch's sliders show only while it is on."""

    def __init__(
        self, mute: Mute, changed: Callable[[], None], no_triplication: pmui.Switch
    ) -> None:
        self._changed = changed
        self.later = switch("Later arrivals", "Use reflections and branches after the first too.")
        self.reflections = phase_choice(
            "Reflection phases", "With none chosen, the phases that are named like PmP."
        )
        self.amplitudes = switch("Amplitudes", "A strong first arrival needs a curve that bends.")
        self.factor = QuantitySlider(
            "Amplitudes at most", "Scaled to the nearest pick's, as a multiple of ray theory's."
        )
        self.smooth = switch("Gradient limit", "Velocity rises no faster than this: no jumps.")
        self.gradient = QuantitySlider("Steepest gradient", "Velocity gained per unit of depth.")
        self.borehole = switch("Borehole depth", "The depth at which a velocity is first reached.")
        self.struck = QuantitySlider("Rock struck", "A velocity that the rock surely exceeds.")
        self.struck_at = QuantitySlider("Struck at", "Everything above this depth is slower.")
        self.logged = switch("Known velocity", "A velocity measured at one depth.")
        self.measured = QuantitySlider("Measured", "The velocity there.")
        self.measured_at = QuantitySlider("Measured at", "The depth of the measurement.")
        self.tolerance = QuantitySlider("Give or take", "On a borehole depth or a known velocity.")
        self._under: dict[pmui.Switch, list[Any]] = {
            self.later: [self.reflections],
            self.amplitudes: [self.factor.widget],
            self.smooth: [self.gradient.widget],
            self.borehole: [self.struck.widget, self.struck_at.widget],
            self.logged: [self.measured.widget, self.measured_at.widget],
        }
        listed = [each for head, under in self._under.items() for each in (head, *under)]
        self.panel = folded("Add what you know", *listed, self.tolerance.widget, no_triplication)
        mute.watch(self._on_switch, *self._under)
        mute.watch(changed, self.reflections, self.factor, self.gradient, self.tolerance)
        mute.watch(changed, self.struck, self.struck_at, self.measured, self.measured_at)

    @property
    def options(self) -> dict[str, Any]:
        def around(value: float) -> tuple[float, ...]:
            share = self.tolerance.value / 100
            return tuple(round(value * (1 + sign * share), 9) for sign in (-1, 1))

        offered: dict[pmui.Switch, dict[str, Any]] = {
            self.later: {"later_arrivals": True, "reflections": self.reflections.value or None},
            self.amplitudes: {"amplitude_factor": self.factor.value},
            self.smooth: {"max_gradient": self.gradient.value},
            self.borehole: {"known_depths": [(self.struck.value, *around(self.struck_at.value))]},
            self.logged: {
                "known_velocities": [(self.measured_at.value, *around(self.measured.value))]
            },
        }
        return {k: v for head, given in offered.items() if head.value for k, v in given.items()}

    def start(self, picks: Picks, labels: list[str], preset: Mapping[str, Any]) -> None:
        for head in self._under:
            head.value = False
        self.later.param.update(
            value="later_arrivals" in preset,
            disabled=len(labels) < 2 and picks.ray_parameter is None,
        )
        self.reflections.param.update(options=labels, value=[])
        self.amplitudes.param.update(
            value="amplitude_factor" in preset, disabled=picks.amplitude is None
        )
        self.factor.span(1, 4, preset.get("amplitude_factor", 1.5), unit="×")
        self.smooth.value = "max_gradient" in preset
        self.gradient.value = preset.get("max_gradient", 0.0)
        self.tolerance.span(0, 30, 10, unit="%")
        self.panel.active = [0] if self.options else []
        self._show_sliders()

    def span(self, bounds: Bounds) -> None:
        """Scale the sliders to a result, and start them on values that its best fit meets."""
        units, velocity, best = bounds.picks.units, bounds.typical_velocity, bounds.best_fit.model
        slowest, fastest = bounds.envelope.velocity[[0, -1]]
        if len(best.vp) > 1:
            jump = int(np.argmax(best.vp[1:] / best.vp[:-1]))
            velocity = _rounded(np.sqrt(best.vp[jump] * best.vp[jump + 1]))
        depth = min(best.depth_reaching(velocity)[0], bounds.at(velocity).depth_max[0])
        depth = depth if 0 < depth < np.inf else bounds.best_fit.distance.max() / 10
        lengths: dict[str, Any] = {"unit": units.length, "scale": units.per_km}
        speeds: dict[str, Any] = {"unit": units.velocity, "scale": units.per_km}
        steep = self.gradient.value or _rounded(3 * velocity / depth)
        self.gradient.span(steep / 10, 4 * steep, steep, unit="1/s")
        self.struck.span(slowest, fastest, velocity, **speeds)
        self.struck_at.span(0, 3 * depth, _rounded(depth), **lengths)
        there = float(np.interp(depth / 2, best.depth, best.vp))
        self.measured.span(slowest, fastest, _rounded(there), **speeds)
        self.measured_at.span(0, 3 * depth, _rounded(depth / 2), **lengths)

    def _on_switch(self) -> None:
        with pn.io.hold():
            self._show_sliders()
            self._changed()

    def _show_sliders(self) -> None:
        for head, under in self._under.items():
            for widget in under:
                widget.visible = head.value
        self.tolerance.widget.visible = self.borehole.value or self.logged.value


def _rounded(value: float) -> float:
    return float(f"{value:.2g}")
