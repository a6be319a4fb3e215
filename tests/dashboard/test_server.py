import socket
from functools import partial
from types import SimpleNamespace
from unittest.mock import Mock

import panel as pn
import pytest
from bokeh.document import Document
from panel.io.server import async_execute
from panel.io.state import set_curdoc
from panel.reactive import Syncable

from dashboard import manual, server
from dashboard.routes import APPS, ROUTES
from dashboard.server import lock_for_clicks, own_origins


def test_every_script_has_a_route():
    scripts = {path.stem for path in APPS.glob("[a-z]*.py")} - {"home", "method", "layers"}
    assert scripts == {route.name for route in ROUTES if not route.is_plain}


def test_panel_still_takes_the_lock_that_is_asked_for_on_clicks(monkeypatch):
    """The server sets this on a private handler, so a change in Panel must be noticed."""
    monkeypatch.setattr(Syncable._event_coroutine, "lock", False, raising=False)
    scheduled = []
    monkeypatch.setattr(
        Document, "session_context", SimpleNamespace(request=SimpleNamespace(arguments={}))
    )
    monkeypatch.setattr(Document, "add_next_tick_callback", lambda _, call: scheduled.append(call))
    for change in (list, lock_for_clicks):
        change()
        with set_curdoc(document := Document()):
            async_execute(partial(pn.widgets.Button()._event_coroutine, document, None))
    assert [getattr(call, "nolock", False) for call in scheduled] == [True, False]


@pytest.mark.parametrize(("when", "builds"), [("first", 1), ("never", 0)])
def test_the_warm_up_starts_building_the_manual(monkeypatch, when, builds):
    monkeypatch.setenv("SEISCORE_PREPARE", when)
    monkeypatch.setattr(server, "ROUTES", [])
    monkeypatch.setattr(server, "gc", Mock())
    monkeypatch.setattr(manual, "start_building", start := Mock())
    server.start_warm_up()
    assert start.call_count == builds


def test_only_loopback_names_are_allowed_unless_others_are_given():
    assert own_origins(["serve", "app.py", "--glob"]) == ["localhost:5006", "127.0.0.1:5006"]
    given = own_origins(["serve", "--port", "80", "--allow-websocket-origin=lab:80"])
    assert given == ["localhost:80", "127.0.0.1:80", "lab:80"]


def test_serve_names_a_port_that_is_taken(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = cli("serve", "--port", port)
    assert result.code == 2
    assert f"port {port}" in result.err
