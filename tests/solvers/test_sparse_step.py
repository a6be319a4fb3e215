import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator

from seiscore.errors import SolverError
from seiscore.solvers.sparse_step import regularised_step, roughness


def test_roughness_is_weighted_differences_along_each_axis():
    values = np.random.default_rng(0).normal(size=(3, 4, 2))
    expected = [weight * np.diff(values, axis=axis) for axis, weight in enumerate((2, 3, 5))]
    found = roughness(values.shape, (2, 3, 5)) @ values.ravel()
    assert found == pytest.approx(np.concatenate([part.ravel() for part in expected]))


@pytest.mark.parametrize("wrap", [sparse.csr_array, aslinearoperator])
def test_the_step_equals_the_dense_solution_for_the_whole_model(wrap):
    random = np.random.default_rng(1)
    jacobian = random.normal(size=(9, 12)) * np.logspace(-1, 1, 12)
    residual, model, damping = random.normal(size=9), random.normal(size=12), random.random(12)
    smoothing = roughness((3, 4), 0.7)
    penalty = np.vstack([smoothing.toarray(), np.diag(damping)])
    expected = np.linalg.lstsq(
        np.vstack([jacobian, penalty]), np.append(residual, -penalty @ model)
    )
    step = regularised_step(wrap(jacobian), residual, model, smoothing, damping, tolerance=1e-12)
    assert step == pytest.approx(expected[0], abs=1e-8)


def test_rays_through_every_cell_can_miss_a_checkerboard_until_one_crosses_it():
    pattern = np.array([0.025, -0.025, -0.025, 0.025])
    lengths = 10 * np.array([[1, 1, 0, 0], [0, 0, 1, 1], [1, 0, 1, 0], [0, 1, 0, 1.0]])

    def recover(rays, truth):
        return regularised_step(sparse.csr_array(rays), rays @ truth, np.zeros(4))

    assert recover(lengths, pattern) == pytest.approx(0, abs=1e-9)
    assert [recover(lengths, spike) @ spike for spike in np.eye(4)] == pytest.approx([0.75] * 4)
    crossed = np.vstack([lengths, np.sqrt(200) * np.array([1, 0, 0, 1])])
    assert recover(crossed, pattern) == pytest.approx(pattern, abs=1e-6)


def test_a_missing_residual_is_an_error():
    with pytest.raises(SolverError):
        regularised_step(sparse.eye_array(2), np.array([1, np.nan]), np.zeros(2))
