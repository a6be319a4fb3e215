"""What every page of a method has in common."""

from typing import Any, ClassVar

import pandas as pd
import panel as pn
import panel_material_ui as pmui
from panel.viewable import Viewable, Viewer

from dashboard import theme, view
from dashboard.components.downloads import Downloads
from dashboard.components.layout import stack
from dashboard.components.runner import is_served
from dashboard.components.settings_state import labelled_controls, setting_of
from dashboard.components.share import ShareBar
from dashboard.components.text import Messages, script, text
from dashboard.routes import route_named
from dashboard.workspace import Workspace
from seiscore.reports.document import Report

NOTEBOOK_HEIGHT = 650
# How notes start that tell what to do on the page, and so have no place in its report.
_HINTS = ("Click", "Drag")

_ANSWER_BAND = {
    "padding": "8px 10px 8px 12px",
    "border-left": f"3px solid {theme.VP}",
    "border-radius": "4px",
    "background": f"{theme.VP}14",
    "gap": "12px",
}


class Page(Viewer):
    """Controls on the left; on the right the question, the plots, the answer and the downloads.

    A subclass names its `route`. Its constructor sets `controls`, `plots` and `downloads`, and it
    keeps `answer.object` and `messages` up to date.
    """

    route: ClassVar[str]

    controls: list[Viewable | Viewer]
    plots: pn.Column
    downloads: Downloads

    def __init__(self, *, workspace: Workspace | None = None, **params: object) -> None:
        super().__init__(**params)
        self.workspace = workspace or Workspace()
        self.messages = Messages()
        self.answer = text("Working…", "answer")
        # The labels of the controls that the visitor has set, oldest first.
        self.touched: dict[str, None] = {}
        self._sidebar: pn.Column | None = None

    def assumptions(self) -> list[str]:
        """What the result on show rests on, in sentences, for the report."""
        return []

    def tables(self) -> dict[str, pd.DataFrame]:
        """The data and results on show, by title, with units in the column names."""
        return {}

    def edits(self) -> dict[str, Any]:
        """What the visitor changed other than through `controls`, as JSON types."""
        return {}

    def restore_edits(self, edits: dict[str, Any]) -> None:
        """Make again the changes that `edits` reported. They may come from anyone's link."""

    def labelled_controls(self) -> dict[str, Any]:
        return labelled_controls(self.sidebar(), self.plots)

    def report(self) -> Report:
        """What is on show, less the pictures, which the browser adds."""
        route, controls = route_named(self.route), self.labelled_controls()
        _, python = self.downloads.files.get("Python", ("", str))
        assumptions, noted = self.assumptions(), self.messages.listed
        notes = [note for note in noted if note not in assumptions and not note.startswith(_HINTS)]
        return Report(
            title=route.title,
            question=route.question,
            answer=self.answer.object,
            details={"Assumptions": assumptions, "Notes": [self.messages.error.object, *notes]},
            settings={label: setting_of(each) for label, each in controls.items() if each.visible},
            tables=self.tables(),
            script=str(python()),
            papers=route.papers,
        )

    def _share_bar(self) -> ShareBar:
        makers = {"report": lambda: self.report().html()}
        if is_served():
            makers["link"] = lambda: view.to_link(view.capture(self, self.touched))
        return ShareBar(makers, figure=self.downloads.tag, stem=self.route)

    def sidebar(self) -> pn.Column:
        if self._sidebar is None:
            self._sidebar = stack(*self.controls)
            self._sidebar.margin = (0, 16, 12, 16)
        return self._sidebar

    def main(self) -> pn.Column:
        question = text(route_named(self.route).question, "question", margin=(0, 0, 4, 0))
        top = pn.Row(question, self._share_bar(), sizing_mode="stretch_width", margin=0)
        words = stack(self.answer, self.messages.notes)
        words.align = "center"
        band = pn.Row(
            words,
            self.downloads,
            sizing_mode="stretch_width",
            margin=(6, 0, 0, 0),
            min_height=60,
            styles=_ANSWER_BAND,
        )
        parts = (top, self.messages.notice, self.messages.error, self.plots, band)
        return pn.Column(*parts, sizing_mode="stretch_both", margin=(10, 16, 12, 16))

    def __panel__(self) -> Viewable:
        """The page without the site around it, for a notebook."""
        mends = script(f"<script>{theme.asset('controls.js')}</script>")
        controls = pn.Column(
            self.sidebar(),
            mends,
            width=theme.SIDEBAR_WIDTH,
            sizing_mode="stretch_height",
            scroll="y-auto",
        )
        return pmui.Row(
            controls,
            self.main(),
            height=NOTEBOOK_HEIGHT,
            sizing_mode="stretch_width",
            theme_config=theme.NOTEBOOK_MATERIAL,
            styles={"overflow-x": "auto"},
        )
