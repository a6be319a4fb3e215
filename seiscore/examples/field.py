"""Openly licensed field data, found on disk or downloaded from a pinned address on request."""

import hashlib
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from types import MappingProxyType
from urllib.parse import quote

from seiscore.errors import InputError, SeiscoreError
from seiscore.io import read_picks
from seiscore.observations import Picks

_TIMEOUT_SECONDS = 20


@dataclass(frozen=True)
class FieldSet:
    """A public pick file. Whoever shows or publishes it owes its `credit`."""

    title: str
    credit: str
    licence: str
    url: str
    sha256: str

    @property
    def file_name(self) -> str:
        return self.url.rpartition("/")[2]


def _github(repository: str, commit: str, path: str) -> str:
    return f"https://raw.githubusercontent.com/{repository}/{commit}/{quote(path)}"


_REFRAPY = ("viictorjs/Refrapy", "d1885bb7806b1eb486fdb4cc18657517e2b6801f")
_REFRAPY_CREDIT = (
    "Sample data of Refrapy: Guedes, Maciel and Rocha (2022), Computers & Geosciences, "
    "doi:10.1016/j.cageo.2021.105020"
)
_SETS = {
    "refrapy-field1": FieldSet(
        title="Flat refraction spread, 5 shots",
        credit=_REFRAPY_CREDIT,
        licence="MIT",
        url=_github(*_REFRAPY, "sample data/field_example_01/picks/field_example_01.sgt"),
        sha256="2ddf6a0118aeab55fbec18f35ce5d44710116cc5ede672452c5ebd293fe22f94",
    ),
    "refrapy-field2": FieldSet(
        title="Refraction line with topography, 9 shots",
        credit=_REFRAPY_CREDIT,
        licence="MIT",
        url=_github(*_REFRAPY, "sample data/field_example_02/picks/field_example_02.sgt"),
        sha256="9b05dfddb397d9a598e7f7c421043c07382747af6bf03e631504270e2d1800e2",
    ),
    "schilthorn-picks": FieldSet(
        title="Alpine permafrost at the Schilthorn, 25 shots",
        credit=(
            "Pellet, Hilbich, Marmy and Hauck (2016), doi:10.3389/feart.2015.00091; released with "
            "Wagner, Mollaret, Günther, Kemna and Hauck (2019), doi:10.1093/gji/ggz402"
        ),
        licence="BSD-3-Clause",
        url=_github(
            "florian-wagner/four-phase-inversion",
            "4678a1dfc07f5e0dbcbe29504d03da3a5227b4d9",
            "data/rst.data",
        ),
        sha256="276c8694dc7962a40c8ecb7802fac785a039fc4fcc43050dea75cf1c2e79cad3",
    ),
}
FIELD_SETS: Mapping[str, FieldSet] = MappingProxyType(_SETS)


def is_available(name: str) -> bool:
    """Whether the set can be read without the network."""
    return _find(name) is not None


def fetch(name: str) -> Path:
    """The path of a set's pick file, which is downloaded to the cache unless it is on disk."""
    return _find(name) or _download(name)


def field_picks(name: str, *, download: bool = True) -> Picks:
    """The picks of one of `FIELD_SETS`, with its credit as the last of their notes."""
    if not (download or is_available(name)):
        raise InputError(f"{name} is not on this computer; get it with 'seiscore fetch {name}'")
    picks, entry = read_picks(fetch(name)), _entry(name)
    credit = f"Credit: {entry.credit}. Licence: {entry.licence}."
    return replace(picks, name=name, notes=(*picks.notes, credit))


def _entry(name: str) -> FieldSet:
    if name not in FIELD_SETS:
        raise InputError(f"there is no field set {name!r}; choose from {', '.join(FIELD_SETS)}")
    return FIELD_SETS[name]


def _cache() -> Path:
    import pooch

    return Path(pooch.os_cache("seiscore"))


def _find(name: str) -> Path | None:
    """An intact copy in the folder that SEISCORE_DATA names, or else in the cache."""
    entry, folder = _entry(name), os.environ.get("SEISCORE_DATA")
    local = _intact(Path(folder) / name, entry) if folder else None
    return local or _intact(_cache() / name, entry)


def _intact(folder: Path, entry: FieldSet) -> Path | None:
    path = folder / entry.file_name
    try:
        return path if hashlib.sha256(path.read_bytes()).hexdigest() == entry.sha256 else None
    except OSError:
        return None


def _download(name: str) -> Path:
    import pooch

    entry, folder = _entry(name), _cache() / name
    downloader = pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)
    try:
        pooch.retrieve(entry.url, entry.sha256, entry.file_name, folder, downloader=downloader)
        return folder / entry.file_name
    except OSError as error:  # The network's errors are of this family too.
        status = getattr(getattr(error, "response", None), "status_code", None)
        cause = f"HTTP status {status}" if status else error.strerror or type(error).__name__
    except ValueError:
        cause = "what arrived does not match the published checksum"
    raise SeiscoreError(
        f"could not download {name} ({cause}); try again, or save {entry.url} as "
        f"{name}/{entry.file_name} in a folder that SEISCORE_DATA names"
    )
