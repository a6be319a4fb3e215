"""The controls that both fits have."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard.components.damping import DampingControl
from dashboard.components.mute import Mute
from dashboard.components.switch import switch
from dashboard.theme import CONTROL
from seiscore import Picks
from seiscore.units import Units


def number_input(label: str, tooltip: str, **others: Any) -> pmui.FloatInput:
    return pmui.FloatInput(label=label, description=tooltip, start=0, **CONTROL, **others)


def side_by_side(*controls: object) -> pn.Row:
    return pn.Row(
        *controls, sizing_mode="stretch_width", margin=(4, 0, 0, 0), styles={"gap": "10px"}
    )


class FitControls:
    """`changed(new_start=…)` is called after each change, saying if it bears on the start."""

    def __init__(self, changed: Callable[..., object]) -> None:
        self.mute, self.units, self.synthetic = Mute(), Units(), True
        self.refit = partial(changed, new_start=False)
        self.damping = DampingControl(self.refit)
        self.time_error = number_input(
            "Time error",
            "One standard deviation. Examples get this much noise. For your picks, 0 means as in "
            "the file, or else as their scatter suggests.",
        )
        self.seed = pmui.IntInput(
            label="Noise draw",
            description="Another number gives other noise.",
            value=1,
            start=0,
            **CONTROL,
        )
        self.automatic = switch("Automatic start", "Find the starting model from the picks alone.")
        self.fixed = pmui.MultiChoice(
            label="Held fixed",
            description="These keep their starting values.",
            options=[],
            sizing_mode="stretch_width",
            margin=(6, 0),
        )
        self.mute.watch(changed, self.time_error, self.seed, self.automatic, self.fixed)

    def start(self, picks: Picks, example: Any) -> None:
        """Suit the controls to new data. No callback."""
        self.units, self.synthetic = picks.units, example is not None
        error = 0.0 if example is None or picks.error is None else float(picks.error[0])
        with self.mute():
            self.time_error.param.update(
                label=f"Time error ({self.units.time})",
                value=error * self.units.per_second,
                step=0.01 if self.units.time == "s" else 0.1,
            )
            self.seed.visible = self.synthetic
            self.automatic.value = not self.synthetic
            self.fixed.value = []

    def follow(self, fit: Any) -> None:
        self.damping.follow(fit.appraisal.damping)
        with self.mute():
            self.fixed.options = list(dict.fromkeys([*fit.unknowns.names, *self.held]))

    def use_own_start(self) -> None:
        with self.mute():
            self.automatic.value = False

    @property
    def held(self) -> list[str]:
        return list(self.fixed.value or ())

    @property
    def _seconds(self) -> float:
        return (self.time_error.value or 0.0) / self.units.per_second

    @property
    def noise(self) -> dict[str, Any]:
        """The arguments that make an example's picks."""
        return {"noise": self._seconds, "seed": self.seed.value or 0}

    @property
    def options(self) -> dict[str, Any]:
        """The arguments of the fit."""
        return {
            "error": self._seconds or None,
            "fixed": self.held,
            "settings": self.damping.settings,
        }
