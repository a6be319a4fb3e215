import numpy as np
from scipy import sparse

from seiscore.solvers.banded import BandedNormal


def test_it_agrees_with_dense_algebra_whatever_the_order_of_the_unknowns():
    random = np.random.default_rng(0)
    place, weights = random.permutation(30), random.uniform(1, 2, 90)
    rows = random.normal(size=(90, 30)) * (np.abs(np.arange(90)[:, None] / 3 - place) < 4)
    normal = rows.T @ (weights[:, None] * rows)
    banded = BandedNormal(sparse.csr_array(rows), weights, place)
    np.testing.assert_allclose(banded.solve(np.eye(30)), np.linalg.inv(normal), atol=1e-10)
    root = banded.draw(np.eye(30))
    np.testing.assert_allclose(root @ root.T, np.linalg.inv(normal), atol=1e-10)
    assert np.isclose(banded.log_determinant, np.linalg.slogdet(normal)[1])
