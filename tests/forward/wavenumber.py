"""Primary reflections as a plain wavenumber integral in NumPy, to check and time rays against."""

import numpy as np
from scipy.special import j0, j1, jn_zeros


def primaries(
    layers, ranges, frequency, starts, count, interval, period=5.6, highest=3.4, wrap=1e-3
):
    """∫ (k/ν₁) J₀(kr) Σ Rₙ T exp(−2Σνh) dk for a Ricker wavelet, at complex frequency.

    The transform lasts `period` s and reaches `highest` times the wavelet's frequency. What
    arrives one `period` too late comes round `wrap` times as strong.
    """
    size = round(period / interval)
    damping, end = -np.log(wrap) / (size * interval), starts.max() + count * interval
    omega = 2 * np.pi * np.fft.rfftfreq(size, interval) - 1j * damping
    radius = 1.05 * (ranges.max() + layers.velocity.max() * end) / 2
    top = 1.05 * 2 * np.pi * highest * frequency / layers.velocity[0] + 4
    zeros = jn_zeros(0, int(top * radius / np.pi))
    wavenumbers = zeros / radius
    bessel = j0(np.outer(ranges, wavenumbers)) * 2 / (radius * j1(zeros)) ** 2
    spectra = np.zeros((len(ranges), len(omega)), dtype=complex)
    for index in np.flatnonzero(omega.real <= 2 * np.pi * highest * frequency):
        k = wavenumbers[wavenumbers < omega[index].real / layers.velocity[0] + 4]
        nu = np.sqrt(k**2 - (omega[index] / layers.velocity[:, None]) ** 2)
        admittance = nu / layers.density[:, None]
        reflection = (admittance[:-1] - admittance[1:]) / (admittance[:-1] + admittance[1:])
        through = np.cumprod(np.vstack([np.ones(len(k)), 1 - reflection[:-1] ** 2]), axis=0)
        delay = np.exp(-2 * np.cumsum(nu[:-1] * layers.thickness[:, None], axis=0))
        spectra[:, index] = bessel[:, : len(k)] @ ((reflection * through * delay).sum(0) / nu[0])
    ratio = omega / (2 * np.pi * frequency)
    ricker = 2 * ratio**2 * np.exp(-(ratio**2)) / (np.sqrt(np.pi) * frequency)
    damped = np.fft.irfft(spectra * ricker * np.exp(1j * np.outer(starts, omega)), size)[:, :count]
    return damped * np.exp(damping * interval * np.arange(count)) / interval
