"""What the server does once, at its start."""

import argparse
import gc
import logging
import os
import pkgutil
import sys
import threading
from collections.abc import Callable, Sequence
from traceback import walk_tb

from bokeh.resources import DEFAULT_SERVER_PORT
from bokeh.server.connection import ServerConnection
from bokeh.settings import settings
from panel.config import config
from panel.reactive import Syncable
from tornado.websocket import WebSocketClosedError

from dashboard import manual
from dashboard.routes import ROUTES


def own_origins(arguments: Sequence[str] | None = None) -> list[str]:
    """The names under which a server started with these `panel serve` arguments is reached."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--address", default="localhost")
    parser.add_argument("--port", default=DEFAULT_SERVER_PORT)
    parser.add_argument("--allow-websocket-origin", action="append", default=[])
    given, _ = parser.parse_known_args(arguments)
    hosts = dict.fromkeys(("localhost", "127.0.0.1", given.address))
    return [f"{host}:{given.port}" for host in hosts] + given.allow_websocket_origin


def allow_own_origins() -> None:
    """Left alone, Bokeh prints a 127.0.0.1 address and then refuses every name but localhost."""
    origins = [*settings.allowed_ws_origin(), *own_origins()]
    settings.allowed_ws_origin.set_value([origin.lower() for origin in origins])


def require_password() -> None:
    """Panel would lower the case of a password that it took from the environment itself."""
    if password := os.environ.get("SEISCORE_PASSWORD"):
        config.basic_auth = password  # type: ignore[misc]


def ignore_departures() -> None:
    """A visitor who leaves while messages are on their way is no error for the log."""

    def is_news(record: logging.LogRecord) -> bool:
        _, error, trace = record.exc_info or (None, None, None)
        # Bokeh asserts that a connection still has its session, which a closed one has not.
        raised_in = [frame.f_code for frame, _ in walk_tb(trace)][-1:]
        return not (isinstance(error, WebSocketClosedError) or raised_in == [detached])

    detached = vars(ServerConnection)["session"].fget.__code__
    for name in ("asyncio", "tornado.application", "bokeh.server.protocol_handler"):
        logging.getLogger(name).addFilter(is_news)


def lock_for_clicks() -> None:
    """A click that follows an edit closely is handled without the lock that drawing needs."""
    Syncable._event_coroutine.lock = True  # type: ignore[attr-defined]


def tune_for_latency() -> None:
    """Keep the event loop's pauses short, since every visitor shares it."""
    # Else the loop waits 5 ms for an inversion's thread each time that it lets go of the GIL.
    sys.setswitchinterval(0.001)
    settings.perform_document_validation.set_value(False)


def start_warm_up() -> None:
    """Build the manual and the kernels while the server answers, or as SEISCORE_PREPARE says."""
    when = os.environ.get("SEISCORE_PREPARE")
    if when == "never":
        return
    manual.start_building()
    # Imported here: two threads importing the same packages can deadlock.
    names = [route.name for route in ROUTES if not route.is_plain]
    steps = [pkgutil.resolve_name(f"dashboard.pages.{name}:warm_up") for name in names]
    if when == "first":
        print("Compiling; the first time this takes a few minutes.", flush=True)
        _run_all(steps)
    # What exists by now lasts for good. Panel collects after each visit, and need not walk it all.
    gc.collect()
    gc.freeze()
    if when != "first":
        threading.Thread(target=_run_all, args=(steps,), name="warm-up", daemon=True).start()


def _run_all(steps: Sequence[Callable[[], object]]) -> None:
    for step in steps:
        step()
