import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import nnls

from seiscore.solvers.non_negative import solve_non_negative


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(0, 10_000), st.integers(1, 30), st.sampled_from([0, 5]))
def test_any_first_guess_leads_to_scipys_solution(seed, count, likeness):
    random = np.random.default_rng(seed)
    matrix = random.normal(size=(count + 2, count)) + likeness * random.normal(size=(count + 2, 1))
    data, guess = random.normal(size=count + 2), random.random(count) < 0.5
    found = solve_non_negative(matrix.T @ matrix, matrix.T @ data, guess)
    assert found == pytest.approx(nnls(matrix, data)[0], abs=1e-6)
