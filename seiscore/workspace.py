"""Everything that one user has loaded and made, to carry between methods and to save."""

import hashlib
import secrets
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from seiscore import limits
from seiscore._words import plural
from seiscore.earth import Model
from seiscore.observations import Picks, Seismograms

MAX_ITEMS = 300
# The key of an example is its title after this.
EXAMPLE = "example:"
# The kinds that are held as objects. An item of any other kind holds files, by name.
KINDS: dict[str, type] = {"picks": Picks, "model": Model, "records": Seismograms}


@dataclass(frozen=True, eq=False, repr=False)
class Item:
    """A data set or a model. `id` never changes, and `version` counts its edits.

    `origin` says where it came from, and `example` is the title of the one that it was edited from.
    """

    id: str
    kind: str
    name: str
    data: Any
    origin: str = ""
    example: str = ""
    version: int = 1

    @cached_property
    def digest(self) -> str:
        return digest(self.data)

    @property
    def size(self) -> str:
        count = len(self.data.depth if self.kind == "model" else self.data)
        noun = {"picks": "pick", "model": "row", "records": "trace"}.get(self.kind, "file")
        return plural(count, noun)


class Workspace:
    """Data, results and page settings, in km, s and km/s. Only `remove` takes data away.

    Attributes:
        items: the user's data sets and models, by id.
        in_use: for each kind, the key (an id or an example's) of the one last chosen.
        picks, model, records: the data in use. Assigning to one adds an item.
        settings: by "page/key", the settings of that page for that data set, by name.
        files: what else a page keeps, by page and file name.
        profiles: the 1-D result of each method, by label.
        tables: other results, such as "envelope" and "layers".
        made_from: for each such label, the key and version of the data behind it.
        views: settings saved in format 1, until their page is next opened.
    """

    files: dict[str, dict[str, bytes]]
    profiles: dict[str, Model]
    tables: dict[str, pd.DataFrame]
    views: dict[str, dict[str, Any]]

    def __init__(
        self,
        surveys: Mapping[str, Picks] | None = None,
        picks: Picks | None = None,
        example: str | None = None,
        model: Model | None = None,
        records: Seismograms | None = None,
        files: dict[str, dict[str, bytes]] | None = None,
        profiles: dict[str, Model] | None = None,
        tables: dict[str, pd.DataFrame] | None = None,
        views: dict[str, dict[str, Any]] | None = None,
    ) -> None:
        self.items: dict[str, Item] = {}
        self.in_use: dict[str, str] = {}
        self.example_picks: Picks | None = None
        self.settings: dict[str, dict[str, Any]] = {}
        self.made_from: dict[str, list[Any]] = {}
        self.files, self.profiles = files or {}, profiles or {}
        self.tables, self.views = tables or {}, views or {}
        for name, survey in (surveys or {}).items():
            self.add("picks", survey, name=name, use=False)
        if example and picks is not None:
            self.use_example(example, picks)
        else:
            self.picks = picks
        self.model, self.records = model, records

    def add(
        self,
        kind: str,
        data: Any,
        *,
        name: str = "",
        origin: str = "",
        example: str = "",
        use: bool = True,
    ) -> Item:
        """Hold `data` under a name that no other item of its kind has, and put it in use.

        Data that are already held under the same name are not held twice.
        """
        name = name or getattr(data, "name", "") or kind
        item = Item(secrets.token_hex(6), kind, self._free(kind, name), data, origin, example)
        twins = (
            each
            for each in self.of_kind(kind)
            if each.data is data or (each.name.startswith(name) and each.digest == item.digest)
        )
        item = next(twins, item)
        limits.check_count(len({*self.items, item.id}), MAX_ITEMS, "items in the workspace")
        self.items[item.id] = item
        if use:
            self.in_use[kind] = item.id
        return item

    def edit(self, id: str, data: Any) -> Item:
        """Put corrected data in an item. Its settings stay, and so do the picks left out."""
        item = self.items[id]
        if item.kind == "picks" and (shared := self.settings.get(f"data/{id}", {})).get("exclude"):
            rows = _same_picks(item.data, data, shared["exclude"])
            self.settings[f"data/{id}"] = shared | {"exclude": rows}
        if assigned := self.settings.get(f"refractors/{id}", {}).get("branches"):
            self.settings[f"refractors/{id}"]["branches"] = {
                str(row): layer
                for layer in set(assigned.values())
                for row in _same_picks(
                    item.data, data, [int(k) for k in assigned if assigned[k] == layer]
                )
            }
        self.items[id] = replace(item, data=data, version=item.version + 1)
        return self.items[id]

    def rename(self, id: str, name: str) -> None:
        if name != (item := self.items[id]).name:
            self.items[id] = replace(item, name=self._free(item.kind, name.strip() or item.kind))

    def remove(self, id: str) -> None:
        """Take an item away, with its settings and the results made from it."""
        del self.items[id]
        self.in_use = {kind: key for kind, key in self.in_use.items() if key != id}
        self.settings = {k: each for k, each in self.settings.items() if not k.endswith(f"/{id}")}
        for label in [label for label, (key, _) in self.made_from.items() if key == id]:
            for results in (self.profiles, self.tables, self.made_from):
                results.pop(label, None)

    def of_kind(self, kind: str) -> list[Item]:
        return [item for item in self.items.values() if item.kind == kind]

    def leave(self, label: str, result: Model | pd.DataFrame, key: str) -> None:
        """Keep a profile or a table for other methods, with the key of the data that gave it."""
        if isinstance(result, Model):
            self.profiles[label] = result
        else:
            self.tables[label] = result
        self.made_from[label] = self._edition(key)

    def results_of(self, key: str) -> dict[str, Any]:
        """The profiles and tables made from that data set as it now is, by label."""
        results = self.profiles | self.tables
        return {
            k: each for k, each in results.items() if self.made_from.get(k) == self._edition(key)
        }

    def _edition(self, key: str) -> list[Any]:
        return [key, self.items[key].version if key in self.items else 1]

    def _free(self, kind: str, name: str) -> str:
        taken = {item.name for item in self.of_kind(kind)}
        numbered = (f"{name} ({number})" for number in range(2, len(taken) + 2))
        return next(each for each in (name, *numbered) if each not in taken)

    def _used(self, kind: str) -> Any:
        item = self.items.get(self.in_use.get(kind, ""))
        return item and item.data

    def _use(self, kind: str, data: Any) -> None:
        if data is None:
            self.in_use.pop(kind, None)
        else:
            self.add(kind, data)

    @property
    def picks(self) -> Picks | None:
        return self.example_picks if self.example else self._used("picks")

    @picks.setter
    def picks(self, picks: Picks | None) -> None:
        self._use("picks", picks)

    @property
    def model(self) -> Model | None:
        return self._used("model")

    @model.setter
    def model(self, model: Model | None) -> None:
        self._use("model", model)

    @property
    def records(self) -> Seismograms | None:
        return self._used("records")

    @records.setter
    def records(self, records: Seismograms | None) -> None:
        self._use("records", records)

    @property
    def surveys(self) -> dict[str, Picks]:
        """The user's own picks by name."""
        return {item.name: item.data for item in self.of_kind("picks")}

    @property
    def example(self) -> str | None:
        """The title of the example that `picks` are, if they are one."""
        key = self.in_use.get("picks", "")
        return key.removeprefix(EXAMPLE) if key.startswith(EXAMPLE) else None

    def use_example(self, title: str, picks: Picks) -> None:
        """Put an example's picks in use, leaving the user's own in `items`."""
        self.in_use["picks"], self.example_picks = EXAMPLE + title, picks

    def take_over(self, other: "Workspace") -> None:
        """Hold what `other` holds, in dictionaries of this workspace's own."""
        for name, value in vars(other).items():
            vars(self)[name] = dict(value) if isinstance(value, dict) else value

    @property
    def is_empty(self) -> bool:
        return not any(vars(self).values())

    def contents(self) -> pd.DataFrame:
        """One row for each thing held: its kind, name and size."""
        rows = [
            (item.kind + " in use" * (item.id in self.in_use.values()), item.name, item.size)
            for item in self.items.values()
        ]
        if self.example and (picks := self.example_picks) is not None:
            rows.append(("picks in use", picks.name, f"{len(picks):,} picks"))
        rows += [("files", page, f"{len(files):,} files") for page, files in self.files.items()]
        rows += [("profile", name, f"{len(m.depth):,} rows") for name, m in self.profiles.items()]
        rows += [("table", name, f"{len(table):,} rows") for name, table in self.tables.items()]
        pages = dict.fromkeys([*self.views, *(key.partition("/")[0] for key in self.settings)])
        rows += [("page settings", page, "") for page in pages if page != "data"]
        return pd.DataFrame(rows, columns=["kind", "name", "size"])

    def __repr__(self) -> str:
        listed = "; ".join(f"{kind} {name!r}" for kind, name, _ in self.contents().to_numpy())
        return f"<Workspace: {listed or 'empty'}>"


def digest(data: Any) -> str:
    """A short mark of the numbers in picks, a model or records, or of the content of files."""
    mark = hashlib.sha256()
    for _, values in sorted((data if isinstance(data, Mapping) else vars(data)).items()):
        if isinstance(values, np.ndarray | bytes):
            mark.update(values if isinstance(values, bytes) else values.tobytes())
    return mark.hexdigest()[:16]


def _same_picks(before: Picks, after: Picks, rows: list[int]) -> list[int]:
    """Where `rows` of `before` are in `after`, when picks have been added or deleted."""

    def traces(picks: Picks) -> list[tuple[Any, ...]]:
        columns = (picks.shot_x, picks.receiver_x, picks.distance, picks.phase)
        return list(zip(*(each.tolist() for each in columns if each is not None), strict=True))

    then, now = traces(before), traces(after)
    if len(then) == len(now) and (before.shot_x is None or then == now):
        return rows
    wanted = {trace for row, trace in enumerate(then) if row in rows}
    return [row for row, trace in enumerate(now) if trace in wanted]
