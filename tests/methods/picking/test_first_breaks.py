import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from seiscore import Picks, SeiscoreError, read_picks
from seiscore.examples.gathers import hammer_line
from seiscore.methods.picking import pick_first_breaks, reciprocal_times
from seiscore.observations import Seismograms

OFFSET = np.arange(1, 25) * 0.003
TRUE = np.minimum(OFFSET / 0.5, OFFSET / 2.0 + 0.018)


def gather(true=TRUE, noise=0.02, scale=1.0, delay=-0.01):
    """A weak first arrival of 60 Hz, and one eight times stronger behind it."""
    time = delay + 0.00025 * np.arange(900)

    def wave(onset, frequency):
        cycles = np.maximum(time - onset[:, None], 0) * frequency
        return np.sin(2 * np.pi * cycles) * np.exp(-1.5 * cycles)

    samples = wave(true, 60) + 8 * wave(true + 0.025 + OFFSET, 35) + 3
    samples += np.random.default_rng(0).normal(0, noise, samples.shape)
    return Seismograms(samples, 0.00025 * scale, delay * scale, OFFSET * scale)


@pytest.mark.parametrize("scale", [1, 1000])
@pytest.mark.parametrize("noise", [0, 0.02, 0.08])
def test_the_weak_first_arrival_is_timed_at_any_scale(noise, scale):
    breaks = pick_first_breaks(gather(noise=noise, scale=scale))
    miss = np.abs(breaks.time / scale - TRUE)
    assert miss.max() < 0.001
    assert np.mean(miss < 2 * breaks.error / scale) >= 0.9


def test_a_real_step_in_the_times_is_kept():
    stepped = TRUE + 0.008 * (OFFSET > 0.045)
    assert pick_first_breaks(gather(stepped)).time == pytest.approx(stepped, abs=0.001)


def test_dead_traces_get_no_pick_until_one_is_made_by_hand():
    samples = gather().samples.copy()
    samples[7], samples[12] = 0, np.random.default_rng(1).normal(0, 0.02, 900)
    breaks = pick_first_breaks(Seismograms(samples, 0.00025, -0.01, OFFSET))
    assert np.flatnonzero(np.isnan(breaks.time)).tolist() == [7, 12]
    picks = breaks.corrected({7: 0.03, 0: None}).picks
    assert (len(picks), picks.time[6]) == (22, 0.03)
    with pytest.raises(SeiscoreError, match="before the shot"):
        breaks.corrected({3: -1.0})
    with pytest.raises(SeiscoreError, match="2000 Hz"):
        pick_first_breaks(gather(), high_cut=5000)


@given(
    arrays(
        float,
        array_shapes(min_dims=2, max_dims=2, min_side=2, max_side=30),
        elements=st.integers(-9, 9),
    )
)
def test_any_samples_give_times_in_the_record_or_none(samples):
    breaks = pick_first_breaks(Seismograms(samples, 0.01, 0, np.arange(len(samples))))
    picked = np.isfinite(breaks.time)
    assert (breaks.time[picked] >= 0).all()
    assert (breaks.error[picked] > 0).all()


def test_a_late_trigger_shows_in_the_reciprocal_times():
    shot, receiver = np.repeat([0.005, 0.045, 0.095], 11), np.tile(np.arange(11) * 0.01, 3)
    time = np.abs(receiver - shot) / 2 + 0.004 * (shot == 0.095)
    pairs = reciprocal_times(Picks.from_line(shot, receiver, time, error=0.0005))
    assert pairs["time_ab"].tolist() == pytest.approx([0.02, 0.045, 0.025])
    assert pairs["difference"].tolist() == pytest.approx([0, -0.004, -0.004])
    assert pairs["agrees"].tolist() == [True, False, False]


def test_the_command_matches_published_picks(field_data, cli, tmp_path):
    saved = tmp_path / "picks.csv"
    result = cli("pick", field_data("refrapy-field1/seg2"), "--json", "--output", saved)
    assert json.loads(result.out)["picks_used"] == 48
    ours, theirs = (
        read_picks(path).to_dataframe().round(6).set_index(["shot_x", "receiver_x"])["time"]
        for path in (saved, field_data("refrapy-field1/field_example_01.sgt"))
    )
    difference = (ours - theirs).dropna().abs()
    assert len(difference) == 48
    assert difference.median() < 0.001
    assert difference.quantile(0.9) < 0.003


def test_a_dead_geophone_gets_no_pick_from_any_shot():
    line = hammer_line()
    assert (np.isnan(pick_first_breaks(line).time) == (line.receiver_x == 0.06)).all()
