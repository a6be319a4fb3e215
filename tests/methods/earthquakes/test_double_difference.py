from dataclasses import replace

import numpy as np
import pytest

from seiscore import SeiscoreError
from seiscore.examples.earthquakes import creeping_fault
from seiscore.methods.earthquakes import locate


def misses(result):
    """Each event's error (km), less that of the whole cluster."""
    truth = creeping_fault()[0].picks.events
    rows = result.events.id.astype(int) - 1
    true = np.c_[*result.network.frame.to_map(truth.latitude, truth.longitude), truth.depth][rows]
    miss = result.fit.hypocentres[:, :3] - true
    return miss - miss.mean(axis=0)


def median_error(result):
    return np.median(np.linalg.norm(misses(result), axis=1))


@pytest.fixture(scope="module")
def streak():
    """The 40 events of one streak."""
    data, delays = creeping_fault()
    return data._replace(picks=data.picks.take(data.picks.event.astype(int) % 3 == 0)), delays


def test_delays_collapse_a_cloud_and_the_relative_errors_hold(streak, tmp_path):
    data, delays = streak
    skipped = 0.1 * (np.arange(len(delays)) % 30 == 0)
    result = locate(*data, delays=replace(delays, delay=delays.delay + skipped))
    assert median_error(result) < 0.025 and median_error(result.formal) > 0.1
    miss, covariance = misses(result), result.relative_covariance[:, :3, :3]
    squared = np.einsum("ei,eij,ej->e", miss, np.linalg.inv(covariance), miss)
    assert np.mean(squared < 7.815) >= 0.8 and np.median(squared) > 0.7
    assert (np.linalg.det(result.covariance) > np.linalg.det(result.relative_covariance)).all()
    assert any("event not located" in note for note in result.notes)
    result.save_catalog(tmp_path / "hypoDD.reloc")
    table = np.loadtxt(tmp_path / "hypoDD.reloc")
    assert table.shape == (40, 24)
    assert table[:, 3] == pytest.approx(result.events.depth, abs=6e-4)
    assert table[:, 9] == pytest.approx(1000 * covariance[:, 2, 2] ** 0.5, abs=0.06)


def test_delays_need_no_origin_times(streak):
    data, delays = streak
    offset = 1e6 * (delays.first.astype(int) - delays.second.astype(int))
    picks, delays = replace(data.picks, events=None), replace(delays, delay=delays.delay + offset)
    assert median_error(locate(picks, *data[1:], delays=delays, formal_errors=True)) < 0.04


def test_differences_of_picks_cancel_the_errors_of_stations(streak):
    data, _ = streak
    late = np.random.default_rng(0).normal(0, 0.2, len(data.stations))
    stations = replace(data.stations, p_correction=late, s_correction=1.7 * late)
    result = locate(data.picks, stations, data.model, double_difference=True, formal_errors=True)
    assert median_error(result) < 0.5 * median_error(result.formal)


def test_delays_of_other_events_are_refused(streak):
    data, delays = streak
    with pytest.raises(SeiscoreError, match="must name events and stations as the picks do"):
        locate(
            *data, delays=replace(delays, first=np.char.add("x", delays.first)), formal_errors=True
        )


def test_a_lone_pair_has_relative_errors(streak):
    data, _ = streak
    picks = data.picks.take(np.isin(data.picks.event, ["3", "6"]))
    result = locate(picks, *data[1:], double_difference=True, max_separation=20)
    assert result.relocation.links["cluster"].tolist() == [1, 1]
    assert (np.linalg.eigvalsh(result.relative_covariance[:, :3, :3]) > 0.01**2).all()


def test_an_event_whose_delays_are_all_poor_has_their_errors_enlarged(streak):
    data, delays = streak
    poor = (delays.first == "30") | (delays.second == "30")
    noise = poor * np.random.default_rng(0).normal(0, 0.03, len(delays))
    result = locate(*data, delays=replace(delays, delay=delays.delay + noise), formal_errors=True)
    pairs, error = result.relocation.pairs, result.relocation.noise.measured
    its = (result.events.id[pairs.events[pairs.pair]] == "30").any(axis=1)[pairs.kind < 2]
    error = error[pairs.kind < 2]
    assert 0.015 < error[its].mean() < 0.045 and error[~its].mean() < 0.008
