import numpy as np
import panel as pn
import panel_material_ui as pmui
import pytest

from dashboard.pages.section import SectionPage
from dashboard.pages.section.boreholes import Boreholes
from seiscore.methods.section import revise_section


@pytest.fixture
def page():
    page = SectionPage()
    _ = page.sidebar, page.main
    return page


def drawn(page):
    return np.array(page.live["depth"].marks("answer").source.data["y"])


def test_another_velocity_or_number_of_layers_needs_no_new_fit(page):
    first = page.result
    page.controls_by_name["velocity"].switch.value = True
    page.controls_by_name["velocity"].widget.value = 1500
    page.layers = 3
    assert page.result.rivals is first.rivals and "1,500 m/s" in page.answer.object
    expected = revise_section(first, velocity=1.5, layers=3)
    np.testing.assert_allclose(drawn(page), 1e3 * expected.depth, rtol=1e-6)


def test_a_borehole_is_added_typed_over_dragged_and_removed(page):
    holes, before = Boreholes(page), page.result.answer.half_width
    holes.view()
    holes.add()
    assert page.boreholes == ()
    holes.table.edit(0, "x", "42")
    holes.table.edit(0, "depth", "10")
    assert page.boreholes[0][3:] == (1, 0) and page.result.answer.half_width < before
    holes.table.edit(0, "depth", "25")
    assert "contradicts the picks" in page.remarks()[0]
    holes.table.edit(0, "velocity", "1500")
    assert page.boreholes[0][3:] == (0, 1.5)

    source = page.live["section"].marks("boreholes").source
    ground = -1e3 * page.result.layout.ground(0.03)
    source.data = dict(source.data, x=[30.0, np.nan], y=[ground - 6, np.nan])
    assert page.boreholes[0][:2] == (0.03, 0.006)
    assert drawn(page)[10] == pytest.approx(6, rel=0.05)
    holes.table.edit(0, "depth", "")
    assert page.boreholes == () and page.result.answer.half_width == before


def test_a_row_that_awaits_its_depth_goes_with_remove_all_and_with_the_data(page):
    buttons = {each.label: each for each in page.sidebar.select(pmui.Button)}
    [table] = [each for each in page.sidebar.select(pn.widgets.Tabulator) if "depth" in each.value]
    for remove in (
        lambda: buttons["Remove all"].param.trigger("clicks"),
        lambda: page.take(page.source, carry=False),
    ):
        buttons["Add a borehole"].param.trigger("clicks")
        assert len(table.value) == 1 and not buttons["Remove all"].disabled
        remove()
        assert len(table.value) == 0 and buttons["Remove all"].disabled


def test_a_borehole_off_the_line_is_refused_and_the_fit_is_kept(page):
    rivals = page.result.rivals
    page.boreholes = ((5.0, 0.006),)
    assert "off the line" in page.messages.error.object
    page.boreholes = ()
    assert page.result.rivals is rivals and page.result.status == "finished"
