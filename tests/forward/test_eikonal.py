import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seiscore.errors import InputError, LimitError
from seiscore.forward.eikonal import Grid, check_memory, eikonal, time_field


def gradient_medium(grid):
    return np.broadcast_to(4 + 0.2 * grid.axes[-1], grid.shape)


def gradient_times(points, source):
    squared = ((points - source) ** 2).sum(axis=-1)
    speeds = (4 + 0.2 * source[-1]) * (4 + 0.2 * points[..., -1])
    return np.arccosh(1 + 0.04 * squared / (2 * speeds)) / 0.2


def box(ndim, spacing):
    return Grid.covering([0] * ndim, [20, 20, 10][-ndim:], spacing)


@pytest.mark.parametrize(
    ("ndim", "sources", "worst_ms"),
    [
        (2, 12, {0.5: 0.526, 0.25: 0.122, 0.125: 0.024, 0.0625: 0.0042}),
        (3, 6, {1: 2.7, 0.5: 0.66, 0.25: 0.122}),
    ],
)
def test_second_order_for_sources_between_nodes(ndim, sources, worst_ms):
    rms = []
    for spacing, bound in worst_ms.items():
        grid, errors = box(ndim, spacing), []
        nodes = grid.nodes()
        for k in range(sources):
            source = np.array([7.13 + 0.37 * k, 9.21 + 0.23 * k, 0.37 + 0.11 * k])
            source = source if ndim == 3 else source[::2]
            times = eikonal(gradient_medium(grid), spacing, source).ravel()
            errors.append((times - gradient_times(nodes, source))[nodes[:, -1] <= 8])
        assert 1e3 * np.abs(errors).max() < bound
        rms.append(np.sqrt(np.mean(np.square(errors))))
    assert np.log2(rms[0] / rms[-1]) / (len(rms) - 1) >= 1.8


fractions = st.one_of(st.floats(0, 1), st.sampled_from([0, 0.5, 0.25, 1]))
axes = st.lists(
    st.tuples(st.integers(2, 9), st.floats(0.1, 3), fractions), min_size=2, max_size=3
).map(lambda rows: tuple(zip(*rows, strict=True)))


@given(axes)
def test_a_uniform_medium_is_exact_for_any_spacing_and_source(axes):
    shape, spacing, part = axes
    grid = Grid(shape, spacing)
    source = grid.end * part
    distance = np.linalg.norm(grid.nodes() - source, axis=1)
    times = eikonal(np.full(shape, 4), spacing, source)
    assert times.ravel() == pytest.approx(distance / 4, abs=1e-9)


@given(axes, st.integers(0, 999))
def test_in_a_rough_medium_nothing_outruns_the_fastest_rock_and_rays_end(axes, seed):
    shape, spacing, part = axes
    grid = Grid(shape, spacing)
    velocity = np.random.default_rng(seed).choice([1.0, 2.0, 5.0], shape)
    field = time_field(grid, velocity, grid.end * part)
    distance = np.linalg.norm(grid.nodes() - field.source, axis=1)
    times = field.times.ravel()
    assert (times >= 0.999 * distance / 5).all()
    assert np.isfinite(times).all()
    rays = field.rays(grid.nodes())
    assert grid.contains(rays.points).all()
    assert rays.points[rays.starts[1:] - 1] == pytest.approx(np.tile(field.source, (grid.size, 1)))


@pytest.mark.parametrize("thickness", [1.5, 2.5, 5.5])
@pytest.mark.parametrize(("soil", "rock"), [(0.4, 1.8), (0.3, 5.0)])
def test_head_waves_under_thin_slow_soil_are_within_half_a_cell(thickness, soil, rock):
    grid = Grid((120, 12), 1.0)
    velocity = np.broadcast_to(np.where(grid.axes[1] < thickness, soil, rock), grid.shape)
    field = time_field(grid, velocity, (20.3, 0))
    offset = np.abs(grid.axes[0] - 20.3)
    head = offset / rock + 2 * thickness * np.sqrt(soil**-2 - rock**-2)
    assert field.times[:, 0] == pytest.approx(np.minimum(offset / soil, head), abs=0.5 / soil)
    assert field.rays(grid.nodes()[::12]).reached.all()


def test_receivers_and_rays_between_nodes():
    grid, source = Grid((21, 21, 11), 0.5), (3.37, 4.81, 2.13)
    receivers = np.array([(9.1, 1.3, 0), (10, 10, 5), (3.5, 4.9, 2.2), source])
    field = time_field(grid, np.full(grid.shape, 4.0), source)
    assert field.at(receivers) == pytest.approx([1.762, 2.224, 0.043, 0], abs=5e-4)
    rays = field.rays(receivers)
    assert rays.reached.all()
    for ray, receiver in zip(rays, receivers, strict=True):
        assert ray[[0, -1]] == pytest.approx(np.array([receiver, source]))


@pytest.mark.parametrize("spacing", [(0.5, 0.25), (0.5, 0.8, 0.25)])
def test_times_gradients_and_rays_match_the_closed_form_on_a_shifted_grid(spacing):
    ndim = len(spacing)
    grid = Grid.covering([-9, -9, -1][-ndim:], [9, 9, 10][-ndim:], spacing)
    source = np.array([0.3, -4.21, -0.37][-ndim:])
    points = np.random.default_rng(0).uniform([-8, -8, 0][-ndim:], 7, (50, ndim))
    field = time_field(grid, gradient_medium(grid), source)
    times, slopes = field.sample(points)
    assert times == pytest.approx(gradient_times(points, source), abs=1e-3)
    for axis, shift in enumerate(1e-6 * np.eye(ndim)):
        exact = gradient_times(points + shift, source) - gradient_times(points - shift, source)
        assert slopes[:, axis] == pytest.approx(exact / 2e-6, abs=2e-3)
        own = field.at(points + shift) - field.at(points - shift)
        assert slopes[:, axis] == pytest.approx(own / 2e-6, abs=1e-7)
    # In a linear gradient a ray is an arc about a centre at the level where v would be zero.
    for ray in field.rays(points):
        reach = np.linalg.norm(ray[:, :-1] - source[:-1], axis=1)
        squares = reach**2 + (ray[:, -1] + 20) ** 2
        centre = (squares[0] - squares[-1]) / (2 * reach[0])
        assert np.ptp(np.hypot(reach - centre, ray[:, -1] + 20)) < 0.02


@pytest.mark.parametrize("ndim", [2, 3])
def test_derivatives_sum_to_the_time_and_match_finite_differences(ndim):
    grid, nodes, random = box(ndim, 0.5), box(ndim, 5), np.random.default_rng(1)
    velocity, source = gradient_medium(grid), [3.3, 4.1, 0.2][-ndim:]
    points = random.uniform(0, [20, 20, 7][-ndim:], (3000, ndim))
    field = time_field(grid, velocity, source)
    jacobian = field.rays(points, step=0.1).derivatives(grid, velocity, nodes)
    assert jacobian.sum(axis=1) == pytest.approx(field.at(points), rel=1e-3)
    change = random.normal(0, 1e-4, nodes.size)
    fine = nodes.interpolate(change, grid.nodes()).reshape(grid.shape)
    slower = time_field(grid, velocity * np.exp(-fine), source)
    actual = slower.at(points) - field.at(points)
    assert np.linalg.norm(jacobian @ change - actual) < 0.03 * np.linalg.norm(actual)


def test_the_shadow_of_a_slow_layer_is_filled_by_the_wave_along_its_top():
    depth = np.arange(0, 40.1, 0.25)
    profile = np.where(depth <= 10, 5 + 0.1 * depth, np.where(depth < 30, 5.0, 6.5))
    times = eikonal(np.tile(profile, (161, 1)), (0.5, 0.25), (0, 0))
    assert times[[100, 150], 0] == pytest.approx([9.624, 13.892], rel=2e-3)


@pytest.mark.parametrize("spacing", [0.001, 0.0005, 0.00025])
@pytest.mark.parametrize(
    ("floor", "slope", "ends", "speed", "expected"),
    [(0.022, 0.4, (0.0103, 0.0897), 1.0, 0.085516), (0.03, 0.6, (0.0, 0.1), 1.5, 0.07775)],
)
def test_waves_go_under_a_valley_not_across_it(spacing, floor, slope, ends, speed, expected):
    def ground(x):
        return floor - slope * np.abs(x - 0.05)

    grid = Grid.covering((0, 0), (0.1, 0.04), spacing)
    shot, geophone = ((x, ground(x)) for x in ends)
    field = time_field(grid, np.full(grid.shape, speed), shot, ground=ground(grid.axes[0]))
    assert field.at(geophone) == pytest.approx(expected, rel=3e-3)
    ray = field.rays(geophone)[0]
    assert (ray[:, 1] >= ground(ray[:, 0]) - 1e-12).all()
    with pytest.raises(InputError, match="above the ground"):
        field.at((0.05, 0.001))


def test_a_valley_in_three_dimensions_ignores_the_velocity_of_air():
    grid = Grid((51, 9, 21), 2.0)
    ground = np.tile(30 - 0.6 * np.abs(grid.axes[0] - 50), (9, 1)).T
    air = grid.axes[2] < ground[..., None] - 1e-9
    times = eikonal(np.where(air, 0.0, 1.5), 2.0, (0, 3, 0), ground=ground)
    assert times[-1, -1, 0] == pytest.approx(np.hypot(116.62, 13) / 1.5, rel=0.01)
    assert (np.isinf(times) == air).all()


@pytest.mark.parametrize(
    ("velocity", "source", "ground", "message"),
    [
        (np.full((4, 4), 4.0), (1, 3.5), None, r"source \(1, 3.5\) km is outside"),
        (np.full((4, 4), 4.0), (1, 1, 1), None, "2 coordinates"),
        (np.full((4, 4), 4.0), (1, np.nan), None, "finite"),
        (np.full((4, 4), 4.0), (1, 0.5), 2.0, "above the ground"),
        (np.full((4, 4), 4.0), (1, 1), [0, 0], "each column"),
        (np.full((4, 4), 4.0), (1, 1), 9.0, "no deeper"),
        (np.full((4, 4), 4500.0), (1, 1), None, "m/s"),
        ([[4, 4], [0, 4]], (1, 1), None, r"node \(1, 0\) is 0"),
        ([[4, np.nan], [4, 4]], (1, 1), None, r"node \(0, 1\) is nan"),
        ([[4, 4], [4]], (1, 1), None, "array of numbers"),
        ([["a", "b"], ["c", "d"]], (1, 1), None, "array of numbers"),
        ([4, 4], (1,), None, "2 or 3 axes"),
    ],
)
def test_bad_input_is_named(velocity, source, ground, message):
    with pytest.raises(InputError, match=message):
        eikonal(velocity, 1.0, source, ground=ground)


def test_a_grid_too_large_is_refused_with_a_spacing_that_just_fits():
    with pytest.raises(LimitError, match="would fit"):
        eikonal(np.broadcast_to(4.0, (10_001, 10_001, 5_001)), 0.01, (1, 1, 1))

    def check(spacing):
        check_memory(Grid.covering((0, 0, 0), (100, 100, 50), spacing), stored=40, budget=4e9)

    with pytest.raises(LimitError) as refusal:
        check(0.05)
    advised = float(re.search(r"spacing of ([\d.]+) km", str(refusal.value))[1])
    check(advised)
    with pytest.raises(LimitError):
        check(0.9 * advised)
