from playwright.sync_api import expect


def test_the_table_is_final_and_both_solvers_follow_a_dragged_event(tab):
    tab.open("joint")
    expect(tab.page.get_by_text("Finished.")).to_be_visible()
    expect(tab.page.get_by_role("cell", name="0.0015", exact=True)).to_be_visible()
    tab.drag("section", (4.5, 9.0), (6.0, 4.0))
    for solver in ("LM", "CG"):
        tab.wait_for_source(f"section.{solver}", "data.y[3] < 6 && Math.abs(data.x[3] - 6) < 0.5")
