import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seiscore import Picks
from seiscore.methods.tomography import refraction_tomography, spread
from seiscore.methods.tomography.triggers import Triggers


@pytest.fixture(scope="module")
def late():
    """500 m/s rising by 60 m/s a metre, with the second shot 3 ms late and errors understated."""
    shot, receiver = (x.ravel() / 1000 for x in np.meshgrid(range(-1, 48, 12), range(0, 48, 2)))
    time = np.arcsinh(60 * abs(receiver - shot)) / 30 + 0.003 * (shot == 0.011)
    noisy = np.random.default_rng(2).normal(time, 0.0003)
    return Picks.from_line(shot, receiver, noisy, error=np.full(len(time), 0.0002))


def test_a_late_shot_is_named_and_leaves_no_slow_ground(late):
    result, without = refraction_tomography(late), refraction_tomography(late, trigger_error=0)
    assert result.shot_table()["delay"].tolist() == pytest.approx([0, 3e-3, 0, 0, 0], abs=6e-4)
    assert "shot at 0.011 km are 0.003" in " ".join(result.headlines())
    assert without.shot_table()["delay"].isna().all()
    found, spoilt = (each.velocity_at(0.011, 0.0) for each in (result, without))
    assert found == pytest.approx(0.5, rel=0.15)
    assert spoilt < 0.7 * found


def test_the_sentence_gives_the_whole_range_and_a_bootstrap_moves(late):
    result = refraction_tomography(late, trigger_error=0)
    assert f"from {np.nanmin(result.velocity):.3g} km/s" in result.sentence()
    found = spread(result, 4, bootstrap=True)
    assert not any(np.array_equal(each, result.log_velocity) for each in found.members[1:])
    assert len(found.members) == 5 or "did not move" in found.sentence()
    usual = spread(refraction_tomography(late), 4, bootstrap=True)
    assert 0.005 < np.median(usual.deviation[usual.tomogram.covered]) < 0.04


def test_a_shot_far_from_every_receiver_gets_no_delay(late):
    result = refraction_tomography(late.select(late.receiver_x > 0.005), max_iterations=1)
    assert result.shot_table()["delay"].isna().tolist() == [True, False, False, False, False]


@given(st.integers(0, 999))
def test_whitening_and_delays_solve_the_same_least_squares(seed):
    random = np.random.default_rng(seed)
    shot, variance = np.arange(20) % 4, random.uniform(0.1, 3, 4) * [1, 1, 1, seed % 2]
    triggers = Triggers(np.zeros((4, 2)), shot, np.ones(4))
    residual, weight = random.normal(size=20), random.uniform(0.2, 5, 20)
    active = variance > 0
    prior = np.diag(variance) - np.outer(active, active) / np.sum(1 / variance[active])
    solved = np.linalg.solve(np.diag(1 / weight) + prior[np.ix_(shot, shot)], residual)
    whiten = triggers.whitening(weight, variance)
    assert np.sum((whiten @ (np.sqrt(weight) * residual)) ** 2) == pytest.approx(residual @ solved)
    assert triggers.delays(residual, weight, variance) == pytest.approx(prior[:, shot] @ solved)
    assert weight @ (whiten @ residual) == pytest.approx((whiten.T @ weight) @ residual)
