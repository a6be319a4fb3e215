"""One server and one Chromium for the whole run, and a guarded tab for each test."""

import os
import shutil

import pytest

from tests.browser.driver import Tab, launch_chromium, running_server

# A page compiles what it needs when a test opens it.
EVERY_PAGE = ("seiscore", "serve", "--prepare", "never")


@pytest.fixture(scope="session")
def browser():
    give_up = pytest.fail if os.environ.get("SEISCORE_REQUIRE_BROWSER") == "1" else pytest.skip
    # The headless shell is the same browser without its windows, and is quicker.
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    executable = next(filter(None, map(shutil.which, names)), None)
    if executable is None:
        give_up("browser tests need Chromium on PATH")
    with launch_chromium(executable) as chromium:
        yield chromium


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    with running_server(tmp_path_factory.mktemp("server"), EVERY_PAGE) as running:
        yield running


@pytest.fixture
def new_tab(browser, server):
    """Opens a tab as a new visitor. A foreign request or an error either side fails the test."""
    already_logged = len(server.log())
    tabs = []

    def open_tab():
        tabs.append(Tab(browser, server.url))
        return tabs[-1]

    yield open_tab
    for opened in tabs:
        opened.close()
    assert [problem for opened in tabs for problem in opened.problems] == []
    log = server.log()[already_logged:]
    assert "Traceback" not in log, log


@pytest.fixture
def tab(new_tab):
    return new_tab()
