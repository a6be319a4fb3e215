"""Starting the dashboard and working it as a visitor would. Every wait is on a condition."""

import os
import re
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import expect, sync_playwright

TIMEOUT_SECONDS = int(os.environ.get("SEISCORE_TEST_TIMEOUT", 120))
CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    # No test can reach another machine.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
]
_MODEL = "Bokeh.documents[0].get_model_by_name(name)"
_LIST_SOCKETS = """window.sockets = []
window.WebSocket = class extends WebSocket {
    constructor(...given) { super(...given); sockets.push(this) }
}"""


@dataclass
class Server:
    url: str
    process: subprocess.Popen
    log_file: Path

    def log(self):
        return self.log_file.read_text(errors="replace")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def serve_scripts(scripts):
    """A command for `running_server` that serves these Panel scripts."""
    origin = "--allow-websocket-origin=127.0.0.1:{port}"
    return ("panel", "serve", *map(str, scripts), "--address=127.0.0.1", origin)


@contextmanager
def running_server(folder, command=("seiscore", "serve")):
    """`python -m COMMAND --port N`, run in `folder`, once it listens. "{port}" stands for N."""
    port, log_file = free_port(), folder / "server.log"
    with log_file.open("w") as log:
        arguments = [sys.executable, "-m", *(part.format(port=port) for part in command)]
        arguments += ["--port", str(port)]
        environment = os.environ | {"SEISCORE_WORKSPACES": str(folder / "workspaces")}
        process = subprocess.Popen(
            arguments, cwd=folder, env=environment, stdout=log, stderr=subprocess.STDOUT
        )
    server = Server(f"http://127.0.0.1:{port}", process, log_file)
    try:
        deadline = time.monotonic() + TIMEOUT_SECONDS
        while "Starting Bokeh server with process id" not in server.log():
            assert process.poll() is None and time.monotonic() < deadline, server.log()
            time.sleep(0.1)
        yield server
    finally:
        process.terminate()
        process.wait()


@contextmanager
def launch_chromium(executable):
    expect.set_options(timeout=TIMEOUT_SECONDS * 1000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable, args=CHROMIUM_FLAGS)
        yield browser
        browser.close()


class Tab:
    """A visitor with cookies of their own, on a 1366 x 768 screen. `page` is Playwright's."""

    def __init__(self, browser, url):
        self.url = url
        self.problems = []
        self.context = browser.new_context(viewport={"width": 1366, "height": 768})
        self.context.set_default_timeout(TIMEOUT_SECONDS * 1000)
        # Watched and not routed, which would turn the browser's cache off.
        self.context.on("request", self._note_if_foreign)
        self.context.add_init_script(_LIST_SOCKETS)
        self.page = self.context.new_page()
        self.page.on("pageerror", lambda error: self.problems.append(f"script: {error.stack}"))

    def _note_if_foreign(self, request):
        address = urlsplit(request.url)
        if address.scheme.startswith("http") and address.netloc != urlsplit(self.url).netloc:
            self.problems.append(f"request to another host: {request.url}")

    def open(self, route=""):
        self.page.goto(f"{self.url}/{route}")
        return self.wait_until_drawn()

    def wait_until_drawn(self):
        self.page.wait_for_function("window.Bokeh?.documents[0]?.is_idle")
        expect(self.page.get_by_role("button", name="All pages")).to_be_visible()
        expect(self.page.locator("#loader")).to_be_hidden()
        return self

    def close(self):
        self.context.close()

    def text(self, role):
        """The locator of the page's "answer", "error" or "notes"."""
        return self.page.locator(f".{role} pre")

    def choose(self, label, option):
        """Pick `option` in the drop-down list with this label."""
        self.page.get_by_role("combobox", name=label).click()
        self.page.locator("li.MuiMenuItem-root", has_text=option).first.click()
        expect(self.page.locator("li.MuiMenuItem-root")).to_have_count(0)

    def press(self, label):
        """Click the visible button whose label starts so."""
        starts = re.compile(rf"^[a-z_]*{re.escape(label)}")  # An icon's name comes first.
        self.page.locator("button:visible", has_text=starts).first.click()

    def number_box(self, label):
        """The box beside the slider whose label starts so."""
        return self.page.locator("label", has_text=label).locator("+ div input")

    def set_number(self, label, number):
        self.number_box(label).fill(str(number))
        self.number_box(label).press("Enter")

    def drop_connection(self):
        self.page.evaluate("window.sockets.at(-1).close()")

    def upload(self, name, content, which=0):
        """Give a file to the page's first upload button, or to a later one."""
        buffer = content if isinstance(content, bytes) else content.encode()
        file = {"name": name, "mimeType": "text/plain", "buffer": buffer}
        self.page.locator("input[type=file]").nth(which).set_input_files(file)

    def upload_files(self, paths, which=0):
        self.page.locator("input[type=file]").nth(which).set_input_files(list(paths))

    def download(self, label):
        """The bytes that the button with this label saves."""
        with self.page.expect_download() as saved:
            self.page.locator("button", has_text=label).last.click()
        return Path(saved.value.path()).read_bytes()

    def source(self, name):
        """The columns, as lists, that the browser holds in the named Bokeh source."""
        return self.page.evaluate(
            f"""name => {{
                const plain = x => x?.length === undefined || typeof x == "string"
                    ? x : Array.from(x, plain)
                const columns = Object.entries({_MODEL}.data)
                return Object.fromEntries(columns.map(([key, values]) => [key, plain(values)]))
            }}""",
            name,
        )

    def wait_for_source(self, name, condition):
        """Wait until `condition`, JavaScript in terms of `data`, holds; returns the columns."""
        self.page.wait_for_function(
            f"name => {{ const data = {_MODEL}?.data; return data && ({condition}) }}", arg=name
        )
        return self.source(name)

    def pixel(self, figure, x, y):
        """Where the data point (x, y) of the named figure is on the screen."""
        return self.page.evaluate(
            f"""([name, x, y]) => {{
                const view = Bokeh.index.find_one({_MODEL})
                const box = view.canvas_view.el.getBoundingClientRect()
                const {{x_scale, y_scale}} = view.frame
                return [box.left + x_scale.compute(x), box.top + y_scale.compute(y)]
            }}""",
            [figure, x, y],
        )

    def click_at(self, figure, x, y):
        self.page.mouse.click(*self.pixel(figure, x, y))

    def drag(self, figure, start, end):
        mouse = self.page.mouse
        start, end = self.pixel(figure, *start), self.pixel(figure, *end)
        mouse.move(*start)
        mouse.down()
        # At once and in long steps: a pointer that lingers for 0.3 s is a press, and not a drag.
        mouse.move(*end, steps=2)
        mouse.up()
