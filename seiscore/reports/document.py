"""A report as one HTML file that needs nothing else, and in which all text stays text."""

import base64
import platform
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Any

import jinja2
import pandas as pd

from seiscore.plots import rendered
from seiscore.registry import method_named
from seiscore.reports.script import python_script
from seiscore.result import Result, cell_text
from seiscore.settings import Setting, settings_of
from seiscore.units import Units

# Where a browser puts its own pictures. Escaped text cannot contain it.
FIGURES = "<!--figures-->"
MAX_ROWS = 5_000
_LIBRARIES = ("seiscore", "numpy", "scipy", "numba", "highspy", "obspy")
_TEMPLATES = jinja2.Environment(loader=jinja2.PackageLoader(__package__), autoescape=True)
_TEMPLATES.filters["cell"] = lambda v: (
    f"{v:.7g}" if isinstance(v, float) and v == v else cell_text(v)
)


@dataclass(frozen=True, kw_only=True)
class Report:
    """What was asked and found, from what, and how to get it again."""

    title: str
    question: str
    answer: str
    details: Mapping[str, Sequence[str]] = field(default_factory=dict)
    settings: Mapping[str, object] = field(default_factory=dict)
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    script: str = ""
    papers: Sequence[str] = ()

    def html(self, plot: Any = None) -> str:
        """The report, with a picture of the HoloViews `plot` or else a place for one."""
        versions = ", ".join(f"{name} {version(name)}" for name in _LIBRARIES)
        made = f"Made {datetime.now(UTC):%Y-%m-%d %H:%M} UTC with {versions}"
        return _TEMPLATES.get_template("report.html").render(
            vars(self),
            settings=pd.DataFrame(list(self.settings.items()), columns=["setting", "value"]),
            picture=None if plot is None else _picture(plot, 130),
            made=f"{made}, on Python {platform.python_version()}.",
            most=MAX_ROWS,
        )


def report_of(result: Result, arguments: Mapping[str, Any]) -> Report:
    """The report of a result that its method gave for these data and settings."""
    method, units = method_named(result.method_name), result.display_units()
    declared = settings_of(type(result.settings))
    return Report(
        title=method.title,
        question=method.question,
        answer=" ".join([result.caveat, result.sentence(), *result.headlines()]).strip(),
        details=result.details(),
        settings={
            each.label: _worded(each, getattr(result.settings, name), units)
            for name, each in declared.items()
        },
        tables=result.tables(),
        script=python_script(method, arguments),
        papers=method.papers,
    )


def notebook_view(result: Result) -> str:
    """A result's summary and main plots, as HTML that needs no script."""
    picture = _picture(result.plot(), 80)
    return _TEMPLATES.get_template("notebook.html").render(result=result, picture=picture)


def _picture(plot: Any, dpi: int) -> str:
    return base64.b64encode(rendered(plot, "png", dpi)).decode()


def _worded(setting: Setting, value: Any, units: Units) -> str:
    if value is None:
        return "not set"
    if setting.kind == "switch":
        return "on" if value else "off"
    if setting.kind == "choice" and value in setting.choices:
        return setting.choices[value]
    if setting.kind == "object" or (setting.mixed and not isinstance(value, float)):
        return str(
            value if isinstance(value, str | int | float) else getattr(value, "name", "given")
        )
    unit = units.name(setting.unit)
    shown = setting.as_text(value, units) or "none"
    named = ", ".join(units.label(*column) for column in setting.columns.items())
    return f"{shown} {unit or (named and f'[{named}]')}".strip() if shown != "none" else shown
