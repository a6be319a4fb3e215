import numpy as np
import pytest

from dashboard.pages.bounds import BoundsPage
from seiscore import Picks, depth_bounds
from seiscore.examples.picks import EXAMPLE_PICKS
from tests.methods.reference import GRADIENT_TIMES, OFFSETS


@pytest.fixture
def page():
    return BoundsPage(picks=Picks(OFFSETS, GRADIENT_TIMES, 0.02))


def test_every_example_holds_its_truth():
    page = BoundsPage()
    for title, build in EXAMPLE_PICKS.items():
        page.data.choice.widget.value = title
        bounds = page.bounds
        assert bounds.picks is build().picks
        truth = build().truth.depth_reaching(bounds.velocity)
        assert np.all((bounds.depth_min <= truth + 1e-9) & (truth <= bounds.depth_max + 1e-9)), (
            title
        )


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
