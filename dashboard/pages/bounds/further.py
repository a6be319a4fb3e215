"""Controls that look further into one set of bounds, and change none of its assumptions."""

from collections.abc import Callable, Iterator

import panel_material_ui as pmui

from dashboard.components.layout import folded
from dashboard.components.run_control import RunControl
from dashboard.components.switch import switch
from dashboard.components.text import Messages, text
from dashboard.theme import BUTTON
from seiscore.methods.bounds.sharpened import Sharpened


class FurtherControls:
    """Two switches that call `changed`, a run that sharpens, and a button that calls `plan`."""

    def __init__(
        self,
        messages: Messages,
        changed: Callable[[], None],
        steps: Callable[[], Iterator[Sharpened]],
        show_step: Callable[[Sharpened], None],
        plan: Callable[[], None],
    ) -> None:
        self.confidence = switch(
            "95% confidence",
            "Bounds for independent Gaussian errors, which narrow with more picks.",
        )
        self.ensemble = switch(
            "Models that fit", "Thirty varied ones. How they crowd is no probability."
        )
        self.sharpen = RunControl(messages, steps, show_step, _progress, label="Sharpen")
        about = text("Tighten the bounds for as long as you like:", margin=(6, 0, 2, 0))
        self.plan = pmui.Button(
            label="What to measure next",
            on_click=lambda _: plan(),
            **BUTTON,
        )
        self.panel = folded(
            "Look further", self.confidence, self.ensemble, self.plan, about, self.sharpen
        )
        for each in (self.confidence, self.ensemble):
            each.param.watch(lambda _: changed(), "value")

    @property
    def wishes(self) -> dict[str, bool]:
        return {"confidence": self.confidence.value, "ensemble": self.ensemble.value}


def _progress(step: Sharpened) -> tuple[float, str]:
    if not all(reach.model for reach in step.reaches):
        return step.progress, "Seeking a model for each bound."
    return step.progress, f"A model that fits is within {step.gap:.1%} of every bound marked."
