"""The section page, given labelled phases."""

from dashboard.pages.section import SectionPage, crust
from seiscore.io.rayinvr_model import format_rayinvr_model
from seiscore.methods.section import Crust
from tests.methods.test_crust import one_layer, v_in

START = format_rayinvr_model(v_in([0, 0], 6, 0, 30, 8, 0, 50))


def test_a_start_is_traced_and_the_table_maps_phases():
    page = SectionPage(picks=one_layer(), v_in=START)
    _ = page.sidebar, page.main
    assert isinstance(page.result, Crust)
    assert crust.mapping(page) == {"Pg": "Pg", "PmP": "PmP", "Pn": "Pn"}
    assert "v_in" in page.state()

    flagged = "Give each code its ray with --phase, as in 3=PmP."
    assert page.reword(flagged) == "Give each code its ray in the table under “Phases”."

    crust.map_phase(page, "Pn", "1.2")
    crust.map_phase(page, "PmP", "")
    assert page.phases == ("Pg=Pg", "Pn=1.2")
    assert "wrong ray" in page.remarks()[0]
    assert {"v.in", "tx.out", "data/v.in"} <= page.files().keys()

    earlier = page.result
    page.param.update(station=300.0, velocity=7.0)
    assert page.result.fit is earlier.fit
    assert page.result.depth[page.result.x == 100] == 30
