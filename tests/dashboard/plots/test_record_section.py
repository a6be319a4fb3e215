import numpy as np
import pytest

from dashboard.plots.record_section import RecordSection, Wiggles, thinned
from seiscore.units import Units


def drawn(section, part=0):
    lines = section._lines[part]
    shape = (len(lines.lines.data["stop"]), -1)
    return lines.points.data["x"].reshape(shape), lines.points.data["y"].reshape(shape)


def spikes(count=3, length=100):
    samples = np.zeros((count, length))
    samples[:, length // 2 + 1] = np.arange(1, count + 1)
    return Wiggles(samples, 0.01, np.zeros(count), np.arange(1.0, count + 1))


def test_thinning_keeps_every_peak_in_order():
    samples = np.random.default_rng(0).normal(size=(4, 1003))
    kept = thinned(samples, 100)
    assert kept.shape[1] <= 100
    assert (np.diff(kept) >= 0).all()
    np.testing.assert_array_equal(np.take_along_axis(samples, kept, 1).max(1), samples.max(1))


def test_traces_are_reduced_scaled_and_shown_in_the_users_units():
    section = RecordSection("")
    section.show(spikes(), units=Units("m", "ms"), reduction_velocity=10, normalise=False)
    x, y = drawn(section)
    np.testing.assert_allclose(x.max(axis=1), [1200, 2400, 3600])
    np.testing.assert_allclose(y[:, 51], [410, 310, 210])


def test_a_click_names_the_nearest_trace_and_the_unreduced_time():
    clicks = []
    section = RecordSection("", on_click=lambda *click: clicks.append(click))
    section.show(spikes(), spikes(), units=Units("m", "ms"), reduction_velocity=10)
    section.click(2100, 310)
    assert clicks == [(1, pytest.approx(0.51))]


def test_a_large_section_is_thinned_until_zoomed():
    section = RecordSection("")
    section.show(spikes(1000, 2000), units=Units())
    x, _ = drawn(section)
    assert x.size <= 160_000
    np.testing.assert_allclose(np.ptp(x, axis=1), 0.6, atol=1e-3)
    section.look_at((10, 20), (9, 11))
    x, y = drawn(section)
    assert len(x) < 20
    np.testing.assert_allclose(np.diff(y), 0.01, atol=1e-5)
