from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from seiscore import Model, SeiscoreError
from seiscore.methods.earthquakes import locate, minimum_model, other_starts
from seiscore.methods.earthquakes.separation import correction_columns
from tests.methods.earthquakes.synthetic import (
    CORRECTIONS,
    LAYERS,
    NOISE,
    SITES,
    gradient_times,
    hypocentres,
    layered_network,
    picks_of,
    stations_at,
)


def misses(result, sources):
    """The worst velocity and correction, and the median distance of an event from the truth."""
    speed = np.abs([result.model.vp - LAYERS.vp, result.model.vs - LAYERS.vs]).max()
    distance = np.linalg.norm(hypocentres(result)[:, :3] - sources, axis=1)
    return speed, np.abs(result.corrections - CORRECTIONS).max(), np.median(distance)


@pytest.fixture(scope="module")
def noisy():
    *data, sources = layered_network(0)
    return minimum_model(locate(*data, formal_errors=True), reference="S5"), sources


def test_exact_picks_give_back_the_layers_corrections_and_events():
    *data, sources = layered_network(0, noise=0)
    result = minimum_model(locate(*data, formal_errors=True), damping=0, reference="S5")
    assert max(misses(result, sources)) < 1e-6


def test_noisy_picks_give_them_back_within_their_errors(noisy):
    result, sources = noisy
    assert np.less(misses(result, sources), [0.08, 0.04, 0.15]).all()
    assert 0.85 < np.sqrt(np.mean((result.fit.residual / NOISE[result.network.wave]) ** 2)) < 1.05
    table = result.profile.to_dataframe()
    assert (np.abs(table["vp_km_s"] - LAYERS.vp[::2]) < 3 * table["vp_error_km_s"]).all()
    assert table["vp_error_km_s"].max() < 0.08
    assert result.corrections[5].tolist() == [0, 0]


def test_separation_gives_the_step_and_covariance_of_the_full_problem(noisy):
    system, network = noisy[0].profile, noisy[0].network
    # Off the layers' tops, on which a depth is held.
    off = replace(system.fit, hypocentres=system.fit.hypocentres + np.array([0, 0, 0.011, 0]))
    system = replace(system, fit=off)
    root, free = system.errors.root_weight(system.fit.residual), system.prior.free
    own = sparse.block_diag(
        np.split(network.design(system.fit.gradient), network.starts[1:])
    ).toarray()
    by_model = system.medium.by_log_velocity(system.fit.hypocentres)
    shared = np.hstack([by_model, correction_columns(network).toarray()])[:, free]
    prior = np.pad(system.prior.rows.toarray()[:, free], ((0, 0), (400, 0)))
    full = np.vstack([np.hstack([own, shared]) * root[:, None], prior])
    covariance = np.linalg.inv(full.T @ full)
    target = np.r_[root * system.fit.residual, -system.prior.rows @ system.unknowns]
    expected, (change, shifts) = covariance @ (full.T @ target), system.steps()[0](0.0)
    assert np.r_[shifts.ravel(), change[free]] == pytest.approx(expected, abs=1e-8)
    assert replace(noisy[0], profile=system).covariance[7] == pytest.approx(
        covariance[28:32, 28:32], rel=1e-4
    )
    errors = np.sqrt(covariance.diagonal()[400:404]) * noisy[0].model.vp[::2]
    assert system.appraisal().error[:4] == pytest.approx(errors, rel=1e-4)


def test_other_starts_agree_where_the_picks_decide(noisy):
    speeds = np.array([other.model.vp for other in other_starts(noisy[0])])
    assert np.abs(speeds - LAYERS.vp).max() < 0.08


def test_gradients_stay_gradients_and_a_node_without_rays_is_marked():
    random = np.random.default_rng(4)
    sources = random.uniform([-30, -30, 2], [30, 30, 20], (40, 3))
    times = gradient_times(sources, SITES, np.array([5, 2.9]), np.array([0.05, 0.03]))
    depth = np.array([-2, 10, 30, 90, 200])
    start = Model(depth, 5.4 + 0.03 * depth, 3.1 + 0.017 * depth)
    picks = picks_of(times + random.normal(0, 0.005, times.shape))
    result = minimum_model(locate(picks, stations_at(SITES), start, formal_errors=True))
    assert result.model.depth.tolist() == depth.tolist()
    assert result.model.vp[:3] == pytest.approx(5 + 0.05 * depth[:3], abs=0.05)
    assert result.profile.to_dataframe()["vp_error_km_s"].iloc[-1] == np.inf


def test_four_picks_an_event_say_nothing_about_velocity():
    picks, stations, start, _ = layered_network(0)
    with pytest.raises(SeiscoreError, match="nothing to say about velocities"):
        minimum_model(locate(picks.take([0, 8, 14, 30]), stations, start))
