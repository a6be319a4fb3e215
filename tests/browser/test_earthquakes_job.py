"""From a network's files to one event's picks and a QuakeML catalogue."""

import numpy as np
from playwright.sync_api import expect

from seiscore.io.earthquakes import parse_earthquake_picks


def test_alaska_from_nonlinloc_files_to_a_catalogue(tab, field_data):
    page, folder = tab.open("earthquakes").page, field_data("alaska-nonlinloc")
    names = (
        "2018-11-30-mww70-southern-alaska.obs",
        "station_coordinates.txt",
        "velocity_model.csv",
    )
    tab.upload_files([folder / name for name in names])
    expect(tab.text("answer")).to_contain_text("7 events located in the given model")
    expect(tab.text("answer")).not_to_contain_text("not the final")
    catalog = parse_earthquake_picks(tab.download("QuakeML"))
    events = tab.source("east.events")
    depths = events["y"] + tab.source("east.poor")["y"]
    assert np.allclose(np.sort(catalog.events.depth), np.sort(depths), atol=1e-3)

    tab.click_at("east", events["x"][0], events["y"][0])
    expect(tab.text("notes").last).to_contain_text("2018-11-30")
    page.get_by_role("tab", name="Picks").click()
    expect(page.get_by_text("off by (s)")).to_be_visible()
