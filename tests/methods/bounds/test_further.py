"""Sharpening, confidence bounds, ensembles and survey plans."""

from itertools import islice

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seiscore import Model, Picks, depth_bounds
from seiscore.errors import InfeasibleError
from tests.methods.reference import (
    GRADIENT_TIMES,
    OFFSETS,
    gradient_times,
    least_times,
    random_profile,
)

GRADIENT = Picks(OFFSETS, GRADIENT_TIMES)
KNOWN = {"error": 0.05, "surface_velocity": 4.0}
X = np.arange(5.0, 101.0, 5.0)


def fits(model):
    return np.abs(least_times(model.depth, model.vp, OFFSETS) - GRADIENT_TIMES).max() < 0.0501


def inside(envelope, model):
    truth = model.depth_reaching(envelope.velocity * (1 - 1e-9))
    return np.all((envelope.depth_min <= truth + 1e-5) & (truth <= envelope.depth_max + 1e-5))


def test_sharpening_comes_within_five_percent_of_models_that_fit():
    plain = depth_bounds(GRADIENT, velocities=1 / np.array([0.23, 0.21, 0.19]), **KNOWN)
    steps = [*plain.sharpen(tolerance=0.04)]
    last = steps[-1]
    assert (last.gap < 0.05, last.progress) == (True, 1)
    assert all(fits(reach.model.model) for reach in last.reaches)
    assert last.bounds.depth_min[2] > 1.05 * plain.depth_min[2]
    for before, after in zip([plain, *(step.bounds for step in steps)], steps, strict=False):
        assert np.all(after.bounds.envelope.depth_min >= before.envelope.depth_min)
        assert np.all(after.bounds.envelope.depth_max <= before.envelope.depth_max)
    assert all(inside(last.bounds.envelope, reach.model.model) for reach in last.reaches)


@settings(max_examples=8)
@given(st.integers(0, 10_000), st.sampled_from(["steep", "layers", "slow zone"]))
def test_sharpening_never_passes_the_truth_or_a_model_that_fits(seed, family):
    random = np.random.default_rng(seed)
    model = Model(*random_profile(family, random))
    time = least_times(model.depth, model.vp, OFFSETS) + random.uniform(-0.05, 0.05, 10)
    more = {"min_velocity": 3.5} if family == "slow zone" else {}
    bounds = depth_bounds(Picks(OFFSETS, time), cells=30, **KNOWN, **more)
    *_, step = islice(bounds.sharpen([model.vp[0] + 1.0], tolerance=1e-3), 6)
    others = [reach.model.model for reach in step.reaches if reach.model]
    assert all(inside(step.bounds.envelope, each) for each in (model, *others))


def gaussian_picks(x, time, random):
    return Picks(x, time + random.normal(0, 0.05, len(x)), 0.05)


def test_confidence_bounds_hold_the_whole_truth_at_their_level():
    random, held = np.random.default_rng(3), 0
    for trial in range(40):
        model = Model(*random_profile(["linear", "steep", "layers"][trial % 3], random))
        picks = gaussian_picks(X, least_times(model.depth, model.vp, X), random)
        bounds = depth_bounds(picks, surface_velocity=model.vp[0], cells=20)
        try:
            held += inside(bounds.confidence().envelope, model)
        except InfeasibleError:
            continue
    assert held >= 38


def test_confidence_bounds_narrow_as_picks_are_added():
    widths = []
    for count in (20, 2000):
        x = np.linspace(5, 100, count)
        picks = gaussian_picks(x, gradient_times(x), np.random.default_rng(0))
        bounds = depth_bounds(picks, surface_velocity=4, velocities=[4.5], cells=60)
        here = bounds.confidence().at(4.5)
        assert here.depth_min[0] <= 5 <= here.depth_max[0]
        widths.append(here.depth_max[0] - here.depth_min[0])
    assert widths[1] < 0.7 * widths[0]
    assert widths[1] < 0.8 * (bounds.depth_max[0] - bounds.depth_min[0])


def test_systematic_errors_give_no_confidence_bounds():
    x = np.linspace(1, 100, 400)
    bounds = depth_bounds(Picks(x, x / 4 + 0.1 * np.sin(x / 4), 0.05), cells=20)
    with pytest.raises(InfeasibleError, match="systematic"):
        bounds.confidence()


def test_an_ensemble_fits_varies_and_lies_inside():
    bounds = depth_bounds(GRADIENT, cells=60, **KNOWN)
    models = [each.model for each in bounds.ensemble(20)]
    assert len(models) == 20
    assert all(fits(model) and inside(bounds.envelope, model) for model in models)
    assert np.ptp([model.depth_reaching(5.0) for model in models]) > 2


def test_a_plan_forecasts_what_the_new_pick_then_gives():
    x = np.delete(OFFSETS, [4, 5, 6])
    known = {"velocities": [4.8], "cells": 60, **KNOWN}
    bounds = depth_bounds(Picks(x, gradient_times(x)), **known)
    table = bounds.plan(4.8).to_dataframe().drop_duplicates("action").set_index("action")
    best, now = table.loc["one more pick"], table.loc["as now"]
    assert now["depth_max"] == pytest.approx(bounds.depth_max[0])
    assert 40 < best["start"] < 80
    fit = bounds.best_fit.model
    time = np.append(gradient_times(x), least_times(fit.depth, fit.vp, [best["start"]]))
    after = depth_bounds(Picks(np.append(x, best["start"]), time), **known)
    assert after.depth_max[0] == pytest.approx(best["depth_max"], rel=0.02)
    assert after.depth_max[0] < bounds.depth_max[0]
