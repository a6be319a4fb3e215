"""Every further kind of knowledge narrows the envelope, and keeps the truth inside it."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seiscore import Model, Picks, depth_bounds, travel_times
from seiscore.errors import InfeasibleError, InputError
from seiscore.methods.bounds import UnboundedError
from tests.methods.reference import GRADIENT_TIMES, OFFSETS, least_times, random_profile

X = np.arange(5.0, 101.0, 5.0)
KNOWN = {"error": 0.05, "surface_velocity": 4.0, "cells": 40}
seeds = st.integers(0, 10_000)
few = settings(max_examples=15)


def noisy(time, random):
    return time + random.uniform(-0.05, 0.05, len(time))


def assert_nested_around(bounds, model):
    """Each envelope lies in the one before, and the last holds the truth."""
    velocity = bounds.envelope.velocity
    truth = model.depth_reaching(velocity * (1 - 1e-12))
    nested = list(bounds.nested(velocity).values())
    least = np.array([each.depth_min for each in nested] + [truth])
    greatest = np.array([each.depth_max for each in nested] + [truth])
    assert np.all(least[:-1] <= least[1:] + 1e-5)
    assert np.all(greatest[:-1] >= greatest[1:] - 1e-5)
    assert not bounds.picks_rejected


def reflection(depth, velocity, layers):
    """Offsets and times from the base of the top `layers`, from near-vertical to wide angle."""
    thickness, v = np.diff(depth)[: 2 * layers : 2], np.array(velocity)[: 2 * layers : 2]
    sine = np.linspace(0.2, 0.97, 15)[:, None] * v / v.max()
    cosine = np.sqrt(1 - sine**2)
    return 2 * (sine / cosine) @ thickness, 2 * (1 / (v * cosine)) @ thickness


@few
@given(seeds, st.integers(1, 3), st.booleans())
def test_reflections_before_and_past_critical_keep_the_truth(seed, layers, slow_zone):
    random = np.random.default_rng(seed)
    depth, velocity = random_profile("layers", random)
    if slow_zone:
        velocity[2:4] = 3.6
    x, time = reflection(depth, velocity, layers)
    time = noisy(np.append(least_times(depth, velocity, X), time), random)
    picks = Picks(np.append(X, x), time, phase=["P"] * len(X) + ["7"] * len(x))
    more = {"min_velocity": 3.5} if slow_zone else {}
    bounds = depth_bounds(picks, reflections=["7"], **KNOWN, **more)
    assert bounds.picks_used == len(picks)
    assert_nested_around(bounds, Model(depth, velocity))


def test_a_reflection_pins_the_depth_of_its_reflector():
    model = Model([0, 10, 10], [4, 4, 7])
    time = np.append(least_times(model.depth, model.vp, X), np.hypot(X, 20) / 4)
    picks = Picks(np.tile(X, 2), time, phase=np.repeat(["P", "PmP"], len(X)))
    alone, both = depth_bounds(picks, later_arrivals=True, **KNOWN).nested(4.5).values()
    assert alone.depth_min[0] < 5 < 9 < both.depth_min[0] <= 10


TRIPLICATION = Model([0, 9, 11, 30], [5, 5.8, 7, 7.8])


@pytest.mark.parametrize("with_slopes", [False, True])
def test_the_later_branches_of_a_triplication_narrow_the_bounds(with_slopes):
    rays = travel_times(TRIPLICATION, np.arange(4.0, 101.0, 2.0))
    branch = np.array(["P1", "P2", "P3"])[np.digitize(1 / rays.ray_parameter, [5.8, 7])]
    known = {"ray_parameter": rays.ray_parameter} if with_slopes else {"phase": branch}
    picks = Picks(rays.distance, rays.time, **known)
    bounds = depth_bounds(picks, later_arrivals=True, error=0.01, surface_velocity=5, cells=150)
    assert bounds.picks_used == len(picks)
    assert_nested_around(bounds, TRIPLICATION)
    alone, both = (each.depth_max - each.depth_min for each in bounds.nested(6.2).values())
    assert both < 0.9 * alone


@few
@given(seeds)
def test_labelled_branches_of_any_triplication_keep_the_truth(seed):
    random = np.random.default_rng(seed)
    model = Model(*random_profile("steep", random))
    rays = travel_times(model, np.arange(2.0, 120.0, 2.0))
    branch = np.array(["P1", "P2", "P3"])[np.digitize(1 / rays.ray_parameter, model.vp[1:3])]
    picks = Picks(rays.distance, rays.time + random.uniform(-0.01, 0.01, len(rays)), phase=branch)
    bounds = depth_bounds(picks, later_arrivals=True, **KNOWN | {"error": 0.01, "cells": 60})
    assert_nested_around(bounds, model)


@few
@given(seeds, st.sampled_from(["linear", "steep"]))
def test_amplitudes_and_what_is_known_keep_the_truth(seed, family):
    random = np.random.default_rng(seed)
    model = Model(*random_profile(family, random))
    here, beside = (travel_times(model, X + step, "first").first() for step in (0, 1e-3))
    p, top = here.ray_parameter, 1 / model.vp[0]
    amplitude = np.sqrt(p * (p - beside.ray_parameter) / 1e-3 / X / (top**2 - p**2))
    depth, velocity = random.uniform(1, 20), random.uniform(5, 6.5)
    there, reached = np.interp(depth, model.depth, model.vp), model.depth_reaching(velocity)[0]
    bounds = depth_bounds(
        Picks(X, noisy(here.time, random), amplitude=7 * amplitude),
        amplitude_factor=1.1,
        max_gradient=(np.diff(model.vp) / np.diff(model.depth)).max(),
        known_depths=[(velocity, reached, reached)],
        known_velocities=[(depth, there, there)],
        **KNOWN,
    )
    assert len(bounds.nested()) == 3
    assert_nested_around(bounds, model)


def test_each_kind_of_knowledge_narrows_a_gradient():
    amplitude = 1 / (OFFSETS * np.hypot(1, OFFSETS / 80))
    picks = Picks(OFFSETS, GRADIENT_TIMES, amplitude=amplitude)
    more = {"amplitude_factor": 1.1, "max_gradient": 0.15, "no_triplication": True}
    nested = depth_bounds(picks, **more, **KNOWN).nested(5.0)
    assert list(nested) == [
        "first arrivals",
        "+ amplitudes",
        "+ gradient limit",
        "+ no triplication",
    ]
    widths = np.array([each.depth_max[0] - each.depth_min[0] for each in nested.values()])
    assert np.all(widths[1:] < 0.98 * widths[:-1])


@few
@given(seeds, st.sampled_from([0.0, 2.0, 8.0]), st.sampled_from([2.0, 5.0]))
def test_both_branches_of_a_shadowed_curve_are_kept(seed, taper, spacing):
    random = np.random.default_rng(seed)
    top, base = np.cumsum([random.uniform(5, 12), random.uniform(4, 10)])
    lid, slow = 4.5 + random.uniform(0.05, 0.12) * top, random.uniform(3.5, 4.3)
    depth = [0, top, top, base, base + taper, 80]
    model = Model(depth, [4.5, lid, slow, slow, lid + 0.8, lid + 2.5])
    rays = travel_times(model, np.arange(spacing, 250, spacing), "P").first()
    picks = Picks(rays.distance, noisy(rays.time, random))
    bounds = depth_bounds(picks, min_velocity=3.5, **KNOWN)
    assert bounds.picks_used == len(picks)
    assert_nested_around(bounds, model)


@pytest.mark.parametrize("blunder", [0.6, -0.5])
def test_a_blunder_is_not_taken_for_a_shadow(blunder):
    time = least_times([0, 40], [4, 8], X) + blunder * (X == 60)
    bounds = depth_bounds(Picks(X, time), min_velocity=3.5, **KNOWN)
    assert [rejection.row for rejection in bounds.picks_rejected] == [11]
    assert "later" not in bounds.pick_table()["status"].tolist()


@pytest.mark.parametrize(
    ("more", "kind", "cause"),
    [
        ({"known_depths": [(5, 0, 1)]}, InfeasibleError, "borehole"),
        ({"max_gradient": 0.01}, InfeasibleError, "gradient limit"),
        ({"known_depths": [(5, 3)]}, InputError, "3 numbers"),
        ({"known_velocities": [(5, 6, 4)]}, InputError, "least value"),
        ({"amplitude_factor": 2}, InputError, "no first-arrival amplitudes"),
        ({"water_depth": 2500}, InputError, "in km"),
        ({"reflections": ["PmP"]}, InputError, "no phase column"),
    ],
)
def test_knowledge_that_cannot_be_used_is_named(more, kind, cause):
    with pytest.raises(kind, match=cause):
        depth_bounds(Picks(OFFSETS, GRADIENT_TIMES), **KNOWN, **more)


def test_an_unbounded_depth_has_no_deepest_model():
    bounds = depth_bounds(Picks(OFFSETS, GRADIENT_TIMES), **KNOWN)
    assert bounds.why_unbounded(5.0) is None
    with pytest.raises(UnboundedError, match=r"prove only that 5\.8"):
        bounds.extremal_model(7.0, "deepest")
