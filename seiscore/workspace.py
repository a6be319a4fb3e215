"""Everything that one user has loaded and made, to carry between methods and to save."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from seiscore.earth import Model
from seiscore.observations import Picks, Seismograms

MAX_SURVEYS = 10


@dataclass(eq=False, repr=False)
class Workspace:
    """Data, results and page settings, in km, s and km/s.

    Attributes:
        surveys: the user's own picks by name, the latest ten. Assigning to `picks` adds to them.
        picks, model, records: those in use.
        example: the title of the example that `picks` are, if they are one.
        files: uploads as they came, by page and file name.
        profiles: the 1-D result of each method, by label.
        tables: other results, such as "envelope" and "layers".
        views: each page's settings and edits, as JSON types.
    """

    surveys: dict[str, Picks] = field(default_factory=dict)
    picks: Picks | None = None
    example: str | None = None
    model: Model | None = None
    records: Seismograms | None = None
    files: dict[str, dict[str, bytes]] = field(default_factory=dict)
    profiles: dict[str, Model] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    views: dict[str, dict[str, Any]] = field(default_factory=dict)

    def __setattr__(self, name: str, value: Any) -> None:
        super().__setattr__(name, value)
        if name == "picks" and value is not None:
            self.example = None
            earlier = [item for item in self.surveys.items() if item[0] != value.name]
            self.surveys = dict([*earlier, (value.name, value)][-MAX_SURVEYS:])

    def use_example(self, title: str, picks: Picks) -> None:
        """Put an example's picks in use, leaving the user's own in `surveys`."""
        vars(self).update(picks=picks, example=title)

    def take_over(self, other: "Workspace") -> None:
        """Hold what `other` holds, in dictionaries of this workspace's own."""
        for name, value in vars(other).items():
            vars(self)[name] = dict(value) if isinstance(value, dict) else value

    @property
    def is_empty(self) -> bool:
        return not any(vars(self).values())

    def contents(self) -> pd.DataFrame:
        """One row for each thing held: its kind, name and size."""
        in_use = {} if self.picks is None else {self.picks.name: self.picks}
        rows = [
            ("picks in use" if name in in_use else "picks", name, f"{len(picks):,} picks")
            for name, picks in (self.surveys | in_use).items()
        ]
        if self.model is not None:
            rows.append(("model in use", self.model.name, f"{len(self.model.depth):,} rows"))
        if self.records is not None:
            rows.append(("records", self.records.name, f"{len(self.records):,} traces"))
        rows += [("files", page, f"{len(files):,} files") for page, files in self.files.items()]
        rows += [("profile", name, f"{len(m.depth):,} rows") for name, m in self.profiles.items()]
        rows += [("table", name, f"{len(table):,} rows") for name, table in self.tables.items()]
        rows += [("page settings", page, "") for page in self.views]
        return pd.DataFrame(rows, columns=["kind", "name", "size"])

    def __repr__(self) -> str:
        listed = "; ".join(f"{kind} {name!r}" for kind, name, _ in self.contents().to_numpy())
        return f"<Workspace: {listed or 'empty'}>"
