"""What an analyst may hold, limit or distrust."""

from dataclasses import replace

import numpy as np
import pytest

from seiscore import Model, SeiscoreError
from seiscore.io.earthquakes import format_catalog
from seiscore.io.earthquakes.origins import parse_origins
from seiscore.methods.earthquakes import locate
from seiscore.observations.events import Events, after
from tests.methods.earthquakes.synthetic import (
    EPOCH,
    FRAME,
    hypocentres,
    picks_of,
    stations_at,
    straight_times,
)

RING = np.array([(0, 0, 0), (14, 1, 0), (3, 13, 0), (-11, 6, 0), (-5, -12, 0), (9, -9, 0)], float)
UNIFORM, SPEEDS = Model([0], [5.8], [3.3]), np.array([5.8, 3.3])
SOURCES = np.array([[2.0, -3, 7], [-4, 5, 3]])
TIMES = straight_times(SOURCES, RING, SPEEDS)


def located(times=TIMES, sites=RING, **settings):
    return locate(picks_of(times, 0.02), stations_at(sites), UNIFORM, **settings)


@pytest.mark.parametrize("formal_errors", [False, True])
def test_a_fixed_depth_has_no_error_and_needs_only_three_picks(formal_errors):
    result = located(TIMES[:1, :3, :1], fixed_depth=7, formal_errors=formal_errors)
    assert hypocentres(result)[0] == pytest.approx([*SOURCES[0], 0], abs=0.01)
    assert result.to_dataframe()["depth_error_km"].tolist() == [0]
    assert "<depthType>operator assigned" in format_catalog(result.catalog)


def test_limits_on_depth_and_a_fixed_epicentre():
    result = located(min_depth=4, max_depth=6)
    assert result.events.depth.tolist() == [6, 4]
    assert sum("depth allowed" in note for note in result.notes) == 2
    place = np.ravel(FRAME.to_globe(*SOURCES[0, :2]))
    result = located(TIMES[:1, :1], fixed_epicentre=place)
    assert hypocentres(result)[0] == pytest.approx([*SOURCES[0], 0], abs=0.01)


def test_blasts_keep_their_place_and_shots_their_time_too():
    origins = Events(
        ["E0", "E1"], after(EPOCH, np.full(2, 0.1)), *FRAME.to_globe(*SOURCES.T[:2]), [7, 3]
    )
    picks = replace(picks_of(TIMES, 0.02), events=origins)
    result = locate(
        picks, stations_at(RING), UNIFORM, blasts=["E0"], shots=["E1"], formal_errors=True
    )
    assert hypocentres(result) == pytest.approx(np.c_[SOURCES, [0, 0.1]], abs=1e-4)
    assert result.residuals("E1")["residual_s"].tolist() == pytest.approx([-0.1] * 12, abs=1e-4)
    moved = replace(picks, events=replace(origins, depth=[9, 5]))
    started = locate(moved, stations_at(RING), UNIFORM, start_from_origins=True)
    assert "2.00 km shallower" in started.checks()[0]


def test_a_table_holds_what_it_gives():
    known = parse_origins("event,lat,lon,depth_m,time\nE1,,,2500,\nE0,,,,2021-06-01T12:00:00")
    found = hypocentres(located(known=known))
    assert found[1, 2] == 2.5 and found[0] == pytest.approx([*SOURCES[0], 0], abs=0.03)


@pytest.mark.parametrize("names", [["S1", "S4"], ["all"]])
@pytest.mark.parametrize("formal_errors", [False, True])
def test_s_minus_p_times_ignore_the_clock(names, formal_errors):
    late = TIMES + np.array([0, 4.0, 0, 0, -2.5, 0])[:, None]
    result = located(late, s_minus_p=names, formal_errors=formal_errors)
    assert hypocentres(result)[:, :3] == pytest.approx(SOURCES, abs=0.02)
    assert result.rms < 0.002


def test_take_off_angles_and_azimuths_are_those_of_straight_rays():
    table = located(formal_errors=True).residuals("E0")
    east, north, down = np.repeat(RING - SOURCES[0], 2, axis=0).T
    assert table["azimuth_deg"].values == pytest.approx(
        np.degrees(np.arctan2(east, north)) % 360, abs=0.1
    )
    assert table["takeoff_deg"].values == pytest.approx(
        np.degrees(np.arctan2(np.hypot(east, north), down)), abs=0.01
    )


def test_events_under_the_sea_floor_are_not_mirrored_into_the_water():
    floor = RING + np.outer([2.95, 3.02, 2.98, 3.05, 3, 2.97], [0, 0, 1])
    sources = np.c_[np.resize(SOURCES[:, :2], (8, 2)), np.linspace(4.5, 6, 8)]
    times = straight_times(sources, floor, SPEEDS) + np.random.default_rng(0).normal(
        0, 0.02, (8, 6, 2)
    )
    result = located(times, floor)
    assert result.events.depth == pytest.approx(sources[:, 2], abs=0.8)
    assert any("kept below the sensors" in note for note in result.notes)


def test_an_event_that_is_clearly_above_deep_sensors_stays_there():
    mine = RING / 10 + np.outer([1, 1.6, 1.1, 1.9, 1.3, 1.5], [0, 0, 1])
    picks = picks_of(straight_times(np.array([[0.2, 0.1, 0.5]]), mine, SPEEDS), 0.001)
    assert locate(picks, stations_at(mine), UNIFORM).events.depth == pytest.approx([0.5], abs=0.01)


def test_one_of_six_p_picks_a_minute_early_is_a_blunder():
    early = TIMES[:1, :, :1].round(2) - 60 * (np.arange(6) == 1)[:, None]
    result = locate(picks_of(early), stations_at(RING), UNIFORM)
    assert result.blunders()["station"].tolist() == ["S1"]
    assert hypocentres(result)[0, :3] == pytest.approx(SOURCES[0], abs=0.3)


def test_whole_seconds_are_noted_and_widen_the_errors():
    result = locate(picks_of(TIMES.round()), stations_at(RING), UNIFORM)
    assert any("whole second" in note for note in result.notes)
    assert result.errors.sigma.min() >= 12**-0.5


def test_a_poorly_constrained_event_has_a_cloud_of_the_right_shape():
    # Stations nearly in a line fix the distance from that line, and hardly the angle about it.
    line = np.c_[np.linspace(-20, 20, 5), [0, 0.02, -0.02, 0.02, 0], np.zeros(5)]
    result = located(straight_times(np.array([[3.0, 6, 8]]), line, SPEEDS), line)
    east, north, depth = result.cloud(0).T
    assert result.poorly_constrained[0] and depth.min() >= 0
    assert np.ptp(north) > 12 and np.ptp(east) < 1.5
    assert np.quantile(np.hypot(north, depth), [0.05, 0.95]) == pytest.approx([10, 10], abs=0.7)
    assert result.to_dataframe()["depth_error_km"][0] < 10


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"blasts": ["E0"]}, "no origin at which to hold E0"),
        ({"shots": ["E7"]}, "E7 is to be held"),
        ({"s_minus_p": ["S99"]}, "S99"),
        ({"min_depth": 5, "max_depth": 2}, "in that order"),
        ({"calibration": "net.npz"}, "read_calibration"),
        ({"double_difference": True, "max_separation": 1}, "greater separation"),
    ],
)
def test_unusable_options_are_named(settings, words):
    with pytest.raises(SeiscoreError, match=words):
        located(**settings)
