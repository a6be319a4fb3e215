"""Reading a page's labelled controls as JSON types, and setting them again."""

import math
from collections.abc import Iterable
from typing import Any

import panel_material_ui as pmui
from panel.viewable import Viewable
from panel.widgets import WidgetBase

_ACTIONS = (pmui.Button, pmui.FileInput, pmui.FileDownload, pmui.IconButton, pmui.TextAreaInput)
_MOST_CHARACTERS = 500


def labelled_controls(*layouts: Viewable) -> dict[str, Any]:
    """The widgets that hold a setting, by label, except those tagged "transient"."""
    widgets = [widget for layout in layouts for widget in layout.select(WidgetBase)]
    return {
        widget.label: widget
        for widget in widgets
        if isinstance(widget, pmui.widgets.base.MaterialWidget)
        and not isinstance(widget, (*_ACTIONS, pmui.LinearProgress, pmui.PasswordInput))
        and widget.label
        and "transient" not in widget.tags
    }


def _options(widget: Any) -> dict[str, Any] | None:
    options = getattr(widget, "options", None)
    if options is None or isinstance(options, dict):
        return options and {str(title): value for title, value in options.items()}
    return {str(value): value for value in options}


def setting_of(widget: Any) -> Any:
    """A control's value as the visitor sees it: an option by its title."""
    value, options = widget.value, _options(widget)
    if options and isinstance(value, list):
        return [title for each in value for title, option in options.items() if option == each]
    if options:
        return next((title for title, option in options.items() if option == value), None)
    if isinstance(value, tuple):
        return [float(end) for end in value]
    return value.item() if hasattr(value, "item") else value


def apply_setting(widget: Any, setting: Any) -> bool:
    """Set a control as `setting_of` read it, unless the visitor could not have. True if it is."""
    if setting == setting_of(widget):
        return True
    try:
        value = _checked(widget, setting)
        if widget.disabled:
            return False
        widget.param.value._validate(value)
    except (KeyError, TypeError, ValueError, OverflowError):
        return False
    widget.value = value
    return True


def _checked(widget: Any, setting: Any) -> Any:
    if (options := _options(widget)) is not None:
        several = isinstance(widget.value, list)
        return [options[title] for title in setting] if several else options[setting]
    if isinstance(widget.value, tuple):
        low, high = _numbers(widget, setting)
        return low, high
    if isinstance(widget.value, bool | str):
        if type(setting) is not type(widget.value) or len(str(setting)) > _MOST_CHARACTERS:
            raise TypeError(setting)
        return setting
    return _numbers(widget, [setting])[0]


def _numbers(widget: Any, numbers: Iterable[Any]) -> list[float]:
    typed = type(widget).__name__.startswith("Editable")
    least, greatest = (getattr(widget, ("fixed_" * typed) + end, None) for end in ("start", "end"))
    for number in numbers:
        low, high = (number if end is None else end for end in (least, greatest))
        if not (math.isfinite(number) and low <= number <= high):
            raise ValueError(number)
    return list(numbers)
