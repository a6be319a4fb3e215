from playwright.sync_api import expect


def test_a_dragged_borehole_reaches_the_drawing_and_a_crust_gets_its_own_plots(tab):
    tab.open("section")
    expect(tab.text("answer")).to_contain_text("The deepest of 2 layers")
    tab.press("Add a borehole")
    tab.page.locator(".tabulator-cell[tabulator-field=depth]").click()
    tab.page.keyboard.type("9.5\n")
    expect(tab.page.get_by_text("narrows the band from")).to_be_visible()
    hole = tab.source("section.boreholes")
    x, y = hole["x"][0], hole["y"][0]
    tab.drag("section", (x, y), (30, y - 5))
    expect(tab.text("notes")).to_contain_text("contradicts the picks")
    assert b"BOREHOLES" in tab.download("DXF")

    tab.choose("Picks An example", "Crust on land")
    expect(tab.text("answer")).to_contain_text("the Moho is")
    expect(tab.page.locator(".tabulator-cell", has_text="PmP")).to_have_count(3)
