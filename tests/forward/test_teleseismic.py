from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seiscore import Model, read_model, travel_times
from seiscore.earth.mechanism import Mechanism
from seiscore.errors import InputError
from seiscore.examples import source as example
from seiscore.forward.signals import WWSSN_LONG, angular_frequencies, attenuation
from seiscore.forward.teleseismic.crust import Crust, PlaneWaves
from seiscore.forward.teleseismic.paths import Paths, trace_paths
from seiscore.forward.teleseismic.radiation import half_space_rays, orientation_terms
from seiscore.forward.teleseismic.rupture import Rupture
from seiscore.forward.teleseismic.subevent import Subevent
from seiscore.forward.teleseismic.synthetics import Radiator, Structure

INTERVAL, COUNT = 0.05, 8192
OMEGA = angular_frequencies(COUNT, INTERVAL)
HALF_SPACE = Crust.from_model(example.HALF_SPACE, 75)


def paths_at(distance, azimuth, is_sh):
    """With ray parameters that fall linearly with distance."""
    start, slope = (16.0, -0.110) if is_sh else (8.95, -0.071)
    values = (is_sh, distance, azimuth, 0.0, start + slope * (distance - 30), slope)
    return Paths(*(np.array([value]) for value in values))


def test_ray_table():
    mechanism = Mechanism(0, 60, 40)
    terms = [0.6871, 0.4830, 0.2783, 0.2132, 0.1294]
    assert orientation_terms(mechanism, 25) == pytest.approx(terms, abs=1e-4)
    p = np.array(list(half_space_rays(mechanism, 8, 25, 0.06, 6.1, 3.5).values())).T
    sh = np.array(list(half_space_rays(mechanism, 8, 25, 0.11, 6.1, 3.5, "SH").values())).T
    assert [*p[0], *sh[0]] == pytest.approx([0.2079, -0.6932, 0.5515, -0.0373, 0.2015], abs=1e-4)
    assert [*p[1], *sh[1]] == pytest.approx([0, 2.441, 3.455, 0, 4.219], abs=1e-3)


def test_vertical_dip_slip_at_the_surface_radiates_nothing():
    rays = half_space_rays(Mechanism(0, 90, 90), 0, 90, 0.06, 6.1, 3.5)
    amplitudes = [amplitude for amplitude, _ in rays.values()]
    assert amplitudes == pytest.approx([-0.6812, -0.5453, 1.2266], abs=1e-4)
    assert sum(amplitudes) == pytest.approx(0, abs=1e-12)


angles = st.floats(0, 360)


@given(angles, st.floats(0, 90), angles, st.floats(0, 40), angles, st.floats(30, 90), st.booleans())
def test_reciprocity_reproduces_the_ray_table(strike, dip, rake, depth, azimuth, distance, is_sh):
    paths, omega = paths_at(distance, azimuth, is_sh), OMEGA[:300:10]
    first = Subevent(strike, dip, rake, depth, 1, 2, 1e19)
    both = [first, replace(first, strike=azimuth, depth=5, time=7, north=20, east=-9)]
    found = Radiator(paths, Structure(HALF_SPACE, HALF_SPACE), omega).spectra(both)
    assert found == pytest.approx(example.half_space_spectra(both, paths, omega, (1, 4)), abs=1e-15)


@pytest.mark.parametrize("is_sh", [False, True])
def test_a_uniform_stack_is_a_half_space(is_sh):
    stack = Crust(np.array([0, 3.0, 11, 30]), *np.outer([6.1, 3.5, 2.7], np.ones(4)))
    one, many = (
        PlaneWaves(each, np.array([0.06]), np.array([is_sh]), OMEGA) for each in (HALF_SPACE, stack)
    )
    assert many.at_depth(8) == pytest.approx(one.at_depth(8), abs=1e-11)
    assert many.surface == pytest.approx(one.surface, abs=1e-11)


def test_a_layer_resonates_as_haskell_found_for_sh():
    p, crust = 0.11, Crust.from_model(example.RECEIVER_CRUST, 75)
    eta = np.sqrt(crust.vs**-2 - p**2)
    upper, lower = crust.density * crust.vs**2 * eta
    expected = 2 / np.hypot(
        np.cos(OMEGA * 37 * eta[0]), upper / lower * np.sin(OMEGA * 37 * eta[0])
    )
    assert np.abs(
        PlaneWaves(crust, np.array([p]), np.array([True]), OMEGA).surface[0]
    ) == pytest.approx(expected)


def test_an_ocean_echoes_at_its_two_way_time_and_keeps_the_energy():
    crust = Crust.from_model(example.HALF_SPACE, 75, water=3)
    waves = PlaneWaves(crust, np.array([0.0]), np.array([False]), OMEGA)
    floor = (2.7 * 6.1 - 1.03 * 1.5) / (2.7 * 6.1 + 1.03 * 1.5)
    trip = np.exp(-4j * OMEGA)
    assert np.abs(waves.amplitude[0, 0, 2]) == pytest.approx(1)
    assert waves.amplitude[0, 0, 2] == pytest.approx(-(floor + trip) / (1 + floor * trip))


@pytest.mark.parametrize(("t_star", "peak", "width"), [(1, 0.568, 1.28), (5.2, 0.109, 6.65)])
def test_attenuation_pulse(t_star, peak, width):
    pulse = np.fft.irfft(attenuation(OMEGA, t_star)) / INTERVAL
    assert pulse.sum() * INTERVAL == pytest.approx(1)
    assert pulse.max() == pytest.approx(peak, abs=1e-3)
    assert np.sum(pulse > pulse.max() / 2) * INTERVAL == pytest.approx(width, abs=INTERVAL)


def test_long_period_gain():
    gain = np.abs(WWSSN_LONG.spectrum(2 * np.pi / np.array([1, 5, 15, 30, 100])))
    assert gain == pytest.approx([0.136, 0.612, 1, 0.750, 0.150], abs=1e-3)


def test_main_shock_at_weston_in_size_and_under_each_crust():
    def trace(source, receiver, response):
        structure = Structure(
            *(Crust.from_model(each, 75) for each in (source, receiver)), (1.3, 5.2)
        )
        radiator = Radiator(
            paths_at(36, 62, False), structure, OMEGA, response * np.exp(-10j * OMEGA)
        )
        return np.fft.irfft(radiator.spectra(example.BORREGO_SUBEVENTS[:1])[0])[:1000] / INTERVAL

    half, hamilton, receiver = example.HALF_SPACE, example.HAMILTON_CRUST, example.RECEIVER_CRUST
    ground = trace(half, half, 1)
    assert ground.max() == pytest.approx(10.7e-6, rel=0.01)
    assert ground.argmax() * INTERVAL - 10 == pytest.approx(5.9, abs=0.1)
    plain = trace(half, half, WWSSN_LONG.spectrum(OMEGA))
    for *crusts, expected in (
        (hamilton, half, 0.983),
        (half, receiver, 0.989),
        (hamilton, receiver, 0.967),
    ):
        other = trace(*crusts, WWSSN_LONG.spectrum(OMEGA))
        best = (
            np.correlate(plain, other, "same").max() / np.linalg.norm(plain) / np.linalg.norm(other)
        )
        assert best == pytest.approx(expected, abs=0.002)


def test_times_and_spreading_in_ak135():
    paths = trace_paths(read_model("ak135"), 0, [40, 60, 80] * 2, 0, [False] * 3 + [True] * 3)
    assert paths.time == pytest.approx([456.4, 608.3, 731.2, 822.9, 1101.9, 1336.3], abs=0.1)
    speed = np.where(paths.is_sh, 3.46, 5.8)
    expected = [0.408, 0.321, 0.264, 0.388, 0.331, 0.285]
    assert paths.spreading(speed, 2.72, speed, 2.72) == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("depth", [30, 150, 580])
@pytest.mark.parametrize(("phases", "is_sh"), [(["P", "pP"], False), (["S", "sS"], True)])
def test_depth_phases_arrive_as_in_the_sphere(depth, phases, is_sh):
    model = read_model("ak135")
    direct, echo = (travel_times(model, 60, name, depth, spherical=True).time[0] for name in phases)
    structure = Structure(Crust.from_model(model, depth + 40), HALF_SPACE)
    radiator = Radiator(trace_paths(model, depth, [60], 0, is_sh), structure, OMEGA[:2])
    assert 2 * radiator.waves.descent(depth)[0] == pytest.approx(echo - direct, rel=0.02)


def test_slip_and_stress_drop_of_the_thesis():
    rupture = Rupture(8, 2.8)
    assert rupture.mean_slip(1.12e19, 3.4e10) == pytest.approx(1.638, abs=1e-3)
    assert rupture.stress_drop(1.12e19) == pytest.approx(95.7e5, rel=1e-3)


@pytest.mark.parametrize(("angle", "length"), [(0, 2.86), (60, 4.84), (90, 5.14)])
def test_pulse_of_a_circular_rupture(angle, length):
    times, (rate,) = Rupture(8, 2.8).pulses(np.sin(np.radians([angle])) / 3.5, np.zeros(1))
    assert times[-1] + times[0] == pytest.approx(length, abs=0.01)
    assert times @ rate / rate.sum() == pytest.approx(1.683, abs=2e-3)
    if angle == 0:
        x = 2.8 * times / 8
        assert rate[:-1] == pytest.approx((3 * 2.8 / 8 * x * np.sqrt(1 - x**2))[:-1], abs=2e-3)


def test_pulse_of_an_ellipse_is_that_of_its_elements():
    x, y = np.meshgrid(np.linspace(-4, 20, 1200), np.linspace(-4, 4, 400))
    slip = np.sqrt(np.maximum(1 - ((x - 8) / 12) ** 2 - (y / 4) ** 2, 0))
    heard = np.hypot(x, y) / 2.8 - 0.1 * x + 0.05 * y
    times, (rate,) = Rupture(4, 2.8, 3).pulses(np.array([0.1]), np.array([-0.05]))
    shares = np.histogram(heard, len(times), (0, times[0] + times[-1]), weights=slip)[0]
    assert np.cumsum(rate) / rate.sum() == pytest.approx(np.cumsum(shares) / slip.sum(), abs=5e-3)


def test_a_crust_needs_shear_velocity_and_density():
    with pytest.raises(InputError, match="needs vs and density"):
        Crust.from_model(Model([0], [6]), 75)
