import io
import runpy
import zipfile

import numpy as np
import pytest
from playwright.sync_api import expect

from seiscore import Picks, depth_bounds
from tests.methods.reference import GRADIENT_TIMES, OFFSETS

FINE = "data.depth.length > 500"


def table(times):
    rows = (f"{x:g},{t:g},0.02" for x, t in zip(OFFSETS, times, strict=True))
    return "\n".join(["distance_km,time_s,error_s", *rows])


def test_from_upload_to_downloads_that_reproduce_it(tab, tmp_path, monkeypatch, capsys):
    tab.open("bounds")
    expect(tab.text("answer")).to_contain_text("m/s is reached between")
    tab.set_number("Error limit (ms)", 0)
    expect(tab.text("error")).to_contain_text("must be a positive number")

    tab.upload("<b>line</b>.csv", table(GRADIENT_TIMES + 0.5 * (OFFSETS == 50)))
    expect(tab.text("notes")).to_contain_text("line 6 (offset 50 km, 12.3 s)")
    assert tab.source("picks")["status"].count("set aside") == 1

    tab.page.get_by_role("tab", name="Picks").click()
    cell = tab.page.locator(".tabulator-cell", has_text="12.3")
    cell.click()
    tab.page.keyboard.press("Control+a")
    tab.page.keyboard.type("11.8")
    tab.page.keyboard.press("Enter")
    expected = depth_bounds(Picks(OFFSETS, GRADIENT_TIMES, 0.02))
    expect(tab.text("notes")).not_to_contain_text("Set aside")
    tab.wait_for_source("bounds_data", FINE)

    tab.click_at("envelope", 5.0, expected.at(5.0).depth_max[0] - 0.5)
    expect(tab.text("notes")).to_contain_text("deepest model found fits every first arrival")
    curve = tab.wait_for_source("extremal_curve", "data.time.length == 10")
    assert np.abs(curve["time"] - GRADIENT_TIMES).max() < 0.0601

    assert b",inf" in tab.download("Envelope")
    zipfile.ZipFile(io.BytesIO(tab.download("Models"))).extractall(tmp_path)
    (tmp_path / "bounds.py").write_bytes(tab.download("Python"))
    monkeypatch.chdir(tmp_path)
    runpy.run_path("bounds.py")
    assert capsys.readouterr().out.splitlines()[0] == tab.text("answer").inner_text()

    tab.upload("bad.sgt", "2\n#x y\n0 0\n5 0\n1\n#s g t\n1 7 0.01\n")
    expect(tab.text("error")).to_contain_text("line 7")
    assert tab.source("picks")["time"] == pytest.approx(GRADIENT_TIMES)


def test_a_field_line_by_shot_with_a_pick_switched_off(tab, field_data):
    tab.open("bounds")
    tab.upload("line.sgt", field_data("refrapy-field1/field_example_01.sgt").read_text())
    expect(tab.text("answer")).to_contain_text("1,000 m/s is reached between")
    expect(tab.text("notes")).to_contain_text("not 1-D")

    tab.choose("Shot", "At -4 m")
    picks = tab.wait_for_source("picks", "data.status.filter(s => s == 'used').length == 24")
    tab.wait_for_source("bounds_data", FINE)
    tab.page.get_by_role("tab", name="Picks").click()
    row = picks["status"].index("used") + 2
    tab.click_at("time", picks["distance"][row], picks["time"][row])
    tab.press("Switch off")
    tab.wait_for_source("picks", f"data.status[{row}] == 'not used'")


def test_a_value_that_the_server_just_replaced_can_be_typed_again(tab):
    tab.open("bounds")
    expect(tab.text("answer")).to_contain_text("m/s is reached between")
    tab.set_number("Error limit (ms)", 1.5)
    expect(tab.text("answer")).to_contain_text("1.5 ms")
    tab.press("Estimate from the picks")
    expect(tab.number_box("Error limit (ms)")).not_to_have_value("1.5")
    tab.set_number("Error limit (ms)", 1.5)
    expect(tab.page.get_by_role("button", name="Estimate from the picks")).to_be_enabled()
    expect(tab.text("answer")).to_contain_text("1.5 ms")
