"""Errors that include the model's, in an earth whose rock is 8% faster on one side of a plane."""

import io
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seiscore import Model, SeiscoreError
from seiscore.forward.first_arrivals import first_arrivals
from seiscore.forward.ray_points import ray_points
from seiscore.methods.earthquakes import catalogue, locate, locate_steps, location, read_calibration
from seiscore.methods.earthquakes.batches import batches
from seiscore.methods.earthquakes.calibration_file import format_calibration, parse_calibration
from seiscore.methods.earthquakes.error_model import Rays
from seiscore.methods.earthquakes.learning import learn
from seiscore.observations.events import after
from tests.methods.earthquakes.synthetic import (
    LAYERS,
    NOISE,
    SITES,
    hypocentres,
    layered_times,
    picks_of,
    stations_at,
)

UNIFORM, SPEEDS, SPREAD = Model([0], [5.8], [3.3]), np.array([5.8, 3.3]), SITES[1:13] / 2


def two_sided(seed, count, contrast=0.04):
    """Picks and sources. The times are those of straight rays, partly on each side of x = 0."""
    random = np.random.default_rng(seed)
    sources = random.uniform([-20, -20, 3], [8, 20, 14], (count, 3))
    ends = np.array(np.broadcast_arrays(sources[:, :1], SPREAD[:, 0]))
    east = np.abs(np.diff(ends.clip(0), axis=0) / np.diff(ends, axis=0))[0]
    length = np.linalg.norm(sources[:, None] - SPREAD, axis=2) * (1 + contrast * (1 - 2 * east))
    times = length[..., None] / SPEEDS + NOISE * random.normal(size=(count, len(SPREAD), 2))
    times[random.random(times.shape) < 0.25] = np.nan
    return picks_of(times, NOISE), sources


def score(result, sources):
    """The median error, the share of 95% regions that hold the truth, and their median radius."""
    miss, covariance = hypocentres(result)[:, :3] - sources, result.events.covariance[:, :3, :3]
    inside = np.einsum("ei,eij,ej->e", miss, np.linalg.inv(covariance), miss) < 7.815
    radius = 7.815**0.5 * np.linalg.det(covariance) ** (1 / 6)
    return np.median(np.linalg.norm(miss, axis=1)), inside.mean(), np.median(radius)


@pytest.fixture(scope="module")
def taught():
    picks, sources = two_sided(0, 40)
    return locate(picks, stations_at(SPREAD), UNIFORM), sources


def test_the_regions_hold_the_truth_where_formal_ones_do_not(taught):
    (error, held, radius), formal = score(*taught), score(taught[0].formal, taught[1])
    assert held >= 0.85 and formal[1] < 0.6
    assert error < 0.5 * formal[0] and radius < formal[2]
    absolute, relative = taught[0].covariance, taught[0].relative_covariance
    assert np.median(relative[:, 0, 0] / absolute[:, 0, 0]) < 0.8


def test_a_right_model_costs_little():
    picks, sources = two_sided(1, 40, contrast=0)
    result = locate(picks, stations_at(SPREAD), UNIFORM)
    assert score(result, sources)[2] < 1.2 * score(result.formal, sources)[2]
    assert result.calibration.errors.lateral < 0.005


def test_the_likelihood_and_predictions_are_those_of_dense_algebra(taught):
    result, model = taught[0], taught[0].calibration.errors
    events = np.arange(6)
    medium, fit = (
        result.medium.take(events),
        result.fit.take(events, result.network.rays_of(events)),
    )
    network, count = medium.network, len(fit.residual)
    rays = Rays.traced(medium, fit.hypocentres, result.calibration.terms(network), fit.travel_time)
    design, residual = (
        network.design(fit.gradient),
        network.residuals(fit.hypocentres, fit.travel_time),
    )
    lesson = learn(model, rays, design, residual, np.zeros(count), np.zeros(model.size))
    whole = np.hstack([design * (network.event == each)[:, None] for each in events])

    def covariance(model):
        columns = rays.columns(model, np.arange(count)).astype(float)
        matrix = columns * model.variances.sum(axis=0) @ columns.T
        for batch in batches(network):
            matrix[batch[:, :, None], batch[:, None]] += rays.scatter(model, batch)[0]
        return matrix

    def likelihood(change):
        changed = type(model)(model.basis, model.terms, model.amplitudes * np.exp(change))
        contrasts = np.linalg.svd(whole)[0][:, whole.shape[1] :]
        matrix, left = contrasts.T @ covariance(changed) @ contrasts, residual @ contrasts
        return -(np.linalg.slogdet(matrix)[1] + left @ np.linalg.solve(matrix, left)) / 2

    slopes = [(likelihood(h) - likelihood(-h)) / 2e-4 for h in 1e-4 * np.eye(len(lesson.score))]
    assert lesson.score == pytest.approx(slopes, abs=1e-3)
    batch, matrix = lesson.predictions[0], covariance(model)
    own = batch.rays[0]
    others = np.setdiff1d(np.arange(count), own)
    contrasts = np.linalg.svd(whole[others])[0][:, whole.shape[1] - 4 :]
    inner = contrasts.T @ matrix[np.ix_(others, others)] @ contrasts
    gain = matrix[np.ix_(own, others)] @ contrasts @ np.linalg.solve(inner, contrasts.T)
    assert batch.mean[0] == pytest.approx(gain @ residual[others], abs=1e-5)


def test_a_saved_calibration_places_new_events(taught, tmp_path):
    taught[0].save_calibration(tmp_path / "net.npz")
    picks, sources = two_sided(2, 60)
    result = locate(picks, stations_at(SPREAD), calibration=read_calibration(tmp_path / "net.npz"))
    error, held, _ = score(result, sources)
    assert held >= 0.85 and error < 1.3 * score(*taught)[0]
    moved = SPREAD + np.outer(np.arange(len(SPREAD)) == 3, [1, 0, 0])
    other = locate(picks.take(range(40)), stations_at(moved), calibration=result.calibration)
    assert any("new or moved (S3)" in note for note in other.notes)


@pytest.mark.parametrize(
    ("change", "words"),
    [({"seiscore_calibration": 2}, "newer seiscore"), ({"mean": np.zeros(3)}, "damaged")],
)
def test_a_calibration_that_cannot_be_used_says_why(taught, change, words):
    content = format_calibration(taught[0].calibration)
    np.savez(buffer := io.BytesIO(), **dict(np.load(io.BytesIO(content))) | change)
    for damaged, expected in (
        (buffer.getvalue(), words),
        (content[:5000], "damaged"),
        (b"a,b", "not a"),
    ):
        with pytest.raises(SeiscoreError, match=expected):
            parse_calibration(damaged)


def test_pieces_run_on_threads_and_an_interrupted_run_resumes(taught, tmp_path, monkeypatch):
    data, kept = (two_sided(3, 30)[0], stations_at(SPREAD)), {"calibration": taught[0].calibration}
    whole = locate(*data, **kept)
    monkeypatch.setattr(catalogue, "PIECE_PICKS", 200)
    first = next(locate_steps(*data, resume=tmp_path, **kept))
    assert first.status == "unfinished" and first.step_report()[0] == pytest.approx(1 / 3)
    (saved,) = tmp_path.iterdir()
    written = saved.stat().st_ino
    with ThreadPoolExecutor(2) as pool:
        resumed = locate(*data, resume=tmp_path, executor=pool, **kept)
    assert saved.stat().st_ino == written and len(list(tmp_path.iterdir())) == 3
    assert resumed.fit.hypocentres == pytest.approx(whole.fit.hypocentres, abs=0.01)
    assert resumed.fit.residual == pytest.approx(whole.fit.residual, abs=0.002)


def test_one_event_gets_a_stated_prior():
    result = locate(two_sided(4, 1)[0], stations_at(SPREAD), UNIFORM)
    assert any("mostly assumed" in sentence for sentence in result.assumptions)


def test_events_do_not_gather_on_a_layers_top():
    random = np.random.default_rng(0)
    sources, far = (
        random.uniform([-9, -9, 3.6], [9, 9, 4.6], (40, 3)),
        SITES[[0, 2, 3, 7, 8, 12, 13, 15]],
    )
    times = layered_times(sources, far) + 2 * NOISE * random.normal(size=(40, 8, 2))
    result = locate(picks_of(times, 2 * NOISE), stations_at(far), LAYERS)
    stuck, freed = (
        np.sum(np.abs(each.events.depth - 4) < 0.005) for each in (result.formal, result)
    )
    assert stuck >= 3 and freed <= 1
    assert score(result, sources)[1] >= 0.85


@settings(max_examples=20)
@given(st.floats(0.1, 150), st.floats(0, 30), st.floats(-1, 3))
def test_points_follow_the_ray_at_the_speed_of_the_rock(distance, source, receiver):
    depth, speed = np.array([0.0, 10, 10, 40]), np.array([4.0, 5.5, 6.2, 7.5])
    ends = [np.array([each]) for each in (distance, source, receiver)]
    (x,), (z,) = ray_points(depth, speed, *ends, np.linspace(0, 1, 400))
    assert [x[0], z[0], x[-1], z[-1]] == pytest.approx([0, source, distance, receiver], abs=1e-3)
    slowness = 1 / np.interp((z[1:] + z[:-1]) / 2 + 1e-9, depth, speed)
    time = first_arrivals(depth, speed, *ends).time[0]
    assert np.hypot(np.diff(x), np.diff(z)) @ slowness == pytest.approx(time, rel=0.01)


@pytest.mark.parametrize(
    "settings",
    [{"max_distance": 40}, {"grid": 15}, {"invert_velocity": True, "formal_errors": True}],
)
def test_a_large_catalogue_lends_a_sample_and_is_located_whole(monkeypatch, settings):
    for name in ("_PICKS_TO_CALIBRATE", "_PICKS_TO_FIT"):
        monkeypatch.setattr(location, name, 200)
    picks, sources = two_sided(5, 24, contrast=0)
    result = locate(picks, stations_at(SPREAD), UNIFORM, **settings)
    assert len(result.formal.events) < 12 and len(result.to_dict()["events"]) == 24
    assert score(result, sources)[0] < 0.3
    assert result.distance[result.network.used].max() < settings.get("max_distance", 99) + 0.5


@pytest.mark.parametrize("scatter", [0.15, 1.0])
def test_an_event_picked_far_worse_than_stated_gets_a_region_to_match(taught, scatter):
    picks, sources = two_sided(5, 30)
    late = np.random.default_rng(0).normal(0, scatter, len(picks))
    picks = replace(picks, time=after(picks.time, late))
    result = locate(picks, stations_at(SPREAD), calibration=taught[0].calibration)
    error, held, radius = score(result, sources)
    assert held >= 0.85 and radius < 4 * error
    assert result.is_blunder.mean() < 0.02


def test_a_station_with_a_wrong_clock_is_named_and_does_not_bend_the_wadati_line(taught):
    assert "station" not in " ".join(taught[0].headlines())
    picks, sources = two_sided(5, 30)
    picks = replace(picks, time=after(picks.time, 20.0 * (picks.station == "S3")))
    result = locate(picks, stations_at(SPREAD), calibration=taught[0].calibration)
    assert re.search(r"1 station: S3 \(\+(19\.9|20\.0)\d s\)", result.summary())
    assert result.wadati.ratio == pytest.approx(SPEEDS[0] / SPEEDS[1], abs=0.01)
    assert score(result, sources)[1] >= 0.85
