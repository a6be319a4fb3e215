"""From VELEST's files to a 3-D model, a QuakeML catalogue and the model's rays."""

import re

import numpy as np
from playwright.sync_api import expect

from seiscore.io.earthquakes import parse_earthquake_picks


def test_hengill_from_velest_files_to_a_catalogue(tab, field_data):
    page = tab.open("earthquakes").page
    expect(tab.text("answer")).to_contain_text("90 events located in the minimum 1-D model")
    tab.upload_files(sorted(field_data("hengill-velest/input").iterdir()))
    expect(page.get_by_text(re.compile(r"Finished\. RMS 0\.04\d s in the minimum"))).to_be_visible()
    expect(tab.text("answer")).to_contain_text("91 events")

    tab.choose("Solve for", "3-D Vp and Vs")
    expect(page.get_by_text(re.compile(r"Finished\. RMS .* in the 3-D model"))).to_be_visible()
    events = tab.source("events")
    assert tab.source("slice_0")["dw"][0] > 30
    lonely = int(np.argmax(events["z"]))
    tab.click_at("east_section", events["x"][lonely], events["z"][lonely])
    expect(tab.text("notes").last).to_contain_text(events["id"][lonely])
    tab.wait_for_source("residuals_lit", "data.x.length > 20")

    catalog = parse_earthquake_picks(tab.download("QuakeML"))
    assert (len(catalog), len(catalog.events)) == (5215, 91)
    assert np.allclose(catalog.events.depth, events["z"])
    assert np.sqrt(np.mean(catalog.residual**2)) < 0.047

    page.get_by_role("button", name="Keep").click()
    expect(tab.text("notes").last).to_contain_text("Kept")
    shown = tab.source("layers_unresolved")["xs"][0][1:-1]
    assert np.allclose(
        tab.open("rays").wait_for_source("vp_nodes", "data.row.length == 37")["velocity"], shown
    )
