from playwright.sync_api import expect


def test_a_borehole_is_dragged_and_reaches_the_drawing(tab):
    tab.open("section")
    expect(tab.text("answer")).to_contain_text("The deepest of 2 layers")
    tab.press("Add a borehole")
    expect(tab.page.get_by_text("narrows the band from")).to_be_visible()
    hole = tab.source("section.boreholes")
    x, y = hole["x"][0], hole["y"][0]
    tab.drag("section", (x, y), (30, y - 5))
    expect(tab.text("notes")).to_contain_text("contradicts the picks")
    assert b"BOREHOLES" in tab.download("DXF")
