"""The controls that say how a least-squares fit is damped."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui

from dashboard.components.layout import stack
from dashboard.components.mute import Mute
from dashboard.components.slider import LABEL_STYLE
from dashboard.components.switch import switch
from dashboard.theme import CONTROL
from seiscore.solvers.problem import Settings

_FIXED = "Fixed by the slider"
_RULES: dict[str, Any] = {
    "Adaptive": "adaptive",
    _FIXED: None,
    "Falling from 1": "schedule",
    "Hoerl": "hoerl",
    "L-curve corner": "l-curve",
    "Fit to the errors": "discrepancy",
}
_DAMPINGS = (0.0, *(round(m * 10.0**e, 2) for e in range(-2, 4) for m in (1, 2, 5)))
_TRUNCATIONS = {
    "only zeros": Settings().truncation,
    "0.01%": 1e-4,
    "0.1%": 1e-3,
    "1%": 0.01,
    "10%": 0.1,
}


def stepped_slider(label: str, values: Sequence[float], value: float) -> pmui.DiscreteSlider:
    """A slider over a few round `values`, which may span many powers of ten."""
    options = {f"{each:g}": each for each in values}
    return pmui.DiscreteSlider(
        label=label,
        options=options,
        value=value,
        sx=LABEL_STYLE,
        **(CONTROL | {"margin": (4, 0, 0, 0)}),
    )


class DampingControl(pn.viewable.Viewer):
    """A rule and a slider; moving the slider fixes the damping. `changed` follows every change.

    Place `rare` (truncation and robust weights) among the page's folded settings, or leave it out.
    """

    def __init__(self, changed: Callable[[], object]) -> None:
        super().__init__()
        self._changed, self._mute = changed, Mute()
        self.rule = pmui.Select(
            label="Damping rule",
            options=list(_RULES),
            description="Adaptive and falling damping only steady the steps. The others also pull "
            "the answer towards its start.",
            **CONTROL,
        )
        self.slider = stepped_slider("Damping β", _DAMPINGS, 0.0)
        self.truncation = pmui.Select(
            label="Drop singular values below",
            options=list(_TRUNCATIONS),
            description="As a share of the largest.",
            **CONTROL,
        )
        self.robust = switch("Robust weights", "Count large residuals for less (Huber's weights).")
        self.rare = (self.truncation, self.robust)
        self._mute.watch(changed, self.rule, *self.rare)
        self._mute.watch(self._on_slide, self.slider)

    @property
    def settings(self) -> Settings:
        return Settings(
            _RULES[self.rule.value] or float(self.slider.value),
            truncation=_TRUNCATIONS[self.truncation.value],
            robust="huber" if self.robust.value else None,
        )

    def follow(self, damping: float) -> None:
        """Put the slider near the damping that a rule chose. No callback."""
        if self.rule.value != _FIXED:
            gaps = abs(np.log(np.add(_DAMPINGS, 0.002) / (damping + 0.002)))
            with self._mute():
                self.slider.value = _DAMPINGS[np.argmin(gaps)]

    def _on_slide(self) -> None:
        with self._mute():
            self.rule.value = _FIXED
        self._changed()

    def __panel__(self) -> pn.Column:
        return stack(self.rule, self.slider)
