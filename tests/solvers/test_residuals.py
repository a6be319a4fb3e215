import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seiscore.methods.model_error import curve_patterns, ray_patterns
from seiscore.solvers.appraisal import Appraisal
from seiscore.solvers.residuals import check_residuals

X = np.linspace(0, 1, 40)
LINE = np.column_stack([np.ones(40), X])
PATTERNS = curve_patterns(X, np.zeros(40, int), np.ones(40), "drift")


def fitted(errors):
    """The estimates of a line whose truth is zero, and their checked appraisal."""
    estimate = np.linalg.lstsq(LINE, errors, rcond=None)[0]
    return estimate, Appraisal.from_jacobian(LINE).checked(errors - LINE @ estimate, PATTERNS)


def test_noise_as_stated_seldom_fails_and_then_changes_nothing():
    found = [fitted(row)[1] for row in np.random.default_rng(0).normal(size=(200, 40))]
    passed = [each for each in found if each.check.passed]
    assert len(passed) >= 192
    assert passed[0].error == pytest.approx(np.sqrt(np.diag(np.linalg.inv(LINE.T @ LINE))))
    assert passed[0].widening("times") == []


def test_understated_independent_errors_are_scaled_by_the_reduced_chi_square():
    errors = 4 * np.random.default_rng(1).normal(size=40)
    residual = errors - LINE @ np.linalg.lstsq(LINE, errors, rcond=None)[0]
    appraisal = Appraisal.from_jacobian(LINE).checked(residual, {})
    size = np.sqrt(residual @ residual / 38)
    assert appraisal.check.size == pytest.approx(size)
    assert appraisal.error / appraisal.formal_deviation == pytest.approx(size, rel=0.03)
    assert "times as large as their errors allow" in appraisal.widening("times")[0]


def test_error_bars_hold_under_a_correlation_that_no_pattern_has():
    covariance = 4 * np.exp(-((np.subtract.outer(X, X) / 0.12) ** 2)) + np.eye(40)
    draws = np.random.default_rng(2).multivariate_normal(np.zeros(40), covariance, 150)
    estimates, found = zip(*map(fitted, draws), strict=True)
    widened, formal = np.array([(each.error, each.formal_deviation) for each in found]).swapaxes(
        0, 1
    )
    inverse = np.linalg.pinv(LINE)
    exact = np.sqrt(np.diag(inverse @ covariance @ inverse.T))
    assert np.mean(np.abs(estimates) < 1.96 * formal) < 0.5
    assert np.mean(np.abs(estimates) < 1.96 * widened) > 0.82
    assert (np.median(widened, axis=0) < 1.5 * exact).all()


def test_a_drift_is_found_even_if_it_is_no_larger_than_the_errors():
    check = check_residuals(1.3 * np.cos(12 * X), LINE, PATTERNS)
    assert check.correlated and not check.too_large
    assert check_residuals(1e-6 * np.cos(12 * X), LINE, PATTERNS).passed


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(1, 40), st.floats(0, 1e6), st.integers(0, 99))
def test_errors_are_finite_and_never_narrowed(count, size, seed):
    deviates = size * np.cumsum(np.random.default_rng(seed).normal(size=count))
    patterns = curve_patterns(X[:count], np.zeros(count, int), np.ones(count), "drift")
    added = check_residuals(deviates, LINE[:count], patterns).added_covariance(np.eye(count))
    assert np.isfinite(added).all() and (np.diag(added) >= 0).all()


def test_relief_delays_a_reflection_by_twice_its_vertical_slowness():
    half = np.array([0.0, 10.0])
    x, z = np.outer(half, [-1, 0, 1]), np.array([[0, 10.0, 0]] * 2)
    relief = ray_patterns(x, z, np.full((2, 2), 5.0), np.ones(2))["uneven interfaces"][0]
    assert relief[1] == pytest.approx(relief[0] * np.cos(np.pi / 4))
