import numpy as np
import pytest
from scipy.signal import hilbert

from seiscore.forward.disc_rays import disc_ray_section
from seiscore.forward.signals import Wavelet
from tests.methods.envelope.cases import TRIPLICATION, gradient_rays


def test_a_steady_gradient_gives_the_geometric_pulse():
    p = np.linspace(0.25, 0.13, 1201)
    x, tau = gradient_rays(p, (0, 40), (4, 8))
    assert (x[500], tau[500]) == pytest.approx((60, 1.86294), abs=1e-5)
    section = disc_ray_section(
        p,
        x,
        np.array([60.0]),
        Wavelet.ricker(5),
        interval=0.002,
        duration=2,
        taper=0.01,
        span=(0.13, 0.245),
    )
    trace, time = section.samples[0], section.times[0]
    assert trace.max() == pytest.approx(0.013333, rel=0.002)
    assert time[trace.argmax()] == pytest.approx(13.86294, abs=0.002)
    square = (np.pi * 5 * (time - 13.86294)) ** 2
    assert trace == pytest.approx(0.013333 * (1 - 2 * square) * np.exp(-square), abs=4e-4)


def test_a_reverse_branch_is_shifted_a_quarter_cycle_and_a_cusp_stays_finite():
    p = np.linspace(0.2, 0.135, 2601)
    x = gradient_rays(p, *TRIPLICATION)[0]
    offsets = np.array([40.0, 66.136])
    section = disc_ray_section(
        p, x, offsets, Wavelet.ricker(100), interval=5e-4, duration=1, taper=0.003
    )
    analytic = hilbert(section.samples[0])
    forward, reverse = (analytic[np.abs(section.times[0] - t).argmin()] for t in (7.8404, 8.1349))
    assert np.angle(forward) == pytest.approx(0, abs=0.25)
    assert abs(np.angle(reverse)) == pytest.approx(np.pi / 2, abs=0.25)
    assert 0.005 < np.abs(section.samples[1]).max() < 0.1
