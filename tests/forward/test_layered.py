"""The layered tracer against closed forms, finite differences and the eikonal solver."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import seiscore
from seiscore.earth.layered import LayeredSection
from seiscore.errors import InputError
from seiscore.forward.layered import Survey, ray_code, trace

X = np.linspace(0, 200, 81)


def section(z, top, bottom=None, x=X):
    rows = (np.array([row + 0 * x for row in part]) for part in (z, top, bottom or top))
    return LayeredSection(x, *rows)


def survey(shot, receivers, ray="first", shot_z=0.0, receiver_z=0.0):
    zero = np.zeros(len(receivers))
    ends = np.c_[zero + shot, zero + shot_z], np.c_[receivers, zero + receiver_z]
    return Survey(*ends, ray_code(ray))


def irregular(seed):
    phase = np.random.default_rng(seed).uniform(0, 6, 5)
    wave = [np.sin(X / length + p) for length, p in zip((31, 17, 23, 40, 29), phase, strict=True)]
    z = [0.0, 5 + 2 * wave[0], 16 + 3 * wave[1] + wave[2], 45.0]
    return section(z, [2 + 0.2 * wave[3], 4 + 0.3 * wave[4], 7.0], [3.0, 4.8, 7.6])


@pytest.mark.parametrize("scale", [1e-4, 1.0])
def test_flat_layers_give_the_closed_forms_at_any_scale(scale):
    earth = section(scale * np.array([0, 11.3, 40]), [4.0, 6.5], x=X * scale)
    offset = np.linspace(20, 170, 23)
    head = offset / 6.5 + 2 * 11.3 * np.sqrt(1 / 4**2 - 1 / 6.5**2)
    expected = {"1.1": offset / 4, "1.2": np.hypot(offset, 22.6) / 4, "1.3": head, "2.1": head}
    for ray, times in (expected | {"first": np.minimum(head, offset / 4)}).items():
        found = trace(earth, survey(13.7 * scale, (13.7 + offset) * scale, ray)).times
        np.testing.assert_allclose(found / scale, times, atol=2e-3, err_msg=ray)


def test_rays_dive_in_a_gradient_from_a_buried_source():
    offset = np.linspace(1, 150, 20)
    found = trace(section([0, 60], [3.0], [9.0]), survey(190, 190 - offset, shot_z=7.0)).times
    exact = np.arccosh(1 + 0.1**2 * (offset**2 + 49) / (2 * 3 * 3.7)) / 0.1
    np.testing.assert_allclose(found, exact, rtol=5e-4)


def test_a_dipping_reflector_mirrors_the_source_even_at_zero_offset():
    dip, receivers = np.arctan(0.15), np.linspace(60, 140, 17)
    earth = section([0, 5 + 0.15 * X, 60], [5.0, 7.0])
    normal = 2 * 20 * np.cos(dip)
    image = np.hypot(receivers - 100 + normal * np.sin(dip), normal * np.cos(dip)) / 5
    np.testing.assert_allclose(trace(earth, survey(100, receivers, "1.2")).times, image, atol=1e-3)


def test_an_instrument_on_the_sea_floor_and_a_layer_that_has_pinched_out():
    earth = section([0, 3, 3, 30], [1.5, 2.0, 6.0])
    offset = np.linspace(5, 80, 9)
    for ray, exact in {
        "1.1": np.hypot(offset, 2.99) / 1.5,
        "3.1": offset / 6 + 2.99 * np.sqrt(1 / 1.5**2 - 1 / 36),
    }.items():
        found = trace(earth, survey(50.9, 50.9 + offset, ray, 3.0, 0.01)).times
        np.testing.assert_allclose(found, exact, atol=2e-3)


def test_first_arrivals_agree_with_the_eikonal_solver():
    earth, step = irregular(1), 0.125
    grid = earth.velocity(np.arange(0, 200.01, step)[:, None], np.arange(0, 45, step))
    receivers = np.arange(30, 200, 5.0)
    field = seiscore.eikonal(grid, step, (20.0, 0.0))[(receivers / step).astype(int), 0]
    np.testing.assert_allclose(trace(earth, survey(20, receivers)).times, field, rtol=6e-3)


@pytest.mark.parametrize("ray", ["first", "2.1", "2.2", "2.3"])
def test_the_jacobian_matches_finite_differences(ray):
    receivers = np.linspace(25, 70, 13) if ray == "2.2" else np.linspace(70, 190, 13)
    earth, rays = irregular(2), survey(21.0, receivers, ray, shot_z=1.0)
    change = 0.01 * np.sin(X / 20 + np.arange(10)[:, None])
    change[0] = 0
    times = [
        trace(LayeredSection(X, *np.split(earth.values + k * change, [4, 7])), rays).times
        for k in (1, -1)
    ]
    predicted = trace(earth, rays).jacobian @ change.ravel()
    error = np.abs(predicted - (times[0] - times[1]) / 2)
    assert np.median(error) < 0.02 * np.abs(predicted).mean()


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.integers(0, 999), st.floats(0, 200), st.floats(0, 200))
def test_times_are_reciprocal_and_no_ray_beats_the_first_arrival(seed, a, b):
    earth = irregular(seed)
    first = trace(earth, survey(a, [b])).times[0]
    for ray in ("1.1", "2.1", "3.1", "1.2", "2.2", "2.3"):
        there, back = (trace(earth, survey(p, [q], ray)).times[0] for p, q in ((a, b), (b, a)))
        # The mesh may choose either of two branches of a reflection that arrive almost together.
        assert there == pytest.approx(back, rel=5e-3 if ray[-1] == "2" else 1e-3, abs=1e-6)
        assert there > first * (1 - 5e-3) - 1e-6


def test_a_ray_that_cannot_exist_has_no_time():
    earth = section([0, 10, 40], [4.0, 6.5])
    for rays in (survey(5, [50], "2.3"), survey(5, [50], "3.1"), survey(5, [50], "1.2", 20.0)):
        assert np.isnan(trace(earth, rays).times).all()


def test_bad_input_is_named():
    with pytest.raises(InputError, match="not a ray"):
        ray_code("2.4")
    with pytest.raises(InputError, match="may not cross"):
        section([0, 10, 5], [4.0, 6.5])
    with pytest.raises(InputError, match="must lie between"):
        trace(section([0, 10], [4.0]), survey(5, [250]))
