from playwright.sync_api import expect


def test_layers_follow_the_damping_and_a_clicked_unknown(tab):
    tab.open("layers")
    expect(tab.text("answer")).to_contain_text("The deepest interface lies at")
    tab.click_at("resolution", 1, 1)
    expect(tab.page.get_by_text("h1 trades off with")).to_be_visible()
    tab.page.get_by_role("slider", name="Damping").press("End")
    expect(tab.text("answer")).to_contain_text("Unresolved")
