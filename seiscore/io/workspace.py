"""The workspace file: a zip of one JSON manifest, NumPy arrays and the user's own files."""

import io
import json
import math
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from seiscore import limits
from seiscore.earth import Model
from seiscore.errors import FileError, LimitError
from seiscore.io.archive import pack, unpack
from seiscore.io.document import PathLike, read_bytes, write_file
from seiscore.observations import Picks
from seiscore.units import Units
from seiscore.workspace import KINDS, Item, Workspace

WORKSPACE_FORMAT = 2
MANIFEST = "manifest.json"


def write_workspace(workspace: Workspace, path: PathLike) -> None:
    """Save a whole workspace as one file.

    Parameters
    ----------
    workspace
        The data, results and page settings.
    path
        The file to write. It is written whole or not at all.
    """
    write_file(format_workspace(workspace), path)


def read_workspace(path: PathLike) -> Workspace:
    """Open a workspace saved by this or any earlier seiscore.

    Parameters
    ----------
    path
        The path of the file.

    Returns
    -------
    Workspace
        The data, results and page settings, in km and s.
    """
    return parse_workspace(read_bytes(path, limits.MAX_UNPACKED_BYTES), Path(path).name)


def format_workspace(workspace: Workspace) -> bytes:
    """The content of a workspace file; refused if it would be too large to open."""
    writer = _Writer()
    manifest = {
        "seiscore_workspace": WORKSPACE_FORMAT,
        "items": [writer.entry(item) for item in workspace.items.values()],
        "example_picks": writer.item(workspace.example_picks),
        "profiles": {label: writer.item(model) for label, model in workspace.profiles.items()},
        "tables": {name: writer.table(table) for name, table in workspace.tables.items()},
        "files": {page: writer.files(files) for page, files in workspace.files.items()},
        **{name: getattr(workspace, name) for name in ("in_use", "settings", "made_from", "views")},
    }
    members = {MANIFEST: json.dumps(manifest, indent=1).encode(), **writer.members}
    limits.check_count(len(members), limits.MAX_FILES, "arrays and files in the workspace")
    size = sum(map(len, members.values()))
    limits.check_count(size, limits.MAX_UNPACKED_BYTES, "bytes in the workspace")
    return pack(members)


def parse_workspace(content: bytes, name: str) -> Workspace:
    """The workspace in a file's content. Nothing in it is ever run."""
    members = unpack(content, name)
    try:
        manifest = json.loads(members[MANIFEST])
        version = int(manifest["seiscore_workspace"])
    except (KeyError, TypeError, ValueError, OverflowError, RecursionError):
        raise FileError("this is not a seiscore workspace", name) from None
    if version > WORKSPACE_FORMAT:
        raise FileError(
            f"this workspace is in format {version}, and this seiscore reads up to format "
            f"{WORKSPACE_FORMAT}; upgrade seiscore",
            name,
        )
    try:
        return _Reader(members).workspace(manifest, version)
    except LimitError:
        raise
    except KeyError as error:
        raise FileError(f"the workspace is damaged: it lacks {error}", name) from None
    except (TypeError, ValueError, AttributeError, OverflowError) as error:
        raise FileError(f"the workspace is damaged ({error})", name) from None


_ABOUT = ("id", "kind", "name", "origin", "example")


class _Writer:
    def __init__(self) -> None:
        self.members: dict[str, bytes] = {}

    def add(self, content: bytes, ending: str) -> str:
        member = f"data/{len(self.members)}.{ending}"
        self.members[member] = content
        return member

    def array(self, values: np.ndarray) -> str:
        file = io.BytesIO()
        plain = values.astype(str) if values.dtype == object else values
        np.save(file, np.ascontiguousarray(plain), allow_pickle=False)
        return self.add(file.getvalue(), "npy")

    def table(self, table: pd.DataFrame) -> dict[str, str]:
        return {str(name): self.array(values.to_numpy()) for name, values in table.items()}

    def files(self, files: Mapping[str, bytes]) -> dict[str, str]:
        return {name: self.add(content, "bin") for name, content in files.items()}

    def entry(self, item: Item) -> dict[str, Any]:
        data = self.item(item.data) if item.kind in KINDS else self.files(item.data)
        return {name: getattr(item, name) for name in (*_ABOUT, "version")} | {"data": data}

    def item(self, item: Any) -> dict[str, Any] | None:
        if item is None:
            return None
        given = {each.name: getattr(item, each.name) for each in fields(item)}
        units = given.pop("units")
        arrays = [name for name, value in given.items() if isinstance(value, np.ndarray)]
        return {
            "arrays": {name: self.array(given.pop(name)) for name in arrays},
            "values": {name: _plain(value) for name, value in given.items() if value is not None},
            "units": [units.length, units.time],
        }


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return value.item() if isinstance(value, np.generic) else value


class _Reader:
    def __init__(self, members: dict[str, bytes]) -> None:
        self._members = members

    def workspace(self, manifest: dict[str, Any], version: int) -> Workspace:
        workspace = Workspace(
            files={page: self.files(files) for page, files in manifest["files"].items()},
            profiles={k: self.item(Model, dict(each)) for k, each in manifest["profiles"].items()},
            tables={name: pd.DataFrame(self.arrays(t)) for name, t in manifest["tables"].items()},
            views={page: dict(view) for page, view in manifest["views"].items()},
        )
        if version == 1:
            return self._with_format_1(workspace, manifest)
        workspace.items = {item.id: item for item in map(self.entry, manifest["items"])}
        workspace.example_picks = self.item(Picks, manifest["example_picks"])
        workspace.in_use = {kind: str(key) for kind, key in manifest["in_use"].items()}
        workspace.settings = {key: dict(each) for key, each in manifest["settings"].items()}
        workspace.made_from = {
            k: [str(key), int(n)] for k, (key, n) in manifest["made_from"].items()
        }
        return workspace

    def _with_format_1(self, workspace: Workspace, manifest: dict[str, Any]) -> Workspace:
        """Format 1 held picks by name, one model and one set of records, and no result's origin."""
        for name, saved in manifest["surveys"].items():
            workspace.add("picks", self.item(Picks, dict(saved)), name=name, use=False)
        for kind, held in KINDS.items():
            if (data := self.item(held, manifest[kind])) is None:
                continue
            if kind == "picks" and manifest["example"]:
                workspace.use_example(str(manifest["example"]).removesuffix(" (download)"), data)
            else:
                workspace.add(kind, data)
        for label, result in (workspace.profiles | workspace.tables).items():
            workspace.leave(label, result, workspace.in_use.get("picks", ""))
        return workspace

    def files(self, members: dict[str, str]) -> dict[str, bytes]:
        return {name: self._members.pop(member) for name, member in members.items()}

    def entry(self, saved: dict[str, Any]) -> Item:
        about = {name: str(saved[name]) for name in _ABOUT}
        held, data = KINDS.get(about["kind"]), dict(saved["data"])
        data = self.item(held, data) if held else self.files(data)
        return Item(**about, data=data, version=int(saved["version"]))

    def item(self, kind: type, saved: dict[str, Any] | None) -> Any:
        if saved is None:
            return None
        values = dict(saved["values"], name=str(saved["values"]["name"]))
        if "notes" in values:
            values["notes"] = tuple(map(str, values["notes"]))
        return kind(**self.arrays(saved["arrays"]), **values, units=Units(*saved["units"]))

    def arrays(self, members: dict[str, str]) -> dict[str, np.ndarray]:
        # Each member serves once, so that a small file cannot stand for a vast workspace.
        return {name: _array(self._members.pop(member)) for name, member in members.items()}


def _array(content: bytes) -> np.ndarray:
    """As np.load, but the header cannot ask for more than the file holds."""
    file = io.BytesIO(content)
    np.lib.format.read_magic(file)
    shape, fortran, dtype = np.lib.format.read_array_header_1_0(file)
    if dtype.kind not in "biufUM" or not dtype.itemsize:
        raise ValueError(f"an array holds {dtype}, not numbers or text")
    values = np.frombuffer(content, dtype, math.prod(shape), file.tell())
    return values.reshape(shape, order="F" if fortran else "C")
