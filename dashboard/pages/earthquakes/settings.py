"""The page's settings, and the request that they make up."""

from collections.abc import Callable
from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard.components.layout import folded
from dashboard.components.mute import Mute
from dashboard.components.slider import SLIDER_STYLE
from dashboard.pages.earthquakes.slices import QUANTITIES
from dashboard.pages.earthquakes.solve import LAYERS, STAGES, Request
from dashboard.theme import CONTROL
from seiscore.methods.earthquakes.tomography import DAMPING
from seiscore.methods.earthquakes.volume import Volume


def _number(label: str, tooltip: str, step: float, value: float = 0.0) -> pmui.FloatInput:
    return pmui.FloatInput(
        label=label, description=tooltip, value=value, start=0, step=step, **CONTROL
    )


def _slider(label: str, tooltip: str, **range_: Any) -> pmui.EditableFloatSlider:
    layout = CONTROL | {"margin": (4, 0, 0, 0)}
    return pmui.EditableFloatSlider(
        label=label, description=tooltip, format="0[.][00]", sx=SLIDER_STYLE, **layout, **range_
    )


class Settings:
    """Calls `rerun` for a new problem, `reweight` for new 3-D weights and `redraw` for a slice."""

    def __init__(
        self,
        rerun: Callable[[], object],
        reweight: Callable[[], object],
        redraw: Callable[[], object],
    ) -> None:
        self._mute, self._smoothing_is_set = Mute(), False
        self.stage = pmui.Select(
            label="Solve for",
            description="Each stage starts from the one before.",
            options=list(STAGES),
            value=LAYERS,
            **CONTROL,
        )
        self.location = {
            "error": _number("Pick error (s; 0 is automatic)", "In place of the file's.", 0.01),
            "max_distance": _number("Greatest distance (km; 0 is any)", "To a station.", 10),
            "vp_vs": _number("Starting Vp/Vs (0 is the model's)", "Gives Vs from Vp.", 0.01),
        }
        self.layer_damping = _number("1-D damping", "The pull towards the starting model.", 0.5, 1)
        self.spacing = _number("Node spacing (km; 0 is automatic)", "Half this in depth.", 0.5)
        self.smoothing = _slider(
            "Smoothing",
            "Until you move it, whatever best predicts withheld picks.",
            start=0,
            end=200,
            step=1,
            value=20,
            fixed_start=0,
        )
        self.damping = _slider(
            "Damping",
            "The pull towards the 1-D model.",
            end=100,
            step=1,
            value=DAMPING,
            fixed_start=0,
        )
        self.quantity = pmui.Select(label="Show", options=list(QUANTITIES), **CONTROL)
        self.depth = _slider(
            "Slice depth (km)",
            "The map's. Sections go through the event selected.",
            end=10,
            step=0.1,
        )
        self._depth_is_set = False

        def on_smoothing() -> None:
            self._smoothing_is_set = True
            reweight()

        def on_depth() -> None:
            self._depth_is_set = True
            redraw()

        rare = *self.location.values(), self.layer_damping, self.spacing
        self._mute.watch(rerun, self.stage, *rare)
        self._mute.watch(on_smoothing, self.smoothing)
        self._mute.watch(reweight, self.damping)
        self._mute.watch(on_depth, self.depth)
        self._mute.watch(redraw, self.quantity)
        self.rare: pn.viewable.Viewable = folded("Picks, start and grid", *rare)

    @property
    def request(self) -> Request:
        """A zero, where none makes sense, leaves the choice to the library."""
        location = {name: field.value for name, field in self.location.items() if field.value}
        volume = {"spacing": self.spacing.value} if self.spacing.value else {}
        if self._smoothing_is_set:
            volume["smoothing"] = self.smoothing.value
        layers = {"damping": self.layer_damping.value or 0.0}
        return Request(self.stage.value, location, layers, volume | {"damping": self.damping.value})

    def forget_data(self) -> None:
        """Clear what suited only the last network."""
        self._smoothing_is_set = self._depth_is_set = False
        with self._mute():
            for field in (*self.location.values(), self.spacing):
                field.value = 0.0

    def follow(self, volume: Volume, typical_depth: float) -> None:
        """Show what the library chose, and the depths that there are to slice."""
        top, bottom = volume.nodes.axes[2][[0, -1]].round(1).tolist()
        with self._mute():
            if not self._smoothing_is_set:
                self.smoothing.param.update(
                    end=max(200, 2 * volume.smoothing), value=volume.smoothing
                )
            depth = self.depth.value if self._depth_is_set else round(typical_depth, 1)
            self.depth.param.update(start=top, end=bottom, value=min(max(depth, top), bottom))
