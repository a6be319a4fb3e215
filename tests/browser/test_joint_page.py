import pytest
from playwright.sync_api import expect


def test_dragging_an_event_sends_both_solvers_after_it(tab):
    tab.open("joint")
    expect(tab.page.get_by_text("Finished.")).to_be_visible()
    expect(tab.text("answer")).to_contain_text("trades with origin time")
    expect(tab.page.locator("button", has_text="Results").last).to_be_enabled()
    tab.drag("section", (4.5, 9.0), (6.0, 4.0))
    found = tab.wait_for_source("found", "data.z[3] < 6 && Math.abs(data.x[3] - 6) < 0.3")
    assert found["z"][8] == pytest.approx(4, abs=1.5)
