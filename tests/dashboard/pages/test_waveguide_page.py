from dashboard.pages.waveguide import WaveguidePage
from seiscore.examples.ray_data import times_only


def test_shuffles_and_twins_follow_the_settings():
    page = WaveguidePage()
    _ = page.sidebar, page.main
    page.shuffle()
    assert "times are unchanged" in page.messages.notes.object
    page.twin = 5.0
    assert page.shuffles == 0 and "result.twin(5.0, 0)" in page.script()

    before = page.result.breaks[0].thickness[0]
    page.min_velocity = 4.9
    assert page.result.breaks[0].thickness[0] > before
    assert page.live["rays"].figure.title == "Rays: twin at 5 km/s"
    page.twin = 9.0
    assert page.other is None and "must be slower" in page.messages.notes.object


def test_an_unbroken_curve_says_so_until_a_break_is_named():
    page = WaveguidePage(picks=times_only().picks)
    _ = page.sidebar, page.main
    assert "no break" in page.sentence() and page.result.tables()["Breaks"].empty
    page.breaks = (52.0,)
    assert "between 50 km and 55 km" in page.sentence()
