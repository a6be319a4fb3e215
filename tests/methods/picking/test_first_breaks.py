import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from seiscore import Picks, SeiscoreError, read_picks
from seiscore.examples.gathers import hammer_line
from seiscore.examples.rough_gathers import ocean_bottom_gather, rough_line
from seiscore.methods.picking import pick_first_breaks, reciprocal_times
from seiscore.methods.picking.conditioning import band_passed
from seiscore.methods.picking.snapping import snapped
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


@pytest.mark.parametrize(("share", "seed"), [(0.08, 0), (0.05, 1), (0.15, 2)])
def test_a_weak_first_swing_is_taken_before_a_strong_second(share, seed):
    cycles = np.maximum(0.0005 * np.arange(300) - TRUE[:, None], 0) * 70
    swings = np.sin(2 * np.pi * cycles) * np.where(cycles < 0.5, share, np.exp(0.75 - cycles))
    noise = np.random.default_rng(seed).normal(0, share / 8, swings.shape)
    breaks = pick_first_breaks(Seismograms(swings + noise, 0.0005, 0, OFFSET))
    assert breaks.time == pytest.approx(TRUE, abs=0.0015)


def test_the_air_wave_is_passed_over_where_it_comes_first():
    slow = np.minimum(OFFSET / 0.17, OFFSET / 2.5 + 0.05)
    ground = gather(slow, noise=0.005)
    after = np.maximum(ground.times - OFFSET[:, None] / 0.34, 0)
    air = 0.4 * np.sin(2 * np.pi * 450 * after) * np.exp(-after / 0.004)
    breaks = pick_first_breaks(replace(ground, samples=ground.samples + air))
    assert breaks.time[:5] == pytest.approx(slow[:5], abs=0.001)


def test_reversed_clipped_and_humming_channels_are_picked():
    clean = gather()
    samples = clean.samples - 3
    samples[4] *= -1
    samples[9] = samples[9].clip(-0.3, 0.3)
    samples[14] += 2 * np.sin(2 * np.pi * 50 * clean.times[14] + 1)
    breaks = pick_first_breaks(replace(clean, samples=samples))
    assert breaks.time == pytest.approx(TRUE, abs=0.001)
    assert "hum was subtracted from 1 " in " ".join(breaks.notes)


@pytest.mark.parametrize(
    ("make", "close"),
    [(lambda: rough_line(200), 0.003), (lambda: ocean_bottom_gather(200, shots=150), 0.06)],
)
def test_errors_hold_on_rough_records(make, close):
    records, truth = make()
    breaks = pick_first_breaks(records)
    live, picked = np.isfinite(truth), np.isfinite(breaks.time)
    miss = np.abs(breaks.time - truth)[picked]
    # The farthest arrivals are no stronger than the noise, and may be left out.
    assert picked[live].mean() > 0.8
    assert np.mean(miss < close) > 0.9
    assert np.mean(miss < 2 * breaks.error[picked]) > 0.9
    assert miss[records.offset[picked].argmin()] < close
    assert np.isnan(breaks.time[~live]).all()
    assert (np.diff(breaks.error[breaks.doubtful()]) <= 0).all()


def test_a_spike_from_the_trigger_is_not_an_arrival():
    clean = gather(TRUE + 0.01, delay=0.0)
    samples = clean.samples.copy()
    samples[:, :3] += [20, 12, -5]
    assert pick_first_breaks(replace(clean, samples=samples)).time == pytest.approx(
        TRUE + 0.01, abs=0.001
    )


def test_the_end_of_zero_padding_is_not_an_arrival():
    clean = gather(TRUE + 0.08, delay=0.0)
    padded = np.where(clean.times < 0.02 + OFFSET[:, None] / 8, 0, clean.samples - 3)
    breaks = pick_first_breaks(replace(clean, samples=padded))
    assert breaks.time == pytest.approx(TRUE + 0.08, abs=0.001)


def test_noise_alone_is_not_picked_and_the_result_says_so():
    noise = np.random.default_rng(3).normal(size=(24, 900)).cumsum(axis=1)
    breaks = pick_first_breaks(Seismograms(noise, 0.00025, 0, OFFSET))
    assert np.isfinite(breaks.time).sum() <= 2
    assert "no pick" in breaks.headlines()[0]


def test_filters_put_nothing_before_an_onset():
    clean = gather(noise=0)
    passed = band_passed(clean, 20, 150)
    assert not passed.samples[clean.times <= TRUE[:, None]].any()


def test_a_bad_trigger_is_named_and_can_be_corrected():
    line = hammer_line()
    late = replace(line, start=line.start + 0.02 * (line.shot_x == 0.046))
    (warning,) = pick_first_breaks(late).headlines()
    assert "record 3, at 46 m are about 20 ms later" in warning
    mended = pick_first_breaks(late, triggers=[(3, -0.02)])
    np.testing.assert_allclose(mended.time, pick_first_breaks(line).time, atol=1e-5)


def test_a_wrong_delay_or_reduced_times_are_warned_of_and_can_be_set():
    early = replace(gather(), start=np.full(24, 0.4))
    assert "DELAY" in pick_first_breaks(early).headlines()[0]
    assert pick_first_breaks(early, delay=-0.01).time == pytest.approx(TRUE, abs=0.001)
    far = OFFSET * 1000 + 100
    reduced = replace(gather(np.full(24, 0.02), scale=100), offset=far)
    assert "reduced time" in pick_first_breaks(reduced).headlines()[0]
    for records in (reduced, reduced.unreduced(7)):
        assert pick_first_breaks(records, reduced_by=7).time == pytest.approx(2 + far / 7, abs=0.1)


def test_repeated_shots_are_compared_or_stacked_on_a_typed_spread():
    samples = np.vstack([gather().samples, gather(TRUE + 0.001).samples])
    twice = Seismograms(samples, 0.00025, -0.01, 1.0, shot_x=7, receiver_x=np.tile(OFFSET, 2))
    spread = {"spacing": 0.003, "first_receiver": 0.013, "shots": [0.01, 0.01]}
    (repeat,) = pick_first_breaks(twice, **spread).to_dict()["repeated_shots"]
    assert (repeat["record"], repeat["shift"]) == pytest.approx((2, 0.001), abs=2e-4)
    stacked = pick_first_breaks(twice, stack=True, **spread)
    assert stacked.records.offset == pytest.approx(OFFSET)
    assert stacked.time == pytest.approx(TRUE + 0.0005, abs=0.001)


def test_a_drawn_line_snaps_to_onsets_and_picks_find_their_traces():
    drawn = TRUE + np.linspace(-0.002, 0.002, 24)
    assert snapped(gather(), drawn, 0.014) == pytest.approx(TRUE, abs=0.0005)
    given = Picks.from_line(0.0221, [0.0083, 0.5], [0.03, 0.2])
    assert pick_first_breaks(hammer_line()).matching(given) == {26: 0.03}


def test_dead_traces_get_no_pick_until_one_is_made_by_hand():
    samples = gather().samples.copy()
    samples[7], samples[12] = 0, np.random.default_rng(1).normal(0, 0.02, 900)
    breaks = pick_first_breaks(Seismograms(samples, 0.00025, -0.01, OFFSET))
    assert np.flatnonzero(np.isnan(breaks.time)).tolist() == [7, 12]
    assert breaks.remarks[[7, 12]].tolist() == ["dead channel", "only noise"]
    picks = breaks.corrected({7: 0.03, 0: None}).picks
    assert (len(picks), picks.time[6]) == (22, 0.03)
    with pytest.raises(SeiscoreError, match="before the shot"):
        breaks.corrected({3: -1.0})
    with pytest.raises(SeiscoreError, match="2000 Hz"):
        pick_first_breaks(gather(), high_cut=5000)


@settings(max_examples=25, deadline=None)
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
