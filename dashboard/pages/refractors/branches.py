"""The controls with which the visitor gives selected picks to a layer, or leaves them out."""

from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard.components.layout import stack
from dashboard.components.text import text
from dashboard.theme import CONTROL

FIRST, OFF = "Whichever is first", "Nothing: leave them out"


class Branches:
    """A view of the page's `selection`, `branches` and `exclude`."""

    def __init__(self, page: Any) -> None:
        self._page = page
        self.target = pmui.Select(
            label="The selected picks arrive by",
            options=[FIRST],
            description="Layer 1 is the direct wave; the others are head waves along their tops.",
            **CONTROL,
        )
        self.assign = page.button("Assign", "Give the selected picks to that layer.", self._assign)
        undo = page.reset_button("Undo all", "branches", "exclude")
        self._hint = text(margin=(0, 0, 6, 0))
        self.view = stack(self._hint, self.target, pn.Row(self.assign, undo, margin=0))
        page.follow(self._draw, ["selection", "branches", "exclude", "result"])

    def _draw(self) -> None:
        page = self._page
        count = len(page.result.layers) if page.has_result() else 0
        self.target.options = [FIRST, *(f"Layer {k + 1}" for k in range(count)), OFF]
        self.assign.disabled = self.target.disabled = not page.selection
        counts = len(page.selection), len(page.branches or ()), len(page.exclude)
        self._hint.object = (
            "{} selected, {} assigned, {} left out.".format(*counts)
            if any(counts)
            else "Click a pick, or drag a box around some."
        )

    def _assign(self) -> None:
        page, rows = self._page, set(self._page.selection)
        if self.target.value == OFF:
            page.param.update(exclude=tuple(sorted({*page.exclude, *rows})), selection=[])
            return
        layer = 0 if self.target.value == FIRST else int(self.target.value.split()[1])
        assigned = page.arguments().get("branches", {})
        page.param.update(
            branches=assigned | dict.fromkeys(rows, layer),
            exclude=tuple(row for row in page.exclude if row not in rows),
            selection=[],
        )
