"""The `seiscore` command: parse, call the library, print."""

import sys

import typer

from seiscore.cli.bounds import bounds
from seiscore.cli.fetch import fetch
from seiscore.cli.serve import serve
from seiscore.cli.times import times
from seiscore.errors import SeiscoreError

app = typer.Typer(
    help="Seismic body-wave inversion, with what the data leave undecided beside every answer.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command()(serve)
app.command()(times)
app.command()(bounds)
app.command()(fetch)


def main(arguments: list[str] | None = None) -> None:
    """Run a command. A user's mistake prints its message and exits with status 2."""
    try:
        app(arguments, prog_name="seiscore")
    except SeiscoreError as error:
        print(f"seiscore: {error}", file=sys.stderr)
        sys.exit(2)
