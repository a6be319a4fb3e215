"""Parsing and printing that the commands share."""

import json
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Annotated, Any, TypeVar

import typer
from rich.console import Console
from rich.text import Text

from seiscore.errors import InputError
from seiscore.io.document import write_folder as write_folder
from seiscore.result import plain

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object, in km, s and km/s.")]

Iterate = TypeVar("Iterate")


def with_progress(iterates: Iterable[Iterate], describe: Callable[[Iterate], str]) -> Iterate:
    """Run to the last iterate, describing each on standard error if that is a terminal."""
    with Console(stderr=True).status("Starting…") as status:
        for iterate in iterates:
            status.update(Text(describe(iterate)))
    return iterate


def parse_numbers(text: str, flag: str) -> list[float]:
    """The comma-separated numbers given to `flag`."""
    try:
        numbers = [float(part) for part in text.split(",") if part.strip()]
    except ValueError:
        numbers = []
    if not numbers or not all(map(math.isfinite, numbers)):
        raise InputError(f"{flag} takes numbers separated by commas, as in 1.5,20; got {text!r}")
    return numbers


def print_json(result: Mapping[str, Any]) -> None:
    """Print one object, with null for what is unbounded or absent."""
    print(json.dumps(plain(result), allow_nan=False))


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print aligned columns. Cells are printed as they are: never cut short or read as markup."""
    lines = [header, *rows]
    widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(cell.rjust(width) for cell, width in zip(line, widths, strict=True)))


def print_list(title: str, items: Sequence[str]) -> None:
    """Print a titled list, or nothing if it is empty."""
    if items:
        print(f"\n{title}:", *items, sep="\n- ")
