"""The parts that any page of a linearised fit can use: resolution, parameters and damping."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import panel as pn
import panel_material_ui as pmui
import param

from dashboard import theme
from dashboard.components.layout import stack
from dashboard.components.table import new_table, no_rows
from dashboard.components.text import set_text, text
from dashboard.frame.controls import LABEL_STYLE
from dashboard.frame.format1 import State, Target
from dashboard.frame.live import LivePlot
from dashboard.frame.page import Page
from seiscore._arrays import Ints
from seiscore.methods.fitting import parameter_text
from seiscore.plots import appraisal as plots
from seiscore.plots import colours
from seiscore.solvers.appraisal import Appraisal

_ASPECTS: dict[str, tuple[Callable[..., Any], str]] = {
    "Resolution": (plots.resolution.figure, "How true values mix into each estimate. Click a row."),
    "Correlation": (plots.correlation.figure, "Near ±1, two unknowns trade off. Click a row."),
    "Covariance": (plots.covariance.figure, "Shaded by the largest scaled variance. Click a row."),
    "Information density": (
        lambda appraisal: plots.information_density.figure(appraisal, "data"),
        "How the data mix into each prediction. Click a row.",
    ),
    "Singular values": (plots.singular_values.figure, "Damping (dashed) fades those below it."),
    "L-curve": (plots.l_curve.figure, "More damping keeps nearer the start, and fits worse."),
}
_CHOOSER_STYLE = {"& .MuiSelect-select": {"fontSize": "13px", "fontWeight": 500, "paddingY": "2px"}}
_BAR = {"type": "progress", "min": 0, "max": 1, "color": f"{colours.VP}88"}
_BAR_STYLE = ".tabulator-cell > div { height: 8px !important; margin-top: 4px; }"
_FIXED = "Fixed by the slider"
_DAMPINGS = (0.0, *(round(m * 10.0**e, 2) for e in range(-2, 4) for m in (1, 2, 5)))


class ResolutionView(pn.viewable.Viewer):
    """Draws what `appraisal()` gives for the page's result, one `aspect` at a time.

    Choosing an unknown says what it trades off with, and puts in the page's `selection` the picks
    that decide it, which `picks_of` finds from the appraisal's rows. With None, it selects none.
    The unknown named `first` is chosen whenever the unknowns are new. While there is no
    appraisal, the caption is `lacking`.
    """

    aspect: param.Selector = param.Selector(objects=list(_ASPECTS))
    unknowns = param.List(doc="The place of the chosen unknown among the appraisal's, if any.")
    data = param.List(doc="The chosen rows of the information density.")

    def __init__(
        self,
        page: Page,
        appraisal: Callable[[], Appraisal | None],
        picks_of: Callable[[Ints], Ints] | None = np.asarray,
        first: str = "",
        lacking: str = "",
    ) -> None:
        super().__init__()
        self._page, self._appraisal, self._picks_of = page, appraisal, picks_of
        self._first, self._lacking = first, lacking
        self._names: tuple[str, ...] = ()
        page.live["resolution"] = self._live = LivePlot(self, "resolution")
        self.caption = text(margin=(0, 0, 0, 8), min_height=34)
        look = {"variant": "standard", "size": "small", "width": 165, "margin": (0, 0, 0, 8)}
        chooser = pmui.Select(options=list(_ASPECTS), value=self.aspect, sx=_CHOOSER_STYLE, **look)
        chooser.link(self, value="aspect")
        parts = chooser, self._live.pane, self.caption
        self.layout = pn.Column(*parts, sizing_mode="stretch_both", margin=0)
        page.follow(self._draw, ["result"])

    @property
    def appraisal(self) -> Appraisal | None:
        return self._appraisal() if self._page.has_result() else None

    def select(self, name: str | None) -> None:
        """Choose an unknown by name, as a click does. One that is not free selects nothing."""
        self.unknowns = [self._names.index(name)] if name in self._names else []

    @param.depends("aspect", "unknowns", watch=True)
    def _draw(self) -> None:
        if (appraisal := self.appraisal) is None:
            self._live.clear("Nothing has been fitted yet.")
            set_text(self.caption, self._lacking)
            return
        if appraisal.names != self._names:
            self._names = appraisal.names
            self.select(self._first)
        describe, caption = _ASPECTS[self.aspect]
        with pn.io.hold():
            self._live.follow(describe(appraisal))
            self._live.light()
            set_text(self.caption, about(appraisal, self.unknowns[0]) if self.unknowns else caption)
            if self.unknowns:
                self._light(appraisal.constraining(self.unknowns[0]))

    @param.depends("unknowns", "data", watch=True)
    def _on_choice(self) -> None:
        if not self.unknowns or self.aspect == "Information density":
            self._light(np.array(self.data, dtype=np.intp))

    def _light(self, rows: Ints) -> None:
        if self._picks_of is not None and self._page.has_result():
            self._page.selection = np.unique(self._picks_of(rows)).tolist()

    def __panel__(self) -> pn.Column:
        return self.layout


def about(appraisal: Appraisal, index: int) -> str:
    """What one unknown trades off with, and how many data decide it."""
    name, partners = appraisal.names[index], list(appraisal.trade_offs(index).items())[:3]
    trades = ", ".join(f"{other} ({value:+.2f})" for other, value in partners) or "nothing much"
    if appraisal.unresolved[index]:
        return f"{name} is unresolved, and trades off with {trades}."
    count = len(appraisal.constraining(index))
    return f"{name} trades off with {trades}, and rests mostly on {count} of the data."


def parameter_table(
    page: Page,
    unknowns: Callable[[], pd.DataFrame],
    clicked: Callable[[str], None] | None = None,
) -> pn.widgets.Tabulator:
    """Shows `unknowns()`, a table for `parameter_text`. `clicked` gets the name in a row."""
    right = {"Value": "right", "True": "right"}
    table = new_table(
        disabled=True,
        selectable=False,
        text_align=right,
        header_align=right,
        formatters={"Resolution": _BAR},
        widths={"Parameter": "30%", "± 1σ": 74, "Resolution": 72},
        row_height=25,
        pagination=None,
        stylesheets=[theme.asset("table.css"), _BAR_STYLE],
    )

    def fill() -> None:
        known = page.has_result()
        table.value = parameter_text(unknowns(), page.units(), "?") if known else no_rows(table)

    if clicked is not None:
        table.on_click(lambda event: clicked(unknowns()["parameter"].iloc[event.row]))
    page.follow(fill, ["result"])
    return table


def damping_controls(page: Page, chosen: Callable[[], float]) -> pn.Column:
    """A rule and a slider for `DampingSettings.damping`. A rule's slider shows what it `chosen`."""
    declared = page.declared["damping"]
    rules = {title: rule for rule, title in declared.choices.items()}
    about = {"label": "Damping rule", "description": declared.help}
    rule = pmui.Select(options=[*rules, _FIXED], **about, **theme.CONTROL)
    look = theme.CONTROL | {"margin": (4, 0, 0, 0), "sx": LABEL_STYLE}
    slider = pmui.DiscreteSlider(label="Damping", options={f"{d:g}": d for d in _DAMPINGS}, **look)
    shown: dict[Any, Any] = {}

    def show() -> None:
        ruled = isinstance(page.damping, str)
        damping = (chosen() if page.has_result() else 0.0) if ruled else page.damping
        gaps = abs(np.log(np.add(_DAMPINGS, 0.002) / (max(damping, 0) + 0.002)))
        shown[rule] = declared.choices.get(page.damping, _FIXED)
        shown[slider] = _DAMPINGS[np.argmin(gaps)]
        for widget, value in list(shown.items()):
            widget.value = value

    def on_change(event: Any) -> None:
        if event.new != shown[event.obj]:
            page.damping = rules.get(event.new, float(slider.value))

    page.follow(show, ["result", "damping"])
    for widget in (rule, slider):
        widget.param.watch(on_change, "value")
    return stack(rule, slider)


# The damping controls in format 1; a page's `finish` calls `finish_damping`. Never edit these.
DAMPING_LABELS: dict[str, Target] = {
    "Damping rule": None,
    "Damping β": None,
    "Drop singular values below": (
        "truncation",
        {"only zeros": 1e-8, "0.01%": 1e-4, "0.1%": 1e-3, "1%": 0.01, "10%": 0.1},
    ),
    "Robust weights": "robust",
}
_RULES = {
    "Adaptive": "adaptive",
    "Falling from 1": "schedule",
    "Hoerl": "hoerl",
    "L-curve corner": "l-curve",
    "Fit to the errors": "discrepancy",
}


def finish_damping(state: State, view: Any) -> None:
    saved = view["settings"]
    if (rule := saved.get("Damping rule")) is not None:
        state["settings"]["damping"] = _RULES.get(rule) or float(saved.get("Damping β", 0))
