from dataclasses import replace

import numpy as np
import pytest
from bokeh.io import curdoc
from bokeh.themes import Theme

from dashboard.frame.live import LivePlot
from dashboard.pages.amplitudes import AmplitudesPage
from dashboard.pages.reflectors import ReflectorsPage
from seiscore import Picks, Workspace
from seiscore.io import format_picks
from seiscore.plots.figure import Figure, line
from seiscore.units import Units


def viewed(page):
    _ = page.sidebar, page.main
    return page


def edited(page, row, column, value):
    table = page.to_table(page.truth)
    table.loc[row, column] = value
    page.edit("true_table", table)


@pytest.mark.parametrize("kind", [AmplitudesPage, ReflectorsPage])
def test_every_example_is_solved_and_every_aspect_drawn(kind):
    page = viewed(kind())
    aspects = page.resolution.param.aspect.objects
    for k, title in enumerate(page.record.examples):
        page.source.choose(title)
        page.resolution.aspect = aspects[k % len(aspects)]
        assert page.messages.error.object == "" and page.result.status == "finished"
        assert ("wrongly named" in page.messages.notes.object) == ("Wrongly" in title)


def test_damping_lowers_the_resolution_drawn_and_an_unknown_lights_its_picks():
    page = viewed(AmplitudesPage(damping=50.0))
    drawn = page.live["resolution"].marks("matrix").layer.columns["value"]
    assert np.diag(drawn).min() < 0.7 and page.result.appraisal.damping == 50
    page.damping = "adaptive"
    page.resolution.select("vp3")
    assert page.resolution.caption.object.startswith("vp3 trades off")
    assert "H2" in page.picks.phase[page.selection]
    assert page.live["times"].marks("picks").source.selected.indices == page.selection


def test_steps_and_replay_show_earlier_iterates_as_unfinished():
    page = viewed(AmplitudesPage())
    page.solve()
    page.run.replay(0)
    assert page.result.layers.thickness.tolist() == [11, 14]
    page.step()
    page.step()
    assert (page.result.stage.title, page.result.step.number) == ("times", 1)
    assert "not the final result" in page.sentence()


def test_noise_beyond_the_stated_error_widens_the_error_bars():
    page = AmplitudesPage(noise=0.05, error=0.01)
    assert "have been widened" in " ".join(page.remarks())


def test_an_edited_truth_is_recovered_and_travels_in_a_link():
    page = AmplitudesPage()
    edited(page, 0, "thickness", 12)
    assert page.result.layers.thickness[0] == pytest.approx(12, abs=0.05)
    edited(page, 1, "vs", 9)
    assert "layer 2: vs" in page.messages.error.object and page.truth.vs[1] == 3.753
    assert AmplitudesPage(link=page.link()[0]).sentence() == page.sentence()


def test_a_radius_bends_a_true_plane():
    page = ReflectorsPage()
    edited(page, 0, "radius", np.nan)
    assert page.result.reflector.segments[0].curvature == pytest.approx(0, abs=2e-3)
    edited(page, 0, "radius", 40)
    assert page.result.reflector.segments[0].radius == pytest.approx(40, rel=0.05)


@pytest.mark.parametrize("kind", [AmplitudesPage, ReflectorsPage])
def test_an_upload_is_fitted_in_its_own_units_and_kept(kind):
    page = viewed(kind())
    picks = replace(page.picks, units=Units("m", "ms"))
    page.source.read(format_picks(picks).encode(), "mine.csv")
    assert page.truth is None and " m" in page.sentence()
    assert kind(workspace=page.workspace).picks.name == page.picks.name


def test_first_arrivals_from_another_page_are_offered_but_not_forced():
    page = AmplitudesPage(workspace=Workspace(picks=Picks([1, 2], [0.2, 0.4], name="breaks")))
    assert page.truth is not None
    page.source.choose("Yours: breaks")
    assert "no phase column" in page.messages.error.object and page.result is None


def test_rendering_a_new_kind_of_layer_leaves_the_visitors_theme_alone():
    curdoc().theme = theme = Theme(json={})
    LivePlot(None).follow(Figure("Title", "x", "y", [line([0, 1], [0, 1], colour="#123456")]))
    assert curdoc().theme is theme
