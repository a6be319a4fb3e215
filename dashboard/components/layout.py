"""Arrangements that every page uses."""

from collections.abc import Iterable
from typing import Any

import panel as pn
import panel_material_ui as pmui
from bokeh.models import Range1d
from panel.viewable import Viewable

from dashboard.components.text import text
from dashboard.theme import asset

_FOLD_STYLE = {
    "&": {"boxShadow": "none", "background": "none"},
    "& .MuiAccordion-root": {"boxShadow": "none", "background": "none"},
    "& .MuiAccordionSummary-root": {"minHeight": "30px", "padding": 0},
    "& .MuiAccordionSummary-content": {"margin": 0},
    "& .MuiAccordionSummary-content *": {"fontSize": "13px", "fontWeight": 400},
    "& .MuiAccordionDetails-root": {"padding": 0},
}
_TAB_STYLE = {
    "&, & .MuiTabs-root": {"minHeight": "32px"},
    "& .MuiTab-root": {"minWidth": 0, "minHeight": "32px", "padding": "4px 10px"},
}


def stack(*items: object) -> pn.Column:
    """Items one above the other, at full width."""
    return pn.Column(*items, sizing_mode="stretch_width", margin=0)


def row(*items: object) -> pn.Row:
    """Controls side by side."""
    return pn.Row(*items, sizing_mode="stretch_width", margin=0, styles={"gap": "8px"})


def styled(part: Any, *roles: str, **others: Any) -> Any:
    """`part` with classes of `assets/page.css`."""
    sheets = [*part.stylesheets, asset("page.css")]
    part.param.update(css_classes=[*part.css_classes, *roles], stylesheets=sheets, **others)
    return part


def shared_range() -> Range1d:
    """An x axis for plots that zoom together."""
    return Range1d(syncable=False)


def heading(title: str) -> pn.pane.Str:
    """The title of a group of controls."""
    return text(title, "heading", margin=(14, 0, 4, 0))


def folded(title: str, *controls: object) -> pmui.Accordion:
    """Rarely used controls, not drawn until opened. `title` is markup: never a visitor's text."""
    return pmui.Accordion(
        (title, stack(*controls)),
        dynamic=True,
        disable_gutters=True,
        sizing_mode="stretch_width",
        margin=0,
        sx=_FOLD_STYLE,
    )


def empty_tabs(titles: Iterable[str]) -> pmui.Tabs:
    """Tabs that each hold an empty column. Titles are markup, as in `folded`."""
    holders = [(title, pn.Column(sizing_mode="stretch_both", margin=0)) for title in titles]
    return pmui.Tabs(*holders, sizing_mode="stretch_both", margin=0, sx=_TAB_STYLE)


def plot_grid(areas: list[str], columns: str, rows: str, **cells: Viewable) -> pn.Column:
    """Plots and tables that share the free space of the page, as a CSS grid.

    `plot_grid(["a b", "a c"], "2fr 1fr", "1fr 1fr", a=..., b=..., c=...)` puts a tall `a` beside
    `b` over `c`. On a narrow screen they stack in the order given.
    """
    panes = []
    for area, pane in cells.items():
        placed = {"sizing_mode": "stretch_both", "margin": 0, "styles": {"grid-area": area}}
        pane.param.update(**placed)
        panes.append(pane)
    grid = {
        "display": "grid",
        "grid-template-areas": " ".join(f'"{row}"' for row in areas),
        "grid-template-columns": columns,
        "grid-template-rows": rows,
        "gap": "2px 8px",
    }
    size: dict[str, Any] = {"sizing_mode": "stretch_both", "min_height": 440, "margin": 0}
    return styled(pn.Column(*panes, styles=grid, **size), "plots")
