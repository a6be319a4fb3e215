"""Plain text. Whatever a file or a visitor supplied goes through here, never through markup."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import panel as pn

from dashboard.theme import asset
from seiscore import SeiscoreError


def text(content: str = "", role: str = "hint", **layout: object) -> pn.pane.Str:
    """A pane whose `object` is shown as it is. `role` is a class in `assets/text.css`."""
    options = {"sizing_mode": "stretch_width", "margin": 0} | layout
    return pn.pane.Str(content, css_classes=[role], stylesheets=[asset("text.css")], **options)


def set_text(pane: pn.pane.Str, content: str) -> None:
    """Show `content`, or take up no room if there is none."""
    update(pane, object=content, visible=bool(content))


def update(part: Any, **values: Any) -> None:
    """Set those parameters that differ. Param's own `update` is slow even when none does."""
    if changed := {name: value for name, value in values.items() if getattr(part, name) != value}:
        part.param.update(changed)


class Messages:
    """A page's last error and its notes. The page places `error`, `notice` and `notes`."""

    def __init__(self, reword: Callable[[str], str] = str) -> None:
        self._reword = reword
        self.error = text(role="error", visible=False, margin=(4, 0))
        self.notice = text(role="asking", visible=False, margin=(0, 0, 4, 0))
        self.notes = text(role="notes", visible=False, margin=(2, 0, 0, 0))

    def show_error(self, error: SeiscoreError | str) -> None:
        set_text(self.error, self._reword(str(error)))

    def clear_error(self) -> None:
        set_text(self.error, "")

    def show_notice(self, notice: str) -> None:
        """Say something about the visit, which no new result clears."""
        set_text(self.notice, notice)

    def show_notes(self, notes: Iterable[str]) -> None:
        """Replace the notes: what was assumed, estimated or left out."""
        set_text(self.notes, " ".join(dict.fromkeys(notes)))

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Clear the last error, and show a `SeiscoreError` from the block instead of raising it."""
        self.clear_error()
        try:
            yield
        except SeiscoreError as error:
            self.show_error(error)


def script(markup: str) -> pn.pane.HTML:
    """An unseen pane that runs the project's own scripts. Never give it a visitor's text."""
    return pn.pane.HTML(markup, width=0, height=0, margin=0)
