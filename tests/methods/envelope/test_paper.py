"""The worked example of Jurkevics, Wiggins and Canales (1980), and curves in closed form."""

import numpy as np
import pytest

from seiscore.earth.flattening import unflatten
from seiscore.examples.ray_data import table_1
from seiscore.methods.curves.herglotz import herglotz
from seiscore.methods.envelope import extremal_inversion
from seiscore.methods.envelope.basis import Basis
from seiscore.observations import Picks
from seiscore.observations.delays import Delays
from seiscore.observations.range_limits import RangeLimits
from tests.methods.envelope.cases import REPORTED, gradient_rays, line_delay, line_depth

PAPER_NODES, HALF_STEPS = np.linspace(0.18, 0.12, 7), np.linspace(0.18, 0.12, 13)
EQUATION_12 = """
    -.011  .075     0     0     0     0
    -.021 -.011  .077     0     0     0
    -.007 -.021 -.012  .080     0     0
    -.004 -.007 -.022 -.012  .083     0
    -.003 -.004 -.008 -.023 -.012  .086
    -.252  .203     0     0     0     0
    -.020 -.231  .185     0     0     0
     .035 -.018 -.210  .168     0     0
     .008  .032 -.016 -.189  .151     0
     .003  .007  .028 -.014 -.170  .134
     .029  .034  .043  .068  .083     0
"""


def depths(result, p):
    envelope, nodes = result.envelope, [result.node(1 / each) for each in np.ravel(p)]
    return np.column_stack([envelope.depth_min, envelope.depth_max])[nodes].ravel()


def test_the_rows_printed_in_equation_12():
    basis = Basis(PAPER_NODES)
    steps = np.diff(basis.depth, axis=0, prepend=0)
    rows = np.vstack([steps[1:], basis.bending @ steps, basis.depth[4]])
    assert rows.ravel() == pytest.approx(np.array(EQUATION_12.split(), dtype=float), abs=0.001)
    assert basis.delay(np.array([0.14]))[0] == pytest.approx([0.01, 0.01, 0.01, 0.005, 0, 0])


def test_a_straight_curve_is_integrated_exactly_on_an_uneven_grid():
    basis = Basis(np.array([0.18, 0.177, 0.16, 0.158, 0.14, 0.12]))
    x, between = 1000 * (0.18 - basis.nodes[1:]), np.array([0.179, 0.15, 0.1234])
    assert basis.depth @ x == pytest.approx(line_depth(basis.nodes[1:]))
    assert basis.delay(between) @ x == pytest.approx(line_delay(between))
    assert line_depth(REPORTED) == pytest.approx([2.109, 3.987, 6.329, 9.137, 12.437], abs=1e-3)


SIX = Delays.around(PAPER_NODES[1:], line_delay(PAPER_NODES[1:]), 0.05)
LINE = RangeLimits([0.18, 0.175, 0.12], [0, 0, 55], [5, 10, 65])
INSIDE = "1.542 2.677 3.265 4.710 5.643 7.015 8.307 9.968 11.630 13.245"


@pytest.mark.parametrize(
    ("data", "settings", "expected"),
    [
        (None, {}, "0.972 5.154 0.972 6.316 4.357 11.166 4.357 12.324 9.699 25.576"),
        (None, {"error": 0.1}, "0.648 5.457 0.648 6.991 3.847 11.762 3.847 13.087 9.097 28.375"),
        (SIX, {}, "0.988 4.035 2.618 6.316 4.761 9.057 7.373 12.279 10.471 17.984"),
        (None, {"envelope": LINE}, INSIDE),
        (None, {"envelope": "corridor", "width": 5}, INSIDE),
    ],
)
def test_hard_limits_on_table_1(data, settings, expected):
    chosen = {"error": 0.05, "nodes": HALF_STEPS, "hard": True} | settings
    result = extremal_inversion(data or table_1().picks, **chosen)
    assert depths(result, REPORTED) == pytest.approx(np.array(expected.split(), float), abs=0.002)
    assert result.kind == "conditional bounds"


@pytest.mark.parametrize(("cells", "deepest"), [(6, 19.4), (12, 25.6), (60, 52.6)])
def test_the_greatest_depth_of_the_last_ray_is_set_by_the_grid(cells, deepest):
    result = extremal_inversion(
        table_1().picks, error=0.05, surface_velocity=1 / 0.18, cells=cells, hard=True
    )
    assert result.envelope.depth_max[-1] == pytest.approx(deepest, abs=0.06)
    assert np.isinf(result.bounds.depth_max[-1])


@pytest.mark.parametrize(
    ("nodes", "each", "expected"),
    [
        (PAPER_NODES, 0.001, [3.340, 4.314]),
        (HALF_STEPS, 0.001, [3.256, 4.284]),
        (HALF_STEPS, 0.0005, [1.066, 5.737]),
        (HALF_STEPS, 1e-6, [0.972, 6.316]),
    ],
)
def test_weighted_extremes_move_with_the_smoothing_and_are_never_called_bounds(
    nodes, each, expected
):
    smoothing = each * (len(nodes) - 2)
    result = extremal_inversion(table_1().picks, error=0.05, nodes=nodes, smoothing=smoothing)
    assert depths(result, 0.15) == pytest.approx(expected, abs=0.002)
    assert "bound" not in result.kind and "not bounds" in result.sentence()
    assert any("paper's rule" in warning for warning in result.warnings) == (smoothing > 0.01)


def test_wrong_ray_parameters_are_refined():
    picks = Picks([20, 40, 60], [3.4, 6.4, 9.0], ray_parameter=[0.17, 0.16, 0.14])
    result = extremal_inversion(picks, error=1e-6, nodes=np.linspace(0.18, 0.11, 15), refine=True)
    assert result.rays.ray_parameter == pytest.approx([0.1577, 0.1405, 0.1197], abs=0.003)
    assert len(result.refinement) <= 6 and result.refinement[-1] < 1e-4


@pytest.mark.parametrize(("cells", "depth"), [(10, 22.448), (50, 22.495), (200, 22.499)])
def test_wiechert_herglotz_converges_on_a_steady_gradient(cells, depth):
    p = np.linspace(0.25, 0.16, cells + 1)
    assert herglotz(p, gradient_rays(p, (0, 40), (4, 8))[0])[-1] == pytest.approx(depth, abs=1e-3)


def test_a_uniform_sphere_comes_back_through_flattening():
    radius, p = 6371.0, np.linspace(1 / 8, np.cos(np.radians(15)) / 8, 401)
    flat = herglotz(p, 2 * radius * np.arccos(8 * p))
    depth, velocity = unflatten(flat, 1 / p, radius)
    assert (flat[-1], depth[-1]) == pytest.approx((220.868, 217.083), abs=0.002)
    assert velocity[-1] == pytest.approx(8, abs=5e-5)
