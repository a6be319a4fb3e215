from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seiscore import Model, SeiscoreError
from seiscore.earth.projection import MapFrame
from seiscore.io.earthquakes import parse_earthquake_picks, parse_stations
from seiscore.methods.earthquakes import locate
from tests.methods.earthquakes.synthetic import (
    LAYERS,
    NOISE,
    SITES,
    gradient_times,
    hypocentres,
    layered_times,
    picks_of,
    stations_at,
    straight_times,
)

RING = np.array([(0, 0, 0), (14, 1, 0), (3, 13, 0), (-11, 6, 0), (-5, -12, 0), (9, -9, 0)], float)
UNIFORM = Model([0], [5.8], [3.3])
SPEEDS = np.array([5.8, 3.3])


def test_depths_are_not_stuck_to_a_grid():
    times = np.array([3.1274, 4.4671, 4.6214, 4.6529, 4.4863, 4.2398]).reshape(1, 6, 1)
    (found,) = hypocentres(locate(picks_of(times), stations_at(RING), Model([0], [5.8])))
    assert found[:3] == pytest.approx([1.30, -0.70, 6.37], abs=0.05)
    assert found[3] == pytest.approx(2.0, abs=0.01)


def predicted(station_row, model, place):
    """The distance and P time to a station written as `station_row`, from an event at `place`."""
    others = "".join(f"N{n},{place[0] + n / 50},{place[1] + n * n / 99},0,0\n" for n in (1, 2, 3))
    stations = parse_stations(f"station,lat,lon,elevation_m,depth_m\n{station_row}\n{others}")
    rows = "".join(f"e,{code},P,2020-01-01T00:00:01\n" for code in stations.code)
    medium = locate(
        parse_earthquake_picks(f"event,station,phase,time\n{rows}"),
        stations,
        model,
        formal_errors=True,
    ).medium
    x, y = medium.network.frame.to_map(*place[:2])
    east, north = medium.network.position[0, :2] - [x, y]
    azimuth = np.degrees(np.arctan2(east, north)) + medium.network.frame.turn(x, y)
    time = medium.times(np.array([[x, y, place[2]]]), np.array([0]))[0][0]
    return np.hypot(east, north), azimuth, time


@pytest.mark.parametrize("longitude", [-179.7, 180.3])
def test_south_and_across_the_date_line(longitude):
    found = predicted(f"A,-17.9,{longitude},0,0", Model([0], [6.0]), (-17.5, 179.8, 10))
    assert found == pytest.approx((69.16, 130.1, 11.647), rel=0.005)


@pytest.mark.parametrize(("heights", "expected"), [("800,0", 1.103), ("200,450", 0.971)])
def test_the_sign_of_elevation_and_of_depth_down_a_well(heights, expected):
    place = (0, 4 / 111.3195, 3)
    assert predicted(f"A,0,0,{heights}", Model([0], [5.0]), place)[2] == pytest.approx(
        expected, abs=1e-3
    )


@settings(max_examples=10)
@given(
    st.sampled_from([-90, -41, 0, 64, 89.95]),
    st.sampled_from([-180, -21, 0, 179.99]),
    st.tuples(st.floats(-25, 25), st.floats(-25, 25), st.floats(1, 30)),
)
def test_an_event_is_found_anywhere_on_the_globe_inside_the_network_or_out(north, east, place):
    frame, source = MapFrame(north, east), np.array([place])
    picks = picks_of(gradient_times(source, RING, np.array([5, 2.9]), np.array([0.05, 0.03])))
    result = locate(picks, stations_at(RING, frame), Model([0, 60], [5, 8], [2.9, 4.7]))
    assert hypocentres(result, frame)[0] == pytest.approx([*place, 0], abs=0.01)


@pytest.mark.parametrize("stated", [NOISE, np.nan])
def test_ellipses_and_ellipsoids_hold_the_truth_95_times_in_100(stated):
    source = np.array([[5.0, -8, 13]])
    times = layered_times(source, SITES) + NOISE * np.random.default_rng(1).normal(
        size=(1000, 16, 2)
    )
    result = locate(picks_of(times, stated), stations_at(SITES), LAYERS, formal_errors=True)
    table, miss = result.to_dataframe(), hypocentres(result)[:, :3] - source
    errors = ["east_error_km", "north_error_km", "depth_error_km", "time_error_s"]
    assert table[errors].median().tolist() == pytest.approx([0.0345, 0.0353, 0.155, 0.0067], 0.03)
    axes = table[["ellipse_major_km", "ellipse_minor_km"]].median()
    assert axes.tolist() == pytest.approx([0.0867, 0.0840], 0.03)
    for size in (2, 3):
        inverse = np.linalg.inv(result.events.covariance[:, :size, :size])
        squared = np.einsum("ei,eij,ej->e", miss[:, :size], inverse, miss[:, :size])
        assert 0.93 <= np.mean(squared <= result.events.confidence_scale(size) ** 2) <= 0.97


@pytest.mark.parametrize("delay", [0.8, -3.0, 60.0, 3600.0])
def test_a_blunder_is_listed_and_does_not_move_its_event(delay):
    source = np.array([[2.0, -3, 7]])
    times = straight_times(source, RING, SPEEDS) + np.random.default_rng(2).normal(
        0, 0.02, (1, 6, 2)
    )
    times[0, 2, 0] += delay
    result = locate(picks_of(times), stations_at(RING), UNIFORM)
    assert result.blunders()[["station", "phase"]].to_numpy().tolist() == [["S2", "P"]]
    assert hypocentres(result)[0, :3] == pytest.approx(source[0], abs=0.3)
    assert result.rms > 5 * result.rms_without_blunders


def test_picks_that_cannot_be_used_are_reported_and_the_rest_go_on():
    picks = picks_of(straight_times(np.array([[1.0, 2, 5], [3, 1, 8]]), RING, SPEEDS))
    picks = picks.take([*range(15), 0, 1, 2, 3])
    station, phase, weight = picks.station.astype("U9"), picks.phase.astype("U3"), np.ones(19)
    station[16], phase[17], weight[18] = "NOWHERE", "PmP", 0
    result = locate(
        replace(picks, station=station, phase=phase, weight=weight), stations_at(RING), UNIFORM
    )
    assert result.residuals()["status"][12:].tolist() == [
        *["too few picks"] * 3,
        *["later of two picks", "unknown station", "not a first P or S", "no weight"],
    ]
    assert (result.events.id.tolist(), result.picks_used) == (["E0"], 12)
    assert "1 pick set aside: unknown station (NOWHERE)." in result.notes


def test_a_depth_that_the_picks_leave_free_is_unbounded():
    angle = np.radians([0, 70, 150, 220, 300])
    circle = 20 * np.column_stack([np.sin(angle), np.cos(angle), 0 * angle])
    picks = picks_of(straight_times(np.array([[0.0, 0, 9]]), circle, SPEEDS[:1]), 0.05)
    event = locate(picks, stations_at(circle), UNIFORM).to_dataframe().iloc[0]
    assert event["depth_error_km"] == np.inf
    assert event["ellipse_major_km"] < 2
    assert event["gap_deg"] == pytest.approx(80, abs=0.1)


def test_the_wadati_plot_gives_the_s_velocities_that_a_model_lacks():
    sources = np.random.default_rng(3).uniform([-9, -9, 2], [9, 9, 12], (12, 3))
    times = straight_times(sources, RING, np.array([5.8, 5.8 / 1.85]))
    times[4, 1, 1] += 2
    result = locate(picks_of(times), stations_at(RING), Model([0], [5.8]))
    assert result.wadati.ratio == pytest.approx(1.85, abs=1e-3)
    assert hypocentres(result)[:, :3] == pytest.approx(sources, abs=0.02)


def test_events_under_a_sea_floor_with_water_on_top():
    sea = Model([0, 3, 3], [1.5, 1.5, 5.8], [0, 0, 3.3])
    floor, source = np.add(RING, [0, 0, 3]), np.array([[2.0, 1, 6]])
    result = locate(picks_of(straight_times(source, floor, SPEEDS)), stations_at(floor), sea)
    assert hypocentres(result)[0, :3] == pytest.approx(source[0], abs=0.01)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"error": -1}, "ick error"),
        ({"vp_vs": 0.58}, "Vp/Vs"),
        ({"max_distance": 5}, "distance limit"),
    ],
)
def test_unusable_settings_are_named(options, words):
    picks = picks_of(straight_times(np.array([[1.0, 2, 5]]), RING, SPEEDS))
    with pytest.raises(SeiscoreError, match=words):
        locate(picks, stations_at(RING), UNIFORM, **options)
