"""`seiscore fetch`: download field examples ahead of offline use."""

from os.path import commonpath
from pathlib import Path
from typing import Annotated

import typer

from seiscore import examples


def fetch(
    names: Annotated[
        list[str] | None,
        typer.Argument(help=f"Any of {', '.join(examples.FIELD_SETS)}; all of them by default."),
    ] = None,
    to: Annotated[Path | None, typer.Option(help="Also copy their files into this folder.")] = None,
) -> None:
    """Download the public field examples, ahead of offline use."""
    # Looking them all up first reports a mistyped name before any download.
    on_disk = {name: examples.is_available(name) for name in names or examples.FIELD_SETS}
    for name, present in on_disk.items():
        entry = examples.FIELD_SETS[name]
        path = commonpath(list(examples.field_files(name).values()))
        print(f"{name}: {'already at' if present else 'downloaded to'} {path}")
        print(f"  {entry.title}. {entry.credit}. Licence: {entry.licence}.")
        if to is not None:
            examples.copy_field_set(name, to)
