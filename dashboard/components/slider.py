"""A slider that shows the user's unit and holds the library's."""

import math

import panel as pn
import panel_material_ui as pmui
import param

from dashboard.theme import CONTROL

# For a plain slider, and for one with a box to type in.
LABEL_STYLE = {"& .MuiFormLabel-root": {"fontSize": "13px"}}
SLIDER_STYLE = {
    "& .MuiFormLabel-root": {"fontSize": "13px", "maxWidth": "none", "flex": "1 0 auto"},
    "& .MuiFormLabel-root + div": {"flex": "0 0 88px", "alignItems": "center"},
    "& .MuiInputBase-root": {"margin": 0},
    "& .MuiInputBase-input": {"fontSize": "13px", "textAlign": "right", "padding": "2px 0"},
    "& .MuiGrid-container": {"display": "none"},
}


class QuantitySlider(pn.viewable.Viewer):
    """`value` is in km, s, km/s or degrees. A number may also be typed, even past the ends."""

    value = param.Number(default=0.0)

    def __init__(self, quantity: str, tooltip: str) -> None:
        super().__init__()
        self._quantity = quantity
        self._scale = 1.0
        self.widget = pmui.EditableFloatSlider(
            label=quantity,
            description=tooltip,
            format="0[.][0000]",
            sx=SLIDER_STYLE,
            **(CONTROL | {"margin": (6, 0, 0, 0)}),
        )
        self.widget.param.watch(self._from_widget, "value")
        self.param.watch(self._to_widget, "value")

    def span(self, start: float, end: float, value: float, *, unit: str, scale: float = 1) -> None:
        """Run from `start` to `end` in round steps; `scale` converts a value into `unit`."""
        self._scale = scale
        digits = 1 - math.floor(math.log10((end - start) * scale / 3))
        self.widget.param.update(
            label=f"{self._quantity} ({unit})",
            start=round(start * scale, digits),
            end=round(end * scale, digits),
            step=10.0**-digits,
            value=round(value * scale, digits + 3),
        )
        self._from_widget()

    def _from_widget(self, *_: object) -> None:
        if self.widget.value is not None:
            self.value = round(self.widget.value / self._scale, 12)

    def _to_widget(self, _: object) -> None:
        shown = self.value * self._scale
        if not math.isclose(self.widget.value, shown, abs_tol=1e-8):
            self.widget.value = round(shown, 9)

    def __panel__(self) -> pmui.EditableFloatSlider:
        return self.widget
