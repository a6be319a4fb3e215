import runpy

import numpy as np
import pandas as pd
import pytest

from dashboard import view
from dashboard.components.run_control import RunControl
from dashboard.pages.tomography import TomographyPage, exports, settings, trust
from dashboard.pages.tomography.page import PROFILE
from dashboard.workspace import Workspace
from seiscore import Model, Picks, write_picks
from seiscore.cli.output import write_folder
from seiscore.examples.tomography import slow_lens

LAYERS = pd.DataFrame({"velocity": [0.7, 1.8], "depth": [0, 0.012], "dip": [0.0, 1.0]})


@pytest.fixture
def page():
    workspace = Workspace(model=Model([0, 0.06], [0.6, 3.5]), tables={"layers": LAYERS})
    workspace.picks = slow_lens().picks.select(np.arange(0, 528, 5))
    return TomographyPage(workspace=workspace)


def test_it_opens_solved_and_leaves_the_workspace_alone():
    page = TomographyPage()
    assert page.tomogram.chi2 == pytest.approx(1, abs=0.1)
    assert not page.workspace.profiles
    page.trust.choice.value = trust.TRUTH
    true, found = (each.image.data["value"][0] for each in (page.trust.section, page.section))
    assert np.nanmedian(np.abs(found / true - 1)) < 0.1
    page.unmasked.value = True
    assert np.isfinite(page.section.image.data["value"][0]).sum() > 1.3 * np.isfinite(found).sum()


def test_sliders_rerun_the_inversion_and_its_test(page):
    page.trust.choice.value = trust.SQUARES
    first, board = page.tomogram, page.trust.tests[trust.SQUARES]
    assert page.workspace.profiles[PROFILE].vp[0] == pytest.approx(0.5, rel=0.2)
    page.settings.sliders["error"].value = 0.001
    assert page.tomogram.smoothing > 1.5 * first.smoothing
    assert page.settings.sliders["smoothing"].value == pytest.approx(page.tomogram.smoothing, 0.01)
    assert page.trust.tests[trust.SQUARES].correlation() < board.correlation()
    page.settings.automatic.clicks += 1
    assert page.tomogram.smoothing == first.smoothing
    page.run.replay.value = 0
    assert page.answer.object.startswith("The start.")


@pytest.mark.parametrize("start", [settings.MODEL, settings.LAYERS])
def test_the_script_reproduces_a_run_from_the_workspace(page, start, tmp_path, monkeypatch, capsys):
    page.settings.start.value = start
    page.trust.choice.value = trust.SQUARES
    assert "gradient" not in page.tomogram.choices()[0]
    result = page.tomogram, page.trust.tests.values()
    write_folder({**exports.section_files(*result), "run.py": exports.script(*result)}, tmp_path)
    write_picks(page.data.picks, tmp_path / "picks.csv")
    monkeypatch.chdir(tmp_path)
    runpy.run_path("run.py")
    assert capsys.readouterr().out.split() == page.answer.object.split()


def test_picks_that_cannot_be_inverted_give_a_message_and_no_stale_section(page):
    page.data.picks = Picks([0.01, 0.02], [0.01, 0.02])
    assert "4 or more" in page.messages.error.object
    assert not page.section.image.data["value"]
    assert not page.trust.section.image.data["value"]
    assert not page.fit.picks.data["x"]
    assert not page.section._marks.data["x"]
    assert all(hint.text for hint in page.fit.hints)
    assert page.downloads.buttons["Section"].disabled


def test_saved_sliders_apply_before_the_inversion_has_taken_a_step(monkeypatch):
    monkeypatch.setattr(RunControl, "start", lambda self: None)
    page = TomographyPage()
    saved = {"Pick error (ms)": 0.8, "Width of a square (m)": 30}
    list(view.restore(page, {"settings": saved, "edits": {}, "runs": []}))
    assert not page.messages.notice.object
    assert (page.settings.options, page.trust.width.value) == ({"error": 0.0008}, 0.03)
