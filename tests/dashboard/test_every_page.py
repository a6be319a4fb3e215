"""What holds for every page, opened on its example."""

import runpy
from importlib import import_module
from pathlib import Path

import pytest
from bokeh.models import Plot
from panel.pane import Bokeh

from dashboard import view
from dashboard.pages.base import Page
from dashboard.routes import ROUTES
from dashboard.workspace import Workspace


def unconverted(route):
    module = import_module(f"dashboard.pages.{route.name}")
    return issubclass(getattr(module, f"{route.name.capitalize()}Page"), Page)


@pytest.fixture(
    scope="module", params=list(filter(unconverted, ROUTES)), ids=lambda route: route.name
)
def page(request):
    module = import_module(f"dashboard.pages.{request.param.name}")
    module.warm_up()
    return getattr(module, f"{request.param.name.capitalize()}Page")(workspace=Workspace())


def test_it_opens_solved_with_a_full_report(page):
    assert page.messages.error.object == ""
    assert page.answer.object not in ("", "Working…")
    report = page.report()
    assert report.tables
    assert report.details["Assumptions"] or page.route == "workspace"
    assert "import " in report.script
    assert report.html().startswith("<!doctype html>")


def test_merely_opening_it_changes_none_of_the_visitors_work(page):
    assert page.workspace.is_empty


def test_every_axis_with_numbers_has_a_label(page):
    plots = [pane.object for pane in page.plots.select(Bokeh) if isinstance(pane.object, Plot)]
    assert plots
    axes = [(plot.title.text, axis) for plot in plots for axis in plot.axis if axis.visible]
    assert [
        title for title, axis in axes if not (axis.axis_label or axis.major_label_overrides)
    ] == []


def test_all_its_settings_pass_through_a_link(page):
    everything = view.capture(page, list(page.labelled_controls()))
    everything["runs"] = []
    list(view.restore(page, view.from_link(view.to_link(everything))))
    assert page.messages.notice.object == ""


def test_its_python_lines_run_beside_its_downloads(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, write in page.downloads.files.values():
        content = write()
        for member, data in (content if isinstance(content, dict) else {name: content}).items():
            Path(member).parent.mkdir(parents=True, exist_ok=True)
            Path(member).write_bytes(data.encode() if isinstance(data, str) else data)
    runpy.run_path(page.downloads.files["Python"][0])
    assert capsys.readouterr().out.strip()
