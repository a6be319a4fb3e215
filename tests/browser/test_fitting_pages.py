from playwright.sync_api import expect


def test_layers_follow_the_damping_and_a_clicked_parameter(tab):
    tab.open("layers")
    expect(tab.text("answer")).to_contain_text("The deepest interface lies at")
    tab.click_at("resolution_map", 0, 0)
    expect(tab.page.get_by_text("h1 trades off with")).to_be_visible()
    tab.page.get_by_role("slider", name="Damping").press("End")
    expect(tab.text("answer")).to_contain_text("Unresolved")
    tab.wait_for_source("resolution", "data.value[0][0] < 0.5")


def test_reflectors_from_an_upload(tab):
    tab.open("reflectors")
    expect(tab.text("answer")).to_contain_text("convex, concave, convex")
    rows = [f"{x},{(x * x + 24 * 24) ** 0.5 / 0.8:.2f}" for x in range(2, 42, 2)]
    tab.upload("line.csv", "\n".join(["offset_m,time_ms", *rows]))
    expect(tab.text("answer")).to_contain_text("A plane dipping")
    points = tab.wait_for_source("section_points", "data.z.length == 20")
    assert all(abs(depth - 12) < 0.1 for depth in points["z"])
