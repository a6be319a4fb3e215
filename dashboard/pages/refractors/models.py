"""The two models that the visitor may type over: the truth of an example, and the start."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import panel as pn

from dashboard.components.number_table import NumberTable
from dashboard.components.text import text
from seiscore import Picks
from seiscore.earth.dipping import DippingLayers
from seiscore.forward.head_waves import Spread
from seiscore.limits import check_count
from seiscore.methods.refractors.settings import MAX_LAYERS

# Each layer's velocity, and its thickness at the two ends of the line; 0 for the half-space.
Rows = tuple[tuple[float, ...], ...]
# The x (km) of the line's two ends, and their elevations.
Ends = tuple[tuple[float, float], tuple[float, float]]

_COLUMNS = {
    "velocity": ("Velocity", "km/s"),
    "left": ("Thickness, left", "km"),
    "right": ("Right", "km"),
}


def ends_of(picks: Picks, topography: bool = True) -> Ends:
    spread = Spread.of(picks, topography=topography)
    left, right = -spread.ground[1][[0, -1]]
    return spread.ends, (left, right)


@lru_cache(maxsize=256)
def typed_layers(rows: Rows, ends: Ends) -> DippingLayers:
    """The same object for the same rows, so that a page does not take it for a change."""
    check_count(len(rows), MAX_LAYERS, "layers")
    velocity, left, right = np.transpose(rows)
    return DippingLayers.from_thicknesses(velocity, left[:-1], right[:-1], *ends)


class LayerEditor:
    """Shows what `model` gives, and puts the visitor's edits in the page's parameter `name`."""

    def __init__(
        self,
        page: Any,
        name: str,
        model: Callable[[], DippingLayers | None],
        ends: Callable[[], Ends],
    ) -> None:
        self._page, self._name, self._model, self._ends = page, name, model, ends
        self.table = NumberTable(_COLUMNS, self._on_edit)
        self.add = page.button("Add layer", "A faster half-space.", self._add)
        self.remove = page.button(
            "Remove last", "The deepest layer.", lambda: self._on_edit(self._frame[:-1])
        )
        buttons = pn.Row(self.add, self.remove, page.reset_button("Reset", name), margin=0)
        hint = text(page.declared[name].help)
        self.view = pn.Column(self.table, buttons, hint, sizing_mode="stretch_both", margin=0)
        page.follow(self._draw)

    def _draw(self) -> None:
        self._frame = pd.DataFrame(columns=list(_COLUMNS))
        if (layers := self._model()) is not None:
            x, elevation = self._ends()
            z = np.vstack([np.negative(elevation), layers.depth_at(x)])
            left, right = np.diff(z, axis=0, append=np.nan).T
            self._frame = pd.DataFrame({"velocity": layers.velocity, "left": left, "right": right})
        self.table.show(self._frame, self._page.units())
        self.add.disabled = not 0 < len(self._frame) < MAX_LAYERS
        self.remove.disabled = len(self._frame) < 2

    def _on_edit(self, frame: pd.DataFrame) -> None:
        numbers = frame.to_numpy(float, copy=True).round(12)
        numbers[-1, 1:] = 0
        rows = tuple(map(tuple, numbers.tolist()))
        with self._page.messages.catching():
            typed_layers(rows, self._ends())
            setattr(self._page, self._name, rows)
        self._draw()

    def _add(self) -> None:
        frame = self._frame.fillna(np.ptp(self._ends()[0]) / 15)
        frame.loc[len(frame)] = [1.3 * frame["velocity"].max(), np.nan, np.nan]
        self._on_edit(frame)
