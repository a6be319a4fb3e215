import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seiscore import Model, travel_times
from seiscore.errors import InfeasibleError, InputError
from seiscore.methods.bounds.cells import Cells
from seiscore.methods.delay_bounds import DelayConstraint, delay_bounds
from seiscore.observations.delays import Delays
from seiscore.solvers.linear_program import LinearProgram
from tests.methods.envelope.cases import REPORTED, SURFACE, TRIPLICATION, gradient_rays, line_delay


def close(values, tolerance=0.002):
    return pytest.approx(values, abs=tolerance)


@pytest.mark.parametrize(
    ("cells", "least", "greatest"),
    [
        (12, [0.910, 0.910, 3.773, 3.773, 8.395], [5.487, 7.081, 12.130, 13.944, np.inf]),
        (600, [0.910, 0.910, 4.134, 4.134, 9.278], [5.415, 6.894, 11.418, 13.106, np.inf]),
    ],
)
def test_table_1(cells, least, greatest):
    p = REPORTED[::2]
    delays = Delays.around(p, line_delay(p), 0.05)
    bounds = delay_bounds(delays, 1 / SURFACE, velocities=1 / REPORTED, cells=cells)
    assert (bounds.depth_min, bounds.depth_max) == (close(least), close(greatest))


def test_differential_times_pin_down_a_triplication():
    arrivals = travel_times(Model(*TRIPLICATION), [20, 40, 60, 80])
    p, tau = arrivals.ray_parameter, arrivals.tau
    assert p == close(
        [0.19691, 0.18844, 0.14284, 0.16046, 0.14239, 0.17647, 0.17211, 0.14137], 1e-5
    )
    leader = np.searchsorted(arrivals.index, arrivals.index)
    first = leader == np.arange(len(p))
    datum = np.where(first, tau, tau - tau[leader])
    both = Delays(p, datum - 0.05, datum + 0.05, np.where(first, np.nan, p[leader]))
    cells = Cells.spanning(0.2, 0.135, 1, np.append(np.linspace(0.2, 0.135, 651), p))

    def depths(delays):
        program = LinearProgram(DelayConstraint(delays).rows(cells))
        rows = [cells.above(node) for node in cells.node([0.16, 0.15])]
        return [solve(row).value for row in rows for solve in (program.minimise, program.maximise)]

    alone = Delays.around(p[first], tau[first], 0.05)
    assert depths(alone) == close([1.979, 14.933, 1.979, 21.509])
    assert depths(both) == close([7.828, 11.229, 7.842, 12.523])


def test_a_fragment_of_a_curve_still_brackets_the_truth():
    p = np.linspace(0.16, 0.20, 21)
    delays = Delays.around(p, gradient_rays(p, (0, 40), (4, 8))[1], 0.01)
    bounds = delay_bounds(delays, 4.0, velocities=[1 / 0.18], cells=900)
    assert (bounds.depth_min[0], bounds.depth_max[0]) == close((13.962, 17.295))


@given(st.integers(0, 10_000), st.integers(2, 30))
def test_any_layered_earth_with_slow_zones_is_inside_on_any_grid(seed, cells):
    random = np.random.default_rng(seed)
    slowness = np.append(1 / random.uniform(3, 7, 6), 1 / 7.5)
    thickness = random.uniform(0.5, 4, 6)
    p = random.uniform(1 / 7.4, slowness[0], 6)
    crossed = np.minimum.accumulate(slowness[:-1]) > p[:, None]
    tau = 2 * (crossed * np.sqrt(np.abs(slowness[:-1] ** 2 - p[:, None] ** 2))) @ thickness
    datum = np.append(tau[:3], tau[3:] - tau[:3])
    delays = Delays(p, datum - 1e-3, datum + 1e-3, np.append([np.nan] * 3, p[:3]))
    velocities = np.linspace(3, 7.4, 9)
    bounds = delay_bounds(delays, 3.0, velocities=velocities, min_velocity=3.0, cells=cells)
    model = Model.from_layers(np.append(0, thickness.cumsum()), 1 / slowness)
    truth = model.depth_reaching(velocities)
    assert np.all(bounds.depth_min <= truth + 1e-6) and np.all(truth <= bounds.depth_max + 1e-6)


def test_impossible_and_implausible_delays_are_refused():
    with pytest.raises(InfeasibleError, match="no earth has all these delay times"):
        delay_bounds(Delays.around([0.16, 0.14], [1.0, 0.5], 0.01), 5.0)
    with pytest.raises(InputError, match=r"row 2: .* check its sign and unit"):
        Delays.around([0.16, 0.00014], [0.2, 0.5], 0.01)
