import numpy as np
import pytest
from pytest import approx

from seiscore import Model, SeiscoreError
from seiscore.forward.signals import Wavelet
from seiscore.methods.seismograms import section_steps, synthetic_section
from seiscore.plots.seismograms import ray_shares

CRUST = Model.from_layers([0, 15, 32], [5.8, 6.6, 8.1])


def test_with_no_settings_the_farthest_trace_holds_the_deepest_head_wave():
    section = synthetic_section(CRUST)
    far = section.records.offset[-1]
    head = far / 8.1 + 2 * np.sqrt(1 / np.array([5.8, 6.6]) ** 2 - 1 / 8.1**2) @ [15, 17]
    assert section.detail(7, 3).ray.head_wave_time == approx(head)
    assert section.records.times[-1, 0] < head < section.records.times[-1, -1]


def test_a_trace_is_the_sum_of_its_rays():
    section = synthetic_section(CRUST, distance=[60, 120], frequency=1)
    trace = section.records.samples[1]
    assert section.detail(1).waveforms.sum(axis=0) == approx(trace, abs=1e-6 * np.abs(trace).max())


def test_one_interface_has_no_multiples_to_add():
    model = Model.from_layers([0, 10], [6, 8])
    preview, final = section_steps(model, distance=[40, 60], frequency=2, compare="multiples")
    assert (preview.status, final.status) == ("preview", "finished")
    assert final.to_dataframe()["correlation"].min() > 0.995


def test_rays_that_miss_the_window_leave_an_empty_plot():
    section = synthetic_section(CRUST, nearest=5, farthest=6, rays=[3], frequency=5, duration=1)
    assert ray_shares.figure(section.detail()).hint == "No ray arrives in this window."


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"wavelet": "gabor"}, "must be a Wavelet, 'ricker', 'impulse' or None"),
        ({"wavelet": "impulse"}, "a bare impulse has no period"),
        ({"wavelet": Wavelet.ricker(1), "frequency": 2}, "not both"),
        ({"instrument": 3}, "must be a PoleZero"),
        ({"distance": [0]}, "above zero"),
    ],
)
def test_a_mistake_is_named(settings, cause):
    with pytest.raises(SeiscoreError, match=cause):
        synthetic_section(CRUST, **settings)
