import pytest
from playwright.sync_api import expect

from seiscore.io import parse_model


@pytest.fixture
def rays(tab):
    tab.open("rays").wait_for_source("time.arrivals", "data.x.length > 0")
    return tab


def cell(tab, row, column):
    return tab.page.locator(".tabulator-row").nth(row).locator(f"[tabulator-field={column}]")


def type_in(tab, row, column, text):
    cell(tab, row, column).click()
    cell(tab, row, column).locator("input").fill(text)
    tab.page.keyboard.press("Enter")


def wait_for_selection(tab, source, row):
    selected = f"Bokeh.documents[0].get_model_by_name('{source}').selected.indices[0]"
    tab.page.wait_for_function(f"{selected} === {row}")


def test_plot_table_and_keyboard_edit_one_model(rays):
    dots = rays.source("slowness.arrivals")
    rays.click_at("slowness", dots["x"][1], dots["y"][1])
    wait_for_selection(rays, "time.arrivals", 1)

    rays.drag("profile", (6.2, 15), (6.5, 10))
    expect(cell(rays, 1, "depth")).to_have_text("10")
    expect(cell(rays, 1, "vp")).to_have_text("6.5")
    rays.wait_for_source("profile.vs", "data.y[1] == 10")
    rays.click_at("profile", 6.0, 22)
    expect(cell(rays, 2, "depth")).to_have_text("22")

    type_in(rays, 0, "vp", "5.1")
    rays.wait_for_source("profile.vp", "data.x[0] == 5.1")
    type_in(rays, 0, "vp", "5100")
    expect(rays.text("error")).to_contain_text("m/s")
    expect(cell(rays, 0, "vp")).to_have_text("5.1")

    rays.page.get_by_role("button", name="Undo").click()
    expect(cell(rays, 0, "vp")).to_have_text("5.4")
    rays.page.get_by_title("Delete this row").nth(5).click()
    rays.wait_for_source("profile.vp", "data.y.length == 5")
    rays.click_at("profile", 6.0, 22)
    wait_for_selection(rays, "profile.vp", 2)
    rays.page.keyboard.press("Backspace")
    expect(cell(rays, 2, "depth")).to_have_text("35")

    # A second number typed into the same box counts, and Tab leaves the table.
    rays.set_number("Greatest distance", 250)
    expect(rays.text("answer")).to_contain_text("At 250 km")
    rays.page.keyboard.type("180")
    rays.page.keyboard.press("Enter")
    expect(rays.text("answer")).to_contain_text("At 180 km")
    (last := rays.page.locator(".tabulator-cell[tabindex]").last).click()
    expect(last.locator("input")).to_be_focused()
    rays.page.keyboard.press("Tab")
    expect(rays.page.locator(".tabulator-editing")).to_have_count(0)

    assert parse_model(rays.download("Model"), "model.csv").depth.tolist() == [0, 10, 35, 35]
    assert rays.download("Figure").startswith(b"\x89PNG")
    rays.upload("<b>bold.csv", "depth,vp\n0,5\n10,soon\n")
    expect(rays.text("error")).to_contain_text("<b>bold.csv, line 3")
