from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seiscore import Model, Picks, read_picks, travel_times
from seiscore.errors import InputError, LimitError
from seiscore.examples.sections import known_section
from seiscore.examples.tomography import buried_channel, slow_lens
from seiscore.methods.tomography import iterate_tomography, refraction_tomography

STATIONS = np.linspace(0, 0.1, 21)
SHOT, RECEIVER = (grid.ravel() for grid in np.meshgrid(STATIONS[::5], STATIONS))
OFFSET = np.abs(SHOT - RECEIVER)
UNIFORM = Picks.from_line(SHOT, RECEIVER, OFFSET / 1.5)


def start_of(picks, **options):
    return next(iterate_tomography(picks, **options))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {
            "start": Model([0, 0.06], [0.7, 3.1]),
            "node_spacing": (0.0025, 0.002),
            "grid_spacing": 0.0005,
            "smoothing": 20,
            "vertical_weight": 0.5,
            "max_iterations": 5,
        },
    ],
    ids=["automatic", "prescribed"],
)
def test_a_slow_lens_under_a_hill_is_recovered(options):
    example = slow_lens(spacing=0.25)
    result = refraction_tomography(example.picks, **options)
    error = result.log_velocity - np.log(example.truth(result.x, result.depth))
    inner = np.ix_((result.x >= 0.02) & (result.x <= 0.1), result.depth <= 0.015)
    assert result.rms < 0.00055
    assert np.sqrt(np.mean(error[inner] ** 2)) < 0.04


def test_times_agree_with_the_ray_engine_and_derivatives_with_differences():
    model = Model([0, 0.1], [0.5, 5.5])
    result = start_of(UNIFORM, start=model, depth=0.05)
    offsets, back = np.unique(result.picks.distance, return_inverse=True)
    exact = travel_times(model, offsets, "first").first().time[back]
    assert result.predicted == pytest.approx(exact, rel=0.01)
    mesh, change = result.problem.mesh, 1e-3 * np.sin(60 * result.x[:, None] + 90 * result.depth)
    actual = mesh.predict(result.log_velocity - change).times - result.predicted
    linear = mesh.predict(result.log_velocity).jacobian @ change.ravel()
    assert np.linalg.norm(linear - actual) < 0.03 * np.linalg.norm(actual)


def test_no_ray_crosses_the_air_of_a_valley():
    shot, receiver = (0.6 * np.abs(x - 0.05) for x in (SHOT, RECEIVER))
    time = OFFSET * np.hypot(1, 0.6) / 1.5
    picks = Picks.from_line(SHOT, RECEIVER, time, shot_elevation=shot, receiver_elevation=receiver)
    result = refraction_tomography(picks)
    assert result.velocity[result.covered] == pytest.approx(1.5, rel=0.03)
    x, elevation = np.concatenate(result.rays()).T
    assert (elevation <= 0.6 * np.abs(x - 0.05) + 1e-9).all()
    in_air, on_floor, too_deep = result.velocity_at(0.05, [0.01, -0.0001, -0.03])
    assert np.isnan([in_air, too_deep]).all()
    assert on_floor == pytest.approx(1.5, rel=0.03)


def test_blunders_are_listed_and_do_not_bend_the_section():
    clean = buried_channel().picks
    time = clean.time.copy()
    time[[30, 200, 400]] += [0.02, -0.015, 0.2]
    good, bad = refraction_tomography(clean), refraction_tomography(replace(clean, time=time))
    assert {30, 200, 400} <= set(np.flatnonzero(bad.outliers))
    assert bad.outliers.sum() <= 5
    assert "pick 401" in bad.notes[0]
    assert np.nanmedian(np.abs(bad.velocity / good.velocity - 1)) < 0.01
    assert bad.chi2 > 100, "the reported misfit hides nothing"


@pytest.mark.parametrize(
    ("error", "chi2", "reason"),
    [(None, (0.85, 1.1), "fitted"), (1e-5, (100, 1e4), "too small"), (0.05, (0, 0.1), "too large")],
)
def test_errors_are_estimated_and_unbelievable_ones_are_called_out(error, chi2, reason):
    picks = replace(slow_lens().picks, error=None)
    result = refraction_tomography(picks, error=error, node_spacing=0.003)
    assert result.error == pytest.approx(error or 0.0005, rel=0.2)
    assert chi2[0] < result.chi2 < chi2[1]
    assert reason in result.stopped


def test_repeated_and_zero_offset_picks_are_reported():
    picks = Picks.from_line([0, 0, 0, 0, 0.01], [0, 0.005, 0.01, 0.01, 0], [0, 0.01, *[0.02] * 3])
    result = refraction_tomography(picks)
    assert result.velocity[result.covered] == pytest.approx(0.5, rel=0.05)
    assert "1 pick at zero offset" in result.notes[0]
    assert "Kept 1 pick" in result.notes[1]


def test_shots_in_holes_do_not_dent_the_ground():
    time = np.hypot(OFFSET, 0.003) / 1.5
    picks = Picks.from_line(SHOT, RECEIVER, time, shot_elevation=0.497, receiver_elevation=0.5)
    result = refraction_tomography(picks)
    assert result.elevation[:, 0] == pytest.approx(0.5)
    assert result.velocity[result.covered] == pytest.approx(1.5, rel=0.03)


def test_only_the_earliest_phase_of_a_trace_is_used():
    time = np.concatenate([OFFSET / speed for speed in (1.5, 1.2, 0.8, 1.0)])
    phase = np.repeat(["Pg", "Pn", "S", "PmP"], len(OFFSET))
    picks = Picks.from_line(np.tile(SHOT, 4), np.tile(RECEIVER, 4), time, phase=phase)
    assert set(start_of(picks).picks.phase) == {"Pg"}
    assert set(start_of(picks, phases=["S"]).picks.phase) == {"S"}


@pytest.mark.parametrize("placed_by", [{}, {"elevation": [0.3, 0.294], "depth": [9.0, 9.0]}])
def test_a_start_from_dipping_layers_has_its_interface_in_place(placed_by):
    layers = pd.DataFrame({"velocity": [0.5, 2], "depth": [0, 0.006], "dip": [0, 5]} | placed_by)
    picks = Picks.from_line(SHOT, RECEIVER, OFFSET, shot_elevation=0.3, receiver_elevation=0.3)
    start = start_of(picks, start=layers)
    halfway = [np.interp(np.log(1.04), column, start.depth) for column in start.log_velocity]
    assert halfway == pytest.approx(0.006 + start.x * np.tan(np.radians(5)), rel=0.1)


def test_a_start_from_a_layered_section_keeps_the_interface_sharp():
    line = known_section("channel", 1, "short")

    def error(start):
        result = refraction_tomography(line.picks, start=start)
        true = line.velocity(result.x[:, None], result.depth)
        return np.nanmean(np.abs(np.log(result.velocity / true)))

    assert error("section") < 0.85 * error(None)


@settings(max_examples=12)
@given(st.integers(0, 999), st.floats(0, 1.5), st.sampled_from([1e-2, 1, 1e3]))
def test_any_relief_and_scale_gives_a_finite_section_under_the_ground(seed, slope, scale):
    random = np.random.default_rng(seed)
    x = scale * (5 + np.cumsum(random.uniform(0.001, 0.01, 12)))
    height = np.append(0, np.cumsum(np.diff(x) * random.uniform(-slope, slope, 11)))
    shot, receiver = (index.ravel() for index in np.meshgrid([0, 5, 11], np.arange(12)))
    time = np.abs(x[shot] - x[receiver]) * random.uniform(0.9, 1.1, 36)
    heights = {"shot_elevation": height[shot], "receiver_elevation": height[receiver]}
    picks = Picks.from_line(x[shot], x[receiver], time, **heights)
    result = refraction_tomography(picks, max_iterations=2)
    assert np.isfinite([result.rms, *result.log_velocity.ravel()]).all()
    along, elevation = np.concatenate(result.rays()).T
    assert (elevation <= np.interp(along, x, height) + 1e-8).all()


@pytest.mark.parametrize(
    ("picks", "options", "error", "message"),
    [
        (UNIFORM.select([1, 2]), {}, InputError, "4 or more"),
        (replace(UNIFORM, time=UNIFORM.time * 1000), {}, InputError, "units"),
        (replace(UNIFORM, in_degrees=True), {}, InputError, "degrees"),
        (UNIFORM, {"error": 0}, InputError, "must be positive"),
        (UNIFORM, {"smoothing": np.nan}, InputError, "must be a number"),
        (UNIFORM, {"phases": ["P"]}, InputError, "no phase column"),
        (UNIFORM, {"start": pd.DataFrame({"velocity": [1]})}, InputError, "dip"),
        (UNIFORM, {"node_spacing": "fine"}, InputError, "positive number"),
        (UNIFORM, {"start": "layer"}, InputError, "did you mean 'layers'"),
        (UNIFORM, {"depth": 30}, InputError, "in km"),
        (UNIFORM, {"node_spacing": 2}, InputError, "in km"),
        (UNIFORM, {"error": 0.5}, InputError, "in s"),
        (UNIFORM, {"node_spacing": 1e-9}, LimitError, "nodes"),
        (UNIFORM, {"grid_spacing": 1e-7}, LimitError, "would fit"),
    ],
)
def test_bad_input_is_named(picks, options, error, message):
    with pytest.raises(error, match=message):
        refraction_tomography(picks, **options)


@pytest.mark.parametrize(
    ("file", "used", "rms"),
    [
        ("refrapy-field1/field_example_01.sgt", 120, 0.001),
        ("refrapy-field2/field_example_02.sgt", 207, 0.0012),
        ("schilthorn-picks/rst.data", 595, 0.001),
    ],
)
def test_real_lines_run_with_no_settings(field_data, file, used, rms):
    result = refraction_tomography(read_picks(field_data(file)))
    assert (len(result.picks), result.trapped) == (used, 0)
    assert result.rms < rms
    assert "fitted" in result.stopped
    assert 0.1 < np.nanmin(result.velocity) < np.nanmax(result.velocity) < 7
    finer = result.problem.mesh.refined(2).predict(result.log_velocity).times
    finer += result.shot_delay[result.problem.triggers.shot]
    assert np.sqrt(np.mean((result.picks.time - finer) ** 2)) < 1.1 * result.rms


def test_an_error_that_is_only_the_floor_is_not_called_an_estimate():
    offset = np.arange(3.0, 61, 3)
    exact = Picks(offset, 20 * np.arcsinh(offset / 60))
    assert "0.05 s is assumed: 0.5% of a typical time" in " ".join(start_of(exact).notes)
    noisy = replace(exact, time=np.random.default_rng(0).normal(exact.time, 0.15))
    assert "estimated from their scatter" in " ".join(start_of(noisy).notes)
