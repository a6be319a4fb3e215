import runpy

import numpy as np
import pytest

from dashboard.pages.envelope import EnvelopePage
from dashboard.workspace import Workspace


def drag(page, handle, distance):
    data = {name: list(values) for name, values in page.ranges.handles.data.items()}
    data["x"][handle] = distance
    page.ranges.handles.data = data
    return data["p"][handle]


def test_a_drag_moves_the_models_and_survives_in_edits_and_script(tmp_path, monkeypatch, capsys):
    page = EnvelopePage()
    before = page.scene.result
    p = drag(page, 13, 36.0)
    result = page.scene.result
    node = np.abs(result.limits.ray_parameter - p).argmin()
    assert max(curve.distance[node] for curve in before.deepest) > 40
    assert max(curve.distance[node] for curve in result.deepest) == pytest.approx(36, abs=1e-4)
    assert page.settings.envelope.value == "hand"

    other = EnvelopePage()
    other.restore_edits(page.edits())
    assert other.answer.object == page.answer.object

    monkeypatch.chdir(tmp_path)
    for name, text in page.downloads.files["Models"][1]().items():
        (tmp_path / name).write_text(text)
    (tmp_path / "run.py").write_text(page.downloads.files["Python"][1]())
    runpy.run_path("run.py")
    assert capsys.readouterr().out.splitlines()[0] == page.answer.object


def test_an_impossible_envelope_is_explained_and_the_last_result_kept():
    page = EnvelopePage()
    page.settings.hard.value = True
    kept = page.scene
    assert "not bounds" not in page.answer.object
    drag(page, 15, 0.0)
    assert "Widen the envelope" in page.messages.error.object and page.scene is kept
    page.settings.envelope.value = "none"
    assert not page.messages.error.object and page.scene.result.limits is None


def test_weights_and_clicks_change_what_is_shown():
    page = EnvelopePage()
    spread = [np.ptp([curve.depth[25] for curve in page.scene.curves.values()])]
    page.settings.weights["smoothing"].value = 0
    spread.append(np.ptp([curve.depth[25] for curve in page.scene.curves.values()]))
    assert spread[1] < spread[0] / 2 and "paper's rule" in page.messages.notes.object
    page.settings.weights["smoothing"].value = -3
    page.click(6.5, 30.0)
    assert page.scene.shown == "deepest" and page.scene.velocity == pytest.approx(6.5, abs=0.1)


def test_a_table_of_delay_times_replaces_the_picks_and_is_kept():
    workspace = Workspace()
    page = EnvelopePage(workspace=workspace)
    page.read_delays(b"p,tau,error\n.16,.2,.01\n.14,.8,.01\n.12,1.8,.01\n", "tau.csv")
    assert page.scene.result.rays is None and "Delay times" in page.tables()
    assert EnvelopePage(workspace=workspace).answer.object == page.answer.object
    page.read_delays(b"p,tau\n.16,x\n", "bad.csv")
    assert "bad.csv" in page.messages.error.object and page.scene.result.data.name == "tau.csv"
