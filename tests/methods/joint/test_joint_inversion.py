from dataclasses import replace

import numpy as np
import pytest

from seiscore.errors import InputError
from seiscore.examples.joint import BOTTOM, JOINT_EXAMPLES, WIDTH
from seiscore.methods.joint import first_guess, joint_inversion
from seiscore.methods.joint.problem import KINDS, JointProblem

LAYERED, TILTED = JOINT_EXAMPLES.values()
POSITION, TIME, VELOCITY = ("x", "depth"), ("time",), ("velocity",)
ALL = POSITION + TIME + VELOCITY
REPORTS_WAY = {"solver": "conjugate-gradients", "damping": 0}


def invert(example, free=ALL, *, basis="layer", picks=None, **options):
    picks = example.picks() if picks is None else picks
    fit = joint_inversion(picks, example.start(basis, free), free=free, **options)
    return fit, fit.model.errors_from(example.truth, WIDTH, BOTTOM)


def test_the_start_has_the_reports_errors():
    wrong = TILTED.start().errors_from(TILTED.truth, WIDTH, BOTTOM)
    assert list(wrong.values()) == pytest.approx([2.9, 2.6, 2.4, 0.75, 0.60])


def test_reference_misfit_and_gradient():
    problem = JointProblem(LAYERED.picks(error=1), LAYERED.start(), damping=0)
    gradient = problem.gradient(problem.start.vector())
    assert problem.objective(problem.start.vector()) == pytest.approx(10.12105, abs=1e-5)
    assert gradient[:3] == pytest.approx([-0.06383, 0.04090, 0.38643], abs=1e-5)
    assert gradient[-5:] == pytest.approx([-27.482, -18.292, -10.183, -3.563, -0.472], abs=1e-3)
    assert invert(TILTED, max_iterations=0)[0].misfit == pytest.approx(9.21096, rel=1e-4)


@pytest.mark.parametrize(
    ("example", "basis", "free"), [(LAYERED, "layer", ALL), (TILTED, "block", KINDS)]
)
def test_derivatives_match_differences_and_the_gradient_summed_by_ray(example, basis, free):
    problem = JointProblem(example.picks(), example.start(basis), free=free)
    vector = problem.start.vector() + 0.2 * problem.scale * problem.free
    predicted, jacobian = problem.linearise(vector)
    for k in np.flatnonzero(problem.free):
        step = 1e-3 * problem.scale[k] * np.eye(len(vector))[k]
        change = (problem.predict(vector + step) - problem.predict(vector - step)) / (2 * step[k])
        assert jacobian[:, k] == pytest.approx(change, abs=1e-4 * abs(change).max())
    whole = (predicted - problem.picks.time) / problem.sigma**2 @ jacobian + 0.2 / problem.scale
    assert problem.gradient(vector) == pytest.approx(whole * problem.free, rel=1e-4)


@pytest.mark.parametrize("example", [LAYERED, TILTED])
def test_origin_times_alone_take_one_conjugate_gradient_step(example):
    fit, wrong = invert(example, TIME, max_iterations=1, **REPORTS_WAY)
    assert fit.misfits[0] == pytest.approx(6.10, abs=1e-3)
    assert wrong["time"] < 4e-4


@pytest.mark.parametrize(
    ("free", "first"),
    [
        (POSITION, 0.17985),
        (POSITION + TIME, 6.53675),
        (VELOCITY, 2.46616),
        (VELOCITY + TIME, 8.32003),
        (VELOCITY + POSITION, 3.96186),
        (ALL, 10.12105),
    ],
)
def test_every_subset_of_unknowns_is_recovered_from_exact_picks(free, first):
    fit, wrong = invert(LAYERED, free, damping=0, max_iterations=300)
    assert fit.misfits[0] == pytest.approx(first, abs=1e-5)
    assert max(wrong.values()) < 1e-3


def test_conjugate_gradients_stopped_early_leave_positions_unmoved_as_in_the_report():
    early, wrong = invert(LAYERED, max_iterations=4, **REPORTS_WAY)
    assert early.misfit < 0.2 and wrong["x"] > 2.5
    late, wrong = invert(LAYERED, max_iterations=100, **REPORTS_WAY)
    assert late.misfit < 1e-4 and wrong["x"] < 0.5 and wrong["depth"] > 2


def test_a_wrong_velocity_fits_well_with_wrong_depths():
    fit = joint_inversion(LAYERED.picks(), LAYERED.start(), free=POSITION + TIME, damping=0)
    wrong = fit.model.errors_from(LAYERED.truth, WIDTH, BOTTOM)
    assert (fit.misfit, wrong["depth"], wrong["time"]) == pytest.approx(
        (1.2e-4, 9.3, 3.1), rel=0.05
    )


def test_depth_trades_with_origin_time_and_the_result_says_so():
    known, _ = invert(LAYERED, POSITION + TIME, damping=0)
    assert (known.events().depth_time_correlation < -0.99).all()
    assert "trades with origin time" in known.sentence()
    joint, _ = invert(LAYERED, damping=0)
    assert joint.events().depth_error.to_numpy() == pytest.approx(9, rel=0.06)
    assert joint.events().time_error.to_numpy() == pytest.approx(4, rel=0.06)
    for fit in (joint, invert(LAYERED)[0]):
        assert "however small the misfit" in fit.warnings[-1]


def test_noisy_picks_with_priors():
    runs = [invert(LAYERED, picks=LAYERED.picks(0.01, seed=seed)) for seed in range(40)]
    assert np.median([fit.misfit for fit, _ in runs]) < 0.0025
    for name, limit in {"x": 0.5, "depth": 3.0, "velocity": 0.25}.items():
        assert np.median([wrong[name] for _, wrong in runs]) < limit


def test_blocks_recover_a_tilted_velocity_only_if_positions_are_known():
    fit, wrong = invert(TILTED, VELOCITY + TIME, basis="block", max_iterations=8)
    assert fit.misfit < 1e-4 and wrong["time"] < 0.05 and wrong["inner velocity"] < 0.06
    fit, wrong = invert(TILTED, basis="block", max_iterations=8)
    assert fit.misfit < 1e-4 and wrong["depth"] > 2


def test_the_surface_velocity_can_be_estimated_at_the_sensors():
    start = replace(TILTED.truth, velocity=replace(TILTED, lateral=0.0).truth.velocity)
    fit = joint_inversion(TILTED.picks(), start, free=["surface"], damping=0)
    x = np.array(TILTED.sensors)
    assert fit.model.velocity(x, 0) == pytest.approx(4 + 0.04 * x, abs=2e-3)


@pytest.mark.parametrize("solver", ["levenberg-marquardt", "conjugate-gradients"])
def test_single_unknowns_are_held_and_a_doubtful_pick_counts_for_little(solver):
    picks = LAYERED.picks()
    doubtful = np.arange(50) == 3
    picks = replace(picks, time=picks.time + doubtful, error=np.where(doubtful, 100, 0.01))
    fit, _ = invert(LAYERED, POSITION, picks=picks, fixed=["depth 2"], solver=solver, damping=0)
    assert fit.model.depth == pytest.approx([11.6, 12.5, 12, 9, 10.2], abs=0.01)


def test_a_first_guess_needs_only_the_picks():
    uniform = replace(LAYERED, gradients=(0.2,) * 5)
    guess = first_guess(uniform.picks(), 4.0, 0.2)
    assert np.r_[guess.x, guess.depth] == pytest.approx(
        np.r_[uniform.truth.x, uniform.truth.depth], abs=0.5
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"free": ["speed"]}, "'speed' is no unknown"),
        ({"free": []}, "every unknown is fixed"),
        ({"solver": "newton"}, "must be one of"),
        ({"damping": -1}, "at least 0"),
    ],
)
def test_bad_settings_are_named(options, words):
    with pytest.raises(InputError, match=words):
        joint_inversion(LAYERED.picks(), LAYERED.start(), **options)
