"""Each fit, on data that its model cannot represent, says so and widens its errors."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.validation import model_error
from seiscore import Picks
from seiscore.examples.broken_curves import EXAMPLE_BROKEN_CURVES
from seiscore.examples.flat_layers import LAYER_EXAMPLES
from seiscore.examples.joint import JOINT_EXAMPLES
from seiscore.examples.reflectors import REFLECTOR_EXAMPLES
from seiscore.methods.flat_layers import invert_flat_layers
from seiscore.methods.joint import joint_inversion
from seiscore.methods.reflectors import invert_reflector
from seiscore.methods.waveguide import invert_waveguides


@pytest.mark.parametrize("method", ["layers", "reflectors", "joint", "waveforms"])
def test_widened_errors_hold_where_formal_ones_do_not(method):
    trial = getattr(model_error, method)
    outcomes = [trial(np.random.default_rng(seed), 1.5) for seed in (500, 501, 502)]
    miss, error, formal = np.abs([row[1:] for rows, _ in outcomes for row in rows]).T
    assert all(failed for _, failed in outcomes)
    assert np.mean(miss < 2 * error) > 0.75 > 0.6 > np.mean(miss < 2 * formal)
    assert not trial(np.random.default_rng(500), 0.0)[1]


def test_formal_errors_stay_as_stated_but_the_finding_is_reported():
    example = REFLECTOR_EXAMPLES["Syncline, reversed (synthetic)"]
    picks = example.picks(0.05)
    honest, widened, formal = (
        invert_reflector(picks, example.start, **told)
        for told in ({}, {"error": 0.01}, {"error": 0.01, "formal_errors": True})
    )
    assert formal.errors["v"] == pytest.approx(honest.errors["v"] / 5, rel=0.01)
    assert widened.errors["v"] == pytest.approx(honest.errors["v"], rel=0.3)
    assert "have been widened" in widened.warnings[0] and "too small" in formal.warnings[0]


def test_a_velocity_with_a_useless_error_is_marked():
    example = LAYER_EXAMPLES["Nothing held fixed (synthetic)"]
    fit = invert_flat_layers(example.picks(), example.start, **example.options)
    row = fit.to_dataframe().set_index("parameter").loc["vs1"]
    assert row.error > 1 and row.status == "unresolved" and row.resolution < 0.5
    assert "Too uncertain to be of use: vs1" in fit.sentence()


def test_without_damping_joint_depths_are_marked_unresolved():
    example = JOINT_EXAMPLES["layered"]
    table = joint_inversion(example.picks(0.01), example.start(), damping=0).to_dataframe()
    depths = table[table.parameter.str.startswith("depth")]
    assert (depths.status == "unresolved").all() and (depths.resolution < 0.5).all()


def test_understated_errors_widen_a_waveguides_limits():
    picks = EXAMPLE_BROKEN_CURVES["Crustal waveguide (synthetic)"]().picks
    result = invert_waveguides(replace(picks, error=picks.error / 3))
    assert 2 < result.widening < 4.5 and len(result.waveguides) == 1
    assert "have been widened" in result.warnings[0]


def test_twins_fit_with_the_kernel_method():
    picks = EXAMPLE_BROKEN_CURVES["Crustal waveguide (synthetic)"]().picks
    twins = invert_waveguides(picks, method="kernel").twins()
    assert len(twins) == 6 and max(twin.rms for twin in twins) < 0.01


@pytest.mark.parametrize("invert", [invert_flat_layers, invert_reflector])
def test_an_outlier_that_robust_weights_set_aside_does_not_widen_the_errors(invert):
    x = np.arange(1.0, 41)
    time = np.hypot(x, 20) / 6 + np.random.default_rng(3).normal(0, 0.01, 40) + (x == 8)
    picks = Picks(x, time, np.full(40, 0.01), phase=np.full(40, "R1"))
    plane = {"shape": "plane"} if invert is invert_reflector else {}
    robust, formal, plain = (
        invert(picks, **plane, **told).to_dataframe()["error"][0]
        for told in ({"robust": True}, {"robust": True, "formal_errors": True}, {})
    )
    assert robust == pytest.approx(formal, rel=0.3) and plain > 10 * robust
