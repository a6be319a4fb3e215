"""The `seiscore` command: parse, call the library, print."""

import sys

import typer

from seiscore import registry
from seiscore.cli.command import command_of
from seiscore.cli.fetch import fetch
from seiscore.cli.serve import serve
from seiscore.errors import SeiscoreError
from seiscore.io.options import with_flags
from seiscore.parallel import serial_algebra


def application(wanted: str = "") -> typer.Typer:
    """Every command; or, to start sooner, only that of the method named `wanted`."""
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

    @app.callback()
    def seiscore() -> None:
        """Seismic body-wave inversion, with what the data leave undecided beside every answer."""

    app.command()(serve)
    app.command()(fetch)
    alone = wanted in registry.NAMES
    for method in [registry.method_named(wanted)] if alone else registry.methods():
        for name in method.commands:
            hidden = name != method.commands[0]
            app.command(name, hidden=hidden, rich_help_panel=method.group)(command_of(method))
    return app


def main(arguments: list[str] | None = None) -> None:
    """Run a command. A user's mistake prints its message and exits with status 2."""
    arguments = sys.argv[1:] if arguments is None else arguments
    try:
        with serial_algebra():
            application(*arguments[:1])(arguments, prog_name="seiscore")
    except SeiscoreError as error:
        print(f"seiscore: {with_flags(str(error))}", file=sys.stderr)
        sys.exit(2)
