"""The arguments and the summary of commands that fit named unknowns by least squares."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
import typer

from seiscore.cli.output import print_list, print_table
from seiscore.reports.parameters import in_units, parameter_text
from seiscore.solvers.problem import Settings
from seiscore.units import Units

_PANEL = "The solver"

Error = Annotated[
    float | None,
    typer.Option(help="One standard deviation of every time, in s; else the file's, or estimated."),
]
Damping = Annotated[
    str,
    typer.Option(
        help="A number, or adaptive, schedule, hoerl, l-curve or discrepancy.",
        rich_help_panel=_PANEL,
    ),
]
Truncation = Annotated[
    float,
    typer.Option(
        help="Drop singular values below this share of the largest.", rich_help_panel=_PANEL
    ),
]
Robust = Annotated[
    bool, typer.Option("--robust", help="Count large residuals for less.", rich_help_panel=_PANEL)
]
Output = Annotated[Path | None, typer.Option(help="A folder for the result and its predictions.")]


def solver_settings(damping: str, truncation: float, robust: bool) -> Settings:
    rule: Any
    try:
        rule = float(damping)
    except ValueError:
        rule = damping.lower()
    return Settings(rule, truncation=truncation, robust="huber" if robust else None)


def split_names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip().lower() not in ("", "none")]


def print_parameters(frame: pd.DataFrame, units: Units) -> None:
    text = parameter_text(in_units(frame, units))
    text["Resolution"] = [f"{abs(share):.2f}" for share in frame["resolution"]]
    print()
    print_table(list(text), zip(*text.values(), strict=True))


def print_caveats(
    warnings: Sequence[str], assumptions: Sequence[str], notes: Sequence[str]
) -> None:
    print_list("Warnings", warnings)
    print_list("Assumptions", assumptions)
    print_list("Notes", notes)
