from playwright.sync_api import expect


def test_shuffling_redraws_the_model_and_leaves_the_times(tab):
    tab.open("waveguide")
    expect(tab.text("answer")).to_contain_text("needs a waveguide")
    tab.page.locator("button", has_text="Shuffle").click()
    expect(tab.text("notes")).to_contain_text("times are unchanged")
    tab.wait_for_source("envelope.other", "data.x.length > 0")
