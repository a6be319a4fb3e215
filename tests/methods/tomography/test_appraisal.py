from dataclasses import replace

import numpy as np
import pytest

from seiscore.errors import InputError
from seiscore.examples.tomography import slow_lens, synthetic_line
from seiscore.methods.tomography import (
    checkerboards,
    iterate_tomography,
    refraction_tomography,
    spread,
)
from seiscore.parallel import open_executor
from tests.test_parallel import local_cluster


def invert(picks, **options):
    return refraction_tomography(picks, node_spacing=0.003, **options)


@pytest.fixture(scope="module")
def tomogram():
    return invert(slow_lens().picks)


def test_large_squares_come_back_and_small_or_deep_ones_do_not(tomogram):
    small, large = checkerboards(tomogram, [0.007, 0.03])
    assert small.correlation() < 0.3
    assert small.depth_recovered < 0.004
    assert large.correlation(deepest=0.015) > 0.9
    assert 0.015 <= large.depth_recovered < tomogram.depth_reached


def test_starts_agree_where_rays_are_dense_and_not_where_there_are_none(tomogram):
    found = spread(tomogram, 4)
    assert len(found.members) == 5
    dense = tomogram.coverage > np.median(tomogram.coverage[tomogram.covered])
    assert np.median(found.deviation[dense]) < 0.02
    assert np.median(found.deviation[~tomogram.covered]) > 0.05


def test_the_bootstrap_matches_the_scatter_over_fresh_noise(tomogram):
    random, picks = np.random.default_rng(0), tomogram.picks
    again = (replace(picks, time=random.normal(tomogram.predicted, 0.0005)) for _ in range(6))
    fixed = {"smoothing": tomogram.smoothing, "depth": tomogram.depth[-1]}
    actual = np.std([invert(each, **fixed).log_velocity for each in again], axis=0, ddof=1)
    claimed = spread(tomogram, 6, bootstrap=True).deviation
    assert 0.6 < np.median((claimed / actual)[tomogram.covered]) < 1.5


def test_threads_and_a_cluster_give_the_serial_results():
    picks = slow_lens().picks.select(np.arange(0, 528, 5))

    def everything(executor):
        result = invert(picks, max_iterations=2, executor=executor)
        boards = checkerboards(result, [0.03], executor=executor)
        samples = spread(result, 2, bootstrap=True, executor=executor)
        return result.log_velocity, boards[0].recovered, samples.members

    serial = everything(None)
    with local_cluster(2) as cluster:
        for scheduler in (None, cluster.scheduler_address):
            with open_executor(scheduler) as executor:
                np.testing.assert_equal(everything(executor), serial)


def test_tests_that_mean_nothing_are_refused(tomogram):
    with pytest.raises(InputError, match="narrower"):
        checkerboards(tomogram, [0.001])
    with pytest.raises(InputError, match="wider"):
        checkerboards(tomogram, [20])
    with pytest.raises(InputError, match="2 or more"):
        spread(tomogram, 1)
    with pytest.raises(InputError, match="starting model"):
        spread(invert(tomogram.picks, max_iterations=0))


def test_the_range_at_each_node_holds_blocky_ground_that_the_spread_misses():
    def velocity(x, depth):
        return np.where(depth < 7 + 2 * np.sin(x / 11), 550 + 20 * depth, 2600.0)

    shots, receivers = np.arange(-1.5, 100, 16), np.arange(0, 96.0, 3)
    line = synthetic_line("blocky", velocity, np.zeros_like, shots, receivers)
    result = refraction_tomography(line.picks, bootstrap=3)
    true, (low, high) = line.truth(result.x, result.depth), result.velocity_range
    assert 0.8 < ((low < true) & (true < high))[result.covered].mean() < 0.97
    wrong = np.abs(np.log(result.velocity / true))
    assert (wrong < 1.645 * result.spreads[0].deviation)[result.covered].mean() < 0.4
    assert np.median(result.deviation[:, 0]) < 0.12
    assert np.isnan(result.deviation[~result.covered]).all()


def test_a_tomogram_is_unfinished_until_its_tests_are_done():
    picks = slow_lens().picks.select(np.arange(0, 528, 5))
    steps = list(iterate_tomography(picks, node_spacing=0.003, squares=[0.03], starts=2))
    assert [step.status for step in steps] == ["unfinished"] * (len(steps) - 1) + ["finished"]
    assert "intermediate step" in steps[1].own_files()["section.csv"]
    again = invert(picks, start=steps[-1], max_iterations=0)
    assert again.chi2 < 0.5 * steps[0].chi2
