import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seiscore.solvers.linear_program import Rows
from seiscore.solvers.weighted_l1 import WeightedL1


@given(st.integers(0, 1000), st.integers(0, 10))
def test_unequal_weights_pick_out_a_quantile(seed, rank):
    data = np.random.default_rng(seed).uniform(1, 9, 11)
    rows = Rows.between(np.ones((11, 1)), data, data)
    assert WeightedL1(rows, rank + 0.5, 10.5 - rank).solve() == pytest.approx(np.sort(data)[rank])


def test_a_cost_slides_along_an_error_bar_and_past_it_only_if_it_outweighs_the_datum():
    rows = Rows.between([[1.0]], 2, 3)
    soft, hard = WeightedL1(rows, 1, 1), WeightedL1(rows, np.inf, np.inf)
    assert [soft.solve(cost)[0] for cost in (0.5, -0.5, 2)] == pytest.approx([2, 3, 0])
    assert soft.solve(-2) is None
    assert [hard.solve(cost)[0] for cost in (2, -2)] == pytest.approx([2, 3])
