import socket

from dashboard.routes import APPS, ROUTES
from dashboard.server import own_origins


def test_every_script_has_a_route():
    scripts = {path.stem for path in APPS.glob("[a-z]*.py")} - {"home"}
    assert scripts == {route.name for route in ROUTES}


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
