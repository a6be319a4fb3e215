"""The `seiscore` command: parse, call the library, print."""

import sys
from importlib import import_module
from importlib.util import find_spec

import typer

from seiscore import registry
from seiscore.cli.command import command_of
from seiscore.cli.fetch import fetch
from seiscore.cli.serve import serve
from seiscore.errors import SeiscoreError
from seiscore.io.options import with_flags

_UNCONVERTED = (
    *("times", "waveguide", "pick", "layers"),
    *("tomography", "amplitudes", "reflectors", "locate", "joint", "source", "seismograms"),
    "waveform",
)


def application(wanted: str = "") -> typer.Typer:
    """Every command; or, to start sooner, only the method named `wanted`."""
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

    @app.callback()
    def seiscore() -> None:
        """Seismic body-wave inversion, with what the data leave undecided beside every answer."""

    app.command()(serve)
    app.command()(fetch)
    alone = wanted in registry.NAMES and find_spec(f"seiscore.registry.{wanted}")
    known = []
    for method in [registry.method_named(wanted)] if alone else registry.methods():
        for name in method.commands:
            hidden = name != method.commands[0]
            app.command(name, hidden=hidden, rich_help_panel=method.group)(command_of(method))
            known.append(name)
    for name in _UNCONVERTED:
        if name not in known and not alone and (name == wanted or wanted not in _UNCONVERTED):
            app.command()(getattr(import_module(f"{__name__}.{name}"), name))
    return app


def main(arguments: list[str] | None = None) -> None:
    """Run a command. A user's mistake prints its message and exits with status 2."""
    arguments = sys.argv[1:] if arguments is None else arguments
    try:
        application(*arguments[:1])(arguments, prog_name="seiscore")
    except SeiscoreError as error:
        print(f"seiscore: {with_flags(str(error))}", file=sys.stderr)
        sys.exit(2)
