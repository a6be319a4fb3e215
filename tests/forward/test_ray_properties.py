"""What must hold of rays in any model."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from seiscore import Model, travel_times
from seiscore.forward import branches

KM = np.array([0.7, 9.1, 33.3, 71.9, 160.3])
depths = st.floats(-1, 45).map(lambda depth: round(depth, 1))


@st.composite
def models(draw, increasing=False):
    """Crusts with gradients, jumps, uniform layers and, unless `increasing`, slow layers."""
    steps = draw(st.lists(st.sampled_from([0, 0.5, 3, 7, 12]), min_size=1, max_size=7))
    speeds = [draw(st.integers(30, 80)) / 10 for _ in range(len(steps) + 1)]
    return Model(np.cumsum([0, *steps]), sorted(speeds) if increasing else speeds)


def distances(spherical):
    return KM / 111.2 if spherical else KM


@given(models(), depths, depths, st.booleans())
def test_source_and_receiver_can_change_places(model, one, other, spherical):
    phases = ["first", "reflections"] if spherical else ["P", "reflections"]
    there = travel_times(model, distances(spherical), phases, one, other, spherical)
    back = travel_times(model, distances(spherical), phases, other, one, spherical)
    assert there.time == approx(back.time, abs=1e-6)


@given(models(), depths, depths, st.booleans())
def test_the_ray_parameter_is_the_slope_of_the_curve(model, source, receiver, spherical):
    x = distances(spherical)
    near, far = (
        travel_times(model, x * factor, "P", source, receiver, spherical) for factor in (1, 1.00001)
    )
    slope = (far.time - near.time) / (far.distance - near.distance)
    assert slope == approx((near.ray_parameter + far.ray_parameter) / 2, rel=1e-4)


@given(models(), depths, depths, st.booleans())
def test_time_along_a_path_is_the_travel_time(model, source, receiver, spherical):
    phases = ["first", "P", "reflections"]
    arrivals = travel_times(model, distances(spherical), phases, source, receiver, spherical)
    for (x, z), row in zip(arrivals.paths(), arrivals.to_dataframe().itertuples(), strict=True):
        assert (x[0], z[0], x[-1], z[-1]) == approx((0, source, row.distance, receiver))
        assert z.max() == approx(row.bottom_depth)
        share = (np.arange(400)[:, None] + 0.5) / 400
        depth = z[:-1] + share * np.diff(z)
        run = np.diff(x) * (np.radians(6371 - depth) if spherical else 1)
        # A head wave runs on the faster side of its interface.
        speed = np.maximum(*(np.interp(depth + e, model.depth, model.vp) for e in (-1e-11, 1e-11)))
        assert (np.hypot(run, np.diff(z)) / speed).mean(axis=0).sum() == approx(row.time, rel=2e-3)


@given(models(increasing=True))
def test_the_first_arrival_is_the_least_of_tau_plus_p_x(model):
    depth = (np.arange(round(model.depth[-1] * 200)) + 0.5) / 200
    slowness = 1 / np.interp(depth, model.depth, model.vp)
    p = np.concatenate([slowness[:20], slowness[::10], 1 / model.vp])[:, None]
    tau = np.sqrt(np.maximum(slowness**2 - p**2, 0)).sum(axis=1, keepdims=True) / 100
    assert travel_times(model, KM, "first").time == approx((tau + p * KM).min(axis=0), abs=2e-3)


@given(models(), depths, st.booleans())
def test_branches_draw_every_arrival_and_no_other(model, source, spherical):
    x = distances(spherical)
    curves = branches(model, "P", source, 0, spherical, max_distance=1.2 * x[-1])
    for distance in x:
        drawn = [
            np.interp(distance, np.sort(each.distance[i : i + 2]), np.sort(each.time[i : i + 2]))
            for each in curves
            for i in np.flatnonzero(np.diff(each.distance > distance))
        ]
        arrivals = travel_times(model, distance, "P", source, 0, spherical)
        assert sorted(drawn) == approx(arrivals.time, abs=0.03, rel=0.01)


def test_a_branch_passes_through_its_cusps():
    (branch,) = branches(Model([0, 9, 11, 30], [5, 5.8, 7, 7.8]), max_distance=100)
    steps = np.diff(branch.distance)
    x, steps = branch.distance[:-1][steps != 0], steps[steps != 0]
    assert x[1:][steps[1:] * steps[:-1] < 0] == approx([66.136, 35.109], abs=1e-3)
    assert branch.distance[[0, -1]] == approx([0, 100])
    assert branch.tau == approx(branch.time - branch.ray_parameter * branch.distance)


def test_a_cusp_inside_a_layer_is_located():
    # Beneath a slow layer the curve comes in from afar and turns round at a caustic.
    model = Model([0, 5, 5, 10, 40], [5, 5.5, 4.5, 4.5, 8])
    p = np.linspace(1 / 8, 1 / 5.5, 200_001)[:-1]
    c0, c1, c2 = (np.sqrt(1 - (p * v) ** 2) for v in (5, 5.5, 4.5))
    caustic = 2 * np.min((c0 - c1) / (0.1 * p) + 5 * p * 4.5 / c2 + c2 / (3.5 / 30 * p))
    arrivals = travel_times(model, [caustic - 1e-5, caustic + 1e-5])
    assert arrivals.index.tolist() == [1, 1]
