from playwright.sync_api import expect


def test_picks_in_a_box_are_given_to_another_layer(tab):
    tab.open("refractors")
    expect(tab.page.get_by_text("Finished.")).to_be_visible()
    tab.drag("time", (0, 73), (20, 66))
    expect(tab.page.get_by_text("selected, 0 assigned")).to_be_visible()
    assign = tab.page.get_by_role("button", name="Assign").element_handle()
    tab.page.get_by_role("combobox", name="The selected picks arrive by").click()
    # At once, so that the click reaches the server while the choice still waits there.
    tab.page.locator("li.MuiMenuItem-root", has_text="Layer 2").evaluate(
        "(choice, assign) => { choice.click(); setTimeout(() => assign.click()) }",
        assign,
    )
    expect(tab.page.get_by_text("outside the picks' errors")).to_be_visible()
