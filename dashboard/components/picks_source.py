"""Where a page's picks come from: an example, a field survey, a file or pasted text."""

from collections.abc import Callable, Mapping
from functools import partial

import panel as pn
import panel_material_ui as pmui
import param

from dashboard.components.choice import Choice, own_title
from dashboard.components.layout import folded, stack
from dashboard.components.runner import Runner
from dashboard.components.text import Messages, set_text, text
from dashboard.components.upload import FROM_FILE, declared_unit, unit_select, upload_button
from dashboard.theme import BUTTON, CONTROL
from dashboard.workspace import Workspace
from seiscore import Picks
from seiscore.examples import FIELD_SETS, field_picks, is_available
from seiscore.io import parse_picks
from seiscore.units import KM_PER_LENGTH, SECONDS_PER_TIME

NO_PICKS = "None"
# The server drops the connection on a message of many megabytes.
MAX_PASTED_CHARACTERS = 2_000_000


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
        self.length_unit = unit_select("Length unit", KM_PER_LENGTH)
        self.time_unit = unit_select("Time unit", SECONDS_PER_TIME)
        self.columns = pmui.TextInput(
            label="Column names",
            placeholder="distance, time, error",
            description="For a table without a header: what each column holds, in order.",
            tags=["transient"],
            **CONTROL,
        )
        for control in (self.length_unit, self.time_unit, self.columns):
            control.param.watch(self._read_again, "value")
        self._hints = folded("Units and columns", self.length_unit, self.time_unit, self.columns)
        self._hints.visible = False

    def read(self, content: bytes, name: str) -> None:
        """Read a file's content. What was declared about an earlier file does not carry over."""
        self._file = None
        self.length_unit.value = self.time_unit.value = FROM_FILE
        self.columns.value = ""
        self._file = content, name
        self._hints.visible = True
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
        names = [name.strip() for name in self.columns.value.split(",") if name.strip()]
        parse = partial(
            parse_picks,
            *self._file,
            length_unit=declared_unit(self.length_unit),
            time_unit=declared_unit(self.time_unit),
            columns=names or None,
        )
        self._messages.clear_error()
        self._runner.submit(
            parse,
            lambda picks: self._keep(self._offer_own(picks), picks),
            failed=self._ask_for_hints,
        )

    def _ask_for_hints(self) -> None:
        self._hints.active = [0]
        self._go_back()

    def _choose(self, title: str) -> None:
        self._messages.clear_error()
        self._file = None
        self._hints.visible = False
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
        return stack(self.choice.widget, self.status, buttons, self._paste_box, self._hints)
