"""The arguments of every command that reads a file of picks."""

from typing import Annotated

import typer

_PANEL = "If the file does not say"

PicksFile = Annotated[str, typer.Argument(help="A table of picks, or a .sgt, .vs or tx.in file.")]
LengthUnit = Annotated[str | None, typer.Option(help="km, m or ft.", rich_help_panel=_PANEL)]
TimeUnit = Annotated[str | None, typer.Option(help="s or ms.", rich_help_panel=_PANEL)]
Columns = Annotated[
    str | None,
    typer.Option(help="Column names in order, as in distance,time.", rich_help_panel=_PANEL),
]
