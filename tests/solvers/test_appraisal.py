import numpy as np
import pytest

from seiscore.errors import LimitError
from seiscore.solvers.appraisal import Appraisal
from seiscore.solvers.gauss_newton import fit
from seiscore.solvers.problem import Problem


def test_one_reflector_matches_an_independent_prototype():
    time = np.hypot([10, 20, 30], 20) / 6
    jacobian = np.column_stack([-time / 6, 40 / (36 * time)])
    plain = Appraisal.from_jacobian(jacobian)
    assert plain.singular_values == pytest.approx([1.470307, 0.151664], abs=1e-6)
    assert plain.resolution == pytest.approx(np.eye(2))
    assert 0.01 * plain.error == pytest.approx([0.018954, 0.063518], abs=1e-6)
    assert plain.importance == pytest.approx([0.834218, 0.320955, 0.844828], abs=1e-6)
    damped = plain.with_damping(0.1)
    assert np.diag(damped.resolution) == pytest.approx([0.973682, 0.718701], abs=1e-6)
    assert 0.01 * damped.error == pytest.approx([0.014006, 0.044290], abs=1e-6)


def test_every_matrix_follows_from_the_generalised_inverse():
    rng = np.random.default_rng(0)
    jacobian, sigma, scale = rng.normal(size=(9, 4)), rng.uniform(1, 2, 9), rng.uniform(1, 9, 4)
    appraisal = Appraisal.from_jacobian(jacobian, sigma=sigma, scale=scale, damping=2.0)
    weighted = jacobian / sigma[:, None]
    inverse = np.linalg.solve(weighted.T @ weighted + np.diag(4 / scale**2), weighted.T)
    assert appraisal.resolution == pytest.approx(inverse @ weighted)
    assert appraisal.covariance == pytest.approx(inverse @ inverse.T)
    assert appraisal.information_density() == pytest.approx(weighted @ inverse)
    assert appraisal.influence("x2") == pytest.approx(inverse[1])
    assert appraisal.constraining(1)[0] == np.argmax(abs(inverse[1]))
    assert appraisal.importance.sum() == pytest.approx(np.trace(appraisal.resolution))


def test_l_curve_curvature_matches_differences():
    rng = np.random.default_rng(1)
    jacobian = rng.normal(size=(30, 8)) * np.geomspace(1, 1e-3, 8)
    data = jacobian.sum(axis=1) + 0.05 * rng.normal(size=30)
    appraisal = Appraisal.from_jacobian(jacobian, residual=data)
    curve = appraisal.spectrum.l_curve(appraisal.target, 4000)
    dx, dy = np.gradient(np.log(curve.misfit)), np.gradient(np.log(curve.size))
    expected = (dx * np.gradient(dy) - dy * np.gradient(dx)) / np.hypot(dx, dy) ** 3
    assert curve.curvature[5:-5] == pytest.approx(expected[5:-5], rel=1e-2, abs=1e-2)


@pytest.mark.parametrize(("error", "spread", "chi2"), [(1e-3, 18.4, 0.967), (1e-4, 1.84, 96.7)])
def test_pick_errors_set_the_error_bar_and_not_the_velocity(error, spread, chi2):
    offset, time = np.array([10.0, 20, 30, 40]), np.array([10.5, 19.5, 30.5, 39.5]) / 1000
    result = fit(Problem(lambda v: offset / v, time, [700.0], sigma=error))
    assert result.parameters == pytest.approx([1003.3], rel=1e-3)
    assert result.errors == pytest.approx([spread], rel=0.01)
    assert result.chi2 == pytest.approx(chi2, rel=0.01)
    assert result.fits_errors is (error == 1e-3)


def test_checkerboard_is_unseen_until_a_diagonal_ray_is_added():
    truth = np.array([0.525, 0.475, 0.475, 0.525])
    rays = 10 * np.array(
        [[1, 1, 0, 0], [0, 0, 1, 1], [1, 0, 1, 0], [0, 1, 0, 1], [2**0.5, 0, 0, 2**0.5]]
    )

    def invert(paths):
        return fit(Problem(lambda s: (paths @ s, paths), paths @ truth, [0.5] * 4, sigma=0.01))

    blind = invert(rays[:4])
    assert blind.parameters == pytest.approx([0.5] * 4)
    assert np.diag(blind.appraisal.resolution) == pytest.approx([0.75] * 4)
    assert np.isinf(blind.errors).all()
    assert blind.appraisal.trade_offs("x1") == pytest.approx({"x2": -1, "x3": -1, "x4": 1})
    assert invert(rays).parameters == pytest.approx(truth, abs=1e-6)


def test_unknown_errors_are_estimated_and_undefined_without_spare_data():
    x = np.arange(8.0)
    y = 2 * x + np.random.default_rng(2).normal(size=8)
    line, covariance = np.polyfit(x, y, 1, cov=True)
    jacobian, residual = np.vander(x, 2), y - np.polyval(line, x)
    appraisal = Appraisal.from_jacobian(jacobian, sigma=None, residual=residual)
    assert appraisal.covariance == pytest.approx(covariance)
    assert np.isinf(Appraisal.from_jacobian(jacobian[:2], sigma=None, residual=[0, 0]).error).all()


def test_the_whole_information_density_of_many_data_is_refused():
    appraisal = Appraisal.from_jacobian(np.ones((5000, 1)))
    assert appraisal.information_density(np.arange(3)) == pytest.approx(np.full((3, 3), 1 / 5000))
    with pytest.raises(LimitError):
        appraisal.information_density()
