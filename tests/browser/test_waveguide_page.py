from playwright.sync_api import expect


def test_shuffling_redraws_the_model_and_leaves_the_times(tab):
    tab.open("waveguide")
    expect(tab.text("answer")).to_contain_text("needs a waveguide")
    assert tab.source("shadows") == {"start": [48], "end": [74]}

    tab.page.locator("button", has_text="Shuffle").click()
    expect(tab.text("notes")).to_contain_text("times are unchanged")
    assert tab.source("other_data")["velocity"] not in ([], tab.source("fit_data")["velocity"])

    tab.page.get_by_role("tab", name="Misfit map").click()
    assert min(tab.wait_for_source("misfit_cells", "data.misfit.length > 0")["misfit"]) < 0.005
