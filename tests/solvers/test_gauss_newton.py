import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import least_squares, lsq_linear

from seiscore.errors import InputError
from seiscore.solvers.gauss_newton import fit, iterates
from seiscore.solvers.problem import Problem, Settings, roughness

TIMES = np.linspace(0, 4, 30)


def linear(matrix, data, **options):
    start = options.pop("start", np.zeros(matrix.shape[1]))
    return Problem(lambda x: (matrix @ x, matrix), data, start, **options)


def decay(x):
    return x[0] * np.exp(-x[1] * TIMES) + x[2]


def blurred(noise=0.01):
    grid = np.linspace(0, 1, 40)
    matrix = np.exp(-(np.subtract.outer(grid, grid[::2]) ** 2) / 0.02)
    truth = np.sin(3 * grid[::2])
    data = matrix @ truth + noise * np.random.default_rng(1).normal(size=40)
    return linear(matrix, data, sigma=noise, scale=1.0), truth


@pytest.mark.parametrize(
    "chosen", [Settings(), Settings("schedule"), Settings(0.05, anchored=False), Settings(0.0)]
)
def test_step_damping_ends_at_the_minimum_that_scipy_finds(chosen):
    data = decay([3, 1.2, 0.5]) + 0.02 * np.random.default_rng(0).normal(size=30)
    steps = list(iterates(Problem(decay, data, [1, 5, 0], sigma=0.02), chosen))
    peer = least_squares(lambda x: decay(x) - data, [3, 1, 0.5], xtol=1e-14)
    assert steps[-1].parameters == pytest.approx(peer.x, abs=1e-4)
    assert steps[-1].converged and steps[-1].fits_errors
    assert [bool(step.stop) for step in steps] == [False] * (len(steps) - 1) + [True]
    assert (np.diff(steps[-1].chi2_history) < 0).all()


def test_rosenbrock_valley():
    problem = Problem(lambda x: np.array([10 * (x[1] - x[0] ** 2), x[0]]), [0, 1], [-1.2, 1])
    assert fit(problem).parameters == pytest.approx([1, 1], abs=1e-9)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.integers(2, 9), st.floats(0.05, 3))
def test_damping_priors_and_smoothing_solve_their_normal_equations(seed, rows, damping):
    rng = np.random.default_rng(seed)
    matrix, data, start = rng.normal(size=(rows, 5)), rng.normal(size=rows), rng.normal(size=5)
    scale, rough = rng.uniform(0.5, 2, 5), 0.3 * roughness(5, 2)
    spread = np.array([0.5, *[np.inf] * 4])
    options = {"scale": scale, "smoothing": rough, "prior": 1.0, "prior_sigma": spread}
    result = fit(linear(matrix, data, start=start, sigma=0.5, **options), Settings(damping))
    pull = (damping / scale) ** 2
    normal = 4 * matrix.T @ matrix + rough.T @ rough + np.diag(pull + spread**-2)
    expected = np.linalg.solve(normal, 4 * data @ matrix + pull * start + spread**-2)
    assert result.parameters == pytest.approx(expected, abs=1e-8)
    resolution = np.linalg.solve(normal, 4 * matrix.T @ matrix)
    assert result.appraisal.resolution == pytest.approx(resolution, abs=1e-8)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 10**6))
def test_limits_give_the_bounded_minimum(seed):
    rng = np.random.default_rng(seed)
    matrix, data = rng.normal(size=(12, 5)), 2 * rng.normal(size=12)
    result = fit(linear(matrix, data, lower=-0.3, upper=0.4), Settings(tolerance=1e-12))
    peer = lsq_linear(matrix, data, (-0.3, 0.4), method="bvls")
    assert result.parameters == pytest.approx(peer.x, abs=1e-5)


def test_a_fixed_unknown_stays_and_is_left_out_of_the_appraisal():
    options = {"fixed": [False, False, True], "names": ["a", "k", "c"], "sigma": 0.1}
    result = fit(Problem(decay, decay([3, 1.2, 0.5]), [1, 1, 0.5], **options))
    assert result.parameters == pytest.approx([3, 1.2, 0.5])
    assert result.appraisal.names == ("a", "k")
    assert result.to_dataframe().status.tolist() == ["", "", "fixed"]


@pytest.mark.parametrize("robust", ["huber", "cauchy"])
@pytest.mark.parametrize("sigma", [0.01, None])
def test_robust_weights_shrug_off_blunders(robust, sigma):
    data = decay([3, 1.2, 0.5]) + 0.01 * np.random.default_rng(2).normal(size=30)
    data[[4, 17]] += 2
    problem = Problem(decay, data, [1, 1, 0], sigma=sigma)
    result = fit(problem, Settings(robust=robust))
    assert result.parameters == pytest.approx([3, 1.2, 0.5], abs=0.03)
    assert np.flatnonzero(result.weights < 0.1).tolist() == [4, 17]
    assert abs(fit(problem).parameters - [3, 1.2, 0.5]).max() > 0.1


def test_discrepancy_fits_to_the_errors_and_no_closer():
    assert fit(blurred()[0], Settings("discrepancy")).chi2 == pytest.approx(40)


@pytest.mark.parametrize("chosen", [Settings("l-curve"), Settings(truncation=0.01)])
def test_regularising_tames_an_ill_posed_problem(chosen):
    problem, truth = blurred()
    assert abs(fit(problem).parameters - truth).max() > 1
    assert abs(fit(problem, chosen).parameters - truth).max() < 0.1


def test_hoerl_damping_follows_its_formula():
    rng = np.random.default_rng(3)
    matrix, data = rng.normal(size=(12, 3)), rng.normal(size=12)
    undamped, (misfit,), *_ = np.linalg.lstsq(matrix, data)
    result = fit(linear(matrix, data, scale=1.0), Settings("hoerl"))
    assert result.appraisal.damping**2 == pytest.approx(3 * misfit / 9 / (undamped @ undamped))


def test_steps_are_shortened_past_refused_models_and_to_the_longest_allowed():
    def root(x):
        if x[0] <= 0:
            raise InputError("negative")
        return np.sqrt(x)

    assert fit(Problem(root, [0.1], [9.0])).parameters == pytest.approx([0.01])
    path = [
        s.parameters[0] for s in iterates(Problem(root, [4], [9], scale=1), Settings(max_step=2))
    ]
    assert np.diff(path).max() <= 2.01 and path[-1] == pytest.approx(16)


def test_the_limit_on_steps_is_reported():
    result = fit(Problem(decay, decay([3, 1.2, 0.5]), [1, 5, 0]), Settings(max_iterations=1))
    assert (result.number, result.converged) == (1, False) and "limit" in result.stop


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"fixed": True}, "every unknown is fixed"),
        ({"sigma": 0}, "must be positive"),
        ({"lower": 2}, "x1 starts at 1"),
        ({"forward": lambda x: TIMES * np.nan}, "row 1: the starting model"),
    ],
)
def test_bad_problems_are_named(options, words):
    with pytest.raises(InputError, match=words):
        fit(Problem(**{"forward": decay, "data": TIMES, "start": [1, 1, 1]} | options))
