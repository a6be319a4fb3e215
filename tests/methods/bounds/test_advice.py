import numpy as np
import pytest

from seiscore import Picks, depth_bounds
from seiscore.errors import InputError

X = np.arange(1, 49) * 0.001
NOISE = np.random.default_rng(0).normal(0, 0.0003, len(X))


def two_layers(x):
    """6 m at 500 m/s over 2,000 m/s; the refraction is first beyond 15.5 m."""
    return np.minimum(x / 0.5, x / 2 + 0.012 * np.sqrt(3.75))


def warnings(picks, **settings):
    return " ".join(depth_bounds(picks, cells=20, **settings).warnings)


@pytest.mark.parametrize("time", [two_layers(X), two_layers(X) + NOISE, X / 1.5, X / 1.5 + NOISE])
def test_ordinary_picks_raise_no_warning(time):
    assert not warnings(Picks(X, time))


@pytest.mark.parametrize("time", [X + 25 * X**2, 0.06 - X])
def test_a_trend_is_not_passed_off_as_noise(time):
    assert "misfit, not noise" in warnings(Picks(X, time + NOISE))


def test_a_missing_direct_wave_puts_the_surface_velocity_in_doubt():
    picks = Picks(X[24:], (two_layers(X) + NOISE)[24:])
    assert "already be a refraction" in warnings(picks)
    assert not warnings(picks, surface_velocity=0.4)


def test_a_limit_in_milliseconds_is_noticed():
    assert "Check its unit" in warnings(Picks(X, two_layers(X)), error=2)


def test_placeholder_errors_come_with_a_limit_that_keeps_every_pick():
    picks = Picks(X, two_layers(X) + NOISE, error=np.full(len(X), 0.005))
    limit, unit = warnings(picks).split("an error limit of ")[1].split()[:2]
    seconds = float(limit) / (1000 if unit == "ms" else 1)
    assert seconds < 0.002
    assert not depth_bounds(picks, cells=20, error=seconds).picks_rejected


def test_a_steep_slope_suggests_the_ground_as_datum():
    time = two_layers(np.hypot(X, 0.3 * X)) + NOISE
    picks = Picks.from_line(0 * X, X, time, shot_elevation=0 * X, receiver_elevation=0.3 * X)
    assert "from the ground" in warnings(picks, error=0.001)
    assert not warnings(picks, error=0.001, datum="ground")


def test_a_datum_elevation_needs_elevations():
    with pytest.raises(InputError, match="no elevations"):
        depth_bounds(Picks(X, two_layers(X)), datum=0.1)


def test_one_repeated_offset_is_named_as_the_fault():
    with pytest.raises(InputError, match="48 picks at one offset"):
        depth_bounds(Picks(0 * X + 0.01, 0.02 + NOISE))


@pytest.mark.parametrize("offsets", [[20, 30, 40, 50], [18, 25, 60, 100], [30, 32, 34, 36]])
def test_a_few_refractions_do_not_make_the_surface_too_fast(offsets):
    x = np.array(offsets) / 1000
    bounds = depth_bounds(Picks(x, two_layers(x) + NOISE[:4]), cells=20)
    assert bounds.surface_velocity <= 0.5
    assert "already be a refraction" in " ".join(bounds.warnings)


def test_a_placeholder_that_would_void_the_picks_gives_way_to_their_scatter():
    picks = Picks(X, two_layers(X) + NOISE, error=np.full(len(X), 0.02))
    bounds = depth_bounds(picks, cells=20)
    assert bounds.error < 0.002
    assert "placeholder" in bounds.assumptions[1]
    assert depth_bounds(picks, cells=20, sigmas=3).error == pytest.approx(0.06)


@pytest.mark.parametrize("seen", [X > 0, (X < 0.0245) | (X > 0.0325)], ids=["jump", "gap"])
def test_a_shadow_that_was_not_admitted_is_pointed_out(seen):
    picks = Picks(X[seen], (two_layers(X) + 0.004 * (X > 0.0325))[seen])
    assert "jump later near 0.033 km" in warnings(picks, error=0.0005)
    assert not warnings(picks, error=0.0005, min_velocity=0.4)


@pytest.mark.parametrize("blunder", [-0.004, 0.004])
@pytest.mark.parametrize("row", [3, 20, 45, 47])
def test_a_blunder_is_not_taken_for_a_shadow(row, blunder):
    time = two_layers(X)
    time[row] += blunder
    assert not warnings(Picks(X, time), error=0.0005)
