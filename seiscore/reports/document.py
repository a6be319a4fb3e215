"""A report as one HTML file that needs nothing else, and in which all text stays text."""

import platform
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from html import escape
from importlib.metadata import version

import pandas as pd

# Where whoever has the pictures puts them. Escaped text cannot contain it.
FIGURES = "<!--figures-->"
MAX_ROWS = 5_000
_OPEN_ROWS = 25
_LIBRARIES = ("seiscore", "numpy", "scipy", "numba", "highspy", "obspy")
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2733; max-width: 1060px; margin: 2em auto;
  padding: 0 1em }
h1 { font-size: 1.6em; margin-bottom: 0 } h2 { font-size: 1.15em; margin-top: 1.8em }
.answer { padding: .8em 1em; border-left: 3px solid #2185c5; background: #2185c514 }
.quiet { color: #5a6673 } img { max-width: 100% } summary { cursor: pointer; margin-top: .6em }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums }
th, td { padding: 2px 12px; border-bottom: 1px solid #dde2e7; text-align: right }
th:first-child, td:first-child { text-align: left }
pre { background: #f3f5f7; padding: 1em; font-size: 13px; white-space: pre-wrap }
"""


@dataclass(frozen=True, kw_only=True)
class Report:
    """What was asked and found, from what, and how to get it again."""

    title: str
    question: str
    answer: str
    notes: Iterable[str] = ()
    assumptions: Iterable[str] = ()
    settings: Mapping[str, object] = field(default_factory=dict)
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    script: str = ""
    papers: Iterable[str] = ()

    def html(self) -> str:
        settings = pd.DataFrame(
            [(label, _word(value)) for label, value in self.settings.items()],
            columns=["setting", "value"],
        )
        versions = ", ".join(f"{name} {version(name)}" for name in _LIBRARIES)
        made = f"Made {datetime.now(UTC):%Y-%m-%d %H:%M} UTC with {versions}"
        parts = [
            '<!doctype html><html lang="en"><meta charset="utf-8">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            f"<title>{escape(self.title)} · seiscore</title><style>{_STYLE}</style>",
            f'<h1>{escape(self.title)}</h1><p class="quiet">{escape(self.question)}</p>',
            f'<p class="answer">{escape(self.answer)}</p>{FIGURES}',
            _section("Assumptions", _list(self.assumptions)),
            _section("Notes", _list(self.notes)),
            _section("Settings", _table(settings) if self.settings else ""),
            _section("Data and results", "".join(_folded(*each) for each in self.tables.items())),
            _section("To reproduce it", self.script and f"<pre>{escape(self.script)}</pre>"),
            _section("Please cite", _list(self.papers)),
            f'<p class="quiet">{escape(made)}, on Python {platform.python_version()}.</p></html>',
        ]
        return "\n".join(parts)


def _word(value: object) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, list):
        return ", ".join(map(_word, value)) or "none"
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def _section(title: str, body: str) -> str:
    return f"<h2>{title}</h2>{body}" if body else ""


def _list(items: Iterable[str]) -> str:
    listed = "".join(f"<li>{escape(item)}</li>" for item in items if item)
    return listed and f"<ul>{listed}</ul>"


def _table(table: pd.DataFrame) -> str:
    head = "".join(f"<th>{escape(str(name))}</th>" for name in table.columns)
    rows = (
        "".join(f"<td>{'' if pd.isna(cell) is True else escape(_word(cell))}</td>" for cell in row)
        for row in table.head(MAX_ROWS).itertuples(index=False)
    )
    return f"<table><tr>{head}</tr>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>"


def _folded(title: str, table: pd.DataFrame) -> str:
    shown = f"the first {MAX_ROWS:,} of " if len(table) > MAX_ROWS else ""
    return (
        f"<details{' open' if len(table) <= _OPEN_ROWS else ''}>"
        f"<summary>{escape(title)} ({shown}{len(table):,} rows)</summary>{_table(table)}</details>"
    )
