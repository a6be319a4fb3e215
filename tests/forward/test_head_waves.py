import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from seiscore import Model, Picks, travel_times
from seiscore.earth.dipping import DippingLayers
from seiscore.errors import InputError
from seiscore.examples.refractors import REFRACTION_EXAMPLES
from seiscore.forward.head_waves import Spread, head_waves, ray_paths
from seiscore.methods.refractors.unknowns import Unknowns

COCRUST = REFRACTION_EXAMPLES["COCRUST reversed profile (synthetic)"].truth
STEEP = DippingLayers([1.0, 2.2, 5.0], [2.0, 11.0], [8.0, -3.0])


def spread(shot, receiver, shot_elevation=0.0, receiver_elevation=0.0):
    heights = {"shot_elevation": shot_elevation, "receiver_elevation": receiver_elevation}
    return Spread.of(Picks.from_line(shot, receiver, np.zeros(np.size(receiver)), **heights))


def least_time(layers, shot, receiver):
    """Fermat's principle applied directly, to a path along the deepest interface."""
    count = len(layers) - 1
    interface = np.r_[np.arange(count), np.arange(count)[::-1]]
    speed = layers.velocity[np.r_[np.arange(count + 1), np.arange(count)[::-1]]]

    def time(x):
        z = layers.depth[interface] + layers.slope[interface] * x
        path = np.vstack([shot, np.column_stack([x, z]), receiver])
        return (np.hypot(*np.diff(path, axis=0).T) / speed).sum()

    return minimize(time, np.linspace(shot[0], receiver[0], 2 * count), tol=1e-12).fun


@pytest.mark.parametrize(
    ("layer", "west", "east"),
    [
        (1, (6.09353, 1.36337), (6.05462, 1.04702)),
        (2, (6.44664, 2.25582), (6.53252, 2.86762)),
        (3, (6.70441, 3.44237), (6.78733, 3.98907)),
        (4, (8.12323, 9.20606), (8.13082, 9.24050)),
    ],
)
def test_cocrust_apparent_velocities_and_intercepts(layer, west, east):
    line = spread([0, 0, 300, 300], [100, 200, 200, 100])
    times = head_waves(COCRUST, line, np.full(4, layer)).time
    for (near, far), expected in zip(times.reshape(2, 2), (west, east), strict=True):
        assert (100 / (far - near), 2 * near - far) == pytest.approx(expected, abs=1e-5)


def test_the_moho_time_is_the_same_from_either_end():
    assert head_waves(COCRUST, spread([0, 300], [300, 0])).time == pytest.approx(46.13716, abs=1e-5)


def test_steep_dips_under_topography_obey_fermat_and_the_ray_takes_that_time():
    line = spread([3.0], [35.0], 0.8, -0.5)
    waves = head_waves(STEEP, line, np.array([2]))
    assert waves.time[0] == pytest.approx(least_time(STEEP, (3, -0.8), (35, 0.5)), abs=1e-7)
    lengths = np.hypot(*np.diff(ray_paths(STEEP, line, waves)[0], axis=0).T)
    assert lengths @ (1 / STEEP.velocity[[0, 1, 2, 1, 0]]) == pytest.approx(waves.time[0])


@given(st.lists(st.tuples(st.floats(1, 7), st.floats(0.5, 9)), min_size=2, max_size=5))
def test_flat_layers_in_any_order_agree_with_the_ray_engine(rows):
    velocity, thickness = np.array(rows).round(2).T
    top, x = np.r_[0, np.cumsum(thickness[:-1])], np.linspace(1, 200, 23)
    expected = travel_times(Model.from_layers(top, velocity), x, "first").first().time
    waves = head_waves(DippingLayers(velocity, top[1:], 0.0), spread(0.0, x))
    assert waves.time == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("dipping", [False, True])
def test_derivatives_match_differences_even_where_layers_crop_out(dipping):
    x = np.linspace(0, 40, 21)
    height = np.sin(x / 5) - 12 * np.exp(-((x - 20) ** 2) / 9)
    line = spread(
        np.repeat(x[[0, -1]], 20), np.r_[x[1:], x[:-1]], 0.0, np.r_[height[1:], height[:-1]]
    )
    unknowns = Unknowns(3, dipping, line.ground)
    vector, layer = unknowns.vector(STEEP), np.arange(40) % 3
    differences = [
        unknowns.predict(line, layer, vector + step)[0]
        - unknowns.predict(line, layer, vector - step)[0]
        for step in 1e-6 * np.eye(len(vector))
    ]
    jacobian = unknowns.predict(line, layer, vector)[1]
    assert jacobian == pytest.approx(np.transpose(differences) / 2e-6, abs=1e-6)


def test_a_slow_layer_has_no_head_wave():
    layers = DippingLayers([3.0, 2.0], [1.0], [0.0])
    assert np.isinf(head_waves(layers, spread(0.0, [50.0]), np.array([1])).time[0])


def test_crossing_interfaces_are_refused():
    with pytest.raises(InputError, match="layer 2 cross"):
        DippingLayers.from_thicknesses([1, 2, 3], [1, 1], [1, -0.5], (0, 10))
