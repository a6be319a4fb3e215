from playwright.sync_api import expect


def test_traces_are_taken_apart_and_then_inverted(tab):
    tab.open("seismograms").choose("Model", "One interface")
    expect(tab.text("answer")).to_contain_text("Ray 2, reflected 10 km down")
    tab.click_at("section", 60, 2)
    expect(tab.text("answer")).to_contain_text("reaches 60 km after 10.541 s")
    tab.press("Invert these traces")
    expect(tab.text("answer")).to_contain_text("8 km/s is reached at 10.0")
    assert max(tab.source("misfits.misfits")["top"]) < 0.01
