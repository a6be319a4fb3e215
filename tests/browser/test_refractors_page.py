from playwright.sync_api import expect


def test_picks_in_a_box_are_given_to_another_layer(tab):
    tab.open("refractors")
    expect(tab.page.get_by_text("Finished.")).to_be_visible()
    expect(tab.text("notes")).to_contain_text("suggest 3 layers")
    tab.drag("time", (1, 76), (20, 66))
    expect(tab.page.get_by_text("selected, 0 overruled")).to_be_visible()
    tab.choose("Selection arrives by", "Layer 2")
    tab.page.get_by_role("button", name="Assign").click()
    tab.wait_for_source("picks", "data.label[192] == '2'")
    expect(tab.text("notes")).to_contain_text("outside the picks' errors")
