import runpy
from dataclasses import replace

import numpy as np
import pytest

from dashboard.pages.refractors import RefractorsPage
from dashboard.pages.tomography import TomographyPage
from seiscore import Model, Picks, Workspace
from seiscore.examples.tomography import slow_lens
from seiscore.io.document import write_folder
from tests.methods.tomography.test_geometry import at_sea

FEW = slow_lens().picks.select(np.arange(0, 528, 5))


def opened(**given):
    page = TomographyPage(**given)
    _ = page.sidebar, page.main
    return page


@pytest.fixture
def page():
    return opened(picks=FEW, node_spacing=0.004)


def pixels(page, plot):
    return next(each for each in page.live[plot].figure.layers if each.name == "image").columns[
        "value"
    ]


def test_an_example_is_drawn_beside_its_truth():
    page = opened()
    assert "Error" in page.live["lower"].figure.title
    page.lower = "truth"
    found = pixels(page, "velocity")
    assert np.nanmedian(np.abs(found / pixels(page, "lower") - 1)) < 0.1
    page.unmasked = True
    assert np.isfinite(pixels(page, "velocity")).sum() > 1.1 * np.isfinite(found).sum()
    assert not page.workspace.profiles


def test_a_test_reuses_the_tomogram_and_follows_a_new_one(page):
    first = page.result
    page.param.update(lower="checkerboard", square_width=0.02)
    (board,) = page.result.boards
    assert page.result.log_velocity is first.log_velocity
    assert "Squares of 20 m" in page.remarks()[0]
    page.error = 0.001
    assert page.result.smoothing > 1.5 * first.smoothing
    assert page.result.boards[0].correlation() < board.correlation()
    page.lower = "coverage"
    assert (page.result.boards, page.result.status) == ((), "finished")


def test_a_paused_run_is_marked_and_a_test_finishes_it(page):
    page.step()
    assert "intermediate step" in page.files()["section.csv"]
    page.param.update(lower="checkerboard", square_width=0.02)
    assert page.result.status == "finished"
    assert page.result.boards


def test_a_refused_setting_leaves_the_result_with_its_own(page):
    page.smoothing = -5
    assert page.messages.error.object == "Smoothing must be positive, not -5"
    assert page.result.status == "out of date"
    assert "smoothing" not in page.script()
    page.param.update(smoothing=None, node_spacing=1e-5)
    assert "at least" in page.messages.error.object


def test_the_script_repeats_a_run_from_a_model_in_the_workspace(page, tmp_path, monkeypatch):
    page.start = page.workspace.add("model", Model([0, 0.06], [0.6, 3.5], name="mine")).id
    assert "mine" in page.result.choices()[0]
    write_folder(page.files(), tmp_path)
    monkeypatch.chdir(tmp_path)
    assert runpy.run_path("tomography.py")["result"].sentence() == page.result.sentence()


def test_only_layers_of_the_same_line_are_a_start():
    workspace = Workspace(picks=FEW)
    RefractorsPage(workspace=workspace, layers=4, dipping=False)
    page = TomographyPage(workspace=workspace, start="layers", max_iterations=1)
    assert "4 fitted layers" in page.result.choices()[0]
    page.picks = replace(FEW, time=1.2 * FEW.time, name="another line")
    page.param.update(start="layers", max_iterations=1)
    assert page.solved_with["start"] == "layers"


def test_settings_and_picks_left_out_outlast_a_corrected_pick(page):
    page.param.update(error=0.0007, exclude=(3, 4))
    page.source.edit(replace(FEW, time=FEW.time + 0.0002 * (np.arange(len(FEW)) == 9)))
    again = TomographyPage(workspace=page.workspace)
    assert (again.error, len(again.result.picks)) == (0.0007, len(FEW) - 2)


def test_a_table_of_the_sea_floor_adds_water():
    page = opened(picks=replace(at_sea(0.06), shot_elevation=None, receiver_elevation=None))
    page.read_sea_floor(b"x_km,depth_m\n-5,800\n35,3200\n", "floor.csv")
    assert np.nanmedian(page.result.velocity) == pytest.approx(5, rel=0.02)


def test_picks_that_cannot_be_inverted_give_a_message_and_no_stale_section(page):
    page.picks = Picks([0.01, 0.02], [0.01, 0.02])
    assert "4 or more" in page.messages.error.object
    assert page.result is None
