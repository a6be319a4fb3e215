"""The page's records, and the crusts that it offers by name."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from dashboard.frame.sources import FilesSource, Owner
from seiscore import Model, Workspace
from seiscore.examples import FIELD_SETS, is_available
from seiscore.examples import source as example
from seiscore.examples.example import Example
from seiscore.io.teleseismic import parse_recordings

_FIELD = {
    f"Field: {each.title}": name for name, each in FIELD_SETS.items() if each.kind == "teleseismic"
}
_FORMATS = "SAC or miniSEED, with pole-zero, RESP or StationXML files, and CMTSOLUTION or QuakeML"
# A page saves a crust by its key. These keys, and "own", are in saved files.
THESIS_CRUSTS = {
    "thesis": ("The thesis's half-space", example.HALF_SPACE),
    "hamilton": ("Hamilton's crust", example.HAMILTON_CRUST),
    "receiver": ("The thesis's receiver crust", example.RECEIVER_CRUST),
}


def _field_example(name: str) -> Example:
    return Example({"recordings": example.field_recordings(name)}, credit=FIELD_SETS[name].credit)


_EXAMPLES = example.SOURCE_EXAMPLES | {
    title: partial(_field_example, name) for title, name in _FIELD.items()
}


def _parse(files: Mapping[str, bytes]) -> dict[str, Any]:
    return {"recordings": parse_recordings(files)}


class RecordingsSource(FilesSource):
    """The synthetic examples, the public earthquakes, and uploads."""

    def __init__(self, page: Owner) -> None:
        about = {"label": "Records", "formats": _FORMATS, "kind": "recordings files"}
        super().__init__(page, ["recordings"], _EXAMPLES, _parse, earlier="source", **about)
        self._waiting = {title for title, name in _FIELD.items() if not is_available(name)}

    def must_download(self, title: str) -> bool:
        return title in self._waiting


def crusts(workspace: Workspace) -> dict[str, tuple[str, Model]]:
    """The title and the model of each crust, by key: the thesis's, then the visitor's own."""
    own = {item.id: (f"Yours: {item.name}", item.data) for item in workspace.of_kind("model")}
    in_use = own.get(workspace.in_use.get("model", ""))
    return THESIS_CRUSTS | own | ({"own": ("The model in use", in_use[1])} if in_use else {})
