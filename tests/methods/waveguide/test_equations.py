"""4 km at 5.5 km/s over a gradient from 6 to 7.5 km/s in 20 km, reduced to the waveguide's top."""

import numpy as np
import pytest

from seiscore.methods.bounds.cells import Cells
from seiscore.methods.delay_bounds import DelayConstraint
from seiscore.methods.waveguide.equations import Reduced, constant_layer, kernel_system
from seiscore.methods.waveguide.fit import Fitter
from seiscore.methods.waveguide.slabs import Slabs
from seiscore.observations.delays import Delays
from seiscore.solvers.linear_program import LinearProgram
from tests.methods.envelope.cases import gradient_rays

FIRST, LAST, SLOWEST = 1 / 6, 1 / 7.5, 1 / 4.5
ASKED = np.array([0.16, 0.15, 0.14])
DEPTHS, TWIN_DEPTHS = [7.333, 12.889, 19.238], [6.748, 12.545, 18.996]


def rays(p):
    x, tau = gradient_rays(p, (0, 20), (6, 7.5))
    vertical = np.sqrt(5.5**-2 - p**2)
    return Reduced(p, x + 8 * p / vertical, tau + 8 * vertical)


BRANCH = rays(FIRST - (FIRST - LAST) * np.linspace(0, 1, 81) ** 2)


def depths(fit):
    return [fit.hidden.over(fit.turning).slower_than(p) for p in ASKED]


def test_the_constant_layer_formulas_return_the_waveguide():
    start = BRANCH.distance[0], BRANCH.time[0]
    assert (*start, BRANCH.delay[0]) == pytest.approx((18.3493, 3.6395, 0.5813), abs=1e-4)
    assert rays(ASKED).delay == pytest.approx([0.8957, 1.6555, 2.6675], abs=1e-4)
    assert constant_layer(*start, FIRST) == pytest.approx((5.5, 4.0))
    assert constant_layer(0.0, 0.0, FIRST) is None


def test_stripping_an_overburden_leaves_the_branch_below_it():
    p, velocity = BRANCH.ray_parameter, np.linspace(4, 5.9, 201)
    x, tau = gradient_rays(p, (0, 10), (4, 5.9))
    overburden = Slabs.between(1 / velocity, np.full(200, 0.05))
    left = Reduced.stripped(p, BRANCH.distance + x, BRANCH.delay + tau, overburden)
    assert left.distance == pytest.approx(BRANCH.distance, abs=1e-3)
    assert left.time == pytest.approx(BRANCH.time, abs=1e-3)


def test_both_sides_of_the_kernel_equations_match_adaptive_quadrature():
    waveguide = Slabs.between(np.full(2, 1 / 5.5), np.array([4.0]))
    truth = waveguide.over(Slabs.between(1 / np.linspace(6, 7.5, 401), np.full(400, 0.05)))
    matrix, target = kernel_system(BRANCH, truth, np.array([0.19]))
    assert target == pytest.approx([24.46537, 0.609896], rel=2e-6)
    assert matrix @ truth.thickness == pytest.approx([24.46537, 0.609896], rel=2e-6)


@pytest.mark.parametrize("cells", [10, 20, 40])
@pytest.mark.parametrize(("method", "misfit"), [("direct", 2e-4), ("kernel", 5e-3)])
def test_exact_data_are_fitted_yet_do_not_fix_the_depths(method, misfit, cells):
    fit = Fitter(BRANCH, 1e-4, method, cells).within(FIRST, SLOWEST)
    assert fit.misfit < misfit
    assert depths(fit) == pytest.approx(DEPTHS, abs=1.2)


def test_trimming_narrows_the_range_until_both_ends_are_occupied():
    fits = list(Fitter(BRANCH, 1e-4).trimmed(FIRST, 1 / 3))
    spans = [fit.hidden.slow[0] - fit.hidden.fast[-1] for fit in fits]
    assert len(fits) > 1 and np.all(np.diff(spans) < 0)
    assert fits[-1].hidden.thickness[[0, -1]].min() > 0 and fits[-1].misfit < 2e-4


def test_a_slower_twin_matches_its_closed_form():
    twin = Fitter(BRANCH, 1e-5, cells=60).within(1 / 5.0, 1 / 5.0, steady=False)
    assert twin.hidden.thickness.sum() == pytest.approx(2.629, abs=0.002)
    assert depths(twin) == pytest.approx(TWIN_DEPTHS, abs=0.005)
    assert twin.misfit < 2e-5


def test_the_misfit_map_is_flat_for_slower_twins_and_rises_for_faster_ones():
    misfit = Fitter(BRANCH, 1e-4).misfit_map(1 / np.array([4.5, 5.0, 5.5, 5.95]))
    assert np.diag(misfit)[:3].max() < 2e-4 < 0.01 < misfit[3, 3]
    assert np.isnan(misfit[0, 1]) and misfit[3, 0] < 2e-4


def test_bounds_on_thickness_and_depth_hold_both_twins():
    p = np.linspace(FIRST, LAST, 21)
    nodes = np.r_[np.linspace(SLOWEST, FIRST, 201), np.linspace(FIRST, LAST, 401)]
    cells = Cells.spanning(SLOWEST, LAST, 1, nodes)
    program = LinearProgram(DelayConstraint(Delays.around(p, rays(p).delay, 0.01)).rows(cells))
    rows = [cells.above(node) for node in cells.node([FIRST, *ASKED])]
    least, greatest = (
        [solve(row).value for row in rows] for solve in (program.minimise, program.maximise)
    )
    assert least == pytest.approx([1.943, 5.435, 11.237, 17.615], abs=0.002)
    assert greatest == pytest.approx([6.932, 9.247, 14.705, 21.151], abs=0.002)
    for truth in ([4, *DEPTHS], [2.629, *TWIN_DEPTHS]):
        assert np.all(np.less(least, truth) & np.less(truth, greatest))
