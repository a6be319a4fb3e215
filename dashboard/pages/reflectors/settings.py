"""The controls of a reflector's fit."""

from collections.abc import Callable
from typing import Any

import panel_material_ui as pmui

from dashboard.components.switch import switch
from dashboard.pages.fitting.settings import FitControls, number_input
from dashboard.theme import CONTROL
from seiscore import Picks

_SHAPES = {"Automatic": "auto", "Planes": "plane", "Arcs": "arc"}
_SHARING = {"Automatic": None, "One for all": True, "One each": False}
_AUTOMATIC = "Automatic: as in the start, or as the data suggest if the start is automatic."


class ReflectorControls(FitControls):
    def __init__(self, changed: Callable[..., object]) -> None:
        super().__init__(changed)
        self.shape = pmui.Select(
            label="Shape", options=list(_SHAPES), description=_AUTOMATIC, **CONTROL
        )
        self.sharing = pmui.Select(
            label="Velocities", options=list(_SHARING), description=_AUTOMATIC, **CONTROL
        )
        self.velocity = number_input("Known velocity", "Above the reflector; 0 to solve for it.")
        self.later = switch(
            "Later arrivals", "Picks may lie on any branch of a syncline's bow tie."
        )
        self._changed = changed
        self.mute.watch(self._on_unknowns, self.shape, self.sharing)
        self.mute.watch(changed, self.velocity, self.later)

    def start(self, picks: Picks, example: Any) -> None:
        super().start(picks, example)
        units = picks.units
        with self.mute():
            self.velocity.param.update(
                label=f"Known velocity ({units.velocity})", value=0.0, step=0.1 * units.per_km
            )
            self.shape.value = self.sharing.value = "Automatic"

    def _on_unknowns(self) -> None:
        """What was held may no longer be among the unknowns."""
        with self.mute():
            self.fixed.value = [name for name in self.held if name.startswith("d")]
        self._changed()

    @property
    def options(self) -> dict[str, Any]:
        return super().options | {
            "shape": _SHAPES[self.shape.value],
            "shared_velocity": _SHARING[self.sharing.value],
            "velocity": (self.velocity.value or 0.0) / self.units.per_km or None,
            "later_arrivals": self.later.value,
        }
