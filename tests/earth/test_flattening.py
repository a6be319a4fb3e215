import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from seiscore import Model, travel_times
from seiscore.earth.flattening import flatten, unflatten


@given(st.floats(-10, 6300), st.floats(0, 14))
def test_unflatten_undoes_flatten(depth, velocity):
    assert unflatten(*flatten(depth, velocity, 6371), 6371) == approx((depth, velocity))


def test_the_centre_lies_at_infinity():
    depth, velocity = flatten([1000, 1000], [5, 0], 1000)
    assert (depth.tolist(), velocity.tolist()) == ([np.inf, np.inf], [np.inf, 0])
    depth, velocity = unflatten([np.inf, np.inf], [5, np.inf], 1000)
    assert (depth.tolist(), velocity.tolist()) == ([1000, 1000], [0, np.inf])


def test_flat_rays_in_a_flattened_sphere_take_the_time_of_the_chord():
    model = Model(*flatten(np.linspace(0, 400, 200), 8, 6371))
    time = travel_times(model, 6371 * np.radians(30)).first().time
    assert time == approx([2 * 6371 * np.sin(np.radians(15)) / 8], abs=1e-4)
