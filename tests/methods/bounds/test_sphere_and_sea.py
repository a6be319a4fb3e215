import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seiscore import Model, Picks, depth_bounds, read_model, read_picks
from seiscore.errors import InputError
from seiscore.io.bathymetry import read_bathymetry
from seiscore.io.rayinvr_model import read_rayinvr_model
from tests.methods.reference import least_times, random_profile


def test_first_p_from_taup_brackets_the_mantle_discontinuities():
    from obspy.taup import TauPyModel

    taup, degrees = TauPyModel("iasp91"), np.arange(1.0, 98.0)
    time = [
        taup.get_travel_times(0, x, ["P", "Pn", "Pg"], ray_param_tol=1)[0].time for x in degrees
    ]
    picks = Picks(degrees, time, in_degrees=True)
    known = {"known_velocities": [(200, 8.25, 8.3)], "known_depths": [(10.5, 660, 660)]}
    bounds = depth_bounds(picks, error=0.05, spherical=True, **known)
    assert not bounds.picks_rejected
    plain = bounds.nested([9.2, 10.5])["first arrivals"]
    assert np.all((plain.depth_min < [410, 660]) & (plain.depth_max > [410, 660]))
    assert np.all((plain.depth_min > [250, 480]) & (plain.depth_max < [700, 900]))
    truth = read_model("iasp91").depth_reaching(bounds.velocity)
    assert np.all((bounds.depth_min <= truth + 1e-6) & (truth <= bounds.depth_max + 1e-6))


def test_the_jeffreys_bullen_table_brackets_its_lower_mantle(field_data):
    picks = read_picks(field_data("jeffreys-bullen-tables/jb_P_surface.csv"))
    bounds = depth_bounds(picks, spherical=True, velocities=[9, 10, 11, 12, 13], cells=80)
    truth = read_model(field_data("earth-models/jb.nd")).depth_reaching(bounds.velocity)
    assert np.all((bounds.depth_min < truth) & (truth < bounds.depth_max))
    assert np.isfinite(bounds.depth_max[:2]).all()


@settings(max_examples=15)
@given(st.integers(0, 10_000), st.floats(0.2, 5.0), st.sampled_from(["linear", "layers"]))
def test_stripped_times_hold_the_curve_along_the_sea_floor(seed, water, family):
    random = np.random.default_rng(seed)
    depth, velocity = random_profile(family, random)
    velocity = np.subtract(velocity, 2.0)
    x = np.r_[0.1, np.arange(2.0, 80.0, 2.0)]
    # Fermat's principle: the quickest of all the places to cross the sea floor.
    along = np.linspace(0, 80, 801)
    leg = np.linspace(0, 1, 4001) * x[:, None]
    floor = np.interp(x[:, None] - leg, along, least_times(depth, velocity, along))
    time = (floor + np.hypot(leg, water) / 1.5).min(axis=1) + random.uniform(-0.02, 0.02, len(x))
    bounds = depth_bounds(Picks(x, time), error=0.022, water_depth=water, cells=30)
    used = bounds.pick_table().query("status == 'first'")
    assert len(used) > 30
    assert not bounds.picks_rejected
    true_time = least_times(depth, velocity, used["offset"])
    assert np.all((used["earliest"] <= true_time) & (true_time <= used["latest"]))
    truth = Model(depth, velocity).depth_reaching(bounds.velocity * (1 - 1e-12))
    assert np.all((bounds.depth_min <= truth + 1e-6) & (truth <= bounds.depth_max + 1e-6))


def test_an_ocean_bottom_line_needs_its_water_stripped(field_data):
    picks = read_picks(field_data("obs-line410/tx.in"))
    with pytest.raises(InputError, match=r"water depth.*61 shots.*phases"):
        depth_bounds(picks)
    sea_floor = read_bathymetry(field_data("obs-line410/bathy.txt"))
    section = read_rayinvr_model(field_data("obs-line410/v.in"))
    assert section.depths(198)[7] == pytest.approx(38.2, abs=0.1)
    chosen = {"shot": 84.86, "side": "right", "phases": ["10", "5", "13"], "cells": 40}
    bounds = depth_bounds(picks, water_depth=sea_floor, velocities=[3, 5, 6, 6.5], **chosen)
    truth = section.profile(84.86, top_layer=2).depth_reaching(bounds.velocity)
    assert np.all((bounds.depth_min < truth) & (truth < bounds.depth_max))
    assert bounds.depth_max[2] < 12
