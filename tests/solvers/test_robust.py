import numpy as np
import pytest

from seiscore.solvers.robust import cauchy_weight, huber_loss, huber_weight, robust_spread


def test_the_spread_is_the_standard_deviation_whatever_a_few_outliers_do():
    residuals = np.random.default_rng(0).normal(0, 3, 20_000)
    residuals[:100] = 1e6
    assert robust_spread(residuals) == pytest.approx(3, rel=0.03)


@pytest.mark.parametrize(
    ("loss", "weight"),
    [(huber_loss, huber_weight), (lambda r, c: c**2 / 2 * np.log1p((r / c) ** 2), cauchy_weight)],
)
def test_weighted_residuals_are_the_slope_of_the_loss(loss, weight):
    residuals = np.linspace(-9, 9, 40)
    slope = (loss(residuals + 1e-6, 2) - loss(residuals - 1e-6, 2)) / 2e-6
    assert weight(residuals, 2) * residuals == pytest.approx(slope, abs=1e-6)
