"""The option of every command that can share its work with a cluster."""

from typing import Annotated

import typer

Scheduler = Annotated[
    str | None,
    typer.Option(
        metavar="ADDRESS",
        help="Run on the Dask cluster with this scheduler, in place of this machine's cores.",
        show_default=False,
    ),
]
