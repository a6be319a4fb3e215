import io
import runpy
import zipfile

import pytest
from playwright.sync_api import expect

from seiscore import Picks, depth_bounds
from tests.methods.reference import GRADIENT_TIMES, OFFSETS

# On a slow machine the focus may leave a box after its new unit is drawn, but before its number is.
LEAVE_LATE = """box => new MutationObserver((_, observer) => {
    observer.disconnect()
    for (const end = performance.now() + 2000; performance.now() < end; );
    window.stale = box.value
    box.blur()
}).observe(box.closest("label + div").parentNode, {characterData: true, subtree: true})"""


def table(times):
    rows = (f"{x:g},{t:g},0.02" for x, t in zip(OFFSETS, times, strict=True))
    return "\n".join(["distance_km,time_s,error_s", *rows])


def test_from_upload_to_downloads_that_reproduce_it(tab, tmp_path, monkeypatch, capsys):
    tab.open("bounds")
    tab.set_number("Pick error limit (ms)", 1.5)
    expect(tab.text("answer")).to_contain_text("1.5 ms")
    tab.press("Estimate from the picks")
    expect(tab.number_box("Pick error limit (ms)")).not_to_have_value("1.5")
    expect(tab.text("answer")).not_to_contain_text("1.5 ms")
    tab.set_number("Pick error limit (ms)", 1.5)
    expect(tab.text("answer")).to_contain_text("1.5 ms")

    tab.number_box("Pick error limit (ms)").evaluate(LEAVE_LATE)
    tab.upload("<b>line</b>.csv", table(GRADIENT_TIMES + 0.5 * (OFFSETS == 50)))
    assert tab.page.wait_for_function("window.stale").json_value() == "1.5"
    expect(tab.text("notes")).to_contain_text("line 6 (offset 50 km, 12.3 s)")
    tab.page.get_by_role("tab", name="Picks").click()
    tab.page.locator(".tabulator-cell", has_text="12.3").click()
    tab.page.keyboard.press("Control+a")
    tab.page.keyboard.type("11.8")
    tab.page.keyboard.press("Enter")
    expected = depth_bounds(Picks(OFFSETS, GRADIENT_TIMES, 0.02))
    expect(tab.text("answer")).to_have_text(expected.sentence())
    expect(tab.number_box("Pick error limit (s)")).to_have_value("0.06")

    tab.click_at("envelope", 5.0, expected.at(5.0).depth_max[0] - 0.5)
    expect(tab.text("notes")).to_contain_text("deepest model found fits every first arrival")
    assert tab.download("Table") == tab.download("Table") != b""
    zipfile.ZipFile(io.BytesIO(tab.download("Results"))).extractall(tmp_path)
    monkeypatch.chdir(tmp_path)
    runpy.run_path("bounds.py")
    assert capsys.readouterr().out.splitlines()[-1] == tab.text("answer").inner_text()

    tab.upload("bad.sgt", "2\n#x y\n0 0\n5 0\n1\n#s g t\n1 7 0.01\n")
    expect(tab.text("error")).to_contain_text("line 7")
    assert tab.source("time.picks")["y"] == pytest.approx(GRADIENT_TIMES)
    tab.click_at("time", OFFSETS[2], GRADIENT_TIMES[2])
    tab.press("Leave out")
    tab.wait_for_source("time.picks", "data.color.at(-1) == 3")
