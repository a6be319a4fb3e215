"""The look of controls and text."""

from functools import cache
from pathlib import Path

import jinja2

ASSETS = Path(__file__).parent / "assets"

HEADER = "#14293d"
SIDEBAR_WIDTH = 288

_BUTTON_STYLE = {
    "root": {"fontSize": "12.5px", "height": "28px", "padding": "0 10px", "letterSpacing": 0},
    "startIcon": {"marginRight": "5px", "& > *": {"fontSize": "16px !important"}},
}
_TOOLTIP_STYLE = {"width": "max-content", "maxWidth": 230, "fontSize": "12px", "fontWeight": 400}
# Below its control, where it hides no neighbour, and fixed, so that the sidebar does not clip it.
_TOOLTIP_PLACE = {"popper": {"popperOptions": {"strategy": "fixed", "placement": "bottom-start"}}}
_COMPONENTS: dict[str, object] = {
    "MuiButton": {"styleOverrides": _BUTTON_STYLE},
    "MuiChip": {"styleOverrides": {"root": {"height": "22px", "fontSize": "12px"}}},
    "MuiTooltip": {
        # Else a screen reader would hear a button's tooltip in place of its label.
        "defaultProps": {
            "disableInteractive": True,
            "describeChild": True,
            "slotProps": _TOOLTIP_PLACE,
        },
        "styleOverrides": {"tooltip": _TOOLTIP_STYLE},
    },
}
_COMMON = {
    "typography": {"fontSize": 12.25, "button": {"textTransform": "none"}},
    "shape": {"borderRadius": 6},
    "components": _COMPONENTS,
}
MATERIAL = {
    "light": {"palette": {"primary": {"main": "#176ba3"}}, **_COMMON},
    "dark": {"palette": {"primary": {"main": "#6cb8ea"}}, **_COMMON},
}
# A notebook cannot reach the font of the buttons' icons, and would show their names instead.
_NO_ICONS = {"MuiButton": {"styleOverrides": _BUTTON_STYLE | {"startIcon": {"display": "none"}}}}
NOTEBOOK_MATERIAL = {
    mode: look | {"components": _COMPONENTS | _NO_ICONS} for mode, look in MATERIAL.items()
}

# Keyword arguments that make a widget fit the column of controls.
CONTROL = {"sizing_mode": "stretch_width", "size": "small", "margin": (6, 0)}
BUTTON = {"variant": "outlined", "size": "small", "height": 28, "margin": (2, 6, 2, 0)}


@cache
def asset(name: str) -> str:
    """The text of a stylesheet, script or drawing in `assets/`."""
    return (ASSETS / name).read_text(encoding="utf-8")


_TEMPLATES = jinja2.Environment(loader=jinja2.PackageLoader("dashboard"), autoescape=True)


def html(name: str, **values: object) -> str:
    """A template in `templates/`, filled in."""
    return _TEMPLATES.get_template(f"{name}.html").render(values)
