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
from seiscore.observations import Picks, Seismograms
from seiscore.units import Units
from seiscore.workspace import Workspace

WORKSPACE_FORMAT = 1
MANIFEST = "manifest.json"


def write_workspace(workspace: Workspace, path: PathLike) -> None:
    """Save the whole workspace. A failure leaves any earlier file as it was."""
    write_file(format_workspace(workspace), path)


def read_workspace(path: PathLike) -> Workspace:
    """Open a workspace saved by this or any earlier seiscore."""
    return parse_workspace(read_bytes(path, limits.MAX_UNPACKED_BYTES), Path(path).name)


def format_workspace(workspace: Workspace) -> bytes:
    """The content of a workspace file; refused if it would be too large to open."""
    writer = _Writer()
    manifest = {
        "seiscore_workspace": WORKSPACE_FORMAT,
        **{name: writer.item(getattr(workspace, name)) for name in _SINGLE},
        **{
            name: {key: writer.item(item) for key, item in getattr(workspace, name).items()}
            for name in _NAMED
        },
        "tables": {name: writer.table(table) for name, table in workspace.tables.items()},
        "files": {
            page: {name: writer.add(content, "bin") for name, content in files.items()}
            for page, files in workspace.files.items()
        },
        "example": workspace.example,
        "views": workspace.views,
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
        return _Reader(members).workspace(manifest)
    except LimitError:
        raise
    except KeyError as error:
        raise FileError(f"the workspace is damaged: it lacks {error}", name) from None
    except (TypeError, ValueError, AttributeError, OverflowError) as error:
        raise FileError(f"the workspace is damaged ({error})", name) from None


_SINGLE: dict[str, type] = {"picks": Picks, "model": Model, "records": Seismograms}
_NAMED: dict[str, type] = {"surveys": Picks, "profiles": Model}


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

    def workspace(self, manifest: dict[str, Any]) -> Workspace:
        workspace = Workspace()
        # Past `__setattr__`, which would take an example's picks for the user's own.
        vars(workspace).update(
            {name: self.item(kind, manifest[name]) for name, kind in _SINGLE.items()},
            **{
                name: {key: self.item(kind, dict(item)) for key, item in manifest[name].items()}
                for name, kind in _NAMED.items()
            },
            tables={name: pd.DataFrame(self.arrays(t)) for name, t in manifest["tables"].items()},
            files={
                page: {name: self._members.pop(member) for name, member in files.items()}
                for page, files in manifest["files"].items()
            },
            example=manifest["example"] and str(manifest["example"]),
            views={page: dict(view) for page, view in manifest["views"].items()},
        )
        return workspace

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
