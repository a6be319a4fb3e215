"""Where the gathers come from: the example, a field survey, or the visitor's files."""

from collections.abc import Callable
from functools import partial

import panel as pn

from dashboard.components.choice import Choice
from dashboard.components.layout import stack
from dashboard.components.runner import Runner
from dashboard.components.text import Messages, set_text, text
from dashboard.components.upload import upload_files_button
from dashboard.workspace import Workspace
from seiscore.examples import FIELD_SETS, field_files, is_available
from seiscore.examples.gathers import hammer_line
from seiscore.io.records import parse_records
from seiscore.io.traces import trace_format
from seiscore.methods.picking import FirstBreaks, pick_first_breaks
from seiscore.observations import Seismograms

EXAMPLE = "Hammer line (synthetic)"
_OWN = "gathers"
_ROUTE = "pick"


class GatherSource(pn.viewable.Viewer):
    """Calls `loaded(breaks, uploaded)` once gathers have been read and picked without error."""

    def __init__(
        self,
        messages: Messages,
        workspace: Workspace,
        loaded: Callable[[FirstBreaks, bool], object],
    ) -> None:
        super().__init__()
        self._messages, self._workspace, self._loaded = messages, workspace, loaded
        self._runner = Runner(messages, slow=True)
        self._waiting: dict[str, bytes] = {}
        self._loaders: dict[str, Callable[[], Seismograms]] = {EXAMPLE: hammer_line}
        self._credits = {}
        for name, entry in FIELD_SETS.items():
            if entry.kind == "gathers":
                title = f"Field: {entry.title}" + ("" if is_available(name) else " (download)")
                self._loaders[title] = partial(_field_records, name)
                self._credits[title] = entry.credit
        self.choice = Choice(
            "Gathers", "An example, a public field survey, or your own.", self._loaders, self.choose
        )
        self.status = text(visible=False, margin=(2, 0))
        self.upload = upload_files_button(
            "SEG-2, SEG-Y, SAC or miniSEED, with any table of geometry or topography",
            self.read,
            messages=messages,
        )

    def start(self, records: Seismograms | None) -> None:
        """Open on `records`, else on the workspace's gathers, else on the example."""
        title = EXAMPLE
        if records is None and (files := self._workspace.files.get(_ROUTE)):
            self._loaders[title := self.choice.offer_own(_OWN)] = partial(parse_records, files)
        elif own := records or self._workspace.records:
            self._loaders[title := self.choice.offer_own(_OWN)] = lambda: own
        self.choose(title, patience=0.25)

    def choose(self, title: str, patience: float = 0.0) -> None:
        self._load(self._loaders[title], partial(self._show, title), patience)

    def read(self, files: dict[str, bytes]) -> None:
        """Read uploads. Tables that come alone apply to the gathers uploaded before them."""
        if not any(map(trace_format, files.values())):
            files = (self._waiting or self._workspace.files.get(_ROUTE, {})) | files
        # Gathers refused for want of geometry wait for it.
        self._waiting = files if any(map(trace_format, files.values())) else {}

        def keep(breaks: FirstBreaks) -> None:
            self._workspace.files[_ROUTE], self._waiting = files, {}
            if len(breaks.records.gathers()) == 1:
                self._workspace.records = breaks.records
            self._loaders[title := self.choice.offer_own(_OWN)] = lambda: breaks.records
            self._show(title, breaks, uploaded=True)

        self._load(partial(parse_records, files), keep)

    def _load(
        self,
        loader: Callable[[], Seismograms],
        show: Callable[[FirstBreaks], object],
        patience: float = 0.0,
    ) -> None:
        self._messages.clear_error()
        set_text(self.status, "Reading and picking…")
        self._runner.submit(
            lambda: pick_first_breaks(loader()), show, failed=self._go_back, patience=patience
        )

    def _go_back(self) -> None:
        self.choice.show()
        set_text(self.status, self._credits.get(self.choice.shown, ""))

    def _show(self, title: str, breaks: FirstBreaks, uploaded: bool = False) -> None:
        self.choice.show(title)
        self._go_back()
        self._loaded(breaks, uploaded)

    def __panel__(self) -> pn.Column:
        return stack(self.choice.widget, self.status, self.upload)


def _field_records(name: str) -> Seismograms:
    files = {place: path.read_bytes() for place, path in field_files(name).items()}
    return parse_records(files, FIELD_SETS[name].folder)
