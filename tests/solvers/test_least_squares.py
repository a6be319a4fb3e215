import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import lsq_linear

from seiscore.errors import InfeasibleError
from seiscore.solvers.least_squares import constrained_least_squares


@given(st.integers(0, 10_000))
def test_box_constraints_match_scipy(seed):
    random = np.random.default_rng(seed)
    matrix, target = random.normal(size=(12, 5)), random.normal(size=12)
    box = np.vstack([np.eye(5), -np.eye(5)])
    found = constrained_least_squares(matrix.T @ matrix, matrix.T @ target, box, np.full(10, -0.1))
    expected = lsq_linear(matrix, target, (-0.1, 0.1), method="bvls").x
    np.testing.assert_allclose(found, expected, atol=1e-7)


def test_contradictory_constraints_are_refused():
    with pytest.raises(InfeasibleError):
        constrained_least_squares(np.eye(1), np.zeros(1), np.array([[1.0], [-1.0]]), np.ones(2))
