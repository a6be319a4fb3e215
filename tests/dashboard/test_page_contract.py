"""What holds for the page of every method."""

import json
import zipfile
from base64 import b64decode
from importlib import import_module
from io import BytesIO
from pathlib import Path

import panel_material_ui as pmui
import pytest

from dashboard.frame.method_page import MethodPage
from dashboard.routes import ROUTES
from seiscore import SeiscoreError, read_workspace
from seiscore.settings import same

SAVED = Path(__file__).parents[1] / "release" / "saved"
LINKS = json.loads((SAVED / "links.json").read_text(encoding="utf-8"))
EARLIER_ROUTES = {"amplitudes": "layers"}


def page_class(name):
    return getattr(import_module(f"dashboard.pages.{name}"), f"{name.capitalize()}Page")


PAGES = [page_class(route.name) for route in ROUTES]
PAGES = [each for each in PAGES if issubclass(each, MethodPage)]
RELEASED = [each for each in PAGES if EARLIER_ROUTES.get(each.route, each.route) in LINKS]


def open_everything(page):
    """Build every fold and tab, as a visitor who opened each would."""
    for part in (page.sidebar, page.main):
        for fold in part.select(pmui.Accordion):
            fold.active = [0]
        for tabs in part.select(pmui.Tabs):
            for number in range(len(tabs)):
                tabs.active = number


@pytest.fixture(scope="module", params=PAGES, ids=lambda page: page.route)
def page(request):
    page = request.param()
    open_everything(page)
    return page


def test_it_opens_solved_and_changes_none_of_the_visitors_work(page):
    assert (page.messages.error.object, page.messages.notice.object) == ("", "")
    assert page.result.status == "finished"
    assert page.answer.object == page.sentence() != ""
    assert page.workspace.is_empty
    assert any(live.figure and live.figure.layers for live in page.live.values())


def test_every_download_is_of_the_result_on_show(page):
    files = {label: b64decode(page.press(label)["base64"]) for label in page.downloads()}
    assert all(files.values())
    summary = zipfile.ZipFile(BytesIO(files["Results"])).read("summary.txt").decode()
    assert summary.startswith(page.result.sentence())
    compile(files["Python"], "script", "exec")
    assert page.press("Report")["report"].startswith("<!doctype html>")


def test_a_wrong_name_is_refused(page):
    with pytest.raises(SeiscoreError, match="did you mean 'selection'"):
        type(page)(selections=[1])


@pytest.mark.parametrize("form", ["link", "workspace"])
@pytest.mark.parametrize("page_class", RELEASED, ids=lambda page: page.route)
def test_what_the_first_release_saved_opens_whole(page_class, form):
    route = EARLIER_ROUTES.get(page_class.route, page_class.route)
    if form == "link":
        page = page_class(link=LINKS[route]["link"])
    else:
        page = page_class(workspace=read_workspace(SAVED / f"{route}.seiscore"))
    assert (page.messages.error.object, page.messages.notice.object) == ("", "")
    assert page.result is not None and page.state()
    again = page_class(workspace=page.workspace)
    assert same(again.state(), page.state()) and again.key == page.key
    assert again.result is page.run.history[-1]
