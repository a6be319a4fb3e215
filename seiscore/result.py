"""The one shape of every method's result."""

import copy
import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self

import numpy as np
import pandas as pd

from seiscore.io.document import PathLike, write_folder
from seiscore.io.export import format_table
from seiscore.units import Units, format_number

Status = Literal["finished", "not converged", "unfinished", "preview", "cancelled", "out of date"]
Files = dict[str, str | bytes]

CAVEATS: dict[Status, str] = {
    "finished": "",
    "not converged": "The fit did not converge.",
    "unfinished": "This is an intermediate step, not the final result.",
    "preview": "This is a quick preview, not the final result.",
    "cancelled": "The run was cancelled, so this is not the final result.",
    "out of date": "This is an earlier result, not that of the present data and settings.",
}
_MOST_ROWS_PRINTED = 25
_MOST_LISTED = 20


class Result:
    """What every method returns.

    A subclass names its `method`, has `settings`, `notes` and `assumptions`, and defines
    `sentence`, `tables`, `to_dataframe` and `json_fields`. An iterate also defines
    `own_status` and `step_report`. The rest has defaults.
    """

    method: ClassVar[str]

    if TYPE_CHECKING:
        # Fields or properties of the subclass, which a default here would disturb.
        @property
        def settings(self) -> Any: ...
        @property
        def notes(self) -> Sequence[str]: ...
        @property
        def assumptions(self) -> Sequence[str]: ...

    def sentence(self) -> str:
        """The answer in a sentence or two."""
        raise NotImplementedError

    def tables(self) -> dict[str, pd.DataFrame]:
        """The results by title, the main one first, in the data's units, which the columns name."""
        raise NotImplementedError

    def to_dataframe(self) -> pd.DataFrame:
        """The main table, in km, s and km/s."""
        raise NotImplementedError

    def json_fields(self) -> Mapping[str, Any]:
        """The method's own keys of `to_dict`. Arrays and infinities are allowed."""
        raise NotImplementedError

    def own_status(self) -> Status:
        """How far the calculation itself had come."""
        return "finished"

    def step_report(self) -> tuple[float | None, str]:
        """The share of the run that is done, if that is known, and a few words on this step."""
        return None, ""

    def display_units(self) -> Units:
        """The units of the data, in which tables and plots are given."""
        data: list[Any] = [getattr(self, name, None) for name in ("picks", "records", "model")]
        return next((each.units for each in [self, *data] if hasattr(each, "units")), Units())

    def headlines(self) -> Sequence[str]:
        """The few warnings that belong right beside the answer."""
        return ()

    def details(self) -> dict[str, Sequence[str]]:
        """Lists of sentences by title, for the summary, the page and the report."""
        return {"Assumptions": self.assumptions, "Notes": self.notes}

    def brief_tables(self) -> dict[str, pd.DataFrame]:
        """The tables that the summary prints."""
        short = {k: table for k, table in self.tables().items() if len(table) <= _MOST_ROWS_PRINTED}
        return short or dict(list(self.tables().items())[:1])

    def own_files(self) -> Files:
        """The content of the method's files, by name. By default, each table as CSV."""
        return {
            re.sub(r"\W+", "_", title.lower()).strip("_") + ".csv": self.csv(table)
            for title, table in self.tables().items()
        }

    @property
    def method_name(self) -> str:
        """The name of its record in `seiscore.registry`."""
        return self.method

    @property
    def status(self) -> Status:
        """ "finished", or why this result is not to be taken as final."""
        return vars(self).get("_marked") or self.own_status()

    @property
    def caveat(self) -> str:
        """The status as a sentence; empty for a finished result."""
        return CAVEATS[self.status]

    def marked(self, status: Status) -> Self:
        """The same result with another status."""
        twin = copy.copy(self)
        vars(twin)["_marked"] = status
        return twin

    def summary(self) -> str:
        """The answer, its main tables, its assumptions and its notes, as plain text."""
        headlines = list(self.headlines())
        parts = [f"{self.caveat} {self.sentence()}".strip(), *headlines]
        parts += [f"{title}:\n{aligned(table)}" for title, table in self.brief_tables().items()]
        details = {
            k: [s for s in lines if s not in headlines] for k, lines in self.details().items()
        }
        return "\n\n".join(filter(None, [*parts, bulleted(details, "-")]))

    def to_dict(self) -> dict[str, Any]:
        """The JSON that the command prints: km, s and km/s, with None for unbounded or absent."""
        common = {"status": self.status, "notes": self.notes, "assumptions": self.assumptions}
        return plain(common | dict(self.json_fields()))

    def csv(self, table: pd.DataFrame) -> str:
        """A table as CSV text, under the caveat and the assumptions that it rests on."""
        return format_table(table, comments=filter(None, [self.caveat, *self.assumptions]))

    def files(self) -> Files:
        """What `save` writes: the method's files and the summary, by name."""
        return {**self.own_files(), "summary.txt": self.summary() + "\n"}

    def save(self, folder: PathLike) -> None:
        """Write the tables, the models and the summary into `folder`, making it if need be."""
        write_folder(self.files(), Path(folder))

    def plot(self) -> Any:
        """The main plots, as a HoloViews object. `seiscore.plots.save` writes it to a file."""
        return resolve_name("seiscore.plots:overview")(self)

    def _repr_html_(self) -> str:
        return resolve_name("seiscore.reports.document:notebook_view")(self)


def plain(value: Any) -> Any:
    """`value` in JSON's types, with None for a number that is not finite."""
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def cell_text(value: object) -> str:
    """A table's cell as it is printed."""
    if value is None or value is pd.NA or value != value:
        return ""
    if not isinstance(value, float):
        return str(value)
    if math.isinf(value):
        return "unbounded"
    return format_number(value, 4) if 1e-4 <= abs(value) < 1e9 else f"{value + 0.0:.3g}"


def aligned(table: pd.DataFrame) -> str:
    """The first rows of a table, in aligned columns."""
    rows = table.head(2 * _MOST_ROWS_PRINTED).itertuples(index=False)
    lines = [list(map(str, table.columns)), *(list(map(cell_text, row)) for row in rows)]
    widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
    printed = ["  ".join(map(str.rjust, line, widths)) for line in lines]
    more = len(table) + 1 - len(lines)
    return "\n".join(printed + [f"… and {more:,} more rows"] * (more > 0))


def bulleted(parts: Mapping[str, Sequence[str]], bullet: str = "•") -> str:
    """Each title over its sentences. A title with none is left out."""

    def listed(lines: Sequence[str]) -> list[str]:
        more = len(lines) - _MOST_LISTED
        return [*lines[:_MOST_LISTED], *[f"And {more:,} more."] * (more > 0)]

    return "\n\n".join(
        f"\n{bullet} ".join([f"{title}:", *listed(lines)])
        for title, lines in parts.items()
        if lines
    )
