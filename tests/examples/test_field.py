"""Finding and downloading field data, against a server on this computer."""

import hashlib
import threading
from dataclasses import replace
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from seiscore import SeiscoreError, examples
from seiscore.examples import field

CONTENT = b"2\n#x y\n0 0\n5 0\n1\n#s g t\n1 2 0.01\n"


class Handler(SimpleHTTPRequestHandler):
    """Serves files, or goes wrong in the way that a file named "fault" says."""

    def do_GET(self):
        fault = Path(self.directory, "fault")
        if not fault.exists():
            return super().do_GET()
        if (kind := fault.read_text()) == "fails":
            return self.send_error(503)
        if kind in ("breaks off", "stalls"):
            self.send_response(200)
            self.send_header("Content-Length", str(len(CONTENT)))
            self.end_headers()
            self.wfile.write(CONTENT[:9])
        if kind in ("hangs", "stalls"):
            self.rfile.read(1)  # Until the client gives up.
        return None


@pytest.fixture
def served(tmp_path, monkeypatch):
    """The file that a loopback server offers as the only set, "demo", with an empty cache."""
    (path := tmp_path / "demo.sgt").write_bytes(CONTENT)
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=tmp_path))
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    digest = hashlib.sha256(CONTENT).hexdigest()
    entry = replace(
        examples.FIELD_SETS["refrapy-field1"],
        folder="demo",
        sources={f"http://127.0.0.1:{server.server_port}": {"demo.sgt": digest}},
    )
    monkeypatch.setattr(field, "FIELD_SETS", {"demo": entry})
    monkeypatch.setattr(examples, "FIELD_SETS", field.FIELD_SETS)
    monkeypatch.setattr(field, "_cache", lambda: tmp_path / "cache")
    monkeypatch.delenv("SEISCORE_DATA", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    yield path
    server.shutdown()
    server.server_close()


def test_a_set_is_downloaded_once_and_only_on_request(served):
    with pytest.raises(SeiscoreError, match="seiscore fetch demo"):
        examples.field_picks("demo", download=False)
    assert not examples.is_available("demo")
    assert examples.field_picks("demo").time[0] == 0.01
    served.unlink()
    assert "Guedes" in examples.field_picks("demo", download=False).notes[-1]


def test_a_damaged_copy_is_replaced(served):
    examples.field_files("demo")["demo.sgt"].write_bytes(CONTENT[:-3])
    assert examples.field_files("demo")["demo.sgt"].read_bytes() == CONTENT


def test_failed_downloads_say_why_and_keep_nothing(served):
    served.write_bytes(b"something else")
    with pytest.raises(SeiscoreError, match="checksum"):
        examples.field_files("demo")
    served.unlink()
    with pytest.raises(SeiscoreError, match=r"404.*SEISCORE_DATA"):
        examples.field_files("demo")
    assert not list((served.parent / "cache" / "demo").iterdir())


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("fails", "HTTP status 503"),
        ("hangs", "did not answer"),
        ("stalls", "connection failed"),
        ("breaks off", "connection failed"),
        ("hangs up", "connection failed"),
    ],
)
def test_a_faulty_server_is_named_and_a_second_try_works(served, monkeypatch, cli, fault, cause):
    (switch := served.with_name("fault")).write_text(fault)
    with monkeypatch.context() as impatient:
        if fault in ("hangs", "stalls"):
            impatient.setattr(field, "_TIMEOUT_SECONDS", 0.2)
        failed = cli("fetch", "demo")
    assert failed.code == 2
    assert cause in failed.err
    assert not list((served.parent / "cache" / "demo").iterdir())
    switch.unlink()
    assert examples.field_files("demo")["demo.sgt"].read_bytes() == CONTENT


def test_command_downloads_every_set_by_default(served, cli):
    assert "demo: downloaded to" in cli("fetch").out
    assert examples.is_available("demo")


@pytest.mark.parametrize("name", examples.FIELD_SETS)
def test_registered_hashes_match_the_published_files(field_data, name):
    folder = field_data(examples.FIELD_SETS[name].folder)
    for place, path in examples.field_files(name, download=False).items():
        assert path.samefile(folder / place)
