from dataclasses import replace

import highspy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seiscore import Model, Picks, travel_times
from seiscore.errors import InfeasibleError, InputError, SolverError
from seiscore.examples.ray_data import table_1, times_only, triplication
from seiscore.methods.envelope import extremal_inversion
from seiscore.observations.range_limits import RangeLimits
from seiscore.teaching import Puzzle
from tests.methods.envelope.cases import TRIPLICATION, gradient_rays

KNOWN = {"error": 0.05, "surface_velocity": 5.0, "cells": 30}


def width(result, velocity=6.25):
    here = result.envelope.at(velocity)
    return (here.depth_max - here.depth_min)[0]


def test_the_triplication_example_has_the_cusps_and_times_of_the_closed_form():
    cusps = gradient_rays([1 / 5.8, 1 / 7], *TRIPLICATION)[0]
    assert cusps == pytest.approx([66.136, 35.109], abs=1e-3)
    times = [3.9792, 7.8404, 8.0804, 8.1349, 10.9338, 11.4936, 11.5067, 13.7723]
    assert triplication().picks.time == pytest.approx(times, abs=1e-4)


def test_later_arrivals_then_an_envelope_narrow_the_depths_around_the_truth():
    example = triplication()
    alone = extremal_inversion(example.picks, later="none", hard=True, **KNOWN)
    timed = alone.update(later="differential")
    drawn = timed.update(envelope="corridor")
    assert width(alone) > 2 * width(timed) > 2.5 * width(drawn)
    for envelope in (drawn.envelope, drawn.bounds):
        truth = example.truth.depth_reaching(envelope.velocity)
        assert np.all((envelope.depth_min <= truth + 1e-9) & (truth <= envelope.depth_max + 1e-9))


def test_a_shift_of_a_whole_trace_cancels_in_its_differential_times():
    picks = triplication().picks
    shifted = replace(picks, time=picks.time + 0.04 * (picks.distance == 40))
    for later, changed in (("differential", 1), ("absolute", 3)):
        both = [extremal_inversion(each, later=later, **KNOWN).delays for each in (picks, shifted)]
        assert np.count_nonzero(np.abs(both[0].least - both[1].least) > 1e-9) == changed


def test_extremal_models_fit_when_traced_by_the_ray_engine():
    example = table_1()
    result = extremal_inversion(example.picks, **example.settings, width=1.0)
    for curve in result.curves(7.0).values():
        times = travel_times(curve.model, [20, 40], "first").first().time
        assert times == pytest.approx([3.4, 6.4], abs=0.055)
        assert np.all(curve.distance <= result.limits.farthest + 1e-5)
        assert np.all(curve.distance >= result.limits.nearest - 1e-5)


def test_a_narrower_envelope_brings_the_amplitudes_closer_to_the_observed():
    example = table_1()
    free = extremal_inversion(example.picks, **(example.settings | {"envelope": "none"}))
    misfits = [
        result.amplitudes(result.section(result.curve(7.0, "deepest"))).misfit
        for result in (free, free.update(envelope="corridor", width=0.5))
    ]
    assert misfits[1] < 1.1 and misfits[0] > 1.25


def test_estimated_slopes_are_refined_to_the_true_ones():
    example = times_only()
    result = extremal_inversion(example.picks, **example.settings)
    truth = travel_times(example.truth, result.rays.distance).first().ray_parameter
    assert result.rays.ray_parameter == pytest.approx(truth, abs=0.004)
    true_range = gradient_rays(result.limits.ray_parameter, (0, 40), (4, 8))[0]
    assert np.all((result.limits.nearest <= true_range) & (true_range <= result.limits.farthest))


def test_slopes_of_a_labelled_reflection_are_estimated_and_used():
    model = Model([0, 30, 30, 80], [5.8, 6.4, 8.0, 8.3], interfaces={"moho": 30})
    first = travel_times(model, np.arange(10.0, 300, 10), "first").first()
    wide = travel_times(model, np.arange(90.0, 200, 10), "PmP")
    x, time = np.append(first.distance, wide.distance), np.append(first.time, wide.time)
    picks = Picks(x, time, phase=["P"] * len(first) + ["PmP"] * len(wide))
    result = extremal_inversion(picks, error=0.05, cells=40)
    assert result.rays.ray_parameter[~result.rays.first] == pytest.approx(
        wide.ray_parameter, abs=0.004
    )
    assert width(result, 7.0) < 0.6 * width(result.update(later="none"), 7.0)


@settings(max_examples=8)
@given(st.floats(1e-3, 10), st.floats(0.05, 2))
def test_the_same_weights_suit_any_scale_of_length_and_velocity(length, speed):
    picks = table_1().picks
    scaled = Picks(
        picks.distance * length,
        picks.time * length / speed,
        ray_parameter=picks.ray_parameter / speed,
    )
    nodes = np.linspace(0.18, 0.12, 7) / speed
    envelope = extremal_inversion(scaled, error=0.05 * length / speed, nodes=nodes).envelope
    found = envelope.depth_min[3] / length, envelope.depth_max[3] / length
    assert found == pytest.approx((3.340, 4.314), abs=0.002)


def test_a_dragged_limit_takes_its_neighbours_and_pushes_the_other_side():
    free = RangeLimits(np.linspace(0.2, 0.1, 5), [0, 10, 20, 30, 40], np.inf)
    moved = free.pulled("farthest", 2, 15, reach=2, edge=55)
    assert moved.farthest.tolist() == [np.inf, 35, 15, 35, np.inf]
    assert moved.nearest.tolist() == [0, 10, 15, 30, 40]


def test_infeasible_unbounded_and_solver_failure_are_told_apart(monkeypatch):
    picks, hard = table_1().picks, {"error": 0.05, "hard": True}
    too_near = RangeLimits([0.18, 0.12], [0, 0], [5, 5])
    with pytest.raises(InfeasibleError, match=r"no curve X\(p\) inside this p\(x\) envelope"):
        extremal_inversion(picks, nodes=np.linspace(0.18, 0.12, 7), envelope=too_near, **hard)

    beyond = extremal_inversion(picks, nodes=np.linspace(0.18, 0.10, 9), **hard)
    assert np.isinf(beyond.envelope.depth_max[-2:]).all()
    assert "any greater depth" in beyond.sentence(10) and "no datum limits it" in beyond.warnings[0]
    with pytest.raises(InputError, match="is unbounded"):
        beyond.curve(10, "deepest")

    class Impatient(highspy.Highs):
        def __init__(self):
            super().__init__()
            self.setOptionValue("simplex_iteration_limit", 1)

    monkeypatch.setattr(highspy, "Highs", Impatient)
    with pytest.raises(SolverError, match="says nothing about the data"):
        beyond.update(smoothing=0.001)


def test_weights_absorb_what_hard_limits_refuse():
    too_near = RangeLimits([0.18, 0.12], [0, 0], [5, 5])
    result = extremal_inversion(table_1().picks, error=0.05, cells=12, envelope=too_near)
    assert "misses 3 of 3 data" in result.warnings[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"surface_velocity": 7.0}, "impossible under a surface of 7 km/s"),
        ({"nodes": [0.18, 0.16, 0.14]}, "must reach the least ray parameter"),
        ({"cells": 5000}, "more than the limit"),
        ({"depth_weight": -1}, "Depth weight .* must be positive"),
        ({"later": "all"}, "differential, absolute, none"),
    ],
)
def test_unusable_settings_are_named(options, message):
    with pytest.raises(InputError, match=message):
        extremal_inversion(table_1().picks, error=0.05, **options)


def test_picks_set_aside_are_a_warning_beside_the_answer():
    x = np.arange(5.0, 65, 5)
    time = 20 * np.arcsinh(x / 100) + (x == 30)
    result = extremal_inversion(Picks(x, time), refine=False, **KNOWN)
    assert result.warnings[0].startswith("Set aside 1 pick")
    assert "offset 30 km" in result.warnings[0]


@pytest.mark.parametrize("seed", range(8))
def test_refining_sparse_picks_keeps_the_fit_and_the_truth(seed):
    puzzle = Puzzle.random(seed=seed)
    result = extremal_inversion(puzzle.picks(seed=1, bought=[10] * 4))
    assert result.smoothest.miss.max() < 0.1
    envelope = result.envelope
    truth = puzzle.truth.depth_reaching(envelope.velocity)
    inside = (envelope.depth_min - 0.3 <= truth) & (truth <= envelope.depth_max + 0.3)
    assert inside[np.isfinite(truth)].mean() > 0.85
