import numpy as np
import pytest
from playwright.sync_api import expect

from seiscore.io import parse_model


@pytest.fixture
def rays(tab):
    tab.open("rays").wait_for_source("arrivals", "data.distance.length > 0")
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


def test_plot_and_table_edit_one_model(rays):
    rays.drag("profile", (6.2, 15), (6.5, 10))
    expect(cell(rays, 1, "depth")).to_have_text("10")
    expect(cell(rays, 1, "vp")).to_have_text("6.5")
    rays.wait_for_source("vs_nodes", "data.depth[1] == 10")

    rays.click_at("profile", 6.0, 22)
    expect(cell(rays, 2, "depth")).to_have_text("22")

    type_in(rays, 0, "vp", "5.1")
    rays.wait_for_source("vp_nodes", "data.velocity[0] == 5.1")
    type_in(rays, 0, "vp", "5100")
    expect(rays.text("error")).to_contain_text("m/s")
    expect(cell(rays, 0, "vp")).to_have_text("5.1")

    rays.page.get_by_role("button", name="Undo").click()
    expect(cell(rays, 0, "vp")).to_have_text("5.4")
    rays.page.get_by_title("Delete this row").nth(5).click()
    rays.wait_for_source("vp_nodes", "data.depth.length == 5")
    rays.click_at("profile", 6.0, 22)
    wait_for_selection(rays, "vp_nodes", 2)
    rays.page.keyboard.press("Backspace")
    rays.wait_for_source("vp_nodes", "data.depth.length == 4")
    assert parse_model(rays.download("Model"), "model.csv").depth.tolist() == [0, 10, 35, 35]


def test_sliders_selection_and_the_saved_figure(rays):
    rays.page.get_by_role("slider", name="Reduction velocity").press("End")
    before = rays.wait_for_source(
        "arrivals", "data.reduced[0] > data.time[0] - data.distance[0] / 9"
    )
    np.testing.assert_allclose(
        before["reduced"],
        np.subtract(before["time"], np.divide(before["distance"], 12.5)),
        atol=1e-9,
    )
    rays.page.get_by_role("slider", name="Source depth").press("PageUp")
    after = rays.wait_for_source("arrivals", f"data.time[0] != {before['time'][0]}")

    row = after["phase"].index("PmP")
    rays.click_at("slowness", after["distance"][row], after["p"][row])
    wait_for_selection(rays, "arrivals", row)
    figure = rays.download("Figure")
    assert figure.startswith(b"\x89PNG")
    assert len(figure) > 30_000

    rays.choose("Start from", "Whole earth")
    expect(rays.text("answer")).to_contain_text("Shadow zone")
    assert rays.pixel("sphere", 0, 6371)[1] < rays.pixel("sphere", 0, 0)[1]


def test_a_bad_file_is_named_as_text_and_the_picks_stay(rays):
    rays.page.get_by_role("button", name="Paste").click()
    rays.page.get_by_label("Pasted picks").fill("offset_m,time_ms\n5,12\n10,22\n20,31\n")
    rays.page.get_by_role("button", name="Use these picks").click()
    expect(rays.text("answer")).to_contain_text("3 picks")

    rays.upload("<b>bold.csv", "offset_m,time_ms\n5,12\n10,soon\n")
    expect(rays.text("error")).to_contain_text("<b>bold.csv, line 3")
    assert rays.source("picks")["distance"] == pytest.approx([5, 10, 20])


def test_by_keyboard_a_second_number_counts_and_tab_leaves_the_table(rays):
    keyboard = rays.page.keyboard
    rays.set_number("Greatest distance", 250)
    expect(rays.text("answer")).to_contain_text("At 250 km")
    keyboard.type("180")
    keyboard.press("Enter")
    expect(rays.text("answer")).to_contain_text("At 180 km")

    editable = rays.page.locator(".tabulator-cell[tabindex]")
    for end, key in ((editable.last, "Tab"), (editable.first, "Shift+Tab")):
        end.click()
        expect(end.locator("input")).to_be_focused()
        keyboard.press(key)
        expect(rays.page.locator(".tabulator-editing")).to_have_count(0)

    rays.upload("nothing.csv", "")
    expect(rays.text("error")).to_contain_text("nothing.csv: the file is empty")
