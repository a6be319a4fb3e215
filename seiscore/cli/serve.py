"""`seiscore serve`: the dashboard, through one `panel serve`."""

import glob
import os
import platform
import secrets
import socket
import subprocess
import sys
from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from seiscore.errors import InputError

# Found by its place beside this package, since the library never imports the dashboard.
DASHBOARD = Path(__file__).parents[2] / "dashboard"


class Prepare(StrEnum):
    meanwhile = "meanwhile"
    first = "first"
    never = "never"


def panel_command(port: int, address: str, origins: Sequence[str], prefix: str = "") -> list[str]:
    """The command that serves every page."""
    scripts = Path(glob.escape(str(DASHBOARD))) / "apps" / "[a-z]*.py"
    # -P keeps a folder named "dashboard" in the working directory from hiding ours.
    return [
        *(sys.executable, "-P", "-m", "panel", "serve", str(scripts), "--glob"),
        *("--index", "home", "--setup", str(DASHBOARD / "startup.py")),
        *("--plugins", "dashboard.manual"),
        *("--address", address, "--port", str(port)),
        *(f"--allow-websocket-origin={origin}" for origin in origins),
        *("--basic-login-template", str(DASHBOARD / "assets" / "login.html")),
        *(("--prefix", prefix, "--use-xheaders") if prefix else ()),
    ]


def _require_free(address: str, port: int) -> None:
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    try:
        socket.create_server((address, port), family=family).close()
    except OSError as error:
        raise InputError(
            f"cannot listen on {address}, port {port}: {error.strerror}; "
            "choose another with --port or --address"
        ) from error


def serve(
    port: Annotated[int, typer.Option(min=1, max=65535, help="Port to listen on.")] = 5006,
    address: Annotated[
        str, typer.Option(help="Address to listen on; 0.0.0.0 admits other machines.")
    ] = "127.0.0.1",
    allow_origin: Annotated[
        list[str] | None,
        typer.Option(metavar="HOST:PORT", help="A name that visitors type. May be repeated."),
    ] = None,
    prefix: Annotated[str, typer.Option(help="Serve under this path, behind a proxy.")] = "",
    prepare: Annotated[
        Prepare, typer.Option(help="When to compile the pages' kernels. A class wants 'first'.")
    ] = Prepare.meanwhile,
) -> None:
    """Start the dashboard. If SEISCORE_PASSWORD is set, visitors must give it."""
    _require_free(address, port)
    command = panel_command(port, address, allow_origin or (), prefix := prefix.strip("/"))
    os.environ["SEISCORE_PREPARE"] = prepare.value
    if platform.libc_ver()[0] == "glibc":
        # Else each thread that ever ran an inversion keeps a heap of its own.
        os.environ.setdefault("MALLOC_ARENA_MAX", "1")
    if password := os.environ.get("SEISCORE_PASSWORD"):
        # In the environment, where other users of the computer cannot list it.
        os.environ["PANEL_BASIC_AUTH"] = password
        os.environ.setdefault("PANEL_COOKIE_SECRET", secrets.token_urlsafe(32))
    print(f"Starting seiscore at http://{address}:{port}/{prefix} (Ctrl+C stops it)", flush=True)
    if os.name == "nt":  # Windows cannot replace a process.
        raise typer.Exit(subprocess.call(command))
    # Becoming the server leaves no child to outlive a signal.
    os.execv(sys.executable, command)
