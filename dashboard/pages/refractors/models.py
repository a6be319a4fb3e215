"""The two models that the visitor may type over: the truth of an example, and the start."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import panel as pn
import panel_material_ui as pmui

from dashboard.components.number_table import NumberTable
from dashboard.components.text import Messages, text
from dashboard.theme import BUTTON
from seiscore import Picks
from seiscore.earth.dipping import DippingLayers
from seiscore.errors import InputError
from seiscore.forward.head_waves import Spread
from seiscore.limits import check_count
from seiscore.methods.refractors.search import MAX_LAYERS

_COLUMNS = {
    "velocity": ("Velocity", "km/s"),
    "left": ("Thickness, left", "km"),
    "right": ("Right", "km"),
}


class LayerEditor:
    """`typed` is the visitor's model, or None while the one last `offer`ed stands."""

    def __init__(self, messages: Messages, changed: Callable[[], object], hint: str) -> None:
        self._messages, self._changed = messages, changed
        self.typed: DippingLayers | None = None
        self._offered: DippingLayers | None = None
        self._frame = pd.DataFrame()
        self.table = NumberTable(_COLUMNS, self._on_edit)
        actions = {"Add layer": self._add, "Remove last": self._remove, "Reset": self._reset}
        self.buttons = {
            label: pmui.Button(label=label, on_click=lambda _, act=act: act(), **BUTTON)
            for label, act in actions.items()
        }
        self.hint = text(hint)
        row = pn.Row(*self.buttons.values(), margin=0)
        self.layout = pn.Column(self.table, row, self.hint, sizing_mode="stretch_both", margin=0)

    def begin(self, picks: Picks, *, topography: bool = True) -> None:
        """Measure thicknesses at the ends of this line."""
        spread, self._units = Spread.of(picks, topography=topography), picks.units
        self._ends, self._elevation = spread.ends, tuple(-spread.ground[1][[0, -1]])

    def offer(self, layers: DippingLayers | None) -> None:
        self._offered = layers
        self._draw()

    def _draw(self) -> None:
        layers = self.typed or self._offered
        self.table.table.visible = layers is not None
        frame = pd.DataFrame(columns=list(_COLUMNS))
        if layers is not None:
            z = np.vstack([np.negative(self._elevation), layers.depth_at(self._ends)])
            left, right = np.diff(z, axis=0, append=np.nan).T
            frame = pd.DataFrame({"velocity": layers.velocity, "left": left, "right": right})
        self._frame = frame
        self.table.show(frame, self._units)
        able = (0 < len(frame) < MAX_LAYERS, len(frame) > 1, self.typed is not None)
        for button, enabled in zip(self.buttons.values(), able, strict=True):
            button.disabled = not enabled

    def _on_edit(self, frame: pd.DataFrame) -> None:
        before = self.typed
        with self._messages.catching():
            self._read(frame["velocity"], frame["left"][:-1], frame["right"][:-1])
        self._draw()
        if self.typed is not before:
            self._changed()

    def _read(self, velocity: Any, left: Any, right: Any) -> None:
        layers = DippingLayers.from_thicknesses(velocity, left, right, self._ends, self._elevation)
        check_count(len(layers), MAX_LAYERS, "layers")
        self.typed = layers

    def _add(self) -> None:
        frame = self._frame.fillna((self._ends[1] - self._ends[0]) / 15)
        frame.loc[len(frame)] = [1.3 * frame["velocity"].max(), np.nan, np.nan]
        self._on_edit(frame)

    def _remove(self) -> None:
        self._on_edit(self._frame[:-1])

    def _reset(self) -> None:
        self.typed = None
        self._draw()
        self._changed()

    def edits(self) -> list[list[float]]:
        """Velocities, then thicknesses left and right."""
        frame = self._frame
        columns = (frame["velocity"], frame["left"][:-1], frame["right"][:-1])
        return [] if self.typed is None else [values.round(12).tolist() for values in columns]

    def restore(self, columns: object) -> None:
        if not isinstance(columns, list) or len(columns) != len(_COLUMNS):
            raise InputError("the edited layers could not be read")
        self._read(*columns)
        self._draw()
