import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import rosen, rosen_der

from seiscore.solvers.conjugate_gradients import conjugate_gradients, line_minimum


@given(st.integers(1, 6), st.integers(0, 1000))
def test_a_quadratic_takes_as_many_steps_as_it_has_unknowns(size, seed):
    random = np.random.default_rng(seed)
    matrix, data = random.normal(size=(size + 8, size)), random.normal(size=size + 8)
    *_, last = conjugate_gradients(
        lambda x: ((matrix @ x - data) ** 2).sum() / 2,
        lambda x: (matrix @ x - data) @ matrix,
        np.zeros(size),
        max_iterations=size,
    )
    assert last.x == pytest.approx(np.linalg.lstsq(matrix, data)[0], abs=1e-4)


def test_every_step_descends_to_the_end_of_a_curved_valley():
    steps = list(conjugate_gradients(rosen, rosen_der, np.array([-1.2, 1.0]), max_iterations=500))
    assert (np.diff([step.value for step in steps]) < 0).all()
    assert steps[-1].x == pytest.approx([1, 1], abs=1e-4)
    assert [bool(step.stop) for step in steps] == [False] * (len(steps) - 1) + [True]


@pytest.mark.parametrize("guess", [1e-6, 1.0, 1e6])
def test_the_line_search_recovers_from_any_guess_and_from_refusals(guess):
    step, _ = line_minimum(lambda t: (t - 2) ** 2 if t < 2.5 else np.inf, 4.0, guess)
    assert step == pytest.approx(2, abs=1e-6)
