import numpy as np
import pytest
from pytest import approx

from seiscore.observations import Seismograms
from seiscore.plots.records import SectionAxes, extremes
from seiscore.units import Units


@pytest.fixture(scope="module")
def spikes():
    """100 traces 10 m apart, each with one sample that arrives at 2 km/s."""
    offset, samples = np.arange(1, 101) / 100, np.zeros((100, 20_000))
    samples[np.arange(100), np.round(offset / 2 / 1e-4).astype(int)] = 1 / offset
    return Seismograms(samples, 1e-4, np.zeros(100), offset, units=Units("m", "ms"))


def test_thinning_keeps_every_spike_at_its_reduced_time(spikes):
    layer = SectionAxes(spikes, reduction_velocity=2).wiggles()
    x, y = (layer.columns[axis].reshape(100, -1)[:, :-1] for axis in "xy")
    assert x.size <= 160_000
    assert x.max(axis=1) == approx(np.arange(1, 101) * 10 + 6)
    assert y[np.arange(100), x.argmax(axis=1)] == approx(0, abs=1e-6)


def test_a_close_view_has_every_sample(spikes):
    layer = SectionAxes(spikes).wiggles(view=((495, 505), (240, 260)))
    assert np.diff(layer.columns["y"][:-1]) == approx(0.1)
    assert np.nanmax(layer.columns["x"]) == approx(506)


def test_a_point_of_the_plot_gives_its_trace_and_unreduced_time(spikes):
    assert SectionAxes(spikes, reduction_velocity=2).nearest(503, 10) == approx((49, 0.26))


def test_no_traces_thin_to_none():
    assert extremes(np.zeros((0, 900)), 300).size == 0
