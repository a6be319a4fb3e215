"""The records are made by reflectivity, and so not by the rays that invert most of them."""

from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seiscore import Model, depth_bounds
from seiscore.errors import InputError
from seiscore.examples.waveforms import (
    EXAMPLE_RECORDS,
    crust_mantle,
    transition_records,
    with_noise,
)
from seiscore.forward.signals import Wavelet
from seiscore.forward.synthetics import Layers, Pulse, synthetic_seismograms
from seiscore.io.records import read_records
from seiscore.methods.waveforms import (
    WaveformSettings,
    empirical_wavelet,
    extremal_starts,
    invert_waveforms,
    waveform_iterates,
    waveform_misfit,
)
from seiscore.methods.waveforms.descent import repair_thickness
from seiscore.methods.waveforms.prepare import prepare
from seiscore.methods.waveforms.starts import as_start

WAVELET = Wavelet.ricker(5)
TIME = np.arange(-12, 12, 0.01)
THESIS = {"wavelet": WAVELET, "method": "cagniard", "free": range(5, 11), "min_thickness": 0.01}
THESIS |= {"max_lag": 0.3, "bracket": False}
DIRECT = THESIS | {"stages": 1, "time_weight": 0}
records = cache(lambda multiples=False: transition_records(multiples=multiples))


def ricker(frequency, delay=0.0):
    square = (np.pi * frequency * (TIME - delay)) ** 2
    return (1 - 2 * square) * np.exp(-square)


def sums(fit):
    """The thickness of the lower crust and of the transition."""
    return fit.layers.depth[5] - 8.3, fit.layers.thickness[5:].sum()


def test_misfits_of_known_shapes():
    narrow, wide = (np.exp(-0.5 * (TIME / width) ** 2) for width in (1, 2))
    assert waveform_misfit(narrow, wide, 0.01, 1)[0] == pytest.approx(0.105573, abs=1e-6)
    assert waveform_misfit(ricker(1), ricker(2), 0.01, 1)[0] == pytest.approx(0.427567, abs=1e-6)
    assert waveform_misfit(ricker(1), -ricker(1), 0.01) == pytest.approx((2, 0))
    assert waveform_misfit(ricker(1), -ricker(1), 0.01, 5)[0] == pytest.approx(0.382, abs=5e-4)
    assert waveform_misfit(ricker(1, 0.3), ricker(1), 0.01, 0.1)[1] == pytest.approx(0.1)
    with pytest.raises(InputError, match="zero throughout"):
        waveform_misfit(0 * TIME, ricker(1), 0.01)


@given(st.floats(1e-6, 1e6), st.floats(-0.9, 0.9))
def test_the_misfit_is_blind_to_size_and_shift(scale, delay):
    found = waveform_misfit(scale * ricker(1, delay), ricker(2), 0.01, 1)
    assert found == pytest.approx((0.427567, delay), abs=1e-4)


def test_a_negative_layer_is_repaired_by_its_neighbours():
    assert repair_thickness([0.5, -0.2, 0.05, 0.6], 0.01) == pytest.approx(
        [0.395, 0.01, 0.01, 0.535]
    )
    assert repair_thickness([-0.1, 0.5, 0.5], 0.01) == pytest.approx([0.01, 0.39, 0.5])


@given(st.lists(st.floats(-1, 3), min_size=1, max_size=9))
def test_repair_keeps_the_total_where_it_can(thickness):
    repaired = repair_thickness(thickness, 0.01)
    assert repaired.min() > 0.01 - 1e-12
    assert repaired.sum() == pytest.approx(max(sum(thickness), 0.01 * len(thickness)))


@pytest.mark.parametrize(("start", "misfit"), [((4.5, 3.0), 0.151), ((5.6, 0.6), 0.130)])
def test_the_transition_is_recovered_and_sooner_than_by_the_thesis_objective(start, misfit):
    steps = {}
    for objective in ("sum", "thesis"):
        fit = invert_waveforms(records(), crust_mantle(*start), **DIRECT, objective=objective)
        history = fit.history()["misfit"].to_numpy()
        assert history[0] == pytest.approx(misfit, abs=0.001)
        assert history[-1] < 1e-5
        assert sums(fit) == pytest.approx((5, 2), abs=0.02)
        steps[objective] = np.argmax(history < 1e-5)
    assert steps["sum"] <= 10 < steps["thesis"]


def test_repaired_steps_get_there_too_from_a_start_whose_first_step_goes_negative():
    fit = invert_waveforms(records(), crust_mantle(5.6, 0.6), **DIRECT, positivity="repair")
    assert fit.attempts[0].path[1].layers.thickness.min() == pytest.approx(0.01)
    assert sums(fit) == pytest.approx((5, 2), abs=0.02)


def test_noise_leaves_the_sums_right_and_the_errors_honest():
    scores = []
    for seed in range(8):
        noisy = with_noise(records(), WAVELET, 0.1, seed)
        start = crust_mantle(*[(4.5, 3.0), (5.6, 0.6)][seed % 2])
        fit = invert_waveforms(noisy, start, **THESIS)
        crust, transition = sums(fit)
        assert (crust, transition) == (pytest.approx(5, abs=0.1), pytest.approx(2, abs=0.25))
        table = fit.to_dataframe()[5:]
        scores += list((table["depth"] - crust_mantle().depth[5:]) / table["depth_error"])
    assert 0.6 < np.sqrt(np.mean(np.square(scores))) < 1.6


def test_long_periods_first_widen_the_basin():
    def successes(**options):
        starts = product((3.5, 4.25, 5, 5.75, 6.5), (0.5, 1, 3, 4))
        fits = (invert_waveforms(records(), crust_mantle(*s), **THESIS, **options) for s in starts)
        return sum(f.misfit < 1e-3 and sums(f) == pytest.approx((5, 2), abs=0.1) for f in fits)

    assert successes(stages=1, iterations=15) < 14 <= successes(stages=3, iterations=15)


def test_damping_shortens_the_first_step_and_smoothing_evens_it():
    def step(**options):
        iterates = waveform_iterates(records(), crust_mantle(4.5, 3), **DIRECT, **options)
        return np.diff([next(iterates).layers.thickness[4:] for _ in range(2)], axis=0)[0]

    plain = step()
    assert np.linalg.norm(step(damping=10)) < 0.5 * np.linalg.norm(plain)
    assert np.abs(np.diff(step(smoothing=3), 2)).sum() < 0.3 * np.abs(np.diff(plain, 2)).sum()


def test_the_time_weight_pulls_the_lags_in():
    late = replace(records(), start=records().start + 0.05)
    free, tied = (
        invert_waveforms(late, crust_mantle(), **DIRECT | {"time_weight": weight}).trace_table()
        for weight in (0, 1)
    )
    assert free["lag"].to_numpy() == pytest.approx(0.05, abs=0.001)
    assert free["misfit"].max() < 1e-5 < tied["misfit"].max()
    assert tied["lag"].abs().max() < 0.02
    held = invert_waveforms(late, crust_mantle(), **DIRECT | {"max_lag": 0.01, "iterations": 1})
    assert "reached the limit" in " ".join(held.warnings)


def test_with_no_settings_it_finds_the_multiples_and_the_wavelet():
    flipped = replace(records(True), samples=-1e4 * records(True).samples + 3)
    fit = invert_waveforms(flipped, crust_mantle(5.6, 0.6).to_model(), bracket=False)
    assert fit.method == "reflectivity"
    assert fit.attempts[0].misfit > 0.02, "primaries alone should not fit"
    assert sums(fit) == pytest.approx((5, 2), abs=0.1)
    assert fit.problem.free.tolist() == list(range(3, 10))
    truth = -np.interp(fit.wavelet.times, WAVELET.times, WAVELET.samples)
    assert waveform_misfit(truth, fit.wavelet.samples, fit.wavelet.interval, 0.05)[0] < 0.01


def test_the_nearest_trace_gives_the_wavelet():
    layers, time = Layers([5, 6.5, 8], [2.6, 2.9, 3.3], [12, 9]), np.arange(0, 0.8, 0.01)
    source = Wavelet(np.sin(2 * np.pi * 3 * time) * np.sin(np.pi * time / 0.8) ** 2, 0.01, -0.4)
    options = {"method": "reflectivity", "duration": 4, "multiples": False}
    section = synthetic_seismograms(layers, [8, 60, 70, 80, 90], Pulse(source), **options)
    found = empirical_wavelet(section)
    expected = np.interp(found.times, source.times, source.samples)
    assert waveform_misfit(expected, found.samples, found.interval, 0.1)[0] < 0.005
    start = layers.with_thickness([12.5, 8])
    fit = invert_waveforms(section, start, wavelet="nearest", method="cagniard", bracket=False)
    assert fit.trace_table()["trace"].tolist() == [2, 3, 4, 5]
    assert fit.layers.thickness == pytest.approx([12, 9], abs=0.1)


def test_extremal_models_bracket_the_truth_and_the_fit_lies_within_their_envelope():
    example = next(iter(EXAMPLE_RECORDS.values()))()
    bounds = depth_bounds(example.picks, cells=80)
    starts = extremal_starts(bounds, example.start.to_model())
    fit = invert_waveforms(example.records, example.start, starts=starts, **example.settings)
    shallow, deep = (each.path[0].layers.depth for each in fit.attempts[1:])
    for interface in (8, -1):
        assert shallow[interface] < example.truth.depth[interface] < deep[interface]
    assert list(fit.accepted) == ["given", "shallowest", "deepest"]
    table = fit.to_dataframe()[5:]
    allowed = bounds.at(table["velocity"])
    assert (allowed.depth_min < table["depth_least"]).all()
    assert (table["depth_greatest"] < allowed.depth_max).all()
    assert 0 < (table["depth_greatest"] - table["depth_least"]).max() < 1
    assert table["depth"].iloc[-1] == pytest.approx(15.3, abs=0.15)


def test_a_model_with_the_same_velocities_becomes_itself_as_a_start():
    problem = prepare(records(), crust_mantle(4.5, 3), WaveformSettings())
    assert as_start(problem, crust_mantle().to_model()).thickness == pytest.approx(
        crust_mantle().thickness
    )


def test_a_layer_that_no_wave_reaches_in_time_is_unresolved():
    base = crust_mantle()
    deeper = Layers([*base.velocity, 8.3], [*base.density, 3.4], [*base.thickness, 60])
    fit = invert_waveforms(records(), deeper, **THESIS | {"free": None, "stages": 1})
    table = fit.to_dataframe()
    assert np.isinf(table["thickness_error"][10]) and np.isinf(table["depth_error"][11])
    assert fit.sentence().startswith("8.1 km/s is reached at 15.")


def test_a_discontinuity_in_a_sphere_is_found_from_distances_in_km():
    def mantle(depth):
        model = Model.from_layers([0, 40, depth], [6.3, 8.2, 9.2], density=[2.8, 3.4, 3.8])
        edges = np.r_[0, np.linspace(40, depth, 7), depth + 60 * np.arange(1, 5)]
        return Layers.from_model(model, edges, spherical=True)

    wavelet = Wavelet.ricker(0.15)
    options = {"method": "reflectivity", "multiples": False}
    section = synthetic_seismograms(mantle(410), [12, 14, 16, 18, 20], Pulse(wavelet), **options)
    section = replace(section, offset=section.offset * 111.195, in_degrees=False)
    start = mantle(410).with_thickness(mantle(385).thickness)
    fit = invert_waveforms(section, start, wavelet=wavelet, method="cagniard", bracket=False)
    assert fit.layers.depth[7] == pytest.approx(410, abs=0.5)


def test_bad_traces_are_left_out_by_name():
    samples = records().samples * (np.arange(6) != 1)[:, None]
    damaged = replace(records(), samples=samples, start=records().start * (np.arange(6) != 3))
    fit = invert_waveforms(damaged, crust_mantle(), **DIRECT, exclude=[5])
    assert fit.trace_table()["trace"].tolist() == [1, 3, 5]
    assert "dead: trace 2 at 35.4 km" in fit.notes[0]
    assert "trace 4 at 41 km" in fit.notes[1]


def test_a_fit_to_noise_claims_no_depth():
    noise = with_noise(records(), WAVELET, 100)
    fit = invert_waveforms(noise, crust_mantle(), **DIRECT, iterations=3)
    assert fit.sentence().startswith("No model found fits")


def test_a_field_gather_over_a_model_of_the_wrong_scale_resolves_nothing(field_data):
    gather = read_records(field_data("refrapy-field1/seg2/2001.dat")).select([0, 8, 16])
    fit = invert_waveforms(gather, crust_mantle(), method="cagniard", bracket=False, stages=1)
    assert np.isinf(fit.to_dataframe()["depth_error"][1:]).all()


@pytest.mark.parametrize(
    ("change", "options", "cause"),
    [
        ({"start": 0}, {}, "no wave of the model arrives"),
        ({"samples": np.zeros((6, 9))}, {}, "no trace is left"),
        ({}, {"free": [11]}, "layer 11 has no thickness"),
        ({}, {"exclude": [6]}, "no trace 7"),
        ({}, {"damping": 0}, "damping. must be positive"),
        ({}, {"max_lag": -1}, "max_lag. must be at least 0"),
        ({}, {"objective": "l1"}, "must be one of"),
        ({}, {"window": (0, 0.001)}, "window"),
        ({}, {"wavelet": Wavelet.ricker(500)}, "too short for samples"),
        ({}, {"wavelet": Wavelet.ricker(0.05)}, "shorter than"),
    ],
)
def test_what_cannot_be_fitted_says_why(change, options, cause):
    with pytest.raises(InputError, match=cause):
        invert_waveforms(replace(records(), **change), crust_mantle(), **options)


def test_a_weak_reflection_left_a_period_off_is_moved_to_its_cycle():
    true = Model.from_layers([0, 3, 4, 6], [1.5, 2.2, 4.5, 6.5])
    data = synthetic_seismograms(true, [3, 4, 5, 6], Pulse(WAVELET), duration=5.0)
    start = Model.from_layers([0, 3, 4, 6.5], [1.5, 2.2, 4.5, 6.5])
    chosen = {"wavelet": WAVELET, "method": "cagniard", "stages": 1}
    trapped = invert_waveforms(data, start, bracket=False, **chosen)
    assert trapped.layers.thickness[2] > 2.3
    fit = invert_waveforms(data, start, starts={"again": start}, **chosen)
    assert fit.layers.thickness == pytest.approx([3, 1, 2], abs=0.01)
    assert [each.label for each in fit.attempts] == ["given", "again", "layer 3 thinner"]
