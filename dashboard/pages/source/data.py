"""Where the page's records come from: the example, a public earthquake or an upload."""

from collections.abc import Callable, Mapping
from functools import partial

import panel as pn

from dashboard.components.choice import Choice
from dashboard.components.layout import stack
from dashboard.components.runner import Runner
from dashboard.components.text import Messages, set_text, text
from dashboard.components.upload import upload_files_button
from dashboard.workspace import Workspace
from seiscore.examples import FIELD_SETS, field_files, is_available
from seiscore.examples.source import borrego_recordings
from seiscore.io.teleseismic import parse_recordings
from seiscore.observations.teleseismic import Recordings

EXAMPLE = "Borrego stand-in (synthetic)"
_ROUTE = "source"
# s. Long enough to fetch the cached example, so that the page opens with it.
_PATIENCE = 0.1


class RecordingsSource(pn.viewable.Viewer):
    """Calls `loaded(recordings)` after each read that succeeds."""

    def __init__(
        self, messages: Messages, workspace: Workspace, loaded: Callable[[Recordings], object]
    ) -> None:
        super().__init__()
        self._messages, self._workspace, self._loaded = messages, workspace, loaded
        self._runner = Runner(messages, slow=True)
        self._loaders: dict[str, Callable[[], Recordings]] = {EXAMPLE: borrego_recordings}
        self._credits = {}
        for name, each in FIELD_SETS.items():
            if each.kind == "teleseismic":
                title = f"Field: {each.title}" + ("" if is_available(name) else " (download)")
                self._loaders[title], self._credits[title] = partial(_field, name), each.credit
        self.choice = Choice(
            "Records", "An example, a public earthquake, or your own.", self._loaders, self._choose
        )
        formats = "SAC or miniSEED, with pole-zero files or StationXML, and CMTSOLUTION or QuakeML"
        self.upload = upload_files_button(formats, self.read, messages=messages)
        self.status = text(visible=False, margin=(2, 0))

    def start(self, recordings: Recordings | None) -> None:
        """With the records given, else the workspace's, else the example."""
        if recordings is not None:
            self._keep_own(None, recordings)
        elif files := self._workspace.files.get(_ROUTE):
            self.read(files)
        else:
            self._runner.submit(
                borrego_recordings, partial(self._keep, EXAMPLE), patience=_PATIENCE
            )

    def read(self, files: Mapping[str, bytes]) -> None:
        self._messages.clear_error()
        self._runner.submit(partial(parse_recordings, files), partial(self._keep_own, files))

    def _keep_own(self, files: Mapping[str, bytes] | None, recordings: Recordings) -> None:
        if files is not None:
            self._workspace.files[_ROUTE] = dict(files)
        title = self.choice.offer_own(recordings.name)
        offered = self.choice.widget.options
        self._loaders = {key: load for key, load in self._loaders.items() if key in offered}
        self._loaders[title] = lambda: recordings
        self._keep(title, recordings)

    def _choose(self, title: str) -> None:
        self._messages.clear_error()
        set_text(self.status, "Fetching the records…" if title in self._credits else "")
        self._runner.submit(self._loaders[title], partial(self._keep, title), failed=self._go_back)

    def _go_back(self) -> None:
        self.choice.show()
        set_text(self.status, self._credits.get(self.choice.shown, ""))

    def _keep(self, title: str, recordings: Recordings) -> None:
        self.choice.show(title)
        set_text(self.status, self._credits.get(title, ""))
        self._loaded(recordings)

    def __panel__(self) -> pn.Column:
        return stack(self.choice.widget, self.status, self.upload)


def _field(name: str) -> Recordings:
    files = {file: path.read_bytes() for file, path in field_files(name).items()}
    return parse_recordings(files, name)
