"""A network's files, sorted by their content, and the questions that they leave open."""

import json
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui

from dashboard.components.layout import stack
from dashboard.components.text import set_text, text
from dashboard.frame.sources import Examples, Files, FilesSource, Owner
from dashboard.pages.earthquakes.columns import ColumnsQuestion
from dashboard.theme import CONTROL
from seiscore import Model
from seiscore.errors import InputError
from seiscore.examples.field import FIELD_SETS, is_available
from seiscore.io import parse_model
from seiscore.io.dates import AmbiguousDatesError
from seiscore.io.earthquakes import kind_of_file, parse_earthquake_picks, parse_stations
from seiscore.io.earthquakes.delays import parse_delays
from seiscore.io.earthquakes.origins import parse_origins
from seiscore.io.earthquakes.station_table import AmbiguousElevationsError
from seiscore.io.earthquakes.unnamed import find_unnamed_table
from seiscore.methods.earthquakes.calibration_file import is_calibration, parse_calibration
from seiscore.observations.differential_times import DifferentialTimes

# A file kept with the others, which holds the visitor's answer about each of them, by name.
ANSWERS = "answers.json"
INPUTS = ("picks", "stations", "model", "delays", "calibration", "known")
_FORMATS = (
    "Picks, stations and a model, together or one at a time; also dt.cc or dt.ct, a saved "
    "calibration, or origins to hold in a file named known.csv"
)
_QUESTIONS = {
    "picks": (
        "Which comes first in the dates?",
        {"Day first": "dmy", "Month first": "mdy", "Year first": "ymd"},
    ),
    "stations": ("The elevations are in", {"Metres": "m", "Kilometres": "km", "Feet": "ft"}),
    "model": (
        "The model's depths are",
        {"Points on gradients": "gradients", "Tops of layers": "layers"},
    ),
}
_PLAIN_CRUST = Model.from_layers(
    [0, 2, 5, 10, 20, 35], [5.0, 5.5, 5.8, 6.1, 6.5, 8.0], name="a plain crust"
)


class NetworkSource(FilesSource):
    """Of several files of one kind the newest is read, but all differential times are."""

    def __init__(self, page: Owner, examples: Examples) -> None:
        about = {
            "label": "Network",
            "formats": _FORMATS,
            "kind": "network",
            "earlier": "earthquakes",
        }
        super().__init__(page, INPUTS, examples, self._read, **about)
        self.question = ColumnsQuestion(page.messages, self.read_files)
        self._asked, self.summary = stack(), text(visible=False)

    def must_download(self, title: str) -> bool:
        return any(
            title.endswith(each.title) and not is_available(name)
            for name, each in FIELD_SETS.items()
        )

    def answer(self, name: str, answer: str) -> None:
        """Read the files again, with this answer about the file `name`."""
        files = dict(self.item.data) if self.item else {}
        files[ANSWERS] = json.dumps({**_answers(files), name: answer}).encode()
        self.runner.submit(
            partial(self._read, files), partial(self.keep, files, in_place=True, carry=True)
        )

    def _read(self, files: Files) -> dict[str, Any]:
        kinds = {name: _kind(content, name) for name, content in files.items() if name != ANSWERS}
        newest, answers = {kind: name for name, kind in kinds.items()}, _answers(files)
        # Beside a whole set of files, any other table is taken to be beside the point.
        whole, others = (
            newest.keys() >= set(INPUTS[:3]),
            [n for n, kind in kinds.items() if not kind],
        )
        tables = {n: t for n in others if not whole and (t := find_unnamed_table(files[n], n))}
        if len(others) == len(kinds) and not tables:
            raise InputError(f"{', '.join(others[:3])}: not recognised. Upload: {_FORMATS}.")
        data: dict[str, Any] = {
            "model": self.workspace.model or _PLAIN_CRUST,
            "unnamed": tables,
            "asks": {},
        }
        lines = {"picks": "still needed", "stations": "still needed"}
        lines["model"] = f"{data['model'].name}, until you upload one"
        for kind, name in newest.items():
            if kind is None:
                continue
            lines[kind], answer = name, answers.get(name)
            try:
                data[kind] = _parsed(kind, files[name], name, answer)
            except (AmbiguousDatesError, AmbiguousElevationsError) as doubt:
                data["lacking"] = f"{str(doubt).partition(';')[0]}. Say which, under Data."
            if kind in _QUESTIONS and (
                answer or kind not in data or _may_be_layers(data[kind], name)
            ):
                data["asks"][kind] = name, answer or ("gradients" if kind == "model" else "")
        if "delays" in data:
            named = [name for name, kind in kinds.items() if kind == "delays"]
            earlier = [parse_delays(files[name], name) for name in named[:-1]]
            data["delays"], lines["delays"] = (
                DifferentialTimes.joined([*earlier, data["delays"]]),
                ", ".join(named),
            )
        if "calibration" in data:
            lines["model"] = "that of the calibration"
        if missing := [kind for kind in INPUTS[:2] if kind not in newest]:
            data.setdefault("lacking", f"Upload the {' and '.join(missing)} to begin.")
        lines |= {"not recognised": ", ".join(others[:3])} if set(others) - set(tables) else {}
        return data | {"lines": [f"{kind.capitalize()}: {line}" for kind, line in lines.items()]}

    def _relist(self) -> None:
        super()._relist()
        set_text(self.summary, "\n".join(self.data.get("lines", ())))
        self.question.ask(self.data.get("unnamed", {}))
        self._asked[:] = [
            self._select(kind, *asked) for kind, asked in self.data.get("asks", {}).items()
        ]

    def _select(self, kind: str, name: str, answer: str) -> pmui.Select:
        label, options = _QUESTIONS[kind]
        options = options if answer else {"Choose…": "", **options}
        select = pmui.Select(
            label=label, options=options, value=answer, **CONTROL | {"margin": (14, 0, 6, 0)}
        )
        select.param.watch(lambda event: self.answer(name, event.new), "value")
        return select

    def view(self) -> pn.Column:
        return stack(super().view(), self.summary, self._asked, self.question)


def _answers(files: Files) -> Mapping[str, str]:
    try:
        return {name: str(answer) for name, answer in json.loads(files[ANSWERS]).items()}
    except (KeyError, ValueError, AttributeError):
        return {}


def _kind(content: bytes, name: str) -> str | None:
    if is_calibration(content):
        return "calibration"
    return "known" if name.lower() == "known.csv" else kind_of_file(content, name)


def _parsed(kind: str, content: bytes, name: str, answer: str | None) -> Any:
    if kind == "picks":
        return parse_earthquake_picks(content, name, date_order=answer)
    if kind == "stations":
        return parse_stations(content, name, elevation_unit=answer)
    if kind == "model":
        model = parse_model(content, name)
        layers = answer == "layers" and _may_be_layers(model, name)
        return (
            Model.from_layers(model.depth, model.vp, vs=model.vs, name=model.name)
            if layers
            else model
        )
    return {"delays": parse_delays, "calibration": parse_calibration, "known": parse_origins}[kind](
        content, name
    )


def _may_be_layers(data: object, name: str) -> bool:
    """Whether these are a table's rows with no repeated depth, which could each start a layer."""
    if not isinstance(data, Model) or name.lower().endswith((".nd", ".tvel")):
        return False
    return len(data.depth) > 1 and bool((np.diff(data.depth) > 0).all())
