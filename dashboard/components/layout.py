"""Arrangements that every page uses."""

from collections.abc import Callable, Mapping

import panel as pn
import panel_material_ui as pmui
from bokeh.models import Plot
from panel.viewable import Viewable

from dashboard.components.text import text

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


def lazy_tabs(builders: Mapping[str, Callable[[], Viewable]]) -> pmui.Tabs:
    """Tabs whose content is built when first opened. Titles are markup, as in `folded`."""
    holders = {title: pn.Column(sizing_mode="stretch_both", margin=0) for title in builders}
    tabs = pmui.Tabs(*holders.items(), sizing_mode="stretch_both", margin=0, sx=_TAB_STYLE)

    def fill(*_: object) -> None:
        title = list(builders)[tabs.active]
        if not holders[title].objects:
            holders[title].append(builders[title]())

    fill()
    tabs.param.watch(fill, "active")
    return tabs


def plot_grid(areas: list[str], columns: str, rows: str, **cells: Plot | Viewable) -> pn.Column:
    """Plots and tables that share the free space of the page, as a CSS grid.

    `plot_grid(["a b", "a c"], "2fr 1fr", "1fr 1fr", a=..., b=..., c=...)` puts a tall `a` beside
    `b` over `c`.
    """
    panes = []
    for area, cell in cells.items():
        pane = pn.pane.Bokeh(cell) if isinstance(cell, Plot) else cell
        placed = {"grid-area": area, "min-width": "0", "min-height": "0", "font-size": "12px"}
        pane.param.update(sizing_mode="stretch_both", margin=0, styles=placed)
        panes.append(pane)
    grid = {
        "display": "grid",
        "grid-template-areas": " ".join(f'"{row}"' for row in areas),
        "grid-template-columns": columns,
        "grid-template-rows": rows,
        "gap": "2px 8px",
    }
    return pn.Column(*panes, sizing_mode="stretch_both", min_height=440, margin=0, styles=grid)
