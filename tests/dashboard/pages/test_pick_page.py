from dataclasses import replace

import numpy as np
import pytest

from dashboard.pages.pick import PickPage
from seiscore import Workspace, read_workspace, write_workspace
from seiscore.examples.gathers import hammer_line
from seiscore.io import format_picks
from seiscore.io.records import format_records
from tests.dashboard.test_page_contract import LINKS

EXAMPLE = "Hammer line (synthetic)"
TOPOGRAPHY = {"topography.csv": b"x_m,elevation_m\n-5,100\n100,110\n"}


def files(first=0):
    return format_records(hammer_line().select(np.arange(first, first + 48)))


@pytest.fixture
def page():
    page = PickPage(workspace=Workspace())
    page.source.read_files(files())
    return page


def test_corrections_are_undone_and_outlast_the_example_and_a_reload(page, tmp_path):
    page.turn(1)
    page.click(3, 0.031)
    page.removing = True
    page.click(4, 0.02)
    page.click(5, 0.02)
    page.undo()
    mine, times = page.key, page.result.time
    assert (times[27], len(page.workspace.picks)) == (0.031, 48 - 2 - 1)
    page.source.read_files({"broken.sgy": b"x"})
    assert "broken.sgy" in page.messages.error.object
    page.source.choose(EXAMPLE)
    write_workspace(page.workspace, tmp_path / "saved")

    again = PickPage(workspace=read_workspace(tmp_path / "saved"))
    again.source.choose(mine)
    np.testing.assert_equal(again.result.time, times)
    assert again.number == 1
    assert len(again.workspace.of_kind("picks")) == 1


def test_a_second_line_leaves_the_first_and_topography_keeps_the_filter(page):
    page.click(3, 0.025)
    page.high_cut = 150.0
    filtered = page.result.time
    page.source.read_files(TOPOGRAPHY)
    np.testing.assert_equal(page.result.time, filtered)
    page.source.read_files(files(48) | TOPOGRAPHY)
    first, second = (item.data for item in page.workspace.of_kind("picks"))
    assert (first.time[3], first.shots[0], second.shots[0]) == (0.025, -0.002, 0.046)
    assert first.receiver_elevation.min() > 0.1


@pytest.mark.parametrize("reopened", [False, True])
def test_a_time_edited_on_another_page_stays_and_shows_here(page, reopened):
    (item,) = page.workspace.of_kind("picks")
    time = np.r_[0.007, item.data.time[1:]]
    page.workspace.edit(item.id, replace(item.data, time=time).select(np.arange(45)))
    page = PickPage(workspace=page.workspace) if reopened else page
    page.click(5, 0.03)
    assert page.result.time[[0, 5, 47]] == pytest.approx([0.007, 0.03, np.nan], nan_ok=True)
    (item,) = page.workspace.of_kind("picks")
    assert (item.data.time[0], item.data.time[5], len(item.data)) == (0.007, 0.03, 45)


def test_errors_edited_on_another_page_are_not_overwritten(page):
    (item,) = page.workspace.of_kind("picks")
    page.workspace.edit(item.id, replace(item.data, error=0.005))
    page.click(5, 0.03)
    assert (page.workspace.items[item.id].data.error == 0.005).all()
    assert page.workspace.picks.time[5] == 0.03


def test_loaded_picks_a_drag_and_a_trigger_correction(page):
    automatic = page.result.time
    late = replace(page.result.picks, time=page.result.picks.time + 0.01)
    page.load_picks({"old.csv": format_picks(late).encode()})
    np.testing.assert_allclose(page.result.time, automatic + 0.01)
    page.drag([64, 92], 1e3 * automatic[[16, 23]] + [1.5, -1.5])
    np.testing.assert_allclose(page.result.time[16:24], automatic[16:24], atol=5e-4)
    page.undo()
    page.triggers = ((1, 0.002),)
    assert page.result.time[[20, 30]] - automatic[[20, 30]] == pytest.approx([0.012, 0.01])


def test_picks_with_no_header_are_asked_about_and_read_as_one_step(page):
    automatic, question = page.result.time, page.loader.question
    page.turn(1)
    shot, receiver = (1e3 * x[3] for x in page.result.survey.positions)
    page.load_picks({"old.txt": f"{receiver} 33 {shot}\n".encode()})
    assert "each column" in question.question.object
    question.length_unit.value, question.time_unit.value = "m", "ms"
    question.columns[0].value, question.columns[1].value = "receiver_x", "time"
    assert page.result.time[[3, 27]] == pytest.approx([automatic[3], 0.033])
    question.columns[2].value = "shot_x"
    assert page.result.time[[3, 27]] == pytest.approx([0.033, automatic[27]])
    assert (question.question.object, page.messages.error.object) == ("", "")
    page.undo()
    np.testing.assert_equal(page.result.time, automatic)
    assert page.messages.notice.object == ""


def test_review_visits_the_doubtful_picks_worst_first():
    page = PickPage()
    page.source.choose("Noise, air wave and bad channels (synthetic)")
    first, second, *_ = page.result.doubtful()
    page.review()
    assert page.selection == [first] and first in page.drawn.rows
    page.correct({first: None})
    page.review()
    assert page.selection == [second]


def test_reduction_moves_picks_and_image_alike():
    page = PickPage(shaded=True, reduction_velocity=3.0)
    layers = {layer.name: layer.columns for layer in page.drawn.figure(page.result).layers}
    column, (top, bottom) = np.abs(layers["image"]["value"][:, 416]), layers["image"]["y"]
    onset = top + (bottom - top) * np.argmax(column > 0.4) / len(column)
    assert abs(onset - layers["pick"]["y"][12]) < 2


def test_corrections_saved_by_the_first_release_are_restored():
    page = PickPage(link=LINKS["pick"]["link"])
    assert page.result.time[[3, 30, 31]] == pytest.approx([0.0235, np.nan, 0.018], nan_ok=True)
    assert (page.high_cut, page.shown_high_cut, page.reduction_velocity) == (300, 100, 2.86)
