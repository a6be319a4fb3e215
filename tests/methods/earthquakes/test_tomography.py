from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from seiscore import Model
from seiscore.earth.grid import Grid
from seiscore.errors import LimitError
from seiscore.examples.earthquakes import volcano
from seiscore.forward.eikonal import time_field
from seiscore.methods.earthquakes import (
    checkerboard,
    local_tomography,
    local_tomography_steps,
    locate,
)
from seiscore.methods.earthquakes.fields import choose_nodes
from seiscore.methods.earthquakes.pick_errors import estimate_errors
from tests.methods.earthquakes.synthetic import FRAME, hypocentres, picks_of, stations_at


def squares(points):
    x, y, z = (np.pi * points / 12).T
    return 0.05 * np.sin(x) * np.sin(y) * np.cos(z)


@pytest.fixture(scope="module")
def chequered():
    """The 1-D and 3-D results for picks made on a finer grid, and the true sources."""
    random, grid = np.random.default_rng(0), Grid.covering([0, 0, 0], [40, 40, 16], 0.8)
    nodes = grid.nodes()
    velocity = ((5 + 0.08 * nodes[:, 2]) * np.exp(-squares(nodes))).reshape(grid.shape)
    sites = np.array([(2.3 + 7 * i, 2.6 + 7 * j, 0) for i in range(6) for j in range(6)])
    sources = random.uniform([4, 4, 2], [36, 36, 14], (200, 3))
    times = np.array([[time_field(grid, velocity, site).at(sources) for site in sites]]).T
    picks = picks_of(times + random.normal(0, 0.02, times.shape), 0.02)
    located = locate(picks, stations_at(sites), Model([0, 30], [5, 7.4]), formal_errors=True)
    return located, local_tomography(located, 4.0), sources


def test_a_checkerboard_and_its_events_are_recovered(chequered):
    located, result, sources = chequered
    volume, nodes = result.volume, result.volume.nodes.nodes()
    nodes[:, :2] = np.transpose(FRAME.to_map(*result.network.frame.to_globe(*nodes.T[:2])))
    inner = (np.abs(nodes[:, :2] - 20) <= 12).all(axis=1) & (nodes[:, 2] <= 8)
    found = volume.log_slowness[0].ravel()[inner]
    assert np.corrcoef(found, squares(nodes[inner]))[0, 1] > 0.9
    assert located.rms > 0.03
    assert 0.017 < result.rms < 0.022
    assert np.median(np.linalg.norm(hypocentres(result)[:, :3] - sources, axis=1)) < 0.15


def test_errors_allow_for_the_noise_that_the_model_absorbs(chequered):
    result = chequered[1]
    unstated = replace(result.network, picks=replace(result.network.picks, error=np.nan))
    fitted = result.volume.effective_unknowns()
    assert 50 < fitted < np.isfinite(result.volume.where_seen(result.volume.change)).sum()
    assert np.median(estimate_errors(unstated, result.fit, fitted).sigma) == pytest.approx(
        0.02, 0.05
    )


def test_each_ray_shares_its_whole_time_among_the_nodes(chequered):
    result = chequered[1]
    ratio = result.volume.jacobian.sum(axis=1) / result.fit.travel_time
    assert np.percentile(np.abs(ratio - 1), 99) < 0.01


def test_a_wave_without_picks_is_masked(chequered):
    p, s = chequered[1].volume.where_seen(chequered[1].volume.change)
    assert np.isnan(s).all()
    assert 0.2 < np.isfinite(p).mean() < 0.9


def test_wide_squares_come_back_better_than_narrow_ones(chequered):
    wide, narrow = (checkerboard(chequered[1], km).correlation[0] for km in (16, 5))
    assert wide > 0.8
    assert narrow < wide - 0.1


def test_a_preview_with_more_smoothing_is_smoother(chequered):
    volume = chequered[1].volume
    same, smoother = (volume.preview(volume.smoothing * k, volume.damping) for k in (1, 30))
    assert np.abs(same.change - volume.change).max() < 0.5
    assert smoother.change.std() < 0.5 * volume.change.std()


def test_threads_give_the_serial_result():
    picks, stations, model = volcano()
    located = locate(picks.take(range(500)), stations, model, formal_errors=True)
    with ThreadPoolExecutor(2) as pool:
        serial, threaded = (local_tomography(located, 10.0, executor=e) for e in (None, pool))
    assert np.array_equal(serial.volume.unknowns, threaded.volume.unknowns)
    assert serial.volume.log_slowness.any()


def test_a_grid_too_large_is_refused_with_a_spacing_that_fits(chequered):
    located = chequered[0]
    with pytest.raises(LimitError, match="would fit") as refusal:
        next(local_tomography_steps(located, 0.001))
    spacing = float(str(refusal.value).split()[-4])
    assert choose_nodes(located.medium, located.fit.hypocentres, 1.1 * spacing).size > 1000
