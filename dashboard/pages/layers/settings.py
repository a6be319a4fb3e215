"""The controls of a flat-layer fit."""

from collections.abc import Callable
from typing import Any

import panel_material_ui as pmui

from dashboard.components.damping import stepped_slider
from dashboard.components.switch import switch
from dashboard.pages.fitting.settings import FitControls, number_input
from dashboard.theme import CONTROL
from seiscore import Picks
from seiscore.methods.flat_layers import LayerOptions

_STRATEGIES = {
    "Times, then everything": "together",
    "Times, then amplitudes at once": "simultaneous",
    "Times, then stripping": "stripping",
    "Times only": "times",
}
_WEIGHTS = (0.0, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0)
_EXAMPLE_NOISE = 3.0


class LayerControls(FitControls):
    def __init__(self, changed: Callable[..., object]) -> None:
        super().__init__(changed)
        self.amplitude_error = number_input(
            "Ampl. error (%)",
            "The relative error of amplitudes. Examples get this much noise.",
            step=1,
        )
        self.strategy = pmui.Select(
            label="Stages",
            options=list(_STRATEGIES),
            description="The middle two hold the thicknesses found from times, as the thesis does; "
            "stripping takes one interface at a time.",
            **CONTROL,
        )
        self.time_weight = stepped_slider("Time weight", _WEIGHTS, 1.0)
        self.amplitude_weight = stepped_slider("Amplitude weight", _WEIGHTS, 1.0)
        self.frequency = number_input(
            "Frequency (Hz)", "For head waves and Q; 0 if unknown.", step=1
        )
        self.physics = {
            "free_surface": switch(
                "Free surface", "Model the surface's response, as field data need."
            ),
            "source_strength": switch("Solve for shot strengths", "Otherwise each is 1 at 1 km."),
            "fit_q": switch("Solve for Q", "Otherwise Q is as in the start, if it has any."),
        }
        self.mute.watch(self.refit, self.time_weight)
        self.mute.watch(
            changed, self.amplitude_error, self.strategy, self.amplitude_weight, self.frequency
        )
        self.mute.watch(changed, *self.physics.values())

    def start(self, picks: Picks, example: Any) -> None:
        super().start(picks, example)
        options = LayerOptions(**example.options) if example else LayerOptions()
        with self.mute():
            self.amplitude_error.value = (
                _EXAMPLE_NOISE if example else 100 * options.amplitude_error
            )
            self.frequency.value = options.frequency or 0.0
            self.fixed.param.update(options=list(options.held), value=list(options.held))
            for name, control in self.physics.items():
                control.value = getattr(options, name)

    @property
    def noise(self) -> dict[str, Any]:
        return super().noise | {
            "amplitude_noise": min(self.amplitude_error.value or 0.0, 300) / 100
        }

    @property
    def options(self) -> dict[str, Any]:
        return super().options | {
            "strategy": _STRATEGIES[self.strategy.value],
            # Exact amplitudes still need some weight.
            "amplitude_error": (self.amplitude_error.value or 0.3) / 100,
            "time_weight": self.time_weight.value,
            "amplitude_weight": self.amplitude_weight.value,
            "frequency": self.frequency.value or None,
            **{name: control.value for name, control in self.physics.items()},
        }
