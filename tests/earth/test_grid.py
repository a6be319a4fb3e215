import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import RegularGridInterpolator

from seiscore.earth.grid import Grid
from seiscore.errors import InputError


@given(st.lists(st.integers(2, 5), min_size=2, max_size=3), st.integers(0, 99))
def test_interpolation_and_weights_agree_with_scipy(shape, seed):
    random = np.random.default_rng(seed)
    grid = Grid(shape, random.uniform(0.1, 3, len(shape)), random.normal(size=len(shape)))
    values = random.normal(size=shape)
    points = random.uniform(np.array(grid.origin) - 1, grid.end + 1, (20, grid.ndim))
    oracle = RegularGridInterpolator(grid.axes, values, bounds_error=False, fill_value=None)
    expected = oracle(np.clip(points, grid.origin, grid.end))
    assert grid.interpolate(values, points) == pytest.approx(expected)
    assert grid.weights(points) @ values.ravel() == pytest.approx(expected)
    amounts = random.random(20)
    sums = grid.weights(points, amounts, np.array([0, 7, 7, 20])) @ values.ravel()
    assert sums == pytest.approx([amounts[:7] @ expected[:7], 0, amounts[7:] @ expected[7:]])


def test_covering_adds_a_node_only_when_one_is_needed():
    assert Grid.covering((0, -1), (0.3, 1.01), 0.1).shape == (4, 22)


@pytest.mark.parametrize(
    ("shape", "spacing"), [((5,), 1), ((5, 1), 1), ((3, 3), 0), ((3, 3), np.nan), ((3, 3), [1] * 3)]
)
def test_impossible_grids_are_refused(shape, spacing):
    with pytest.raises(InputError):
        Grid(shape, spacing)
