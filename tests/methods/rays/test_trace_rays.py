import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from seiscore import Model, Picks, SeiscoreError, read_picks
from seiscore.examples.models import EXAMPLE_MODELS
from seiscore.methods.rays import trace_rays


@given(st.floats(0.01, 40), st.floats(0.4, 6), st.floats(1.05, 4))
def test_crossover_and_critical_distances_of_one_layer(depth, slow, ratio):
    crossover = 2 * depth * np.sqrt((ratio + 1) / (ratio - 1))
    critical = 2 * depth / np.sqrt(ratio**2 - 1)
    model = Model.from_layers([0, depth], [slow, slow * ratio])
    rays = trace_rays(model, phase=["P", "reflections"], max_distance=1.7 * crossover)
    assert [(each.kind, each.distance) for each in rays.landmarks] == [
        ("crossover", approx(crossover, rel=1e-4)),
        ("critical", approx(critical, rel=1e-4)),
    ]
    assert rays.landmarks[0].time == approx(crossover / slow, rel=1e-4)


def test_a_hidden_layer_has_a_critical_distance_and_no_crossover():
    rays = trace_rays(Model.from_layers([0, 10, 10.5], [4, 5, 8]), max_distance=100)
    assert [each.kind for each in rays.landmarks] == ["crossover", "critical", "critical"]
    assert "The critical distances are 12.3 km and 26.7 km." in rays.sentence()


def test_a_steady_gradient_has_neither():
    assert trace_rays(Model([0, 50], [4, 8]), max_distance=150).landmarks == []


def test_a_shadow_begins_where_the_deepest_ray_comes_up():
    rays = trace_rays(Model([0, 10, 10, 30, 30], [5, 6, 5, 5, 6.5]), max_distance=150)
    ((start, _),) = rays.shadow_zones
    assert start == approx(2 * np.sqrt(6**2 - 5**2) / 0.1, rel=1e-3)
    assert "None of these phases arrives from 66.3 km to" in rays.sentence()


def test_picks_set_the_reach_and_are_compared_with_first_arrivals():
    picks = Picks([10, 100], [10 / 5 + 0.3, 100 / 5 - 0.4])
    rays = trace_rays(Model([0, 1], [5, 5]), picks)
    assert (rays.reach, *rays.residual) == approx((102, 0.3, -0.4))
    assert "2 picks differ from the first P arrivals by 0.354 s RMS" in rays.sentence()


def test_saved_times_are_in_the_models_units_and_read_back_as_picks(tmp_path):
    rays = trace_rays(EXAMPLE_MODELS["Soil over bedrock"].build(), phase="first")
    rays.save(tmp_path)
    assert "distance (m)" in (tmp_path / "times.csv").read_text()
    assert read_picks(tmp_path / "times.csv").time == approx(rays.arrivals.time)


def test_more_than_half_way_round_a_sphere_is_refused():
    with pytest.raises(SeiscoreError, match="at most 180"):
        trace_rays(Model([0, 1], [5, 5]), spherical=True, max_distance=300)
