"""Which picks to use, how wrong they may be, and what is assumed of the earth."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui

from dashboard.components.curve_choice import CurveChoice
from dashboard.components.layout import folded, stack
from dashboard.components.mute import Mute
from dashboard.components.slider import QuantitySlider
from dashboard.components.switch import switch
from dashboard.components.text import Messages
from dashboard.pages.bounds.known import KnownControls
from dashboard.pages.bounds.sea import SeaControls
from dashboard.theme import BUTTON, CONTROL
from dashboard.workspace import Workspace
from seiscore import Bounds, Picks
from seiscore.methods.bounds import BoundsSettings
from seiscore.units import Units

_DATUMS = {"A level datum": "level", "The ground": "ground"}


class BoundsControls:
    """`options` gives the keywords of `depth_bounds`; `changed` is called when they change.

    A slider shows the library's own choice until the visitor moves it.
    """

    def __init__(
        self, changed: Callable[[], None], messages: Messages, workspace: Workspace
    ) -> None:
        self._changed = changed
        self._mute = Mute()
        self._chosen: dict[str, float] = {}
        self._spanned = self._known_spanned = False
        self._build_selectors()
        self.sliders = {
            "error": QuantitySlider(
                "Error limit", "No pick is wrong by more than this. It replaces the file's errors."
            ),
            "sigmas": QuantitySlider(
                "Error limit", "Or the limit as a multiple of each pick's own standard error."
            ),
            "surface_velocity": QuantitySlider(
                "Slowest surface", "The least that the velocity at the surface may be."
            ),
        }
        self.slow_zones = switch("Low-velocity zones", "Let velocity fall with depth, anywhere.")
        self.min_velocity = QuantitySlider("Slowest zone", "No buried zone is slower than this.")
        self.no_triplication = switch(
            "No triplication",
            "Assume that every ray is a first arrival. Any velocity jump breaks this, and first "
            "arrivals cannot reveal it.",
        )
        self.spherical = switch("Spherical", "The whole earth, with distances in degrees.")
        self.cells = pmui.Select(
            label="Slowness cells",
            options=[60, 200, 400],
            value=BoundsSettings.cells,
            description="The bounds hold on any grid; more cells make them tighter, and slower.",
            **CONTROL,
        )
        self.automatic = pmui.Button(
            label="Estimate from the picks",
            description="Let the error limit and the surface velocity follow the picks again.",
            on_click=self._forget_choices,
            disabled=True,
            **(BUTTON | {"variant": "text"}),
        )
        self.known = KnownControls(self._mute, changed, self.no_triplication)
        self.sea = SeaControls(self._mute, changed, messages, workspace)
        self._watch()

    def _build_selectors(self) -> None:
        self._choice = choice = CurveChoice()
        self.shot, self.side, self.phases = choice.shot, choice.side, choice.phases
        self.datum = pmui.Select(
            label="Depth is measured from",
            options=_DATUMS,
            description="A level datum suits level layers; the ground, layers that follow it.",
            **CONTROL,
        )

    def _watch(self) -> None:
        watch = self._mute.watch
        for name, slider in self.sliders.items():
            watch(partial(self._choose, name), slider)
        watch(partial(self._switch_off, self.no_triplication), self.slow_zones)
        watch(partial(self._switch_off, self.slow_zones), self.no_triplication)
        watch(self._changed, self.shot, self.side, self.datum, self.phases)
        watch(self._changed, self.min_velocity, self.spherical, self.cells)

    @property
    def options(self) -> dict[str, Any]:
        """Only what differs from the library's defaults."""
        options: dict[str, Any] = {
            "shot": None if self.shot.value == "" else self.shot.value,
            "side": self.side.value or None,
            "phases": self.phases.value or None,
            "datum": self.datum.value,
            "min_velocity": self.min_velocity.value if self.slow_zones.value else None,
            "no_triplication": self.no_triplication.value,
            "spherical": self.spherical.value,
            "cells": self.cells.value,
            **self.known.options,
        }
        changed = {k: v for k, v in options.items() if v != getattr(BoundsSettings, k)}
        return self._chosen | changed | self.sea.options

    def start(self, picks: Picks, preset: Mapping[str, Any] | None) -> None:
        """Begin afresh on new picks, with an example's `preset` settings. No callback."""
        own, preset = preset is None, preset or {}
        self._chosen = {name: preset[name] for name in self.sliders if name in preset}
        self._spanned = self._known_spanned = False
        with self._mute():
            self._choice.start(picks)
            self.known.start(picks, self.phases.options, preset)
            # No sea is deep enough to matter to a line that is only metres long.
            self.sea.start(own and not picks.in_degrees and bool(picks.distance.max() > 0.5))
            self.datum.value = "level"
            self.spherical.param.update(value=picks.in_degrees, disabled=picks.in_degrees)
            self.no_triplication.value = "no_triplication" in preset
            self.slow_zones.value = "min_velocity" in preset
            self.min_velocity.value = preset.get("min_velocity", 0.0)
        heights = (picks.shot_elevation, picks.receiver_elevation)
        self.datum.visible = picks.shot_elevation is not None and bool(np.ptp(np.array(heights)))
        self.sliders["sigmas"].widget.visible = picks.error is not None
        self.min_velocity.widget.visible = self.slow_zones.value

    def follow(self, bounds: Bounds) -> None:
        """Show the values that the library chose, on sliders scaled to these picks."""
        with self._mute():
            if not self._spanned:
                scales = bounds.error, bounds.sigmas, bounds.surface_velocity
                self._span(bounds.picks.units, *scales, bounds.typical_velocity)
            if not self._known_spanned:
                self.known.span(bounds)
            self._spanned = self._known_spanned = True
            for name, slider in self.sliders.items():
                if name not in self._chosen:
                    slider.value = float(f"{getattr(bounds, name):.3g}")
        self.automatic.disabled = not self._chosen

    def guess_scales(self, picks: Picks) -> None:
        """Scale the sliders roughly, for picks that give no result until something is set."""
        if not self._known_spanned and not self._chosen:
            time = max(float(np.abs(picks.time).mean()), 1e-6)
            speed = float(np.clip(picks.distance.mean() / time, 0.01, 30))
            with self._mute():
                self._span(
                    picks.units, float(f"{time / 50:.1g}"), 3, float(f"{speed / 2:.1g}"), speed
                )

    def _span(
        self, units: Units, error: float, sigmas: float, surface: float, typical: float
    ) -> None:
        speeds: dict[str, Any] = {"unit": units.velocity, "scale": units.per_km}
        self.sliders["error"].span(
            error / 20, 2 * error, error, unit=units.time, scale=units.per_second
        )
        self.sliders["sigmas"].span(0.5, 6, sigmas, unit="× σ")
        self.sliders["surface_velocity"].span(surface / 2, 1.6 * surface, surface, **speeds)
        slowest = self.min_velocity.value or surface
        self.min_velocity.span(surface / 2, typical * 1.2, slowest, **speeds)

    def _choose(self, name: str) -> None:
        self._chosen.pop({"error": "sigmas", "sigmas": "error"}.get(name, ""), None)
        self._chosen[name] = self.sliders[name].value
        self.automatic.disabled = False
        self._changed()

    def _forget_choices(self, _: object) -> None:
        # A typed number may have stretched a slider, so they are scaled afresh.
        self._chosen, self._spanned = {}, False
        self._changed()

    def _switch_off(self, rival: pmui.Switch) -> None:
        """A low-velocity zone always makes a triplication, so one switch at most can be on."""
        with self._mute():
            rival.value = False
        self.min_velocity.widget.visible = self.slow_zones.value
        self._changed()

    def about_data(self) -> pn.Column:
        return stack(self._choice.panel, self.datum, self.sea.panel)

    def about_earth(self) -> pn.Column:
        return stack(
            *self.sliders.values(),
            self.automatic,
            self.slow_zones,
            self.min_velocity,
            self.known.panel,
        )

    def rare(self) -> pmui.Accordion:
        return folded("More settings", self.spherical, self.cells)
