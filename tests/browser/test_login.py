from urllib.parse import urlsplit

from playwright.sync_api import expect

from tests.browser.driver import Tab, running_server
from tests.browser.proxy import reverse_proxy

PASSWORD = "Moho é"


def log_in(tab, password):
    tab.page.get_by_label("Password").fill(password)
    tab.press("Log in")


def play_a_class(host, student):
    """From its code to the scores."""
    host.choose("Play", "Run a class")
    host.press("Open a class")
    expect(host.text("code")).to_be_visible()
    student.choose("Play", "Join a class")
    student.page.get_by_label("Class code").fill(host.text("code").inner_text())
    student.page.get_by_role("textbox", name="Your name").fill("<b>Ada</b>")
    student.press("Join")
    student.press("Buy receiver")
    student.wait_for_source("time.picks", "data.x.length == 7")
    student.press("Submit")
    expect(host.text("answer")).to_contain_text("1 joined, 1 submitted")
    assert student.page.evaluate("Bokeh.documents[0].get_model_by_name('claims.truth')") is None

    host.press("Reveal")
    expect(student.text("answer")).to_contain_text("You score 0 of 100")
    expect(host.page.locator(".tabulator-cell", has_text="<b>Ada</b>")).to_be_visible()
    assert b"<b>Ada</b>" in host.download("Picks or scores")


def test_a_class_behind_a_password_and_a_proxy(browser, tmp_path, monkeypatch):
    monkeypatch.setenv("SEISCORE_PASSWORD", PASSWORD)
    with reverse_proxy() as proxy:
        public = f"127.0.0.1:{proxy.server_address[1]}"
        options = ("--prefix", "lab", "--allow-origin", public, "--prepare", "never")
        with running_server(tmp_path, ("seiscore", "serve", *options)) as server:
            proxy.target = urlsplit(server.url).port
            host, student = tabs = [Tab(browser, f"http://{public}/lab") for _ in range(2)]
            for tab in tabs:
                tab.page.goto(f"{tab.url}/mystery")
                log_in(tab, PASSWORD.lower())
                expect(tab.page.get_by_text("That is not the password.")).to_be_visible()
                log_in(tab, PASSWORD)
                tab.wait_until_drawn()
            play_a_class(host, student)
            for tab in tabs:
                tab.close()
    assert "Traceback" not in server.log()
    assert host.problems == student.problems == []
