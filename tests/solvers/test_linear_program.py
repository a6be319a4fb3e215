import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from seiscore.errors import InfeasibleError, SolverError
from seiscore.solvers.linear_program import LinearProgram, Rows


@given(st.integers(0, 10_000), st.sampled_from([1e-6, 1.0, 1e4]))
def test_optima_match_scipy_at_any_scale(seed, scale):
    random = np.random.default_rng(seed)
    matrix, upper = random.uniform(0.1, 1, (8, 5)), random.uniform(1, 2, 8)
    program = LinearProgram(Rows.between(matrix, upper=upper * scale), scale)
    for cost in random.normal(size=(3, 5)):
        expected = linprog(cost, matrix, upper).fun
        assert program.minimise(cost).value / scale == pytest.approx(expected, abs=1e-7)


def test_unbounded_infeasible_and_failed_are_told_apart():
    program = LinearProgram(Rows.between([[1.0, 0.0]], 1.0, 2.0))
    assert program.maximise(np.array([1.0, 0.0])).value == 2
    assert program.maximise(np.array([0.0, 1.0])) == (np.inf, None)
    added = program.add_rows(Rows.between([[1.0, 1.0]], upper=0.5))
    with pytest.raises(InfeasibleError):
        program.minimise(np.ones(2))
    program.set_limits(added, 3.0, 4.0)
    assert program.minimise(np.ones(2)).value == pytest.approx(3)

    starved = LinearProgram(Rows.between(np.random.default_rng(0).random((9, 9)), 1.0, 2.0))
    starved._highs.setOptionValue("simplex_iteration_limit", 0)
    with pytest.raises(SolverError, match="nothing about the data"):
        starved.minimise(np.ones(9))
