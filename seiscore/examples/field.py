"""Openly licensed field data, found on disk or downloaded from a pinned address on request."""

import hashlib
import os
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from types import MappingProxyType
from urllib.parse import quote

from seiscore.errors import InputError, SeiscoreError
from seiscore.io import read_picks
from seiscore.io.document import PathLike, write_folder
from seiscore.observations import Picks

_TIMEOUT_SECONDS = 20


@dataclass(frozen=True)
class FieldSet:
    """Public files. Whoever shows or publishes them owes their `credit`.

    `kind` is "picks", "gathers", "earthquakes" or "teleseismic". `sources` gives, for each
    address, the files there by their place in `folder`, with their SHA-256.
    """

    kind: str
    title: str
    credit: str
    licence: str
    folder: str
    sources: Mapping[str, Mapping[str, str]]

    def _files(self) -> Iterator[tuple[str, str, str]]:
        for address, files in self.sources.items():
            for place, sha256 in files.items():
                yield place, f"{address}/{quote(PurePosixPath(place).name)}", sha256


_REGISTRY = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
FIELD_SETS: Mapping[str, FieldSet] = MappingProxyType(
    {name: FieldSet(**entry) for name, entry in _REGISTRY.items()}
)


def is_available(name: str) -> bool:
    """Tell whether a set of field data is on this computer.

    Parameters
    ----------
    name
        A key of `FIELD_SETS`.

    Returns
    -------
    bool
        True if every file of the set is here.
    """
    entry = _entry(name)
    return all(any(_copies(entry, place)) for place, _, _ in entry._files())


def field_files(name: str, *, download: bool = True) -> dict[str, Path]:
    """Find the files of a set of field data.

    Parameters
    ----------
    name
        A key of `FIELD_SETS`.
    download
        Whether to download a missing or damaged file, or else to raise an error.

    Returns
    -------
    dict
        The path of each file, by its name within the set.
    """
    entry, paths = _entry(name), {}
    for place, url, sha256 in entry._files():
        path = next((copy for copy in _copies(entry, place) if _is_intact(copy, sha256)), None)
        if path is None and not download:
            raise InputError(f"{name} is not on this computer; get it with 'seiscore fetch {name}'")
        paths[place] = path or _download(f"{entry.folder}/{place}", url, sha256)
    return paths


def copy_field_set(name: str, folder: PathLike) -> None:
    """Put the files of a set of field data in one folder, downloading them if need be.

    Parameters
    ----------
    name
        A key of `FIELD_SETS`.
    folder
        Where to put them. A different file of the same name there is never replaced.
    """
    files = {path.name: path.read_bytes() for path in field_files(name).values()}
    for file, content in files.items():
        if (there := Path(folder) / file).is_file() and there.read_bytes() != content:
            raise InputError(f"{there} already exists; choose another folder")
    write_folder(files, Path(folder))


def field_picks(name: str, *, download: bool = True) -> Picks:
    """Read the picks of a set of field data.

    Parameters
    ----------
    name
        A key of `FIELD_SETS`.
    download
        Whether to download a missing or damaged file, or else to raise an error.

    Returns
    -------
    Picks
        The picks in km and s, with the credit as the last of their notes.
    """
    entry = _entry(name)
    if entry.kind != "picks":
        raise InputError(f"{name} is not a file of picks; field_files gives its files")
    [path] = field_files(name, download=download).values()
    picks, credit = read_picks(path), f"Credit: {entry.credit}. Licence: {entry.licence}."
    return replace(picks, name=name, notes=(*picks.notes, credit))


def _entry(name: str) -> FieldSet:
    if name not in FIELD_SETS:
        raise InputError(f"there is no field set {name!r}; choose from {', '.join(FIELD_SETS)}")
    return FIELD_SETS[name]


def _cache() -> Path:
    import pooch

    return Path(pooch.os_cache("seiscore"))


def _copies(entry: FieldSet, place: str) -> Iterator[Path]:
    """The file in the folder that SEISCORE_DATA names, and then in the cache, where it exists."""
    given = os.environ.get("SEISCORE_DATA")
    if given and (path := Path(given, entry.folder, place)).is_file():
        yield path
    if (path := _cache() / entry.folder / place).is_file():
        yield path


def _is_intact(path: Path, sha256: str) -> bool:
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest() == sha256
    except OSError:
        return False


def _download(place: str, url: str, sha256: str) -> Path:
    import pooch
    import requests

    path = _cache() / place
    downloader = pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)
    try:
        pooch.retrieve(url, sha256, path.name, path.parent, downloader=downloader)
        return path
    except requests.HTTPError as error:
        cause = f"HTTP status {getattr(error.response, 'status_code', 'unknown')}"
    except requests.Timeout:
        cause = f"the server did not answer in {_TIMEOUT_SECONDS} s"
    except OSError as error:  # The network's other errors are of this family too.
        cause = error.strerror or "the connection failed or broke off"
    except ValueError:
        cause = "what arrived does not match the published checksum"
    raise SeiscoreError(
        f"could not download {place} ({cause}); try again, or save {url} as {place} in a folder "
        "that SEISCORE_DATA names"
    )
