"""From a seismograph's files to a report, as a surveyor would work."""

import re

from playwright.sync_api import expect


def test_gathers_to_picks_bounds_layers_tomography_and_a_report(tab, field_data):
    folder = field_data("refrapy-field2")
    tab.open("pick")
    tab.upload_files([*folder.glob("seg2/*.dat"), folder / "field_example_02_topography.txt"])
    expect(tab.text("answer")).to_contain_text("of 216 traces are picked")
    expect(tab.text("answer")).not_to_contain_text("not the final")
    tab.wait_for_source("gather.pick", "data.x.includes(5)")
    tab.click_at("gather", 115, 95)
    expect(tab.text("answer")).to_contain_text("1 by hand")

    tab.open("bounds")
    expect(tab.page.get_by_role("combobox", name="Picks")).to_contain_text("picks from 10 files")
    expect(tab.text("answer")).to_contain_text("m/s is reached between")
    tab.open("refractors")
    expect(tab.page.get_by_text("Finished.")).to_be_visible()
    tab.open("tomography")
    expect(tab.page.get_by_text("Finished.")).to_be_visible()
    report = tab.download("Report").decode()
    assert tab.text("answer").inner_text()[:30] in report
    assert re.search(r"Picks and their fit \(20\d rows\)", report)

    tab.open("workspace")
    assert tab.source("profiles.bounds")["ys"]
    for result in (
        "Bounds: best fit",
        "Tomography: mean along the line",
        "Dipping layers, mid-line",
    ):
        assert tab.source(f"profiles.{result}")["y"]
    tab.open("pick")
    expect(tab.text("answer")).to_contain_text("1 by hand")
