import json
import runpy
from pathlib import Path

import numpy as np
import pytest

from dashboard.pages.envelope import EnvelopePage
from seiscore import read_workspace
from seiscore.io.document import write_folder

SAVED = Path(__file__).parents[2] / "release" / "saved"


@pytest.fixture
def page():
    page = EnvelopePage()
    _ = page.sidebar, page.main
    return page


def drag(page, handle, distance):
    source = page.live["ranges"].marks("handles").source
    data = {name: list(values) for name, values in source.data.items()}
    data["x"][handle] = distance
    source.data = data
    return data["y"][handle]


def test_a_drag_moves_the_models_and_survives_in_a_link_and_a_script(
    page, tmp_path, monkeypatch, capsys
):
    before = page.result
    p = drag(page, 13, 36.0)
    node = np.abs(page.result.limits.ray_parameter - p).argmin()
    assert max(curve.distance[node] for curve in before.deepest) > 40
    assert max(curve.distance[node] for curve in page.result.deepest) == pytest.approx(36, abs=1e-4)
    assert page.controls_by_name["envelope"].widget.value == "Drawn by hand"
    assert EnvelopePage(link=page.link()[0]).sentence() == page.answer.object
    write_folder(page.files(), tmp_path)
    monkeypatch.chdir(tmp_path)
    runpy.run_path("envelope.py")
    assert capsys.readouterr().out.splitlines()[-1] == page.answer.object


def test_an_impossible_envelope_is_explained_and_the_last_result_marked(page):
    page.hard = True
    assert "not bounds" not in page.answer.object
    drag(page, 15, 0.0)
    assert "Widen the envelope" in page.messages.error.object
    assert page.result.status == "out of date"
    page.envelope = "none"
    assert not page.messages.error.object and page.result.limits is None


def test_weights_and_clicks_change_what_is_shown(page):
    def spread():
        return np.ptp([curve.depth[25] for curve in page.result.curves(page.asked).values()])

    before, slider = spread(), page.controls_by_name["smoothing"].widget
    assert slider.value == pytest.approx(-2.3, abs=0.01)
    slider.value = 0
    assert page.smoothing == 1
    assert spread() < before / 2 and "paper's rule" in page.messages.notes.object
    page.smoothing = 0.001
    page.click(6.5, 30.0)
    assert page.curve == "deepest" and page.velocity == pytest.approx(6.5, abs=0.1)


def test_a_table_of_delay_times_stands_in_for_the_picks_and_is_kept(page):
    table = page.sources["delays"]
    table.read(b"p,tau,error\n.16,.2,.01\n.14,.8,.01\n.12,1.8,.01\n", "tau.csv")
    assert page.result.rays is None and page.error is None
    assert EnvelopePage(workspace=page.workspace).sentence() == page.answer.object
    table.read(b"p,tau\n.16,x\n", "bad.csv")
    assert "bad.csv" in page.messages.error.object and page.result.data.name == "tau.csv"
    page.sources["picks"].choose("Table 1 of Jurkevics et al. (synthetic)")
    assert (len(page.result.rays.distance), page.error, len(page.workspace.items)) == (3, 0.05, 1)


def test_format_1_gives_the_answers_that_it_gave():
    saved = json.loads((SAVED / "links.json").read_text(encoding="utf-8"))["envelope"]
    page = EnvelopePage(workspace=read_workspace(SAVED / "envelope.seiscore"))
    assert page.sentence() == saved["workspace_answer"]
    assert EnvelopePage(link=saved["link"]).sentence() == saved["link_answer"]
