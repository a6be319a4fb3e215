import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seiscore.errors import InputError
from seiscore.methods.curves.herglotz import herglotz
from seiscore.methods.curves.polyline import fit_concave
from seiscore.methods.curves.spline import fit_spline
from tests.methods.reference import OFFSETS, gradient_times, least_times


def test_spline_gives_reference_misfit_and_slopes():
    times = [2.53, 4.91, 7.37, 9.58, 11.84, 13.82, 15.84, 17.59, 19.38, 20.91]
    spline = fit_spline(OFFSETS, times)
    assert spline.rms == pytest.approx(0.0283, abs=1e-4)
    slopes = spline.ray_parameter([20, 50, 80])
    np.testing.assert_allclose(slopes, [0.2418, 0.2119, 0.1782], atol=1e-4)


def test_spline_fits_a_reflection_as_a_reverse_branch():
    x = np.linspace(30, 120, 19)
    spline = fit_spline(x, np.hypot(x, 60) / 6, reverse=True)
    np.testing.assert_allclose(
        spline.ray_parameter(x[2:-2]), (x / np.hypot(x, 60) / 6)[2:-2], rtol=0.005
    )


@given(st.integers(0, 10_000))
def test_spline_is_concave_whatever_the_picks(seed):
    random = np.random.default_rng(seed)
    spline = fit_spline(random.uniform(1, 100, 30), random.uniform(0, 20, 30))
    slopes = spline.ray_parameter(np.linspace(*spline.span, 300))
    assert np.all(np.diff(slopes) <= 1e-9)
    assert slopes[-1] >= -1e-9


@pytest.mark.parametrize(("cells", "depth"), [(10, 22.448), (50, 22.495), (200, 22.499)])
def test_herglotz_converges_on_a_gradient(cells, depth):
    p = np.linspace(0.25, 0.16, cells + 1)
    distance = 2 * np.sqrt(1 - (4 * p) ** 2) / (0.1 * p)
    assert herglotz(p, distance)[-1] == pytest.approx(depth, abs=0.001)


def test_herglotz_refuses_rising_ray_parameters():
    with pytest.raises(InputError, match="fall"):
        herglotz([0.2, 0.25], [0, 10])


@given(st.integers(0, 10_000))
def test_the_layers_of_a_polyline_give_it_back(seed):
    time = gradient_times(OFFSETS) + np.random.default_rng(seed).normal(0, 0.2, 10)
    curve = fit_concave(OFFSETS, time, np.ones(10), slopes=(0.05, 1.0))
    slowness, thickness = curve.layers()
    depth = np.repeat(np.append(0, np.cumsum(thickness)), 2)[1:]
    traced = least_times(depth, np.repeat(1 / slowness, 2)[:-1], OFFSETS)
    np.testing.assert_allclose(traced, curve.time_at(OFFSETS), atol=1e-5)
