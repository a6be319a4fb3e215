"""Blunders, unknown errors, several shots, topography and field files."""

import numpy as np
import pytest

from seiscore import Model, Picks, depth_bounds, read_picks
from seiscore.errors import InfeasibleError, InputError, LimitError
from tests.methods.reference import GRADIENT_TIMES, OFFSETS, gradient_times

KNOWN = {"error": 0.05, "surface_velocity": 4.0}


def shifted(**shifts):
    time = GRADIENT_TIMES.copy()
    for name, shift in shifts.items():
        time[int(name.removeprefix("at")) // 10 - 1] += shift
    return Picks(OFFSETS, time)


def dropped(bounds):
    return [bounds.picks.distance[rejection.row] for rejection in bounds.picks_rejected]


def test_a_blunder_is_named_and_the_rest_give_the_reference_bounds():
    bounds = depth_bounds(shifted(at50=0.5), velocities=1 / np.array([0.23, 0.21, 0.19]), **KNOWN)
    assert dropped(bounds) == [50]
    assert "50 km" in bounds.picks_rejected[0].describe(bounds.picks)
    assert "later" in bounds.picks_rejected[0].reason
    np.testing.assert_allclose(bounds.depth_min, [1.939, 4.515, 7.901], rtol=0.003)
    np.testing.assert_allclose(bounds.depth_max, [10.101, 14.018, 21.594], rtol=0.003)


def test_two_blunders_are_both_dropped():
    assert dropped(depth_bounds(shifted(at50=0.5, at80=-0.6), **KNOWN)) == [50, 80]


def test_a_tie_is_reported():
    (rejection,) = depth_bounds(shifted(at50=-0.2), **KNOWN).picks_rejected
    assert sorted(OFFSETS[[rejection.row, *rejection.alternatives]]) == [40, 50, 60]


@pytest.mark.parametrize("shift", [0.15, -0.15])
def test_a_blunder_that_keeps_the_curve_concave_goes_unseen(shift):
    assert dropped(depth_bounds(shifted(at50=shift), **KNOWN)) == []


def test_thousands_of_picks_lose_only_their_blunders():
    random = np.random.default_rng(0)
    x = random.uniform(1, 100, 8000)
    time = gradient_times(x) + random.uniform(-0.05, 0.05, len(x))
    time[:40] += random.choice([-1, 1], 40) * random.uniform(0.2, 2, 40)
    bounds = depth_bounds(Picks(x, time), velocities=[5.0], cells=60, **KNOWN)
    assert [rejection.row for rejection in bounds.picks_rejected] == list(range(40))
    assert bounds.depth_min[0] <= 10 <= bounds.depth_max[0]
    assert any("perhaps not the fewest" in line for line in bounds.assumptions)


@pytest.mark.parametrize("seed", range(5))
def test_error_and_surface_velocity_are_estimated_despite_a_blunder(seed):
    x = np.arange(1.0, 101.0)
    time = gradient_times(x) + np.random.default_rng(seed).normal(0, 0.02, len(x))
    time[60] += 1
    bounds = depth_bounds(Picks(x, time), velocities=[5.0], cells=60)
    assert dropped(bounds) == [61]
    assert 3 * 0.02 < bounds.error < 5 * 0.02
    assert 2.5 < bounds.surface_velocity <= 4
    assert sum("estimated" in line for line in bounds.assumptions) == 2
    assert bounds.depth_min[0] <= 10 <= bounds.depth_max[0]


def test_file_errors_are_multiplied_and_the_error_setting_is_the_limit_itself():
    picks = Picks(OFFSETS, GRADIENT_TIMES, 0.02)
    assert depth_bounds(picks).error == pytest.approx(0.06)
    assert depth_bounds(picks, sigmas=2).error == pytest.approx(0.04)
    assert depth_bounds(picks, error=0.02).error == pytest.approx(0.02)


def shot_line(thickness, elevation=lambda x: 0 * x, noise=0.0002):
    """0.5 km/s over 2 km/s, with the refractor `thickness(x)` below elevation zero."""
    shot, receiver = np.repeat([0.0, 0.05, 0.1], 50), np.tile(np.arange(1, 100, 2) / 1000, 3)
    up, down = elevation(shot), elevation(receiver)
    direct = np.hypot(receiver - shot, up - down) / 0.5
    legs = thickness(shot) + up + thickness(receiver) + down
    time = np.minimum(direct, np.abs(receiver - shot) / 2 + legs * np.sqrt(4 - 0.25))
    time += np.random.default_rng(3).uniform(-noise, noise, len(time))
    return Picks.from_line(shot, receiver, time, shot_elevation=up, receiver_elevation=down)


@pytest.mark.parametrize("settings", [{}, {"error": 0.0002}])
def test_a_dipping_refractor_is_not_one_dimensional(settings):
    assert depth_bounds(shot_line(lambda x: 0.008 + 0 * x), **settings).one_dimensional
    dipping = depth_bounds(shot_line(lambda x: 0.005 + 0.06 * x), **settings)
    assert not dipping.one_dimensional
    assert "not 1-D" in dipping.assumptions[0]
    assert dipping.assumptions[0].startswith("Velocity varies with depth only")


def test_one_shot_and_side():
    picks = shot_line(lambda x: 0.005 + 0.06 * x)
    bounds = depth_bounds(picks, shot=0.05, side="left", error=0.0005)
    table = bounds.pick_table()
    assert bounds.picks_used == 25
    assert picks.receiver_x[table.status == "first"].max() < 0.05


@pytest.mark.parametrize("datum", ["level", 0.0, 0.003])
def test_depth_is_below_the_stated_datum_under_hills(datum):
    picks = shot_line(lambda x: 0.008 + 0 * x, lambda x: 0.002 + 0.002 * np.sin(60 * x))
    bounds = depth_bounds(picks, velocities=[1.0], error=0.0002, surface_velocity=0.5, datum=datum)
    assert not bounds.picks_rejected
    assert bounds.one_dimensional
    assert bounds.depth_min[0] <= 0.008 + bounds.datum <= bounds.depth_max[0]
    assert bounds.best_fit.model.depth_reaching(1.0) == pytest.approx(0.008 + bounds.datum, rel=0.1)
    assert any("level datum" in line for line in bounds.assumptions)


def test_layers_parallel_to_a_slope_are_measured_from_the_ground():
    along = np.arange(1, 49) * 0.002
    time = np.minimum(along / 0.5, along / 2 + 0.016 * np.sqrt(3.75))
    picks = Picks.from_line(0, 0.8 * along, time, shot_elevation=0, receiver_elevation=0.6 * along)
    bounds = depth_bounds(picks, datum="ground", error=0.0002)
    assert bounds.datum is None
    assert bounds.best_fit.model.vp[-1] == pytest.approx(2, rel=0.01)


def test_zero_offset_and_repeated_picks_are_reported():
    picks = Picks([0, 0.005, 0.01, 0.01, 0.01], [0, 0.01, 0.02, 0.02, 0.02])
    bounds = depth_bounds(picks, error=0.0001)
    assert bounds.best_fit.model.vp[0] == pytest.approx(0.5, rel=0.001)
    assert "1 pick at zero offset" in " ".join(bounds.notes)
    assert "2 picks at an offset already picked" in " ".join(bounds.notes)


def test_reflections_and_shear_waves_are_not_taken_for_first_arrivals():
    phase = ["Pg"] * 10 + ["PmP"] * 10 + ["Sg"] * 10
    time = np.concatenate([GRADIENT_TIMES, np.hypot(OFFSETS, 70) / 5, 1.73 * GRADIENT_TIMES])
    mixed = depth_bounds(Picks(np.tile(OFFSETS, 3), time, phase=phase), **KNOWN)
    assert (mixed.picks_used, mixed.picks_rejected) == (10, ())
    np.testing.assert_allclose(mixed.depth_max, depth_bounds(shifted(), **KNOWN).depth_max)


@pytest.mark.parametrize(
    ("settings", "kind", "cause"),
    [
        ({"error": -1}, InputError, "positive"),
        ({"velocities": [1000]}, InputError, "km/s"),
        ({"shot": 3.0}, InputError, "no shots"),
        ({"side": "left"}, InputError, "two or more offsets"),
        ({"phases": ["Pn"]}, InputError, "no phase column"),
        ({"cells": 10**6}, LimitError, "limit"),
        ({"surface_velocity": 9.0, "error": 0.05}, InfeasibleError, "surface velocity"),
        ({"no_triplication": True, "min_velocity": 3}, InputError, "cannot be combined"),
    ],
)
def test_bad_settings_name_their_cause(settings, kind, cause):
    with pytest.raises(kind, match=cause):
        depth_bounds(shifted(), **settings)


def test_flat_field_line(field_data):
    picks = read_picks(field_data("refrapy-field1/field_example_01.sgt"))
    bounds = depth_bounds(picks, velocities=[1.0])
    assert 0.002 <= bounds.depth_min[0] <= 0.007 <= bounds.depth_max[0] <= 0.035
    assert bounds.sentence(1.0).startswith("1,000 m/s is reached between")


@pytest.mark.parametrize(
    ("name", "used", "velocity", "depth"),
    [
        ("refrapy-field2/field_example_02.sgt", 207, 0.75, 0.008),
        ("schilthorn-picks/rst.data", 595, 1.0, 0.003),
    ],
)
def test_field_lines_with_topography(field_data, name, used, velocity, depth):
    bounds = depth_bounds(read_picks(field_data(name)), velocities=[velocity])
    assert bounds.picks_used + len(bounds.picks_rejected) == used
    assert bounds.depth_min[0] <= depth <= bounds.depth_max[0] < 0.05
    assert bounds.best_fit.fits
    assert isinstance(bounds.herglotz, Model)
