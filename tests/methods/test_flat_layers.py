from dataclasses import replace

import numpy as np
import pytest

from seiscore import Picks
from seiscore.errors import InputError
from seiscore.examples.flat_layers import LAYER_EXAMPLES, LayerExample
from seiscore.methods.flat_layers import FlatLayers, flat_layer_iterates, invert_flat_layers
from seiscore.methods.flat_layers.options import LayerOptions
from seiscore.methods.flat_layers.unknowns import Unknowns
from seiscore.solvers.appraisal import Appraisal
from seiscore.solvers.problem import Settings

CRUST, CHANNEL, MULTIPLE, MISNAMED, UNFIXED, FIELD_LIKE = LAYER_EXAMPLES.values()
KINEMATIC = ("h1", "h2", "vp1", "vp2", "vp3")
ELASTIC = ("vs2", "vs3", "rho2", "rho3")


def invert(example, picks, **options):
    return invert_flat_layers(picks, example.start, **{**example.options, **options})


def misses(fit, truth, names):
    return (
        fit.to_dataframe()
        .set_index("parameter")
        .value.sub(fit.values_in(truth))[list(names)]
        .to_numpy()
    )


def amplitudes_only(example, picks, vs1=1.0, **options):
    truth = example.truth
    start = replace(truth, vs=truth.vs * [vs1, 1.03, 0.97], density=truth.density * [1, 0.98, 1.02])
    return invert(
        replace(example, start=start), picks, fixed=(*KINEMATIC, "vs1", "rho1"), **options
    )


def uniform_noise(picks, seed):
    noise = np.random.default_rng(seed).uniform(0.95, 1.05, len(picks))
    return replace(picks, amplitude=picks.amplitude * noise)


@pytest.mark.parametrize("strategy", ["simultaneous", "stripping"])
@pytest.mark.parametrize("example", [CRUST, CHANNEL, MULTIPLE])
def test_amplitudes_give_vs_and_density(example, strategy):
    exact = example.picks(0, 0)
    fit = amplitudes_only(example, exact, strategy=strategy)
    assert abs(misses(fit, example.truth, ELASTIC)).max() < 1e-6
    noisy = [amplitudes_only(example, uniform_noise(exact, s), strategy=strategy) for s in range(8)]
    rms = np.sqrt(np.mean([misses(fit, example.truth, ELASTIC) ** 2 for fit in noisy], axis=0))
    assert (rms < [0.02, 0.02, 0.03, 0.03]).all() and rms.min() > 1e-4


@pytest.mark.parametrize("strategy", ["together", "simultaneous", "stripping"])
@pytest.mark.parametrize("example", [CRUST, CHANNEL, MULTIPLE, FIELD_LIKE])
def test_exact_times_and_amplitudes_give_the_whole_model(example, strategy):
    fit = invert(example, example.picks(0, 0), strategy=strategy)
    assert abs(misses(fit, example.truth, KINEMATIC + ELASTIC)).max() < 1e-7
    assert fit.warnings == ()


def test_amplitudes_sharpen_the_times_as_in_an_independent_prototype():
    picks, options = CRUST.picks(0, 0), {"error": 0.01, "amplitude_error": 0.0289}
    alone, both = (
        invert(CRUST, picks, strategy=s, **options).errors for s in ("times", "together")
    )
    # The prototype's figures are the scatter of 60 draws, itself uncertain by a tenth.
    assert [alone[n] for n in KINEMATIC] == pytest.approx(
        [0.016, 0.020, 0.0045, 0.0031, 0.0021], rel=0.25
    )
    assert [both[n] for n in KINEMATIC] == pytest.approx(
        [0.009, 0.013, 0.0017, 0.0012, 0.0014], rel=0.25
    )


def test_amplitudes_cannot_give_absolute_density():
    unknowns = Unknowns(CRUST.picks(0, 0), CRUST.truth, LayerOptions(**UNFIXED.options))
    jacobian = unknowns.jacobian(unknowns.start, unknowns.free)[67:, 2:]
    appraisal = Appraisal.from_jacobian(jacobian, scale=unknowns.start[2:])
    values = appraisal.singular_values
    # From finite differences of the boundary conditions, as in the test of the forward problem.
    expected = [239.60, 143.72, 43.756, 29.296, 27.714, 16.244, 1.9023, 0.02530, 0]
    assert values == pytest.approx(expected, rel=1e-3, abs=1e-7)
    # By dimensions, scaling all velocities scales head waves alike and leaves reflections alone.
    is_head = np.char.startswith(unknowns.picks.phase, "H")
    assert jacobian[:, :6] @ unknowns.start[2:8] == pytest.approx(is_head * 1.0, abs=1e-4)
    assert np.diag(appraisal.resolution) == pytest.approx([1] * 6 + [2 / 3] * 3, abs=1e-4)
    for strategy in ("together", "stripping"):
        fit = invert(UNFIXED, UNFIXED.picks(), strategy=strategy)
        assert "Unresolved: rho1, rho2, rho3." in fit.sentence()


def test_a_wrong_top_vs_carries_down_almost_unseen():
    fit = amplitudes_only(CRUST, CRUST.picks(0, 0), vs1=1.05)
    assert fit.layers.vs[1:] == pytest.approx([3.902, 4.171], abs=1e-3)
    assert fit.amplitude_rms == pytest.approx(0.0005, abs=1e-4)


def test_a_prior_on_one_density_sets_them_all():
    fit = invert(CRUST, CRUST.picks(0, 0), priors={"rho1": (2.4, 0.1)})
    assert fit.layers.density == pytest.approx(CRUST.truth.density * 2.4 / 2.525, rel=1e-4)
    assert fit.errors["rho1"] == pytest.approx(0.1, rel=1e-3)


@pytest.mark.parametrize("options", [{"strategy": "stripping"}, {"amplitude_weight": 0.1}])
def test_error_bars_equal_the_response_of_the_whole_workflow_to_each_datum(options):
    few = replace(CRUST, offsets={"R1": [5, 15, 25, 35], "R2": [10, 40, 65, 90], "H2": [150, 250]})
    picks = few.picks(0, 0)
    options = options | {
        "error": 0.01,
        "amplitude_error": 0.03,
        "settings": Settings(tolerance=1e-12),
    }
    base, changes = invert(few, picks, **options), []
    for nudge in 1e-3 * np.eye(len(picks)):
        for moved in (
            {"time": picks.time + 0.01 * nudge},
            {"amplitude": picks.amplitude * np.exp(0.03 * nudge)},
        ):
            changes.append(
                invert(few, replace(picks, **moved), **options).step.parameters
                - base.step.parameters
            )
    assert list(base.errors.values()) == pytest.approx(
        1e3 * np.linalg.norm(changes, axis=0), rel=0.01
    )


def test_a_multiple_taken_for_a_primary_fits_the_times_but_draws_a_warning():
    picks = MISNAMED.picks(0, 0)
    timed = invert(MISNAMED, picks, strategy="times")
    assert (timed.layers.thickness[1], timed.rms) == pytest.approx((30, 0), abs=1e-6)
    held = replace(MISNAMED, start=replace(MISNAMED.truth, thickness=[10, 30]))
    wrong = invert(held, picks, fixed=(*KINEMATIC, "vs1", "rho1"))
    assert wrong.amplitude_rms > 1
    assert "R2 may be wrongly named" in wrong.warnings[0]
    assert "Named R2^1R2" in invert_flat_layers(MISNAMED.picks()).warnings[0]


@pytest.mark.parametrize(("free_surface", "error"), [(False, 1.2), (True, 0.012)])
def test_the_free_surface_reveals_the_top_vs(free_surface, error):
    example = replace(
        CRUST, start=CRUST.truth, options=CRUST.options | {"free_surface": free_surface}
    )
    fit = invert(example, example.picks(0, 0), fixed=(*KINEMATIC, "rho1"), amplitude_error=0.0289)
    assert fit.errors["vs1"] == pytest.approx(error, rel=0.05)


def test_shot_strengths_and_q_come_from_gappy_data():
    fit = invert(FIELD_LIKE, FIELD_LIKE.picks(0, 0))
    assert fit.layers.q == pytest.approx([300, 500, 800])
    assert np.exp(fit.unknowns.sources(fit.step.parameters)) == pytest.approx([1, 2.5, 0.6])


def test_no_settings_are_needed_even_where_a_reflection_changes_sign():
    truth = FlatLayers([0.012, 0.02], [1.9, 2.25, 2.9], [0.85, 1.4, 1.5], [2.0, 2.05, 2.3])
    offsets = {
        "D": [0.01, 0.02],
        "R1": np.linspace(0.002, 0.05, 25),
        "R2": np.linspace(0.004, 0.06, 25),
        "H2": np.linspace(0.15, 0.3, 6),
    }
    example = LayerExample(
        truth, truth, offsets, {"frequency": 300, "free_surface": True}, {0.0: 4e3}
    )
    picks = replace(example.picks(1e-4, 0.1), error=None)
    gaps = np.where(np.arange(len(picks)) % 7 == 3, np.nan, picks.amplitude)
    fit = invert_flat_layers(replace(picks, amplitude=gaps))
    frame = fit.to_dataframe().set_index("parameter")
    names = [*KINEMATIC, "vs1", "vs2", "vs3"]
    assert (abs(misses(fit, truth, names)) < 3.5 * frame.error[names]).all()
    assert (frame.error[names] < 0.15 * frame.value[names]).drop("vs1").all()
    assert frame.value["f"] == pytest.approx(300, rel=0.3)
    assert fit.masked and fit.error_estimated and fit.warnings == ()


def test_a_half_space_that_no_time_touches_is_unresolved():
    picks = Picks([10, 20, 30], np.hypot([10, 20, 30], 20) / 6, 0.01, phase=["R1"] * 3)
    fit = invert_flat_layers(picks)
    assert fit.errors == pytest.approx({"h1": 0.063518, "vp1": 0.018954, "vp2": np.inf}, abs=1e-6)


def test_only_the_last_iterate_is_finished():
    steps = list(
        flat_layer_iterates(CRUST.picks(), CRUST.start, strategy="stripping", **CRUST.options)
    )
    assert [step.finished for step in steps] == [False] * (len(steps) - 1) + [True]
    assert list(steps[-1].history) == ["times", "interface 1", "interface 2"]


def test_head_waves_inside_the_critical_distance_are_reported():
    x = np.array([10.0, 20, 30, 100, 120])
    picks = Picks(x, np.append(x[:2] / 6, x[2:] / 6.5 + 1.282), 0.01, phase=["Pg"] * 2 + ["Pn"] * 3)
    assert "inside the critical distance" in invert_flat_layers(picks).warnings[0]


@pytest.mark.parametrize(
    ("picks", "options", "words"),
    [
        (Picks([1, 2], [1, 2]), {}, "no phase column"),
        (Picks([1, 2], [1, 2], phase=["R1", ""]), {}, r"pick 2 .* has no phase"),
        (Picks([1, 2], [3, 4], phase=["R2", "R2"]), {}, "from interface 1"),
        (Picks([1, 2], [3, 4], phase=["R1", "R1"]), {}, "too few"),
        (CRUST.picks(), {"start": CHANNEL.truth}, "no head wave H1"),
        (CRUST.picks(), {"fixed": ["vp9"]}, "no unknown 'vp9'"),
        (CRUST.picks(), {"fit_q": True}, "give the frequency"),
    ],
)
def test_what_cannot_be_fitted_is_explained(picks, options, words):
    with pytest.raises(InputError, match=words):
        invert_flat_layers(picks, **options)
