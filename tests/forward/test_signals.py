import numpy as np
import pytest

from seiscore.errors import InputError
from seiscore.forward import signals
from seiscore.forward.signals import PoleZero, Wavelet


def pulse(spectrum, interval=0.01, count=2**16, delay=20.0):
    omega = signals.angular_frequencies(count, interval)
    samples = np.fft.irfft(spectrum(omega) * np.exp(-1j * omega * delay)) / interval
    return interval * np.arange(count) - delay, samples


@pytest.mark.parametrize(("t_star", "peak", "width"), [(1, 0.568, 1.28), (5.2, 0.109, 6.65)])
def test_attenuation_has_unit_area_and_known_shape(t_star, peak, width):
    _, samples = pulse(lambda omega: signals.attenuation(omega, t_star))
    assert 0.01 * samples.sum() == pytest.approx(1)
    assert samples.max() == pytest.approx(peak, rel=0.005)
    assert 0.01 * (samples > samples.max() / 2).sum() == pytest.approx(width, rel=0.01)


def test_long_period_instrument_gain():
    gain = abs(signals.WWSSN_LONG.spectrum(2 * np.pi / np.array([1, 5, 15, 30, 100])))
    np.testing.assert_allclose(gain, [0.136, 0.612, 1, 0.750, 0.150], atol=1e-3)


def test_triangle_spectrum_is_a_triangle():
    time, samples = pulse(lambda omega: signals.triangle(omega, 1, 3))
    np.testing.assert_allclose(samples, np.interp(time, [0, 1, 4], [0, 0.5, 0]), atol=2e-3)


def test_ricker_is_exact_at_any_sampling():
    time, samples = pulse(Wavelet.ricker(5).spectrum, 0.003)
    square = (5 * np.pi * time) ** 2
    np.testing.assert_allclose(samples, (1 - 2 * square) * np.exp(-square), atol=1e-6)


@pytest.mark.parametrize(
    "build", [lambda: PoleZero((1 + 1j,)), lambda: Wavelet([0, 0], 1), lambda: Wavelet.ricker(0)]
)
def test_unusable_signals_are_refused(build):
    with pytest.raises(InputError):
        build()
