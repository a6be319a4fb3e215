import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from seiscore.solvers.smoothest_fit import Roughness, smoothest_fit

ALONG, DOWN = np.array([0.2, 0.7, 1, 1]), np.array([0.3, 0.5, 0.4])
ROUGHNESS = Roughness(6, ALONG, DOWN)


def test_roughness_is_the_sum_of_weighted_differences():
    model = np.random.default_rng(0).normal(size=(6, 4))
    model -= np.average(model.mean(axis=0), weights=ALONG**2)
    along, down = ALONG * np.diff(model, axis=0), DOWN * np.diff(model, axis=1)
    assert ROUGHNESS(model) == pytest.approx(np.sum(along**2) + np.sum(down**2))


@given(st.sampled_from([5, 24, 60]), st.floats(0.3, 0.9), st.integers(0, 99))
def test_the_fit_reaches_its_misfit_and_equals_the_dense_solution(rows, share, seed):
    random = np.random.default_rng(seed)
    matrix = random.normal(size=(rows, 24))
    data = matrix @ random.normal(size=24) + random.normal(0, 0.1, rows)
    aim = share * data @ data
    fit = smoothest_fit(sparse.csr_array(matrix), data, ROUGHNESS, aim, (1e-3, 1e4), tolerance=1e-9)
    assert np.sum((matrix @ fit.model - data) ** 2) == pytest.approx(aim, rel=1e-3)
    inverse = np.column_stack([ROUGHNESS.inverse(unit) for unit in np.eye(24)])
    normal = matrix.T @ matrix + fit.smoothing**2 * np.linalg.inv(inverse @ inverse.T)
    assert fit.model == pytest.approx(np.linalg.solve(normal, matrix.T @ data), abs=1e-6)


@pytest.mark.parametrize(("misfit", "smoothing"), [(0.0, 2.0), (1e9, 50.0)])
def test_a_misfit_out_of_reach_gives_the_nearer_limit(misfit, smoothing):
    fit = smoothest_fit(sparse.eye_array(24), np.arange(24.0), ROUGHNESS, misfit, (2.0, 50.0))
    assert fit.smoothing == smoothing
