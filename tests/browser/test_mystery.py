from playwright.sync_api import expect


def test_a_class_from_its_code_to_the_scores(new_tab):
    host, student = new_tab().open("mystery"), new_tab().open("mystery")
    host.choose("Play", "Run a class")
    host.press("Open a class")
    expect(host.text("code")).to_be_visible()
    student.choose("Play", "Join a class")
    student.page.get_by_label("Class code").fill(host.text("code").inner_text())
    student.page.get_by_role("textbox", name="Your name").fill("<b>Ada</b>")
    student.press("Join")
    student.press("Buy receiver")
    student.wait_for_source("time.picks", "data.x.length == 7")
    student.press("Submit")
    expect(host.text("answer")).to_contain_text("1 joined, 1 submitted")
    assert student.page.evaluate("Bokeh.documents[0].get_model_by_name('claims.truth')") is None

    host.press("Reveal")
    expect(student.text("answer")).to_contain_text("You score 0 of 100")
    expect(host.page.locator(".tabulator-cell", has_text="<b>Ada</b>")).to_be_visible()
    assert b"<b>Ada</b>" in host.download("Picks or scores")
