"""The control for a declared setting, which shows the user's unit and sets the library's."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import panel_material_ui as pmui

from dashboard.components.layout import stack
from dashboard.components.text import Messages, update
from dashboard.theme import CONTROL
from seiscore.settings import Setting, same
from seiscore.units import Units, round_figures

# For a plain slider, and for one with a box to type in.
LABEL_STYLE = {"& .MuiFormLabel-root": {"fontSize": "13px"}}
SLIDER_STYLE = {
    "& .MuiFormLabel-root": {"fontSize": "13px", "maxWidth": "none", "flex": "1 1 auto"},
    "& .MuiFormLabel-root + div": {"flex": "0 0 80px", "alignItems": "center"},
    "& .MuiInputBase-root": {"margin": 0},
    "& .MuiInputBase-input": {"fontSize": "13px", "textAlign": "right", "padding": "2px 0"},
    "& .MuiGrid-container": {"display": "none"},
}
_SEVERAL = ("names", "numbers", "integers")


@dataclass(frozen=True)
class Offer:
    """What the data or the result say about one control, in the library's units.

    `chosen` is shown while the setting is None: what the library chose, or where a switch starts.
    `span` is a slider's range. `options`, by title, make the control a list. `unit` replaces the
    declared one.
    """

    chosen: Any = None
    span: tuple[float, float] | None = None
    options: Mapping[str, Any] | None = None
    visible: bool = True
    enabled: bool = True
    unit: str | None = None


class State(Protocol):
    messages: Messages

    def turn_on(self, name: str) -> None: ...


class Control:
    """`view` is the widget, once `show` has been called. One that is hidden is not built.

    With `switch`, a label, the setting is off (None, or its default) until that is turned on.
    With `box`, a number is typed, and a blank leaves it unset.
    """

    def __init__(self, setting: Setting, state: State, switch: str = "", box: bool = False) -> None:
        self.setting, self._state, self._box = setting, state, box
        self.view = stack()
        self.widget: Any = None
        self.switch: Any = None
        self._switch_label, self._writing = switch, False
        self._units, self._scale = Units(), 1.0
        self._spanned: object = None

    def show(self, offer: Offer, units: Units, data: object) -> None:
        """Follow the page's value. A slider keeps its range for as long as `data` is the same."""
        value, self._units = getattr(self._state, self.setting.name), units
        on = not self._switch_label or not (value is None or same(value, self.setting.default))
        self._writing = True
        try:
            if self._switch_label and offer.visible:
                self.switch = self.switch or self._add(
                    self._new_switch(self._switch_label), self._on_switch
                )
                update(self.switch, value=on, disabled=not offer.enabled)
            if on and offer.visible:
                self.widget = self.widget or self._add(self._new_widget(offer), self._on_widget)
                update(self.widget, disabled=not offer.enabled, **self._values(value, offer, data))
            if self.widget is not None:
                update(self.widget, visible=on and offer.visible)
            if self.switch is not None:
                update(self.switch, visible=offer.visible)
        finally:
            self._writing = False

    def _add(self, widget: Any, watcher: Any) -> Any:
        widget.param.watch(lambda event: self._writing or watcher(event.new), "value")
        self.view.append(widget)
        return widget

    def _new_switch(self, label: str) -> pmui.Switch:
        look = {"size": "small", "margin": (2, 0, 2, 6)}
        return pmui.Switch(label=label, description=self.setting.help, **look)

    def _new_widget(self, offer: Offer) -> Any:
        setting = self.setting
        about = {"label": setting.label, "description": setting.help}
        if setting.kind == "switch" and offer.options is None:
            return self._new_switch(setting.label)
        if offer.options is not None or setting.choices:
            if setting.kind not in _SEVERAL:
                return pmui.Select(**about, **CONTROL)
            look: dict[str, Any] = {
                "visual_size": "small",
                "sizing_mode": "stretch_width",
                "margin": (6, 0),
            }
            return pmui.MultiChoice(**about, **look)
        if setting.kind in ("number", "integer") and not self._box:
            look = CONTROL | {"margin": (6, 0, 0, 0), "sx": SLIDER_STYLE}
            if setting.kind == "integer":
                return pmui.EditableIntSlider(**about, **look)
            return pmui.EditableFloatSlider(**about, format="0[.][0000]", **look)
        return pmui.TextInput(**about, **CONTROL)

    def _values(self, value: Any, offer: Offer, data: object) -> dict[str, Any]:
        setting, units, widget = self.setting, self._units, self.widget
        if isinstance(widget, pmui.Switch):
            return {"value": bool(offer.chosen if value is None else value)}
        if isinstance(widget, pmui.Select | pmui.MultiChoice):
            return self._listed(value, offer)
        unit = setting.unit if offer.unit is None else offer.unit
        label = units.label(setting.label, unit)
        if isinstance(widget, pmui.TextInput):
            columns = ", ".join(units.label(*column) for column in setting.columns.items())
            hint = columns and f"{columns}; …"
            shown = {"value": self._text(value), "placeholder": self._text(offer.chosen) or hint}
            return {"label": label, **shown}
        self._scale = units.scale(unit)
        number = value if isinstance(value, int | float) else None
        if number is None and offer.chosen is not None:
            number = round_figures(float(offer.chosen), 3)
        span = offer.span or setting.span
        if setting.log:
            label, self._scale = f"{setting.label} (log₁₀{f' {unit}'.rstrip()})", 1.0
            span = span and (math.log10(span[0]), math.log10(span[1]))
            if number is not None:
                # Two figures of the value do not bring the slider back to quite the same place.
                kept = number == _from_power(widget.value)
                number = (
                    widget.value if kept else round(math.log10(number), 2) if number > 0 else None
                )
        if number is None or not math.isfinite(number):
            return {"label": label}
        changes: dict[str, Any] = {"label": label, "value": round(number * self._scale, 9)}
        inside = widget.start <= changes["value"] <= widget.end
        if self._spanned != (data, label, value is None) and (
            value is None or not self._same_data(data, label)
        ):
            inside = False
        if not inside:
            changes |= self._range(span, number)
        self._spanned = (
            (data, label, value is None) if offer.span or setting.span or offer.chosen else None
        )
        whole = setting.kind == "integer"
        return {k: round(v) if whole and k != "label" else v for k, v in changes.items()}

    def _same_data(self, data: object, label: str) -> bool:
        return isinstance(self._spanned, tuple) and self._spanned[:2] == (data, label)

    def _text(self, value: Any) -> str:
        plain = self.setting.kind != "object" and not (
            self.setting.mixed and isinstance(value, str)
        )
        return self.setting.as_text(value, self._units) if plain else str(value or "")

    def _listed(self, value: Any, offer: Offer) -> dict[str, Any]:
        """The widget holds titles, so that values such as None need not reach the browser."""
        titled = {title: each for each, title in self.setting.choices.items()}
        self._options = options = dict(titled if offer.options is None else offer.options)
        several = isinstance(self.widget, pmui.MultiChoice)
        titles, self._chosen = [], offer.chosen
        value = offer.chosen if value is None else value
        for each in (value or ()) if several else [value]:
            titles.append(
                next((t for t, option in options.items() if same(option, each)), str(each))
            )
            options.setdefault(titles[-1], each)
        return {"options": list(options), "value": titles if several else titles[0]}

    def _range(self, span: tuple[float, float] | None, number: float) -> dict[str, float]:
        """A range in round steps that holds `number`."""
        least, most = self.setting.least, self.setting.most
        if span is None and least is not None and most is not None and most <= 20 * abs(number):
            span = least, most
        start, end = span or sorted((number / 4, 3 * number or 1.0))
        start, end = min(start, number) * self._scale, max(end, number) * self._scale
        end = end if end > start else start + 1
        digits = 1 - math.floor(math.log10((end - start) / 3))
        digits = min(digits, 0) if self.setting.kind == "integer" else digits
        step = 1 if self.setting.kind == "integer" else 10.0**-digits
        low, high = round(start, digits), round(end, digits)
        low = start if low > number * self._scale or (low <= 0 < start) else low
        return {"start": low, "end": max(high, number * self._scale), "step": step}

    def _on_switch(self, on: bool) -> None:
        if on:
            self._state.turn_on(self.setting.name)
        else:
            setattr(self._state, self.setting.name, self.setting.default)

    def _on_widget(self, shown: Any) -> None:
        setting, widget = self.setting, self.widget
        value: Any
        with self._state.messages.catching():
            if isinstance(widget, pmui.MultiChoice):
                value = tuple(self._options[title] for title in shown) or (
                    None if setting.optional and self._chosen is None else ()
                )
            elif isinstance(widget, pmui.Select):
                value = self._options.get(shown, setting.default)
            elif isinstance(widget, pmui.TextInput):
                value = setting.from_typed(shown, self._units)
            elif shown is None:
                return
            elif setting.log:
                value = _from_power(shown)
            else:
                value = (
                    shown
                    if setting.kind in ("switch", "integer")
                    else round(shown / self._scale, 12)
                )
            setattr(self._state, setting.name, value)


def _from_power(power: float) -> float:
    return round_figures(10.0 ** min(max(power, -12), 12), 2)
