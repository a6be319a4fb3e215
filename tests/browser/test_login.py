from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

import pytest
from playwright.sync_api import expect

from tests.browser.driver import Tab, running_server


def test_a_password_guards_a_server_under_a_prefix(browser, tmp_path, monkeypatch):
    monkeypatch.setenv("SEISCORE_PASSWORD", "moho")
    command = ("seiscore", "serve", "--prefix", "lab", "--prepare", "never")
    with running_server(tmp_path, command) as server:
        with pytest.raises(HTTPError):
            build_opener(ProxyHandler({})).open(f"{server.url}/workspace")
        tab = Tab(browser, f"{server.url}/lab")
        tab.page.goto(f"{tab.url}/workspace")
        tab.page.get_by_label("Password").fill("conrad")
        tab.press("Log in")
        expect(tab.page.get_by_text("That is not the password.")).to_be_visible()
        tab.page.get_by_label("Password").fill("moho")
        tab.press("Log in")
        expect(tab.text("answer")).to_contain_text("workspace is empty")
        tab.close()
    assert tab.problems == []
