"""Flat-earth rays against closed forms, on the inputs that most often break such programs."""

import numpy as np
import pytest
from pytest import approx

from seiscore import Model, travel_times
from seiscore.errors import InputError, LimitError

CROSSOVER = Model.from_layers([0, 36], [6.2, 8.2])
THREE_LAYERS = Model.from_layers([0, 14, 32], [5.7, 6.6, 7.9], vs=[3.3, 3.8, 4.5])
LOW_VELOCITY_LAYER = Model([0, 10, 10, 30, 30], [5, 6, 5, 5, 6.5])
OCEAN = Model.from_layers([0, 3], [1.5, 5.6], vs=[0, 3.2])
TRIPLICATION = Model([0, 9, 11, 30], [5, 5.8, 7, 7.8])


def exactly(expected):
    return approx(expected, abs=1e-6, rel=0)


def head_time(x, speed, *legs):
    return x / speed + sum(h * np.sqrt(v**-2 - speed**-2) for h, v in legs)


def gradient_time(gradient, v1, v2, separation):
    # arccosh(1 + g² r² / (2 v₁ v₂)) / g, in a form that survives a small gradient.
    return 2 * np.arcsinh(gradient * separation / (2 * np.sqrt(v1 * v2))) / gradient


def test_a_thin_model_continues_below_its_last_row():
    model = Model([0, 2], [3.2, 3.2], [1.8, 1.8])
    arrivals = travel_times(model, 3, ["P", "S"], 1.2)
    assert arrivals.time == exactly(np.hypot(3, 1.2) / np.array([3.2, 1.8]))
    assert arrivals.phase.tolist() == ["P", "S"]


def test_layers_of_no_thickness_change_nothing():
    model = Model([0, 0, 0, 10, 10, 10, 40], [5, 5, 5, 5, 6.5, 6.5, 6.5])
    assert travel_times(model, [20, 80]).first().time == exactly([4, head_time(80, 6.5, (20, 5))])


def test_water_carries_p_but_not_s():
    floor = travel_times(OCEAN, 12, ["P", "S"], 8, 3)
    assert floor.time[[0, -1]] == exactly([13 / 5.6, 13 / 3.2])
    assert travel_times(OCEAN, 0, "P", 8).time == exactly([5 / 5.6 + 2])
    assert travel_times(OCEAN, [0, 20], "S", 8).missing.tolist() == [0, 20]
    assert travel_times(OCEAN, 20, "first").time == exactly([head_time(20, 5.6, (6, 1.5))])
    assert travel_times(OCEAN, 20, "S", 3, 3).time == exactly([20 / 3.2])


def test_direct_and_head_waves_cross_over():
    arrivals = travel_times(CROSSOVER, [100, 300])
    assert arrivals.time == approx([16.129, 19.795, 44.186, 48.387], abs=1e-3)
    assert arrivals.kind.tolist() == ["direct", "head", "head", "direct"]
    assert travel_times(CROSSOVER, [83.17, 83.19], "Pn").missing.tolist() == [83.17]
    assert travel_times(CROSSOVER, [193.19, 193.21], "first").phase.tolist() == ["Pg", "Pn"]


@pytest.mark.parametrize(("wave", "v"), [("P", (5.7, 6.6, 7.9)), ("S", (3.3, 3.8, 4.5))])
def test_three_branches_answer_to_their_own_names(wave, v):
    expected = {
        wave + "n": head_time(220, v[2], (22, v[0]), (36, v[1])),
        wave + "b": head_time(220, v[1], (22, v[0])),
        wave + "g": np.hypot(220, 6) / v[0],
    }
    arrivals = travel_times(THREE_LAYERS, 220, wave, 6)
    assert dict(zip(arrivals.phase, arrivals.time, strict=True)) == exactly(expected)
    for name, time in expected.items():
        assert travel_times(THREE_LAYERS, 220, name, 6).time == exactly([time])
    assert len(travel_times(THREE_LAYERS, 220, [wave, *expected], 6)) == 3


def test_every_head_wave_of_a_shallow_survey_has_a_name_that_finds_it():
    model = Model.from_layers([0, 0.002, 0.005, 0.012], [0.3, 0.8, 1.8, 3.5])
    arrivals = travel_times(model, 0.05)
    assert arrivals.phase.tolist() == ["Pn", "Pb", "P0.002n", "Pg"]
    assert arrivals.time[2] == approx(head_time(0.05, 0.8, (0.004, 0.3)), rel=1e-12)
    for name, time in zip(arrivals.phase, arrivals.time, strict=True):
        assert travel_times(model, 0.05, name).time == approx([time])


@pytest.mark.parametrize("phase", ["P", "first"])
def test_a_low_velocity_layer_casts_a_shadow(phase):
    arrivals = travel_times(LOW_VELOCITY_LAYER, [50, 66.32, 66.34, 75, 81.21, 81.23, 150], phase)
    assert arrivals.time[[0, -1]] == approx([9.624, 30.121], abs=1e-3)
    assert arrivals.missing.tolist() == [66.34, 75, 81.21]
    assert any("75" in note and "No" in note for note in arrivals.notes)


@pytest.mark.parametrize("phase", ["PmP", "PvmP", "Pv30P", "PvmohoP"])
def test_a_reflection_reaches_into_the_shadow(phase):
    assert travel_times(LOW_VELOCITY_LAYER, 75, phase).time == approx([18.595], abs=1e-3)


def test_reflections_come_from_every_jump_and_keep_its_name():
    model = Model.from_layers([0, 2, 14, 32], [4, 5.7, 6.6, 7.9], interfaces={"basement": 2.0})
    arrivals = travel_times(model, [0, 30], "reflections")
    assert arrivals.phase[:3].tolist() == ["PvbasementP", "Pv14P", "PmP"]
    assert arrivals.time[:3] == exactly(np.cumsum([4 / 4, 24 / 5.7, 36 / 6.6]))
    assert travel_times(model, 30, "PvbasementP").time == exactly([np.hypot(30, 4) / 4])


def test_a_converted_reflection_obeys_fermat():
    bounce = np.linspace(0, 30, 300_001)
    least = np.min(np.hypot(bounce, 14) / 5.7 + np.hypot(30 - bounce, 14) / 3.3)
    assert travel_times(THREE_LAYERS, 30, "Pv14S").time == exactly([least])


def test_a_head_wave_runs_along_the_underside_of_a_fast_lid():
    model = Model.from_layers([0, 5], [6, 4])
    arrivals = travel_times(model, 60, "P", 8, 7)
    assert arrivals.time == exactly([head_time(60, 6, (5, 4)), np.hypot(60, 1) / 4])
    assert travel_times(model, 60, arrivals.phase[0], 8, 7).time == exactly(arrivals.time[:1])


def test_rays_turn_above_their_ends_where_velocity_falls_with_depth():
    arrivals = travel_times(Model([0, 40], [8, 4]), 30, "P", 30, 30)
    assert arrivals.time == exactly([gradient_time(0.1, 5, 5, 30)])
    assert arrivals.takeoff_angle > 90


@pytest.mark.parametrize("depth", [12, 12 - 1e-6, 12 + 1e-6, 12 + 1e-9, 12 + 1e-13])
def test_a_source_on_an_interface(depth):
    arrivals = travel_times(Model.from_layers([0, 12], [5.5, 6.8]), [0, 10, 60], "P", depth)
    expected = [12 / 5.5, np.hypot(10, 12) / 5.5, head_time(60, 6.8, (12, 5.5))]
    assert arrivals.first().time == exactly(expected)


@pytest.mark.parametrize(
    ("source", "receiver", "x"),
    [(0, 0, 0), (8, 0, 0), (0.002, 0, 40), (1e-9, 0, 1000), (3, -0.8, 4), (3, 0.25, 4), (5, 5, 7)],
)
def test_rays_are_straight_in_a_uniform_medium(source, receiver, x):
    arrivals = travel_times(Model([0], [5.5]), x, "P", source, receiver)
    assert arrivals.time == exactly([np.hypot(x, source - receiver) / 5.5])
    assert np.isfinite(arrivals.to_dataframe().select_dtypes("number")).all(axis=None)
    if x == 0 and source:
        assert arrivals.ray_parameter == 0


def test_takeoff_is_measured_from_straight_down():
    down, up = (travel_times(Model([0], [5]), 4, "P", *ends) for ends in ((1, 4), (4, 1)))
    assert (down.takeoff_angle[0], up.takeoff_angle[0]) == approx((53.1301, 126.8699))
    assert (down.incidence_angle[0], up.incidence_angle[0]) == approx((126.8699, 53.1301))


def test_a_curve_has_no_holes_where_the_ray_leaves_horizontally():
    horizontal = np.sqrt(4.72**2 - 4.032**2) / 0.08
    x = np.sort(np.append(np.arange(6001) / 100, [30.67312, horizontal]))
    arrivals = travel_times(Model([0, 40], [4, 7.2]), x, "P", 9, 0.4)
    assert arrivals.distance.tolist() == x.tolist()
    assert arrivals.time == exactly(gradient_time(0.08, 4.72, 4.032, np.hypot(x, 8.6)))


@pytest.mark.parametrize("gradient", [1e-14, 1e-10, 1e-6, 1e-3, 0.1, 0.2])
@pytest.mark.parametrize("rows", [2, 300])
def test_any_gradient_in_any_number_of_rows(gradient, rows):
    depth, x = np.linspace(0, 100, rows), np.linspace(0, 120, 25)
    arrivals = travel_times(Model(depth, 4 + gradient * depth), x, "first", 3)
    assert arrivals.time == exactly(gradient_time(gradient, 4, 4 + 3 * gradient, np.hypot(x, 3)))


def test_a_turning_ray_is_an_arc_of_a_circle():
    arrivals = travel_times(Model([0, 60], [4, 10]), 60)
    assert arrivals.ray_parameter == approx([0.2], rel=1e-8)
    assert (arrivals.time[0], arrivals.tau[0]) == approx((13.86294, 1.86294), abs=1e-5)
    assert arrivals.bottom_depth == approx([10])
    ((x, z),) = arrivals.paths()
    assert np.hypot(x - 30, z + 40) == approx(50)


def test_a_gradient_hands_over_to_the_half_space_beneath_it():
    arrivals = travel_times(Model([0, 10], [4, 5]), [59, 60, 61, 200])
    assert arrivals.index.tolist() == [0, 1, 2, 3]
    assert arrivals.time[-1] == exactly(gradient_time(0.1, 4, 4, 60) + 140 / 5)


def test_all_three_branches_of_a_triplication():
    arrivals = travel_times(TRIPLICATION, [20, 40, 60, 80])
    p = [0.19691, 0.18844, 0.14284, 0.16046, 0.14239, 0.17647, 0.17211, 0.14137]
    time = [3.9792, 7.8404, 8.0804, 8.1349, 10.9338, 11.4936, 11.5067, 13.7723]
    assert arrivals.ray_parameter == approx(p, abs=1e-5)
    assert arrivals.time == approx(time, abs=1e-4)


def test_branches_begin_and_end_at_the_cusps():
    arrivals = travel_times(TRIPLICATION, [35.108, 35.110, 66.135, 66.137])
    assert np.bincount(arrivals.index).tolist() == [1, 3, 3, 1]


def test_distances_keep_their_order_and_repeats():
    arrivals = travel_times(CROSSOVER, [300, 10, 300])
    assert arrivals.index.tolist() == [0, 0, 1, 2, 2]
    assert arrivals.first().distance.tolist() == [300, 10, 300]
    assert len(arrivals.first().paths()) == 3
    assert "5 (Pn, Pg) at 3 distances" in repr(arrivals)


def test_no_distances_give_no_arrivals():
    for spherical in (False, True):
        assert travel_times(CROSSOVER, [], spherical=spherical).first().to_dataframe().empty


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"distances": -1}, "-1"),
        ({"distances": [1, np.nan]}, "nan"),
        ({"distances": 400, "spherical": True}, "degrees"),
        ({"source_depth": np.inf}, "source depth"),
        ({"receiver_depth": [1, 2]}, "one number"),
        ({"source_depth": 7000, "spherical": True}, "centre"),
        ({"phase": "S"}, "no vs"),
        ({"phase": ""}, "at least one phase"),
        ({"phase": "Pv12P"}, "jumps at 36 km"),
        *(({"phase": name}, "unknown phase") for name in ("Q", "Pc", "PIP", "Pp", "PvdeepP", "1")),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        travel_times(CROSSOVER, **({"distances": 10} | arguments))


def test_too_many_distances_are_refused():
    with pytest.raises(LimitError):
        travel_times(CROSSOVER, np.zeros(1_000_001))
