import json
import runpy

import numpy as np
import pytest

from dashboard.pages.bounds import BoundsPage
from seiscore import Model, Picks, Workspace, depth_bounds
from seiscore.examples.picks import EXAMPLE_PICKS
from tests.methods.reference import GRADIENT_TIMES, OFFSETS


@pytest.fixture
def page():
    return BoundsPage(picks=Picks(OFFSETS, GRADIENT_TIMES, 0.02))


@pytest.fixture
def quick(page):
    page.settings.cells.value = 60
    return page


def test_every_example_holds_its_truth():
    page = BoundsPage()
    page.settings.cells.value = 60
    for title, build in EXAMPLE_PICKS.items():
        page.data.choice.widget.value = title
        bounds = page.bounds
        assert bounds.picks is build().picks
        truth = build().truth.depth_reaching(bounds.velocity)
        assert np.all((bounds.depth_min <= truth + 1e-9) & (truth <= bounds.depth_max + 1e-9)), (
            title
        )
    assert not page.workspace.profiles


def test_a_slider_shows_a_coarse_envelope_and_then_the_fine_one(page, monkeypatch):
    shown = []
    monkeypatch.setattr(page.curves, "show", shown.append)
    page.settings.sliders["error"].widget.value = 0.1
    coarse, fine = (solution.bounds for solution in shown)
    assert len(coarse.velocity) < len(fine.velocity) / 3
    np.testing.assert_allclose(fine.depth_max, depth_bounds(fine.picks, error=0.1).depth_max)


def test_sliders_follow_the_estimates_until_moved(page):
    sliders = page.settings.sliders
    sliders["sigmas"].widget.value = 5
    assert sliders["error"].value == pytest.approx(0.1)
    page.settings.automatic.clicks += 1
    assert (page.bounds.error, sliders["sigmas"].value) == (pytest.approx(0.06), 3)


def test_rival_assumptions_switch_each_other_off(page):
    page.settings.no_triplication.value = True
    assert "no triplication" in page.answer.object
    page.settings.slow_zones.value = True
    assert not page.settings.no_triplication.value
    assert "no buried zone is slower" in page.answer.object


@pytest.mark.parametrize(("column", "value"), [("time", None), ("error", -1.0)])
def test_a_refused_edit_is_undone(page, column, value):
    before = page.bounds
    page.table.edit(2, column, value)
    assert "row 3" in page.messages.error.object
    assert page.bounds is before
    assert page.table.table.value["time"].tolist() == GRADIENT_TIMES.tolist()


def test_impossible_settings_keep_the_last_plots(page):
    before = page.bounds
    page.settings.sliders["surface_velocity"].widget.value = 9.0
    assert "surface velocity" in page.messages.error.object
    assert page.bounds is before
    assert "last that worked" in page.answer.object


def test_estimating_again_unstretches_a_slider(quick):
    slider = quick.settings.sliders["surface_velocity"].widget
    end = slider.end
    slider.param.update(value=9.0, end=9.0)
    quick.settings.automatic.clicks += 1
    assert slider.end == pytest.approx(end, rel=0.1)
    quick.settings.sliders["error"].widget.value = 0
    assert "error limit must be a positive number" in quick.messages.error.object


def test_a_sphere_keeps_the_units_of_a_short_line(quick):
    quick.settings.spherical.value = True
    assert quick.curves.time.below[0].axis_label == "Offset (km)"


def test_results_go_to_the_workspace_and_those_of_others_are_drawn():
    workspace = Workspace(profiles={"Layers": Model([0, 10], [4, 5])})
    page = BoundsPage(picks=Picks(OFFSETS, GRADIENT_TIMES, 0.02), workspace=workspace)
    page.settings.cells.value = 60
    page.show_extremal("shallowest")
    assert workspace.tables["envelope"].equals(page.bounds.envelope.to_dataframe())
    assert list(workspace.profiles) == ["Layers", "Bounds: best fit", "Bounds: shallowest"]
    assert page.profile.figure.select_one({"name": "other0_data"}).data["velocity"][1] == 5
    page.settings.sliders["error"].widget.value = 0.1
    assert "Bounds: shallowest" not in workspace.profiles


def test_the_script_repeats_knowledge_confidence_and_sharpening(
    quick, tmp_path, monkeypatch, capsys
):
    quick.settings.known.borehole.value = quick.further.confidence.value = True
    assert "With 95% confidence" in quick.messages.notes.object
    assert "First arrivals alone allow" in quick.messages.notes.object
    quick.further.sharpen.step()
    assert list(quick.solution.nested) == ["first arrivals", "+ borehole", "sharpened"]
    assert len(quick.tables()) == 6
    assert "Gaussian" in quick.assumptions()[-1]
    for name, content in quick.downloads.files["Models"][1]().items():
        (tmp_path / name).write_text(content)
    (tmp_path / "bounds.py").write_text(quick.downloads.files["Python"][1]())
    monkeypatch.chdir(tmp_path)
    repeated = runpy.run_path("bounds.py")["bounds"]
    assert capsys.readouterr().out.splitlines()[0] == quick.answer.object
    np.testing.assert_allclose(repeated.depth_min, quick.bounds.depth_min)
    quick.show_plan()
    assert "forecast" in quick.messages.notes.object


def test_edits_come_back(quick):
    assert quick.edits() == {}
    quick.restore_edits(json.loads('{"off": [3], "time": [[2, 7.35]]}'))
    assert quick.edits() == {"off": [3], "time": [[2, 7.35]]}
    assert (quick.bounds.picks_used, quick.bounds.picks.time[2]) == (9, 7.35)
    with pytest.raises(ValueError, match="range"):
        quick.restore_edits({"off": [-1]})


def test_an_instrument_on_the_sea_floor_is_refused_until_the_water_is_stripped():
    x = np.r_[0.1, 0.5, np.arange(4.0, 40.0, 2.0)]
    time = np.minimum(np.hypot(x, 2) / 1.5, x / 5 + 2 * np.sqrt(1 / 1.5**2 - 0.04) + 9 * (x < 1))
    page = BoundsPage(picks=Picks.from_line(0, x, time, error=0.02))
    assert "sea floor" in page.messages.error.object
    assert page.settings.sliders["error"].widget.label == "Error limit (s)"
    page.settings.sea.on.value = True
    page.settings.sea.read(b"x_km,depth_m\n0,2000\n50,2000\n", "floor.csv")
    assert page.bounds.best_fit.model.vp[-1] == pytest.approx(5, rel=0.02)
    assert list(page.workspace.files["bounds"]) == ["floor.csv"]
    assert "read_bathymetry" in page.downloads.files["Python"][1]()


def test_picks_past_a_shadow_are_not_drawn_as_misfit(quick):
    quick.data.choice.widget.value = "Shadow zone (synthetic)"
    drawn = quick.curves.picks.data
    later = np.array(drawn["status"]) == "later"
    assert later.any()
    np.testing.assert_array_equal(np.isnan(drawn["residual"]), later)
    quick.show_extremal("deepest")
    assert "not a finding" in quick.messages.notes.object
