import json
import runpy
from pathlib import Path

import numpy as np
import pytest

from dashboard.frame.pick_table import PickTable
from dashboard.pages.bounds import BoundsPage
from seiscore import Model, Picks, SeiscoreError, Workspace, depth_bounds, read_workspace
from seiscore.io.document import write_folder
from tests.methods.reference import GRADIENT_TIMES, OFFSETS

SAVED = Path(__file__).parents[2] / "release" / "saved"


def opened(**given):
    page = BoundsPage(**{"picks": Picks(OFFSETS, GRADIENT_TIMES, 0.02), "cells": 40} | given)
    _ = page.sidebar, page.main
    return page


@pytest.fixture
def page():
    return opened()


def widget(page, name):
    return page.controls_by_name[name].widget


def test_a_parameter_sets_the_result_its_control_and_its_plot(page):
    page.error = 0.1
    expected = depth_bounds(page.picks, error=0.1, cells=40)
    np.testing.assert_array_equal(page.result.depth_max, expected.depth_max)
    assert widget(page, "error").value == 0.1
    drawn = page.live["envelope"].marks("marker").source.data["y"]
    assert drawn[1] == expected.at(page.asked).depth_max[0]


def test_controls_are_in_the_units_of_the_data():
    page = opened(picks=None, error=0.002)
    assert (widget(page, "error").label, widget(page, "error").value) == (
        "Pick error limit (ms)",
        2,
    )
    widget(page, "surface_velocity").value = 250
    assert page.result.surface_velocity == 0.25
    assert "least depth (m)" in page.downloads()["Table"][1]()


def test_a_wrong_value_is_refused_by_the_constructor():
    with pytest.raises(SeiscoreError, match="must be positive"):
        BoundsPage(error=-1)


def test_every_example_holds_its_truth():
    page = BoundsPage()
    for title in page.method.examples:
        page.source.choose(title)
        truth = page.truth.depth_reaching(page.bounds.velocity)
        assert np.all(
            (page.bounds.depth_min <= truth + 1e-9) & (truth <= page.bounds.depth_max + 1e-9)
        )
    assert not page.workspace.profiles


def test_sliders_follow_the_estimates_until_moved_and_rivals_give_way(page):
    widget(page, "sigmas").value = 5
    assert widget(page, "error").value == pytest.approx(0.1)
    widget(page, "error").value = 0.08
    assert (page.sigmas, page.result.error) == (None, 0.08)
    page.no_triplication = True
    page.controls_by_name["min_velocity"].switch.value = True
    assert not page.no_triplication and "no buried zone is slower" in page.answer.object


@pytest.mark.parametrize(("name", "value"), [("surface_velocity", 9.0), ("error", -5.0)])
def test_after_a_failure_everything_says_that_the_result_is_an_earlier_one(page, name, value):
    setattr(page, name, value)
    assert page.messages.error.object
    report = page.report()
    said = (page.answer.object, report.answer, page.downloads()["Table"][1]())
    assert all("an earlier result" in each for each in said)
    assert page.live["envelope"].plot.title.text.endswith("(out of date)")
    assert report.settings[page.declared[name].label] == "not set"
    setattr(page, name, None)
    assert (page.result.status, page.messages.error.object) == ("finished", "")


@pytest.mark.parametrize(("column", "value"), [("time", None), ("error", -1.0)])
def test_a_refused_edit_is_undone(page, column, value):
    before, table = page.result, PickTable(page)
    table.edit(2, column, value)
    assert "row 3" in page.messages.error.object
    assert page.result is before
    assert table.table.value["time"].tolist() == GRADIENT_TIMES.tolist()


def test_a_selected_pick_lights_up_in_every_plot_and_the_table(page):
    table = PickTable(page)
    page.live["time"].marks("picks").source.selected.indices = [4]
    assert page.selection == table.table.selection == [4]
    assert page.live["slope"].marks("picks").source.selected.indices == [4]
    assert page.live["envelope"].marks("turning").renderer.visible


def test_only_results_from_the_same_picks_are_drawn(page):
    page.workspace.leave("Layers", Model([0, 10], [4, 5]), page.key)
    page.error = 0.1
    assert "Layers" in [layer.label for layer in page.live["envelope"].figure.layers]
    assert page.workspace.tables["envelope"].equals(page.bounds.envelope.to_dataframe())
    page.source.read_pasted("distance_km,time_s\n10,2.5\n20,4.9\n30,7.1\n40,9.1\n50,11.0")
    page.error = 0.1
    assert "Layers" not in [layer.label for layer in page.live["envelope"].figure.layers]


def test_the_headline_gives_the_range_of_limits_that_differ_by_pick():
    page = opened(picks=Picks(OFFSETS, GRADIENT_TIMES, OFFSETS / 1000), sigmas=2)
    assert "its own limit, which is 0.02 s to 0.2 s" in page.answer.object


def test_the_script_repeats_knowledge_and_confidence(page, tmp_path, monkeypatch, capsys):
    page.turn_on("borehole_depth")
    page.param.update(confidence=0.95, plan=True)
    assert all(s in page.messages.notes.object for s in ("95% conf", "alone allow", "forecast"))
    write_folder(page.files(), tmp_path)
    monkeypatch.chdir(tmp_path)
    runpy.run_path("bounds.py")
    assert capsys.readouterr().out.splitlines()[-1] == page.answer.object


def test_an_instrument_on_the_sea_floor_is_refused_until_the_water_is_stripped():
    x = np.r_[0.1, 0.5, np.arange(4.0, 40.0, 2.0)]
    time = np.minimum(np.hypot(x, 2) / 1.5, x / 5 + 2 * np.sqrt(1 / 1.5**2 - 0.04) + 9 * (x < 1))
    page = opened(picks=Picks.from_line(0, x, time, error=0.02), cells=100)
    assert "“Water depth”" in page.messages.error.object and "--" not in page.messages.error.object
    page.read_bathymetry(b"x_km,depth_m\n0,2000\n50,2000\n", "floor.csv")
    assert page.bounds.best_fit.model.vp[-1] == pytest.approx(5, rel=0.02)
    assert BoundsPage(workspace=page.workspace).bathymetry == ((0, 2), (50, 2))


def test_picks_past_a_shadow_are_not_drawn_as_misfit(page):
    page.source.choose("Shadow zone (synthetic)")
    drawn = page.live["residual"].marks("picks").layer
    later = page.bounds.pick_table()["status"].to_numpy()[drawn.ids] == "later"
    assert later.any()
    np.testing.assert_array_equal(np.isnan(drawn.columns["y"]), later)
    page.show_extremal("deepest")
    assert "not a finding" in page.messages.notes.object
    page.keep_model()
    assert page.workspace.model.name.startswith("deepest")


def test_an_edited_example_passes_through_a_link_and_replaces_nothing():
    page = opened(picks=None, error=0.002, exclude=[3])
    PickTable(page).edit(5, "time", 25.0)
    theirs = Workspace(picks=Picks([1, 2, 3], [1, 2, 3]))
    other = BoundsPage(workspace=theirs, link=page.link()[0])
    assert (other.picks.time[5], other.exclude, other.error) == (0.025, (3,), 0.002)
    assert other.sentence() == page.sentence()
    assert len(theirs.items) == 2


def test_a_link_says_that_it_leaves_out_the_senders_own_picks(page):
    link, warning = page.link()
    assert "not your own picks" in warning
    assert "sender's own picks" in BoundsPage(link=link).messages.notice.object


def test_format_1_gives_the_answers_that_it_gave():
    saved = json.loads((SAVED / "links.json").read_text(encoding="utf-8"))["bounds"]
    page = BoundsPage(workspace=read_workspace(SAVED / "bounds.seiscore"))
    assert page.sentence() == saved["workspace_answer"]
    assert BoundsPage(link=saved["link"]).sentence() == saved["link_answer"]
