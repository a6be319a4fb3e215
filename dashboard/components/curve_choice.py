"""Which picks make up one travel-time curve: the shot, the side and the phases."""

from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui

from dashboard.components.layout import stack
from dashboard.theme import CONTROL
from seiscore import Picks

_MOST_LISTED = 200


def phase_choice(label: str, tooltip: str) -> pmui.MultiChoice:
    style = {"visual_size": "small", "sizing_mode": "stretch_width", "margin": CONTROL["margin"]}
    return pmui.MultiChoice(label=label, description=tooltip, **style)


class CurveChoice:
    """Each control shows only for picks that leave the choice. An empty value takes them all."""

    def __init__(self) -> None:
        self.shot = pmui.Select(
            label="Shot", description="Pool all shots by offset, or take one.", **CONTROL
        )
        self.side = pmui.Select(
            label="Side",
            options={"Both": "", "Left": "left", "Right": "right"},
            description="Left is towards smaller x.",
            **(CONTROL | {"margin": (6, 0, 6, 8)}),
        )
        self.phases = phase_choice(
            "First-arrival phases", "With none chosen, every phase that can arrive first."
        )
        self._line = pn.Row(self.shot, self.side, sizing_mode="stretch_width", margin=(6, 0, 0, 0))
        self.panel = stack(self._line, self.phases)

    def start(self, picks: Picks | None) -> None:
        """Offer the shots and phases of new picks, with none chosen."""
        shots: dict[str, Any] = {}
        labels = []
        if picks is not None:
            places = picks.shots[:_MOST_LISTED].tolist()
            shots = {f"At {picks.units.format_length(x, 6)}": x for x in places}
            if picks.phase is not None:
                labels = [name for name in np.unique(picks.phase)[:_MOST_LISTED].tolist() if name]
        self.shot.param.update(options={"All, pooled": "", **shots}, value="")
        self.side.value = ""
        self.phases.param.update(options=labels, value=[])
        self._line.visible, self.phases.visible = bool(shots), len(labels) > 1
