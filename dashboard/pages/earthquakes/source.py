"""Where a network's data come from: an example, a field set, or the visitor's own files."""

from collections.abc import Callable, Mapping
from functools import partial

import panel as pn
import panel_material_ui as pmui

from dashboard.components.choice import Choice
from dashboard.components.layout import stack
from dashboard.components.mute import Mute
from dashboard.components.runner import Runner
from dashboard.components.text import Messages, set_text, text
from dashboard.components.upload import upload_files_button
from dashboard.pages.earthquakes.columns import ColumnsQuestion
from dashboard.theme import CONTROL
from dashboard.workspace import Workspace
from seiscore import Model, SeiscoreError
from seiscore.errors import InputError
from seiscore.examples.earthquakes import NetworkData, field_network, volcano
from seiscore.examples.field import FIELD_SETS, is_available
from seiscore.io import parse_model
from seiscore.io.dates import AmbiguousDatesError
from seiscore.io.earthquakes import kind_of_file, parse_earthquake_picks, parse_stations
from seiscore.io.earthquakes.station_table import AmbiguousElevationsError
from seiscore.io.earthquakes.unnamed import find_unnamed_table

Files = dict[str, bytes]

_ROUTE = "earthquakes"
_FORMATS = "Picks, stations and a model: tables, VELEST, NonLinLoc, hypoDD, QuakeML or StationXML"
_DATE_ORDERS = {"Day first": "dmy", "Month first": "mdy", "Year first": "ymd"}
_ELEVATION_UNITS = {"Metres": "m", "Kilometres": "km", "Feet": "ft"}
_PLAIN_CRUST = Model.from_layers(
    [0, 2, 5, 10, 20, 35], [5.0, 5.5, 5.8, 6.1, 6.5, 8.0], name="a plain crust"
)


def _question(label: str, answers: Mapping[str, str]) -> pmui.Select:
    """Hidden until a file leaves it open."""
    options = {"Choose…": "", **answers}
    layout = CONTROL | {"margin": (14, 0, 6, 0)}
    return pmui.Select(label=label, options=options, value="", visible=False, **layout)


class NetworkSource(pn.viewable.Viewer):
    """Calls `loaded(data)` with each network that is read. Files may come one at a time."""

    def __init__(
        self, messages: Messages, workspace: Workspace, loaded: Callable[[NetworkData], object]
    ) -> None:
        super().__init__()
        self._messages, self._workspace, self._loaded = messages, workspace, loaded
        self._runner, self._mute = Runner(messages, slow=True), Mute()
        self._examples: dict[str, Callable[[], NetworkData]] = {"Volcano (synthetic)": volcano}
        for name, entry in FIELD_SETS.items():
            if entry.kind == "earthquakes":
                title = f"Field: {entry.title}" + ("" if is_available(name) else " (download)")
                self._examples[title] = partial(field_network, name)
        self._files: Files = dict(workspace.files.get(_ROUTE, {}))
        self._own: NetworkData | None = None
        self.choice = Choice("Network", "An example, or your files.", self._examples, self._choose)
        self.upload = upload_files_button(
            _FORMATS, self.receive, label="Upload files", messages=messages
        )
        self.date_order = _question("Which comes first in the dates?", _DATE_ORDERS)
        self.elevation_unit = _question("The elevations are in", _ELEVATION_UNITS)
        self._mute.watch(lambda: self._read({}), self.date_order, self.elevation_unit)
        self.question = ColumnsQuestion(messages, self.receive)
        self.summary = text(visible=False)

    def start(self, data: NetworkData | None) -> None:
        """Open on `data`, or else on the visitor's files, or else on the first example."""
        if data is not None:
            self._take_own(data)
        elif self._files:
            self._read({})
        else:
            self._choose(self.choice.shown)

    def _choose(self, title: str) -> None:
        def show(data: NetworkData) -> None:
            self.choice.show(title)
            self._announce(data)

        self._messages.clear_error()
        self.question.ask({})
        if title in self._examples:
            self._runner.submit(self._examples[title], show, failed=self.choice.show, patience=0.05)
        elif self._own is not None:
            show(self._own)

    def receive(self, files: Files) -> None:
        """Add uploaded files, each in place of any earlier one of its kind."""
        self._read(files)

    def _read(self, new: Files) -> None:
        self._messages.clear_error()
        answers = {"picks": self.date_order.value, "stations": self.elevation_unit.value}
        work = partial(_Reading, self._files, new, answers, self._workspace.model)
        self._runner.submit(work, self._show_reading)

    def _show_reading(self, reading: "_Reading") -> None:
        questions = {"picks": self.date_order, "stations": self.elevation_unit}
        with self._mute():
            for kind in reading.replaced & questions.keys():
                questions[kind].param.update(value="", visible=False)
        if reading.doubt is not None:
            is_date = isinstance(reading.doubt, AmbiguousDatesError)
            questions["picks" if is_date else "stations"].visible = True
            doubt = str(reading.doubt).partition(";")[0]
            self._messages.show_error(f"{doubt}. Say which, under Data on the left.")
        waiting = self.question.waiting.items()
        unread = {name: table for name, table in waiting if name not in reading.files}
        self.question.ask(unread | reading.unnamed)
        self._files = reading.files
        if reading.data is not None:
            self._workspace.files[_ROUTE] = reading.files
            self._take_own(reading.data)
        set_text(self.summary, "\n".join(reading.lines))

    def _take_own(self, data: NetworkData) -> None:
        self._own = data
        self.choice.show(self.choice.offer_own(data.picks.name))
        self._announce(data)

    def _announce(self, data: NetworkData) -> None:
        set_text(self.summary, " ".join(n for n in data.picks.notes if n.startswith("Credit")))
        self._loaded(data)

    def __panel__(self) -> pn.Column:
        asked = self.date_order, self.elevation_unit, self.question
        return stack(self.choice.widget, self.upload, *asked, self.summary)


class _Reading:
    """`old` and `new` files, sorted by kind and read: `data` once they suffice, or a `doubt`."""

    def __init__(
        self, old: Files, new: Files, answers: Mapping[str, str], model: Model | None
    ) -> None:
        arrived, unused = _by_kind(new)
        # Beside a whole set of files, any other table is taken to be beside the point.
        tables = {name: find_unnamed_table(new[name], name) for name in unused if len(arrived) < 3}
        self.unnamed = {name: table for name, table in tables.items() if table is not None}
        unused = [name for name in unused if name not in self.unnamed]
        if new and not arrived and not self.unnamed:
            raise InputError(f"{', '.join(unused[:3])}: not recognised. Upload: {_FORMATS}.")
        names, contents = _by_kind(old)[0] | arrived, old | new
        self.files = {name: contents[name] for name in names.values()}
        self.replaced = set(arrived)
        self.data: NetworkData | None = None
        self.doubt: SeiscoreError | None = None
        model = model or _PLAIN_CRUST
        absent = {"model": f"{model.name}, until you upload one"}
        self.lines = [
            f"{kind.title()}: {names.get(kind) or absent.get(kind, 'still needed; upload them')}"
            for kind in ("picks", "stations", "model")
        ] + [f"Not recognised: {', '.join(unused[:3])}"] * bool(unused)
        given = {kind: (contents[name], name) for kind, name in names.items()}
        order, unit = (None if kind in arrived else answers[kind] or None for kind in answers)
        try:
            picks = stations = None
            model = parse_model(*given["model"]) if "model" in given else model
            if "stations" in given:
                stations = parse_stations(*given["stations"], elevation_unit=unit)
            if "picks" in given:
                picks = parse_earthquake_picks(*given["picks"], date_order=order)
        except (AmbiguousDatesError, AmbiguousElevationsError) as doubt:
            self.doubt = doubt
        if picks is not None and stations is not None and (arrived or not new):
            self.data = NetworkData(picks, stations, model)


def _by_kind(files: Files) -> tuple[dict[str, str], list[str]]:
    """The name of the file of each kind, and the names of the rest."""
    names: dict[str, str] = {}
    unused = []
    for name, content in files.items():
        if (kind := kind_of_file(content, name)) is None:
            unused.append(name)
        elif names.setdefault(kind, name) != name:
            raise InputError(f"{names[kind]} and {name} both hold the {kind}; upload one of them")
    return names, unused
