import io
import runpy

import numpy as np
import pandas as pd
import pytest

from dashboard.pages.rays import RaysPage, words
from dashboard.workspace import Workspace
from seiscore import Model, Picks
from seiscore.examples.models import EXAMPLE_MODELS
from seiscore.units import Units

METRES = Units("m", "ms")
# v = 0.5 + 50 z, in which T = (2 / g) asinh(g x / 2 v0).
GRADIENT = Model([0, 0.1], [0.5, 5.5], units=METRES)


def gradient_time(distance):
    return 2 / 50 * np.arcsinh(50 * distance / (2 * 0.5))


@pytest.fixture(scope="module")
def page():
    return RaysPage()


@pytest.mark.parametrize("title", EXAMPLE_MODELS)
def test_each_example_opens_solved_and_its_script_reproduces_it(page, title, tmp_path):
    page.models.load(title)
    assert page.messages.error.object == ""
    assert ("Shadow zone:" in page.answer.object) == title.startswith(("Low", "Whole"))
    (tmp_path / "rays.py").write_text(words.script(page.scene))
    again = runpy.run_path(str(tmp_path / "rays.py"))["arrivals"]
    assert len(again) > 20
    np.testing.assert_array_equal(again.time, page.scene.arrivals.time)


def test_the_core_casts_its_known_shadow(page):
    page.models.load("Whole earth (ak135)")
    page.settings.phases.value = ["P", "PKP"]
    start, end = words.shadow_zones(page.scene)[0]
    assert 97 < start < 101
    assert 143 < end < 146


def test_plots_and_table_are_in_the_users_units():
    page = RaysPage(model=GRADIENT)
    page.settings.max_distance.value = 0.06
    page.settings.reduction.value, page.settings.reduced.value = 2.0, True
    drawn = page.figures.rays.lines.data
    np.testing.assert_allclose(drawn["time"], 1e3 * gradient_time(drawn["distance"] / 1e3))
    np.testing.assert_allclose(drawn["reduced"], drawn["time"] - drawn["distance"] / 2)
    assert drawn["distance"].max() == pytest.approx(60)
    assert page.figures.time.yaxis[0].axis_label == "T − x / 2,000 m/s (ms)"
    saved = pd.read_csv(io.StringIO(words.arrivals_table(page.scene)), comment="#")
    np.testing.assert_allclose(
        saved[["distance_m", "time_ms"]].T, [drawn["distance"], drawn["time"]]
    )


def test_the_rms_is_that_of_the_picks_against_first_arrivals():
    distance = np.array([0.04, 0.01, 0.02, 0.01])
    picks = Picks(distance, gradient_time(distance) + np.array([2, -2, 2, -2]) / 1e3, units=METRES)
    assert "4 picks differ from the first P arrivals by 2 ms RMS" in (
        RaysPage(model=GRADIENT, picks=picks).answer.object
    )


def test_a_sphere_keeps_the_length_of_the_line(page):
    page.models.load("Triplication")
    flat = page.scene.arrivals.first().time[-1]
    page.settings.spherical.value = True
    assert page.scene.setup.max_distance == pytest.approx(200 / 111.19, rel=0.005)
    assert page.scene.arrivals.first().time[-1] == pytest.approx(flat, rel=0.01)


def test_a_bad_phase_keeps_the_plots_and_says_so_until_mended(page):
    page.models.load("Ocean")
    scene = page.scene
    page.settings.more_phases.value = "PxP"
    assert page.scene is scene
    assert "PxP" in page.messages.error.object
    assert "last that worked" in page.answer.object
    page.settings.more_phases.value = ""
    assert page.messages.error.object == ""


def test_an_edit_keeps_the_settings_and_reaches_the_next_page():
    workspace = Workspace()
    page = RaysPage(workspace=workspace)
    assert workspace.is_empty
    page.settings.source_depth.value = 12
    page.editor.shear.value = False
    assert (page.scene.setup.source_depth, page.scene.setup.model.vs) == (12, None)
    assert RaysPage(workspace=workspace).model is page.model


def test_an_uploaded_or_assigned_model_is_drawn_and_a_bad_one_is_not(page):
    page.models.read(b"depth_m,vp_m_s\n0,400\n20,2000\n", "site.csv")
    assert page.scene.setup.model.vp.tolist() == [0.4, 2.0]
    page.models.read(b"depth_m,vp_m_s\n0,400\n20,fast\n", "worse.csv")
    assert "worse.csv, line 3" in page.messages.error.object
    assert page.models.choice.widget.value == "Yours: site"
    page.model = GRADIENT
    assert page.scene.setup.model is GRADIENT
