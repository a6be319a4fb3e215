import io
import zipfile

import numpy as np
from playwright.sync_api import expect

from seiscore.examples.tomography import slow_lens
from seiscore.io import format_picks
from seiscore.io.grids import parse_netcdf


def test_from_upload_to_a_tested_section(tab):
    tab.open("tomography")
    expect(tab.text("answer")).to_contain_text("fits 528 picks")

    tab.upload("line.csv", format_picks(slow_lens().picks.select(np.arange(0, 500, 5))))
    tab.choose("Lower section", "A checkerboard")
    expect(tab.text("answer")).to_contain_text("fits 100 picks")
    expect(tab.text("answer")).to_contain_text("Squares of")

    picks = tab.source("picks")
    latest = np.argmax(picks["time"])
    tab.click_at("times", picks["x"][latest], picks["time"][latest])
    ray = tab.wait_for_source("velocity_lit_points", "data.x.length > 0")
    ends = sorted([picks["shot"][latest], picks["x"][latest]])
    np.testing.assert_allclose([min(ray["x"]), max(ray["x"])], ends, atol=0.01)

    with zipfile.ZipFile(io.BytesIO(tab.download("Section"))) as archive:
        assert "recovered_1" in parse_netcdf(archive.read("section.nc")).values
