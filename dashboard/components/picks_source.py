"""Where a page's picks come from: an example, a field survey, a file or pasted text."""

from collections.abc import Callable, Mapping
from functools import partial

import panel as pn
import panel_material_ui as pmui
import param

from dashboard.components.choice import Choice, own_title
from dashboard.components.layout import stack
from dashboard.components.runner import Runner
from dashboard.components.table_question import TableQuestion
from dashboard.components.text import Messages, set_text, text
from dashboard.components.upload import upload_button
from dashboard.theme import BUTTON, CONTROL
from dashboard.workspace import Workspace
from seiscore import Picks, SeiscoreError
from seiscore.examples import FIELD_SETS, field_picks, is_available
from seiscore.io import parse_picks
from seiscore.io.pick_table import UNIT_NOTES
from seiscore.io.preview import Preview, preview_table

NO_PICKS = "None"
# The server drops the connection on a message of many megabytes.
MAX_PASTED_CHARACTERS = 2_000_000
_WHAT_COLUMNS = "What does each column hold, and in which units?"
_WHAT_UNITS = "Which units is this file in?"


class PicksSource(pn.viewable.Viewer):
    """Holds the page's `picks`, which change only when new ones have been read without error.

    It starts with the `picks` given, else the workspace's, else the first of `examples`. If
    `optional`, "None" comes before the examples, and another page's example is taken up too.
    """

    picks = param.ClassSelector(class_=Picks, default=None)

    def __init__(
        self,
        examples: Mapping[str, Callable[[], Picks]],
        messages: Messages,
        workspace: Workspace,
        *,
        picks: Picks | None = None,
        optional: bool = False,
    ) -> None:
        super().__init__()
        self._messages = messages
        self._workspace = workspace
        self._runner = Runner(messages, slow=True)
        self._file: tuple[bytes, str] | None = None
        self._loaders: dict[str, Callable[[], Picks | None]] = (
            {NO_PICKS: lambda: None} if optional else {}
        )
        self._loaders.update(examples)
        self._credits: dict[str, str] = {}
        self._add_field_sets()
        self._examples = dict(self._loaders)
        self._build_controls()
        self._start(picks, optional)

    def _start(self, picks: Picks | None, optional: bool) -> None:
        held, example = self._workspace.picks, self._workspace.example
        if latest := next(reversed(self._workspace.surveys.values()), None):
            self._offer_own(latest)
        if picks is None and example in self._examples:
            self._show(example, held)
        elif own := picks or (held if example is None or optional else None):
            self._show(self._offer_own(own), own)
        else:
            self.picks = self._loaders[self.choice.shown]()

    def _add_field_sets(self) -> None:
        for name, field_set in FIELD_SETS.items():
            if field_set.kind != "picks":
                continue
            title = f"Field: {field_set.title}" + ("" if is_available(name) else " (download)")
            self._loaders[title] = partial(field_picks, name, download=True)
            self._credits[title] = field_set.credit

    def _build_controls(self) -> None:
        self.choice = Choice(
            "Picks", "An example, a public field survey, or your own.", self._loaders, self._choose
        )
        self.upload = upload_button("A table of picks or a .sgt file", self.read)
        self.paste = pmui.Button(
            label="Paste",
            icon="content_paste",
            description="Type picks, or paste cells from a spreadsheet.",
            on_click=self._toggle_paste_box,
            **BUTTON,
        )
        self.status = text(visible=False, margin=(2, 0))
        self._paste_box = stack()
        self.question = TableQuestion(self._read_again)

    def read(self, content: bytes, name: str) -> None:
        """Read a file's content. What was declared about an earlier file does not carry over."""
        self._file = content, name
        self.question.begin()
        self._read_again()

    def read_pasted(self, content: str) -> None:
        """Read typed text, unless it filled the box and so may have been cut short."""
        if len(content) < MAX_PASTED_CHARACTERS:
            self.read(content.encode(), "pasted picks")
        else:
            self._messages.show_error("That is too much to paste; upload it as a file instead.")

    def _read_again(self, *_: object) -> None:
        if self._file is None:
            return
        (content, name), answers = self._file, self.question.answers

        def parse() -> tuple[Preview, Picks | SeiscoreError]:
            try:
                return preview_table(content, name), parse_picks(content, name, **answers)
            except SeiscoreError as error:
                return preview_table(content, name), error

        self._messages.clear_error()
        self._runner.submit(parse, lambda read: self._on_read(*read), failed=self._go_back)

    def _on_read(self, preview: Preview, picks: Picks | SeiscoreError) -> None:
        if isinstance(picks, SeiscoreError):
            unnamed = "name the columns" in str(picks)
            self.question.show_preview(preview, ask_columns=unnamed)
            if unnamed or "-unit" in str(picks):
                self.question.ask(_WHAT_COLUMNS if unnamed else _WHAT_UNITS)
            raise picks
        self.question.show_preview(preview, ask_columns=False)
        assumed = any(note.startswith(UNIT_NOTES) for note in picks.notes)
        used = f" Read as {picks.units.length} and {picks.units.time} meanwhile."
        self.question.ask(_WHAT_UNITS + used if assumed else "")
        self._keep(self._offer_own(picks), picks)

    def _choose(self, title: str) -> None:
        self._messages.clear_error()
        self._file = None
        self.question.hide()
        if title in self._credits:
            set_text(self.status, "Fetching the survey…")
        self._runner.submit(self._loaders[title], partial(self._keep, title), failed=self._go_back)

    def _go_back(self) -> None:
        self._show(self.choice.shown, self.picks)

    def _offer_own(self, picks: Picks) -> str:
        own = self._workspace.surveys | {picks.name: picks}
        self._loaders = self._examples | {own_title(name): partial(own.get, name) for name in own}
        return self.choice.offer_own(picks.name, reversed(own))

    def _keep(self, title: str, picks: Picks | None) -> None:
        if picks is not None and title in self._examples:
            self._workspace.use_example(title, picks)
        elif picks is not None:
            self._workspace.picks = picks
        self._show(title, picks)

    def _show(self, title: str, picks: Picks | None) -> None:
        self.choice.show(title)
        set_text(self.status, self._credits.get(title, ""))
        if picks is not self.picks:
            self.picks = picks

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
        use = pmui.Button(
            label="Use these picks",
            on_click=lambda _: self.read_pasted(box.value_input or ""),
            **BUTTON,
        )
        self._paste_box.extend([box, use])

    def __panel__(self) -> pn.Column:
        buttons = pn.Row(self.upload, self.paste, margin=0)
        return stack(self.choice.widget, self.status, buttons, self._paste_box, self.question)
