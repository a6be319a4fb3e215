"""The `seiscore` command: parse, call the library, print."""

import sys
from importlib import import_module

import typer

from seiscore.errors import SeiscoreError

# Each is the function of that name in the module of that name.
COMMANDS = (
    *("serve", "fetch", "times", "bounds", "envelope", "waveguide", "pick", "layers"),
    *("tomography", "amplitudes", "reflectors", "locate", "joint", "source", "seismograms"),
    "waveform",
)


def _application(names: list[str]) -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

    @app.callback()
    def seiscore() -> None:
        """Seismic body-wave inversion, with what the data leave undecided beside every answer."""

    for name in names:
        app.command()(getattr(import_module(f"{__name__}.{name}"), name))
    return app


def main(arguments: list[str] | None = None) -> None:
    """Run a command. A user's mistake prints its message and exits with status 2."""
    arguments = sys.argv[1:] if arguments is None else arguments
    # Importing only the command that was asked for makes it start sooner.
    names = [name for name in arguments[:1] if name in COMMANDS] or list(COMMANDS)
    try:
        _application(names)(arguments, prog_name="seiscore")
    except SeiscoreError as error:
        print(f"seiscore: {error}", file=sys.stderr)
        sys.exit(2)
