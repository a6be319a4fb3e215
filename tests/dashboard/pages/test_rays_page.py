import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from dashboard.pages.rays import RaysPage
from seiscore import Model, Picks, Workspace, read_workspace
from seiscore.examples.models import EXAMPLE_MODELS
from seiscore.units import Units

METRES = Units("m", "ms")
# v = 0.5 + 50 z, in which T = (2 / g) asinh(g x / 2 v0).
GRADIENT = Model([0, 0.1], [0.5, 5.5], units=METRES)
RELEASED = json.loads((Path(__file__).parents[2] / "release/saved/links.json").read_text("utf-8"))


def gradient_time(distance):
    return 2 / 50 * np.arcsinh(50 * distance / (2 * 0.5))


@pytest.fixture(scope="module")
def page():
    page = RaysPage()
    assert page.main and page.sidebar
    return page


@pytest.mark.parametrize("title", EXAMPLE_MODELS)
def test_each_example_opens_solved_and_drawn(page, title):
    page.source.choose(title)
    assert page.messages.error.object == ""
    assert ("no shadow zone" not in page.answer.object) == title.startswith(("Low", "Whole"))
    assert len(page.live["time"].marks("arrivals").layer) == len(page.scene.arrivals) > 20


def test_the_core_casts_its_known_shadow(page):
    page.source.choose("Whole earth (ak135)")
    page.phase = ["P", "PKP"]
    start, end = page.result.shadow_zones[0]
    assert 97 < start < 101 and 143 < end < 146


def test_plots_are_in_the_users_units(page):
    page.model = GRADIENT
    page.param.update(max_distance=0.06, reduction_velocity=2.0)
    x, y = (page.live["time"].marks("arrivals").layer.columns[axis] for axis in "xy")
    assert y == approx(1e3 * gradient_time(x / 1e3) - x / 2)
    assert (x.max(), page.live["time"].figure.y) == (approx(60), "T − x / 2,000 m/s (ms)")


def test_two_layers_have_their_crossover_and_critical_distances_stated_and_marked(page):
    page.model = Model.from_layers([0, 12], [3, 5])
    assert "crossover distance is 48 km. The critical distance is 18 km" in page.answer.object
    assert page.live["time"].marks("landmarks").layer.columns["x"] == approx([48, 18])


def test_picks_on_the_scale_of_a_site_bring_its_example_and_its_reach():
    workspace = Workspace(picks=Picks([0.01, 0.2], [0.02, 0.09], units=METRES))
    page = RaysPage(workspace=workspace)
    assert (page.model.name, page.result.reach) == ("soil over bedrock", 0.204)
    assert "2 picks differ from the first P arrivals" in page.sentence()


def test_a_sphere_keeps_the_length_of_the_line():
    page = RaysPage()
    flat = page.result.arrivals.first().time[-1]
    page.spherical = True
    assert page.max_distance == RaysPage(spherical=True).max_distance == approx(2.7)
    assert page.result.arrivals.first().time[-1] == approx(flat, rel=0.01)
    assert RaysPage(workspace=page.workspace).max_distance == page.max_distance


def test_a_bad_phase_keeps_the_plots_and_says_so_until_mended(page):
    page.source.choose("Ocean")
    page.other_phases = ["PxP"]
    assert "PxP" in page.messages.error.object
    assert page.answer.object.startswith("This is an earlier result")
    page.other_phases = []
    assert (page.messages.error.object, page.result.status) == ("", "finished")


def test_no_model_replaces_another():
    sender, page = RaysPage(), RaysPage(source_depth=12)
    page.editor.type_in(0, "vp", 5.1)
    mine = page.model
    assert page.result.settings.source_depth == 12
    page.source.choose("Triplication")
    page.editor.type_in(0, "vp", 4.1)
    sender.editor.type_in(0, "vp", 4.9)
    page = RaysPage(workspace=page.workspace, link=sender.link()[0])
    assert page.model.vp[0] == 4.9
    assert [item.data.vp[0] for item in page.workspace.items.values()] == [5.1, 4.1, 4.9]
    page.source.choose("Yours: Crust with a Moho, edited")
    assert (page.model, page.source_depth) == (mine, 12)


def test_a_link_carries_the_edited_example_and_the_selected_ray_after_other_pages_change():
    page = RaysPage()
    page.editor.type_in(0, "vp", 5.1)
    page.workspace.picks = Picks([10.0, 20.0], [2.0, 4.0])
    page = RaysPage(workspace=page.workspace, selection=[7])
    other = RaysPage(link=page.link()[0])
    assert (other.model.vp[0], other.selection) == (5.1, [7])
    other.source_depth = 3
    assert other.selection == []
    assert "not your own model" in RaysPage(model=GRADIENT).link()[1]


def test_the_list_names_the_model_on_show_and_a_bad_file_changes_nothing():
    page = RaysPage()
    listed = page.source.view()[0][0]
    page.source.read(b"depth_m,vp_m_s\n0,400\n20,2000\n", "site.csv")
    page.source.choose("Ocean")
    listed.value = "Yours: site"
    page.source.read(b"depth_m,vp_m_s\n0,400\n20,fast\n", "worse.csv")
    assert "worse.csv, line 3" in page.messages.error.object
    assert (listed.value, page.result.model.vp.tolist()) == ("Yours: site", [0.4, 2.0])


def test_a_link_of_the_first_release_gives_its_time():
    page = RaysPage(link=RELEASED["rays"]["link"])
    assert "At 220 km the earliest arrival is a turning wave (P), after 34.4 s" in page.sentence()
    assert page.result.settings.phase == ("P", "first", "PmP")
    assert page.reduction_velocity is None


def test_settings_in_a_workspace_of_the_first_format_still_apply():
    page = RaysPage(
        workspace=read_workspace(Path(__file__).parents[2] / "io/saved/format-1.seiscore")
    )
    assert (page.result.settings.source_depth, page.messages.notice.object) == (12, "")


def test_a_diffracted_wave_does_not_deny_the_shadow(page):
    page.source.choose("Whole earth (ak135)")
    page.param.update(phase=["first"], max_distance=107.0)
    assert "fill the core's shadow" in page.answer.object
    named = page.live["rays"].figure.layers[-1].columns["text"]
    assert list(named) == ["20°", "40°", "60°", "80°", "100°"]
