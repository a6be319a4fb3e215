"""The row of buttons that take a result away."""

import io
from collections.abc import Callable, Mapping

import panel as pn
import panel_material_ui as pmui

from dashboard.theme import BUTTON, asset
from seiscore.io.archive import pack

# A file's name, and a function that writes it when the button is pressed: its content, or for a
# .zip that of each member.
Writer = Callable[[], str | bytes | Mapping[str, str | bytes]]
File = tuple[str, Writer]


class Downloads(pn.viewable.Viewer):
    """One button per entry of `files`, and one that saves the plots in `figure` as a PNG.

    By custom the entries are the data, the model and "Python", the lines that reproduce the result.
    """

    def __init__(self, files: Mapping[str, File], *, figure: pn.Column, figure_name: str) -> None:
        super().__init__()
        style = BUTTON | {"icon": "download", "margin": (2, 0, 2, 6)}
        self.buttons: dict[str, pmui.FileDownload | pmui.Button] = {
            label: pmui.FileDownload(
                label=label, filename=name, callback=_as_file(write), description=name, **style
            )
            for label, (name, write) in files.items()
        }
        self.files = dict(files)
        self.tag = tag = f"figure-{id(figure)}"
        figure.tags = [*figure.tags, tag]
        self.buttons["Figure"] = save = pmui.Button(
            label="Figure", description=figure_name, **style
        )
        code = asset("figures.js") + "save(asPng(tag), filename)"
        save.js_on_click({"tag": tag, "filename": figure_name}, code)

    def enable(self, enabled: bool) -> None:
        """Switch the buttons off while there is no result to save."""
        for button in self.buttons.values():
            button.disabled = not enabled

    def __panel__(self) -> pn.Row:
        return pn.Row(*self.buttons.values(), margin=0, align="center")


def _as_file(write: Writer) -> Callable[[], io.BytesIO]:
    def as_file() -> io.BytesIO:
        content = write()
        if isinstance(content, Mapping):
            content = pack(content)
        return io.BytesIO(content.encode() if isinstance(content, str) else content)

    return as_file
