"""Picks from an example, a public field survey, a file or pasted text."""

from functools import cache, partial
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui

from dashboard.components.layout import stack
from dashboard.components.table_question import TableQuestion
from dashboard.frame.controls import Offer
from dashboard.frame.sources import Examples, Owner, Source
from dashboard.theme import BUTTON, CONTROL
from seiscore import Picks, SeiscoreError
from seiscore.examples import FIELD_SETS, field_picks, is_available
from seiscore.examples.example import Example
from seiscore.io import parse_picks
from seiscore.io.preview import Preview, preview_table

# The server drops the connection on a message of many megabytes.
MAX_PASTED_CHARACTERS = 2_000_000
_MOST_LISTED = 200
_FIELD = {f"Field: {each.title}": name for name, each in FIELD_SETS.items() if each.kind == "picks"}


@cache
def _field_example(name: str, parameter: str) -> partial[Example]:
    def build() -> Example:
        return Example({parameter: field_picks(name)}, credit=FIELD_SETS[name].credit)

    return partial(build)


class PicksSource(Source):
    """With `field`, the public refraction surveys follow the examples."""

    def __init__(
        self,
        page: Owner,
        examples: Examples,
        *,
        name: str = "picks",
        field: bool = True,
        **about: Any,
    ) -> None:
        public = {title: _field_example(each, name) for title, each in _FIELD.items() if field}
        about = {
            "label": "Picks",
            "formats": "A table of picks, or a .sgt, .vs or tx.in file",
        } | about
        super().__init__(page, name, {**examples, **public}, parse_picks, kind="picks", **about)
        self.question = TableQuestion(self._read_again)
        self._file: tuple[bytes, str] | None = None
        self._read_as: Picks | None = None
        self._waiting = {
            title for title, each in _FIELD.items() if field and not is_available(each)
        }

    def must_download(self, title: str) -> bool:
        return title in self._waiting

    def choose(self, title: str) -> None:
        self._file = None
        self.question.hide()
        super().choose(title)

    def read(self, content: bytes, name: str) -> None:
        """Read a file's content. What was declared about an earlier file does not carry over."""
        self._file, self._read_as = (content, name), None
        self.question.begin()
        self._read_again()

    def read_pasted(self, content: str) -> None:
        """Read typed text, unless it filled the box and so may have been cut short."""
        if len(content) < MAX_PASTED_CHARACTERS:
            self.read(content.encode(), "pasted picks")
        else:
            self.page.messages.show_error("That is too much to paste; upload it as a file instead.")

    def _read_again(self) -> None:
        if self._file is None:
            return
        (content, name), answers = self._file, self.question.answers

        def parse() -> tuple[Preview, Picks | SeiscoreError]:
            try:
                return preview_table(content, name), self.parse(content, name, **answers)
            except SeiscoreError as error:
                return preview_table(content, name), error

        self.page.messages.clear_error()
        self.runner.submit(parse, lambda read: self._on_read(*read, name))

    def _on_read(self, preview: Preview, picks: Picks | SeiscoreError, name: str) -> None:
        self.question.ask_about(preview, picks)
        if isinstance(picks, SeiscoreError):
            raise picks
        # An answer corrects the reading just made, unless that has been edited since.
        if self.item is not None and self.item.data is self._read_as:
            self.hold_edit(picks)
            self._announce(carry=False)
        else:
            self.use(picks, name)
        self._read_as = picks

    def _toggle_paste_box(self, _: object) -> None:
        if self._paste_box.objects:
            self._paste_box.visible = not self._paste_box.visible
            return
        box = pmui.TextAreaInput(
            label="Pasted picks, under a header",
            placeholder="offset_m, time_ms\n5, 12.1\n10, 22.8",
            rows=5,
            max_length=MAX_PASTED_CHARACTERS,
            **CONTROL,
        )
        use = pmui.Button(label="Use these picks", **BUTTON)
        use.on_click(lambda _: self.read_pasted(box.value_input or ""))
        self._paste_box.extend([box, use])

    def buttons(self) -> list[Any]:
        tip = "Type picks, or paste cells from a spreadsheet."
        paste = pmui.Button(label="Paste", icon="content_paste", description=tip, **BUTTON)
        paste.on_click(self._toggle_paste_box)
        return [*super().buttons(), paste]

    def view(self) -> pn.Column:
        self._paste_box = stack()
        view = super().view()
        view.extend([self._paste_box, self.question])
        return view


def curve_offers(picks: Picks | None) -> dict[str, Offer]:
    """The shots, sides and phases to choose from; each shows only if the picks leave a choice."""
    shots = {}
    labels: list[str] = []
    if picks is not None:
        shots = {
            f"At {picks.units.format_length(x, 6)}": x for x in picks.shots[:_MOST_LISTED].tolist()
        }
        labels = [] if picks.phase is None else np.unique(picks.phase)[:_MOST_LISTED].tolist()
    phases = {label: label for label in labels if label}
    return {
        "shot": Offer(options={"All, pooled": None, **shots}, visible=bool(shots)),
        "side": Offer(visible=bool(shots)),
        "phases": Offer(options=phases, visible=len(phases) > 1),
    }
