import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq, minimize

from seiscore import Model
from seiscore.errors import InputError
from seiscore.forward.flat_layers import FlatLayers, Survey
from seiscore.forward.flat_layers.coefficients import free_surface, interface

UPPER, MIDDLE, LOWER = (6.0, 3.464, 2.525), (6.5, 3.753, 2.714), (7.0, 4.042, 2.904)
CRUST = FlatLayers([10, 15], *zip(UPPER, MIDDLE, LOWER, strict=True))
CHANNEL = FlatLayers([10, 15], *zip(MIDDLE, UPPER, LOWER, strict=True))
rocks = st.tuples(st.floats(1, 8), st.floats(0.2, 0.7), st.floats(1.5, 3.5)).map(
    lambda rock: (rock[0], rock[0] * rock[1], rock[2])
)


def motion_and_traction(p, rock, shear, down):
    """(ux, uz, shear traction, normal traction) of a plane wave of unit displacement."""
    a, b, density = rock
    v = b if shear else a
    q = down * np.sqrt(complex(v**-2 - p * p))
    ux, uz = (q * v, -p * v) if shear else (p * v, q * v)
    mu = density * b * b
    normal = (density * a * a - 2 * mu) * (p * ux + q * uz) + 2 * mu * q * uz
    return np.array([ux, uz, mu * (q * ux + p * uz), normal])


def zoeppritz(p, upper, lower):
    scattered = [-motion_and_traction(p, upper, shear, -1) for shear in (0, 1)]
    scattered += [motion_and_traction(p, lower, shear, 1) for shear in (0, 1)]
    return np.linalg.solve(np.transpose(scattered), motion_and_traction(p, upper, 0, 1))[::2]


@given(rocks, rocks, st.floats(0, 0.99))
def test_coefficients_satisfy_the_boundary_conditions(upper, lower, sine):
    p = (sine + 1e-3) / upper[0]
    assert interface(p, *upper, *lower)[:2] == pytest.approx(zoeppritz(p, upper, lower), abs=1e-11)


def test_coefficients_match_an_independent_prototype():
    found = [interface(np.sin(np.radians(a)) / 6, *UPPER, *MIDDLE) for a in (0, 30, 60, 75)]
    reflected = [0.075966, 0.051080, 0.134499, -0.320359 - 0.933869j]
    assert [c[0] for c in found] == pytest.approx(reflected, abs=1e-6)
    assert [c[1] for c in found[:3]] == pytest.approx([0.924034, 0.937306, 1.099595], abs=1e-6)
    assert interface(1 / 6.5, *UPPER, *MIDDLE)[2] == pytest.approx(5.895930, abs=1e-5)
    assert interface(1 / 7, *MIDDLE, *LOWER)[2] == pytest.approx(6.064762, abs=1e-5)
    assert Survey(["H1", "H2"], [0, 0], 3).critical_distances(CRUST) == pytest.approx(
        [48, 108.338], abs=1e-3
    )


def test_two_fluids_reflect_as_in_acoustics():
    lower, upper = 1.8 * 1.7 / np.sqrt(1 - (0.3 * 1.7) ** 2), 1.5 / np.sqrt(1 - (0.3 * 1.5) ** 2)
    expected = (lower - upper) / (lower + upper)
    assert interface(0.3, 1.5, 0.0, 1.0, 1.7, 0.0, 1.8)[0] == pytest.approx(expected)


@given(rocks, st.floats(0, 0.99))
def test_the_free_surface_is_free_of_traction(rock, sine):
    p = sine / rock[0]
    rising = motion_and_traction(p, rock, 0, -1)
    falling = np.transpose([motion_and_traction(p, rock, shear, 1) for shear in (0, 1)])
    sizes = np.linalg.solve(falling[2:], -rising[2:])
    expected = sizes[0], -(rising + falling @ sizes)[1]
    assert free_surface(p, *rock[:2]) == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize(
    ("model", "phase", "offset", "time", "amplitude"),
    [
        (CRUST, "R1", 20, 4.714045, 1.07298e-3),
        (CRUST, "R2", 0, 7.948718, 1.34019e-3),
        (CRUST, "PmP", 60, 12.402925, 4.10684e-4),
        (CRUST, "R2^1R2", 60, 15.699942, 4.96038e-7),
        (CRUST, "h1", 100, 16.666667, 3.00295e-4),
        (CRUST, "Pn", 200, 32.001375, 9.13609e-5),
        (CHANNEL, "R2", 60, 12.602343, 9.18010e-4),
    ],
)
def test_times_and_amplitudes_match_an_independent_prototype(model, phase, offset, time, amplitude):
    survey = Survey(phase, [offset], 3)
    assert survey.times(model) == pytest.approx([time], abs=1e-5)
    assert survey.amplitudes(model) == pytest.approx([amplitude], rel=1e-4)


def amplitude_by_boundary_conditions(rocks, phase, offset):
    """A primary or a head wave at 5 Hz, by none of the package's code."""
    count = int(phase[1])
    v, h = rocks[:count, 0], np.array([20, 30])[:count]
    above, below = rocks[count - 1 : count + 1]

    def reach(p):
        return np.sum(h * p * v / np.sqrt(1 - (p * v) ** 2))

    p = 1 / below[0]
    if phase[0] == "R":
        p = brentq(lambda p: reach(p) - offset, 0, 0.999 / v.max(), xtol=1e-16)
    c = np.sqrt(1 - (p * v) ** 2)
    through = zoeppritz(p, *rocks[:2])[1] * zoeppritz(p, *rocks[1::-1])[1] if count > 1 else 1
    if phase[0] == "R":
        spreading = np.sqrt(np.sum(h * v / c) * np.sum(h * v / c**3)) / v[0]
        return abs(through * zoeppritz(p, above, below)[0]) / spreading
    # Γ is the slope of the reflection coefficient against the cosine below, taken across its zero.
    real, imaginary = (zoeppritz(p * np.sqrt(1 + e), above, below)[0] for e in (-1e-6, 1e-6))
    gamma = (real - imaginary) / (1e-3 - 1e-3j)
    return v[0] * abs(gamma * through) / (10 * np.pi * offset**0.5 * (offset - reach(p)) ** 1.5)


def test_what_amplitudes_resolve_matches_finite_differences_of_the_boundary_conditions():
    offsets = {"R1": range(2, 41, 2), "R2": range(4, 97, 4)}
    offsets |= {"H1": range(70, 161, 10), "H2": range(140, 261, 10)}
    rays = [(phase, x) for phase, along in offsets.items() for x in along]
    survey, rocks = Survey(*zip(*rays, strict=True), 3), np.array([UPPER, MIDDLE, LOWER])

    def singular_values(amplitudes):
        factors = np.exp(1e-4 * np.eye(9)).reshape(9, 3, 3)
        ratios = [np.divide(amplitudes(rocks * f), amplitudes(rocks / f)) for f in factors]
        return np.linalg.svd(np.log(ratios) / 2e-4, compute_uv=False)

    ours = singular_values(lambda m: survey.amplitudes(FlatLayers([10, 15], *m.T)))
    theirs = singular_values(lambda m: [amplitude_by_boundary_conditions(m, *r) for r in rays])
    assert ours == pytest.approx(theirs, rel=5e-3, abs=1e-6)
    assert theirs[6:] == pytest.approx([1.902, 0.0253, 0], rel=5e-3, abs=1e-6)


def test_a_vertical_surface_multiple_with_q_has_its_closed_form():
    lossy = FlatLayers([10], [6, 6.5], [3.4, 3.7], [2.5, 2.7], [100, 50])
    contrast = (6.5 * 2.7 - 6 * 2.5) / (6.5 * 2.7 + 6 * 2.5)
    expected = 2 * contrast**2 / 40 * np.exp(-np.pi * 4 * (40 / 6) / 100)
    assert Survey("R1^0R1", [0], 2).amplitudes(lossy, 4, True) == pytest.approx([expected])


@given(st.lists(st.floats(1, 8), min_size=4, max_size=4), st.floats(0, 60))
def test_a_reflection_takes_the_least_time(vp, offset):
    model, thickness, speed = FlatLayers([3, 1, 5], vp), np.array([3, 1, 5]), np.array(vp[:3])

    def path_time(steps):
        return 2 * np.sum(np.hypot(np.append(steps, offset / 2 - steps.sum()), thickness) / speed)

    survey = Survey("R3", [offset], 4)
    assert survey.times(model)[0] == pytest.approx(minimize(path_time, [1.0, 1.0]).fun, abs=1e-5)
    x, z = survey.paths(model)[0]
    assert (x[-1], z.max()) == pytest.approx((offset, 9), abs=1e-6)


def test_time_derivatives_match_differences():
    survey = Survey(["D", "R1", "R2", "R2^1R2", "R2^0R1", "H1", "H2"], np.linspace(30, 200, 7), 3)
    x = np.array([10, 15, 6, 6.5, 7])
    change = [
        [survey.trace(*np.split(x + s * e, [2])).time for s in (1e-6, -1e-6)] for e in np.eye(5)
    ]
    expected = np.transpose([(up - down) / 2e-6 for up, down in change])
    assert survey.trace(x[:2], x[2:]).derivatives == pytest.approx(expected, abs=1e-7)


def test_absent_rays_are_marked():
    survey = Survey(["H1", "H2", "H2"], [100, 50, 200], 3)
    assert np.isnan(survey.times(CHANNEL)).tolist() == [True, True, False]
    assert np.isnan(survey.amplitudes(CHANNEL)).tolist() == [True, True, False]


@pytest.mark.parametrize(
    ("name", "words"),
    [("S", "unknown phase"), ("R3", "needs 4 layers"), ("R1^1R2", "must lie above")],
)
def test_bad_phases_are_explained(name, words):
    with pytest.raises(InputError, match=words):
        Survey(name, [10], 3)


def test_layers_come_back_from_a_model_unless_it_has_gradients():
    assert FlatLayers.from_model(CRUST.to_model()).to_dataframe().equals(CRUST.to_dataframe())
    repeated = FlatLayers.from_model(Model([0, 0, 10, 10, 10, 40], [4, 5, 5, 6, 6.5, 6.5]))
    assert (repeated.thickness.tolist(), repeated.vp.tolist()) == ([10], [5, 6.5])
    with pytest.raises(InputError, match="gradient below 0"):
        FlatLayers.from_model(Model([0, 10], [5, 6]))
