import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from seiscore import Model, Picks, depth_bounds, travel_times
from seiscore.methods.bounds.cells import Cells
from seiscore.methods.bounds.problem import Problem
from seiscore.methods.curves.concavity import from_source
from tests.methods.reference import (
    GRADIENT_TIMES,
    JUMP_TIMES,
    OFFSETS,
    least_times,
    random_profile,
)

INF = np.inf
GRADIENT = Picks(OFFSETS, GRADIENT_TIMES)
KNOWN = {"error": 0.05, "surface_velocity": 4.0}


def on_even_grid(times, p, *, top=0.25, slowest=0.0, no_triplication=False):
    cells = Cells(np.linspace(top, 0.125, round((top - 0.125) / 0.0005) + 1), slowest)
    first = from_source(OFFSETS, times - 0.05, times + 0.05, top)
    least, greatest = Problem(cells, first, no_triplication=no_triplication).depth_ranges()
    return np.column_stack([least, greatest])[cells.node(np.array(p))]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, [(1.939, 8.132), (4.670, 13.969), (8.047, 21.584), (12.403, INF)]),
        (
            {"no_triplication": True},
            [(2.040, 5.861), (5.733, 10.539), (10.338, 16.035), (16.043, INF)],
        ),
        ({"slowest": 1 / 3}, [(0.788, 8.438), (2.414, 15.251), (4.473, 25.113), (6.958, INF)]),
    ],
)
def test_gradient_matches_reference_bounds(options, expected):
    found = on_even_grid(GRADIENT_TIMES, [0.23, 0.21, 0.19, 0.17], **options)
    np.testing.assert_allclose(found, expected, atol=0.002)


def test_jump_is_inside_unless_triplications_are_wrongly_ruled_out():
    p = [0.23, 0.20, 0.15]
    expected = [(2.909, 11.409), (5.900, 12.814), (9.425, 17.773)]
    np.testing.assert_allclose(on_even_grid(JUMP_TIMES, p), expected, atol=0.002)
    missing = [(2.973, 7.127), (6.727, 10.570), (12.016, 15.814)]
    np.testing.assert_allclose(
        on_even_grid(JUMP_TIMES, p, no_triplication=True), missing, atol=0.002
    )


def test_a_slower_surface_only_widens():
    assert on_even_grid(GRADIENT_TIMES, [0.23], top=0.30)[0, 0] == pytest.approx(1.387, abs=0.002)


def test_default_grid_is_as_tight_as_the_reference():
    bounds = depth_bounds(GRADIENT, velocities=1 / np.array([0.23, 0.21, 0.19, 0.17]), **KNOWN)
    np.testing.assert_allclose(bounds.depth_min, [1.939, 4.670, 8.047, 12.403], rtol=0.003)
    np.testing.assert_allclose(bounds.depth_max, [8.132, 13.969, 21.584, INF], rtol=0.003)


def test_warm_sweep_equals_separate_programs():
    cells = Cells.spanning(0.25, 0.15, 25)
    problem = Problem(cells, from_source(OFFSETS, JUMP_TIMES - 0.05, JUMP_TIMES + 0.05, 0.25))
    rows = problem.rows()
    matrix, limit = np.vstack([rows.matrix, -rows.matrix]), np.append(rows.upper, -rows.lower)
    finite = np.isfinite(limit)
    for sign, depths in zip((1, -1), problem.depth_ranges(), strict=True):
        for node in np.flatnonzero(np.isfinite(depths)):
            peer = linprog(sign * cells.above(node), matrix[finite], limit[finite])
            assert depths[node] == pytest.approx(sign * peer.fun, abs=1e-5)


def holds(bounds, depth, velocity):
    truth = Model(depth, velocity).depth_reaching(bounds.velocity * (1 - 1e-12))
    return np.all((bounds.depth_min <= truth + 1e-6) & (truth <= bounds.depth_max + 1e-6))


def coverage(family, trials=200, **settings):
    random, x, inside = np.random.default_rng(7), np.arange(5.0, 101.0, 5.0), 0
    for _ in range(trials):
        depth, velocity = random_profile(family, random)
        picks = Picks(x, least_times(depth, velocity, x) + random.uniform(-0.05, 0.05, len(x)))
        bounds = depth_bounds(picks, error=0.05, surface_velocity=velocity[0], cells=40, **settings)
        assert not bounds.picks_rejected
        inside += holds(bounds, depth, velocity)
    return inside


@pytest.mark.parametrize("family", ["steep", "layers"])
def test_truth_is_always_inside(family):
    assert coverage(family) == 200


def test_no_triplication_holds_for_gradients_and_fails_for_layers():
    # These lie inside the plain bounds, which therefore hold for gradients too.
    assert coverage("linear", no_triplication=True) == 200
    assert coverage("layers", 30, no_triplication=True) < 10


def test_low_velocity_zones_need_a_minimum_velocity():
    assert coverage("slow zone", min_velocity=3.5) == 200
    assert coverage("slow zone", 30) < 30


@given(
    seed=st.integers(0, 10_000),
    scale=st.sampled_from([1e-3, 0.05, 1.0, 10.0]),
    count=st.integers(2, 60),
    cells=st.integers(2, 50),
)
def test_truth_is_inside_at_any_scale_on_any_grid(seed, scale, count, cells):
    random = np.random.default_rng(seed)
    depth, velocity = random_profile(random.choice(["linear", "steep", "layers"]), random)
    depth, x, limit = np.multiply(depth, scale), random.uniform(1, 120, count) * scale, 0.04 * scale
    time = least_times(depth, velocity, x) + random.uniform(-limit, limit, count)
    bounds = depth_bounds(Picks(x, time), error=limit, surface_velocity=3.9, cells=cells)
    assert bounds.picks_used == count
    assert holds(bounds, depth, velocity)
    assert bounds.best_fit.fits


def test_coarse_envelope_contains_the_fine_one_between_its_nodes():
    fine, coarse = (depth_bounds(GRADIENT, cells=cells, **KNOWN) for cells in (320, 20))
    between = coarse.at(fine.velocity)
    assert np.all(between.depth_min <= fine.depth_min + 1e-6)
    assert np.all(between.depth_max >= fine.depth_max - 1e-6)


def test_velocities_beyond_the_picks_are_at_the_surface_or_unbounded():
    bounds = depth_bounds(GRADIENT, velocities=[25.0, 3.0, 4.0], **KNOWN)
    assert bounds.depth_max.tolist() == [INF, 0, 0]
    assert bounds.depth_min[0] > 12.4
    assert "any greater depth" in bounds.sentence(25.0)


@pytest.mark.parametrize("settings", [{}, {"min_velocity": 3.0}])
@pytest.mark.parametrize("edge", ["shallowest", "deepest"])
def test_extremal_models_fit_and_come_near_the_bound(edge, settings):
    velocity = 1 / 0.21
    bounds = depth_bounds(GRADIENT, velocities=[velocity], **KNOWN, **settings)
    fitted = bounds.extremal_model(velocity, edge)
    model = fitted.model
    assert fitted.fits
    assert np.abs(least_times(model.depth, model.vp, OFFSETS) - GRADIENT_TIMES).max() < 0.0501
    bound = bounds.depth_min if edge == "shallowest" else bounds.depth_max
    assert model.depth_reaching(velocity * (1 - 1e-9)) == pytest.approx(bound, rel=0.1)


def test_best_fit_recovers_a_layer_and_predicts_what_the_ray_engine_does():
    x = np.arange(2.0, 101.0, 2.0)
    bounds = depth_bounds(Picks(x, least_times([0, 10, 10], [4, 4, 7], x)), **KNOWN)
    best = bounds.best_fit
    assert best.model.depth_reaching(6.5) == pytest.approx(10, rel=0.03)
    traced = travel_times(best.model, x, "first").first().time
    np.testing.assert_allclose(best.predicted, traced, atol=1e-6)


def test_herglotz_profile_follows_a_gradient():
    profile = depth_bounds(GRADIENT, **KNOWN).herglotz
    np.testing.assert_allclose(profile.depth_reaching([4.5, 5.0, 5.5]), [5, 10, 15], atol=0.3)


def test_no_triplication_is_labelled():
    bounds = depth_bounds(GRADIENT, no_triplication=True, **KNOWN)
    assert any("conditional" in line for line in bounds.assumptions)
    assert not any("triplication" in line for line in depth_bounds(GRADIENT).assumptions)
