from playwright.sync_api import expect


def test_a_click_a_drag_and_the_keys_correct_picks(tab):
    tab.open("pick")
    tab.wait_for_source("gather.pick", "data.x.length > 20")
    tab.click_at("gather", 8, 30)
    expect(tab.text("answer")).to_contain_text("1 by hand")
    tab.drag("gather", (63, 47), (93, 56))
    expect(tab.text("answer")).to_contain_text("9 by hand")
    tab.page.keyboard.press("z")
    expect(tab.text("answer")).to_contain_text("1 by hand")
    tab.page.keyboard.press("ArrowRight")
    expect(tab.page.get_by_role("combobox", name="Shot")).to_contain_text("22 m")
