import pytest
from playwright.sync_api import expect


def test_dragging_the_envelope_moves_the_depths_and_the_amplitudes(tab):
    tab.open("envelope")
    expect(tab.text("answer")).to_contain_text("not bounds")
    answer, handles = tab.text("answer").inner_text(), tab.source("ranges.handles")
    amplitudes = tab.source("amplitudes.deepest")["y"]

    x, p = handles["x"][15], handles["y"][15]
    tab.drag("ranges", (x, p), (x + 30, p + 0.002))
    expect(tab.text("answer")).not_to_have_text(answer)
    moved = tab.wait_for_source("ranges.handles", f"data.y[15] == {p}")
    assert moved["x"][15] == pytest.approx(x + 30, abs=2)
    assert tab.source("amplitudes.deepest")["y"] != amplitudes
    expect(tab.page.get_by_role("combobox", name="Envelope")).to_have_text("Drawn by hand")
