"""The buttons that pass a page on: as a link, as a vector figure, or as a report."""

from collections.abc import Callable

import param
from panel.custom import JSComponent

from dashboard.theme import asset
from seiscore import SeiscoreError
from seiscore.reports.document import FIGURES


class ShareBar(JSComponent):
    """The browser asks for the "link" or the "report", and adds the pictures itself.

    `figure` is the tag of the layout that holds the plots, and `stem` starts the files' names.
    """

    figure = param.String()
    stem = param.String()
    links = param.Boolean(doc="Whether there is a server for a link to lead to.")
    placeholder = param.String(default=FIGURES)

    _esm = asset("figures.js") + asset("share.js")
    _stylesheets = [asset("share.css")]  # noqa: RUF012

    def __init__(self, makers: dict[str, Callable[[], str]], **params: object) -> None:
        super().__init__(margin=0, links="link" in makers, **params)
        self._makers = makers

    def _handle_msg(self, kind: object) -> None:
        try:
            self._send_msg({"kind": kind, "text": self._makers[str(kind)]()})
        except SeiscoreError as error:
            self._send_msg({"kind": "error", "text": str(error)})
