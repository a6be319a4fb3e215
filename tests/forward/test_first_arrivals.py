import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seiscore import Model, travel_times
from seiscore.forward.first_arrivals import first_arrivals

LAYERS = Model.from_layers([-3, 4, 10, 20], [4.8, 5.6, 6.2, 6.9])
GRADIENTS = Model([0, 1, 8, 8, 30], [4.0, 4.0, 5.5, 6.0, 7.2])


def solve(model, distance, source, receiver, unknown=None):
    rays = np.broadcast_arrays(np.atleast_1d(distance), source, receiver)
    return first_arrivals(model.depth, model.vp, *rays, unknown)


def test_direct_and_head_waves_to_a_station_above_sea_level():
    expected = [1.535714, 2.485040, 7.682933, 14.225905, 24.812145]
    assert solve(LAYERS, [0, 10, 40, 80, 150], 7, -0.8).time == pytest.approx(expected, abs=1e-6)


def test_a_linear_gradient_follows_the_closed_form():
    distance = np.linspace(0, 60, 601)
    squared = distance**2 + 8.6**2
    exact = np.arccosh(1 + 0.08**2 * squared / (2 * 4.72 * 4.032)) / 0.08
    assert solve(Model([0, 40], [4, 7.2]), distance, 9, 0.4).time == pytest.approx(exact, abs=1e-7)


@pytest.mark.parametrize("depth", [12 - 1e-6, 12, 12 + 1e-6])
def test_a_source_on_an_interface(depth):
    found = solve(Model.from_layers([0, 12], [5.5, 6.8]), [0, 10, 60], depth, 0)
    assert found.time == pytest.approx([2.182, 2.840, 10.107], abs=1e-3)


def test_ends_at_one_depth_and_at_one_place():
    found = solve(Model([0], [5.5]), [0, 40], 0, 0, np.array([0]))
    assert found.time == pytest.approx([0, 40 / 5.5])
    assert found.by_velocity[:, 0] == pytest.approx([0, -40 / 5.5**2])


def test_in_a_shadow_the_wave_runs_along_the_fastest_depth():
    model = Model([0, 10, 10, 30, 30], [5, 6, 5, 5, 6.5])
    assert solve(model, [50, 75, 150], 0, 0).time == pytest.approx([9.624, 13.892, 26.392], 1e-4)


@pytest.mark.parametrize("model", [LAYERS, GRADIENTS])
@pytest.mark.parametrize(("source", "receiver"), [(6.3, -0.4), (0.5, 2.5), (17.0, 0.0)])
def test_derivatives_match_finite_differences(model, source, receiver):
    distance = np.array([0.5, 7.0, 23.0, 61.0, 140.0, 400.0])
    rows = np.arange(len(model.depth))
    unknown = rows // 2 if model is LAYERS else np.maximum(rows - 1, 0)
    found, step = solve(model, distance, source, receiver, unknown), 1e-5

    def slope(nudged):
        return pytest.approx((nudged(step).time - nudged(-step).time) / (2 * step), 1e-3, 1e-5)

    assert found.by_distance == slope(lambda h: solve(model, distance + h, source, receiver))
    assert found.by_depth == slope(lambda h: solve(model, distance, source + h, receiver))
    for column, derivative in enumerate(found.by_velocity.T):
        change = unknown == column
        assert derivative == slope(
            lambda h, c=change: solve(
                Model(model.depth, model.vp + h * c), distance, source, receiver
            )
        )


@given(
    st.lists(
        st.tuples(st.sampled_from([0, 0.7, 3, 11]), st.sampled_from([0, 0.1, 0.9])), max_size=6
    ),
    st.floats(0, 25),
    st.floats(0, 2),
)
def test_agrees_with_the_fan_of_rays(steps, source, receiver):
    depth, rise = np.cumsum([(0, 0), (2, 0.2), *steps], axis=0).T
    model, source, receiver = Model(depth, 4 + rise), round(source, 2), round(receiver, 2)
    distance = np.linspace(1, 150, 25)
    fan = travel_times(model, distance, "first", source, receiver).first()
    assert solve(model, fan.distance, source, receiver).time == pytest.approx(fan.time, abs=2e-4)
