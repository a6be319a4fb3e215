from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seiscore import Model, Picks
from seiscore.errors import InfeasibleError, InputError
from seiscore.examples.broken_curves import EXAMPLE_BROKEN_CURVES, visible_arrivals
from seiscore.examples.ray_data import times_only
from seiscore.methods.waveguide import invert_waveguides
from seiscore.methods.waveguide.refractions import Refractions

CRUST = "Crustal waveguide (synthetic)"


@cache
def solved(title=CRUST):
    return invert_waveguides(EXAMPLE_BROKEN_CURVES[title]().picks)


def holds(result, truth):
    envelope = result.envelope
    depth = truth.depth_reaching(envelope.velocity)
    return np.all((envelope.depth_min <= depth + 1e-7) & (depth <= envelope.depth_max + 1e-7))


@pytest.mark.parametrize(
    ("title", "kinds"),
    [
        (CRUST, ["waveguide"]),
        ("Two waveguides (synthetic)", ["waveguide", "waveguide"]),
        ("Soft clay under a crust (synthetic)", ["waveguide"]),
        ("A gap in the spread (synthetic)", ["gap"]),
        ("A corner at the Moho (synthetic)", ["constant layer"]),
    ],
)
def test_breaks_are_classified_and_the_truth_is_inside_the_bounds(title, kinds):
    example, result = EXAMPLE_BROKEN_CURVES[title](), solved(title)
    assert [found.kind for found in result.breaks] == kinds
    assert holds(result, example.truth)
    profile = result.profile
    traced = Refractions.of(profile.model, profile.distance).earliest
    observed = example.picks.time[profile.rows][traced["index"]]
    assert len(traced) > 0.9 * len(profile.rows)
    assert np.sqrt(np.mean((traced["time"] - observed) ** 2)) < 1.5 * example.picks.error[0]


@settings(max_examples=4)
@given(st.integers(0, 10_000))
def test_bounds_hold_for_any_waveguide_and_errors_at_their_limits(seed):
    random = np.random.default_rng(seed)
    top, thickness, lid, drop = random.uniform([4, 3, 5.5, 0.75], [10, 8, 6.2, 0.9])
    depth = [0, top, top, top + thickness, top + thickness, 40]
    truth = Model(depth, [4.5, lid, drop * lid, drop * lid, lid + random.choice([0, 0.3]), 8])
    exact = visible_arrivals(truth, np.arange(3.0, 140, 3), 1e-9)
    picks = Picks(exact.distance, exact.time + random.choice([-0.019, 0.019], len(exact)))
    result = invert_waveguides(picks, error=0.02, min_velocity=4.0, surface_velocity=4.5)
    assert holds(result, truth)
    assert result.breaks[result.waveguides[0]].thickness[1] > thickness


def test_exact_slopes_give_the_equivalent_layer_and_tight_bounds():
    truth = Model([0, 6, 6, 10, 10, 30], [4.5, 6, 5.5, 5.5, 6, 7.5])
    x = np.append(np.linspace(1, 31.74, 30), np.linspace(50.2, 130, 40))
    first = Refractions.of(truth, x).earliest
    picks = Picks(first["distance"], first["time"], ray_parameter=first["ray_parameter"])
    known = {"error": 0.005, "min_velocity": 4.5, "surface_velocity": 4.5}
    tight = invert_waveguides(picks, **known).breaks[0]
    loose = invert_waveguides(replace(picks, ray_parameter=None), **known).breaks[0]
    assert loose.thickness[0] < tight.thickness[0] < 4 < tight.thickness[1] < loose.thickness[1]
    assert tight.top[0] < 6 < tight.top[1] + 0.01
    assert tight.layer_velocity == pytest.approx(5.5, abs=0.2)


def test_a_corner_with_no_delay_of_its_own_is_a_velocity_jump():
    # The deepest ray above the jump grazes it, and is picked as a later arrival.
    truth = Model([0, 5, 5, 20], [4, 5, 6.5, 7.5], interfaces={"moho": 5})
    every = Refractions.of(truth, np.arange(1.0, 70)).every
    every = every[every["kind"] != "head"]
    phase = np.where(every["ray_parameter"] > 0.19, "Pg", "Pn")
    result = invert_waveguides(Picks(every["distance"], every["time"], phase=phase), error=0.03)
    assert [found.kind for found in result.breaks] == ["velocity jump"]
    assert result.profile.model.depth_reaching(6.0) == pytest.approx(5, abs=0.4)


def test_a_fragment_far_from_the_source_still_gives_its_own_depths():
    truth = Model([0, 40], [4, 8])
    result = invert_waveguides(visible_arrivals(truth, np.arange(50.0, 120, 2), 0.005))
    assert [(found.kind, found.start) for found in result.breaks] == [("gap", 0)]
    assert holds(result, truth) and np.all(np.diff(result.profile.model.vp) > -1e-9)
    assert result.profile.model.depth_reaching([5.5, 6.5]) == pytest.approx([15, 25], abs=0.6)


def test_a_smooth_curve_with_an_early_blunder_has_no_break():
    picks = times_only().picks
    result = invert_waveguides(replace(picks, time=picks.time - 0.5 * (picks.distance == 75)))
    assert not result.breaks and "no break" in result.sentence()
    assert "offset 75 km" in result.warnings[0]
    with pytest.raises(InputError, match="there is no waveguide"):
        result.twin(4.0)


@pytest.mark.parametrize("title", [CRUST, "Two waveguides (synthetic)"])
def test_shuffling_a_waveguide_changes_the_model_and_no_time(title):
    profile = solved(title).profile
    shuffled, (top, bottom) = profile.shuffled(3), profile.zones[-1]
    inside = np.linspace(top, bottom, 50)[1:-1]
    before, after = (
        np.interp(inside, each.model.depth, each.model.vp) for each in (profile, shuffled)
    )
    assert np.abs(before - after).max() > 0.05
    traced = [Refractions.of(each.model, profile.distance[::3]) for each in (profile, shuffled)]
    assert len(traced[1].earliest) >= len(traced[0].earliest)
    assert traced[0].largest_difference(traced[1]) < 1e-8


def test_twins_differ_in_thickness_but_not_in_time():
    result = solved()
    twins, x = result.twins(), result.profile.distance[::3]
    thickness = [np.diff(twin.zones[0])[0] for twin in twins]
    assert np.all(np.diff(thickness) > 0) and thickness[-1] > 2 * thickness[0]
    own = Refractions.of(result.profile.model, x)
    for twin in twins[:: len(twins) - 1]:
        assert own.largest_difference(Refractions.of(twin.model, x)) < 0.3 * result.error
        assert holds(result, twin.model)


def test_the_kernel_equations_and_named_breaks_agree_with_the_defaults():
    other = invert_waveguides(solved().picks, method="kernel", breaks=[60])
    assert other.breaks[0].thickness == pytest.approx(solved().breaks[0].thickness)
    usual = solved().profile.model.depth_reaching([6.5, 7.5])
    assert other.profile.model.depth_reaching([6.5, 7.5]) == pytest.approx(usual, abs=0.6)
    assert other.profile.fits


def test_impossible_settings_are_named():
    picks = solved().picks
    with pytest.raises(InfeasibleError, match="Lower"):
        invert_waveguides(picks, min_velocity=6.5)
    with pytest.raises(InputError, match="breaks are given in km"):
        invert_waveguides(picks, breaks=[60_000])
    with pytest.raises(InputError, match="must be slower than"):
        solved().twin(7.0)
