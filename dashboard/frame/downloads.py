"""Buttons that take a result away, as files made when they are pressed."""

import base64
from collections.abc import Callable, Mapping

import param
from panel.custom import JSComponent

from dashboard.theme import asset
from seiscore import SeiscoreError
from seiscore.io.archive import pack

Content = str | bytes | Mapping[str, str | bytes]
# A file's name, and a function that gives its content, or for a .zip that of each member.
File = tuple[str, Callable[[], Content]]


class Buttons(JSComponent):
    """A button for each of `labels`, by its tooltip. `answer(label)` gives what it saves.

    The browser makes "Figure" and "SVG" itself, from the plots in the layout tagged `figure`.
    """

    labels = param.Dict()
    figure = param.String()
    stem = param.String()
    outlined = param.Boolean()
    disabled = param.Boolean()

    _esm = asset("figures.js") + asset("buttons.js")
    _stylesheets = [asset("buttons.css")]  # noqa: RUF012

    def __init__(self, answer: Callable[[str], Mapping[str, str]], **params: object) -> None:
        super().__init__(margin=0, align="center", **params)
        self._answer = answer

    def _handle_msg(self, label: object) -> None:
        try:
            self._send_msg(dict(self._answer(str(label))))
        except SeiscoreError as error:
            self._send_msg({"error": str(error)})


def as_message(name: str, content: Content) -> dict[str, str]:
    content = pack(content) if isinstance(content, Mapping) else content
    raw = content.encode() if isinstance(content, str) else content
    return {"file": name, "base64": base64.b64encode(raw).decode()}
