import io
import zipfile

import numpy as np
from playwright.sync_api import expect

from seiscore.examples.tomography import slow_lens
from seiscore.io import format_picks
from seiscore.io.grids import parse_netcdf


def test_from_upload_to_a_tested_section(tab):
    tab.open("tomography")
    tab.upload("line.csv", format_picks(slow_lens().picks.select(np.arange(0, 500, 5))))
    expect(tab.text("answer")).to_contain_text("fits 100 picks")
    tab.set_number("Pick error (ms)", 0.6)
    tab.choose("Lower section", "A checkerboard")
    expect(tab.text("notes")).to_contain_text("Squares of")

    picks = tab.source("times.picks")
    latest = np.argmax(picks["y"])
    tab.click_at("times", picks["x"][latest], picks["y"][latest])
    ray = tab.wait_for_source("velocity.lit", "data.x.length > 0")
    assert np.isclose(np.array(ray["x"], float), picks["x"][latest], atol=0.01).any()

    with zipfile.ZipFile(io.BytesIO(tab.download("Results"))) as archive:
        assert "recovered_1" in parse_netcdf(archive.read("section.nc")).values
