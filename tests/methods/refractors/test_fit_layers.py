from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seiscore import Model, Picks, read_picks, travel_times
from seiscore.earth.dipping import DippingLayers
from seiscore.errors import InputError, LimitError
from seiscore.examples.refractors import REFRACTION_EXAMPLES
from seiscore.forward.head_waves import Spread, head_waves
from seiscore.methods.refractors import fit_layers, search_layers

HILL, COCRUST, HIDDEN = REFRACTION_EXAMPLES.values()
COCRUST_START = DippingLayers([3.5, 6.0, 6.4, 6.8, 8.0], np.cumsum([2.5, 10, 10, 22]), 0.0)


def labelled(picks, truth):
    return replace(picks, layer=head_waves(truth, Spread.of(picks)).layer + 1)


def textbook_line(v1, v2, depth, dip, shots):
    """One dipping interface, by T = X sin(critical ± dip) / v1 + 2 Z cos(critical) / v1."""
    shot, receiver = (x.ravel() for x in np.meshgrid(shots, np.arange(0.001, 0.12, 0.002)))
    dip, critical, run = np.radians(dip), np.arcsin(v1 / v2), receiver - shot
    normal = (depth + shot * np.tan(dip)) * np.cos(dip)
    head = abs(run) * np.sin(critical + np.sign(run) * dip) + 2 * normal * np.cos(critical)
    return Picks.from_line(shot, receiver, np.minimum(abs(run), head) / v1)


@settings(max_examples=20)
@given(
    st.floats(0.3, 1.5),
    st.floats(2, 6),
    st.floats(0.008, 0.012),
    st.floats(-2.5, 4),
    st.sampled_from([[0, 0.12], [0.06], [0, 0.03], [-0.01, 0.04, 0.08, 0.13]]),
)
def test_a_dipping_interface_is_found_without_a_start(v1, contrast, depth, dip, shots):
    table = fit_layers(textbook_line(v1, v1 * contrast, depth, dip, shots), 2, dipping=True)
    below = table.to_dataframe().iloc[1]
    assert (below.velocity, below.depth) == pytest.approx((v1 * contrast, depth), rel=1e-4)
    assert below.dip == pytest.approx(dip, abs=1e-3)


def test_four_flat_layers_from_the_ray_engine_are_counted_and_recovered():
    top, velocity, x = [0, 2, 12, 33], [3.0, 5.6, 6.6, 8.1], np.arange(2.0, 300, 3)
    first = travel_times(Model.from_layers(top, velocity), x, "first").first()
    fit = fit_layers(Picks(first.distance, first.time))
    assert fit.to_dataframe()[["depth", "velocity"]].T.to_numpy() == pytest.approx(
        np.array([top, velocity]), abs=1e-4
    )
    assert fit.profile().depth_reaching(8.0) == pytest.approx(33, abs=1e-4)


def test_labelled_cocrust_picks_converge_in_five_steps_with_the_expected_errors():
    search = search_layers(
        labelled(COCRUST.picks(noise=0), COCRUST.truth), 5, dipping=True, error=0.1
    )
    steps = list(search.iterates(start=COCRUST_START))
    truth = search.best.unknowns.vector(COCRUST.truth)
    assert steps[:6][-1].state.parameters == pytest.approx(truth, abs=1e-4)
    assert steps[-1].state.errors[5:9] == pytest.approx([0.26, 0.89, 8.1, 6.1], rel=0.03)


@pytest.mark.parametrize("start", [COCRUST_START, None])
def test_unlabelled_cocrust_picks_converge_too(start):
    fit = fit_layers(COCRUST.picks(noise=0), 5, dipping=True, start=start)
    assert fit.state.parameters == pytest.approx(fit.unknowns.vector(COCRUST.truth), abs=1e-4)


def test_topography_is_used_and_depths_count_from_the_ground():
    picks = HILL.picks(noise=0)
    raised = replace(
        picks,
        shot_elevation=picks.shot_elevation + 0.6,
        receiver_elevation=picks.receiver_elevation + 0.6,
    )
    table = fit_layers(raised, dipping=True).to_dataframe()
    assert list(table.depth) == pytest.approx([0, 0.004, 0.012], abs=1e-7)
    assert list(table.elevation) == pytest.approx([0.6, 0.596, 0.588], abs=1e-7)
    assert fit_layers(raised, 3, dipping=True, topography=False).rms > 0.001


def test_error_bars_hold_the_truth_as_often_as_they_claim():
    held = []
    for seed in range(100):
        picks = textbook_line(0.5, 2.0, 0.008, 3.0, [0, 0.12])
        noise = np.random.default_rng(seed).normal(0, 0.0005, len(picks))
        layer = fit_layers(replace(picks, time=picks.time + noise), 2, dipping=True).to_dataframe()
        wrong = abs(layer.iloc[1][["velocity", "depth", "dip"]] - [2.0, 0.008, 3.0]).to_numpy()
        held.append(wrong < 1.96 * layer.iloc[1][["velocity_error", "depth_error", "dip_error"]])
    assert 0.92 <= np.mean(held) <= 0.98


def test_one_shot_to_one_side_leaves_the_dip_unresolved():
    fit = fit_layers(textbook_line(0.5, 2.0, 0.008, 3.0, [0.0]), 2, dipping=True)
    assert np.isinf(fit.to_dataframe().dip_error[1])
    assert "reversed shot" in fit.warnings[0]


def test_a_layer_too_many_is_marked_rather_than_trusted():
    fit = fit_layers(HIDDEN.picks(), 4, dipping=True)
    table = fit.to_dataframe()
    assert fit.search.suggested == 2
    assert fit.warnings or (table.depth_error > 0.2 * table.depth).any()
    assert table[["velocity", "depth", "dip"]].notna().all(axis=None)


def test_the_hidden_layer_limit_covers_a_real_one_and_is_itself_invisible():
    fit = fit_layers(HIDDEN.picks(noise=0), 2, dipping=True)
    (hidden,) = fit.hidden
    assert hidden.fitted_depth < HIDDEN.truth.depth_at(fit.middle)[1, 0] < hidden.depth
    x, (slow, fast) = np.linspace(0.001, 0.1, 200), fit.layers.velocity
    tops = [0, hidden.depth - hidden.thickness, hidden.depth]
    with_it = travel_times(Model.from_layers(tops, [slow, hidden.velocity, fast]), x, "first")
    assert with_it.first().time == pytest.approx(
        travel_times(fit.profile(), x, "first").first().time
    )


def test_blunders_are_set_aside_and_named():
    picks = HILL.picks()
    time = picks.time.copy()
    time[[20, 130]] += [0.015, -0.012]
    fit = fit_layers(replace(picks, time=time), 3, dipping=True)
    assert list(fit.search.rejected) == [20, 130]
    assert "pick 21" in fit.warnings[0]
    assert fit.layers.velocity == pytest.approx(HILL.truth.velocity, rel=0.03)
    assert fit_layers(replace(picks, time=time), 3, dipping=True, keep_blunders=True).rms > 0.001


def test_an_overruled_pick_keeps_its_branch():
    free = fit_layers(HILL.picks(), 3, dipping=True)
    row = int(np.flatnonzero(free.waves.layer == 2)[0])
    held = fit_layers(HILL.picks(), 3, dipping=True, branches={row: 2})
    assert held.residuals().set_index("row").layer[row] == 2


def test_labels_may_count_from_zero_but_must_be_whole():
    picks = labelled(HILL.picks(), HILL.truth)
    fit = fit_layers(replace(picks, layer=picks.layer - 1), dipping=True)
    assert list(fit.residuals().layer) == list(picks.layer)
    with pytest.raises(InputError, match=r"has layer 0\.5"):
        fit_layers(replace(picks, layer=picks.layer / 2))


def test_damping_trades_fit_for_resolution():
    search = search_layers(COCRUST.picks(), 5, dipping=True)
    free, damped = (list(search.iterates(start=COCRUST_START, damping=b))[-1] for b in (0.0, 100.0))
    assert damped.rms > free.rms
    assert np.trace(damped.appraisal.resolution) < np.trace(free.appraisal.resolution) - 1


def test_what_cannot_be_fitted_is_refused_in_words():
    few = Picks([0.01, 0.02, 0.03], [0.02, 0.03, 0.035])
    with pytest.raises(InputError, match="5 unknowns, and there are only 3"):
        fit_layers(few, 3)
    with pytest.raises(LimitError):
        fit_layers(few, 50)
    with pytest.raises(InputError, match="not degrees"):
        fit_layers(replace(few, in_degrees=True))
    slow_below = DippingLayers([2.0, 1.0, 3.0], [0.004, 0.01], 0.0)
    with pytest.raises(InputError, match="no head wave on layer 2"):
        fit_layers(labelled(HILL.picks(), HILL.truth), dipping=True, start=slow_below)


@settings(max_examples=30)
@given(
    st.lists(
        st.tuples(st.integers(0, 3), st.integers(0, 30), st.integers(0, 90)),
        min_size=1,
        max_size=30,
    ),
    st.integers(1, 4),
    st.booleans(),
)
def test_senseless_picks_give_numbers_or_a_message(rows, count, dipping):
    shot, receiver, time = np.array(rows).T / 1000
    try:
        fit = fit_layers(Picks.from_line(10 * shot, receiver, time), count, dipping=dipping)
    except InputError:
        return
    assert fit.to_dataframe().drop(columns="crossover").notna().all(axis=None)
    assert "nan" not in " ".join([fit.sentence(), *fit.warnings, str(fit.hidden)])


@pytest.mark.parametrize(
    ("file", "flat_rms"),
    [
        ("refrapy-field1/field_example_01.sgt", 0.0025),
        ("refrapy-field2/field_example_02.sgt", 0.006),
    ],
)
def test_field_lines_fit_better_than_two_flat_layers(field_data, file, flat_rms):
    picks = read_picks(field_data(file))
    flat = fit_layers(picks, 2, topography=False)
    two, three = (fit_layers(picks, count, dipping=True) for count in (2, 3))
    assert flat.rms == pytest.approx(flat_rms, abs=1e-4)
    assert three.rms < two.rms < 0.9 * flat_rms
    assert len(two.search.breaks) == len(picks)


def test_a_shape_that_planes_miss_is_told_from_noise():
    picks = replace(HILL.picks(), error=None)
    assert fit_layers(picks, 3, dipping=True).warnings == []
    wavy = replace(picks, time=picks.time + 0.0015 * np.sin(picks.receiver_x / 0.008))
    assert "run together" in fit_layers(wavy, 3, dipping=True).warnings[0]


def test_a_layer_that_is_first_in_one_direction_only_is_named():
    shot, receiver = (x.ravel() for x in np.meshgrid([0.0, 40.0], np.arange(1.0, 40)))
    line = Picks.from_line(shot, receiver, abs(receiver - shot))
    thinning = DippingLayers([2, 4, 6], [1, 4], [2, -2])
    fit = fit_layers(replace(line, time=head_waves(thinning, Spread.of(line)).time), dipping=True)
    assert np.isinf(fit.to_dataframe().velocity_error).tolist() == [False, True, False]
    assert [text[:38] for text in fit.warnings] == ["Layer 2 arrives first only towards +x,"]
