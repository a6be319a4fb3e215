from playwright.sync_api import expect


def test_a_click_takes_a_trace_apart_and_the_section_follows_the_model(tab):
    tab.open("seismograms")
    expect(tab.text("answer")).to_contain_text("every multiple")
    tab.choose("Start from", "One interface")
    expect(tab.text("answer")).to_contain_text("Ray 2, reflected 10 km down")
    tab.click_at("section", 60, 2)
    expect(tab.text("answer")).to_contain_text("reaches 60 km after 10.541 s")
    assert min(tab.source("contour_cagniard")["x"]) == 1 / 8
    tab.drag("profile", (8, 10), (7, 10))
    tab.wait_for_source("contour_cagniard", "Math.min(...data.x) > 0.135")


def test_the_inversion_opens_inside_the_envelope_and_runs_again_on_a_change(tab):
    tab.open("waveforms")
    expect(tab.text("answer")).to_contain_text("8.1 km/s is reached at 15.3")
    assert len(tab.source("envelope_data")["depth"]) > 100
    tab.page.get_by_text("Start from Bounds").click()
    tab.wait_for_source("envelope_data", "!data.depth.some(isFinite)")
    expect(tab.text("answer")).to_contain_text("8.1 km/s is reached at 15.3")
    tab.page.get_by_text("Start from Bounds").click()
    expect(tab.text("notes")).to_contain_text("Travel times alone put")
    assert max(tab.source("trace_fits")["misfit"]) < 0.01
