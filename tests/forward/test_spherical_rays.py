"""Spherical rays against chords, quadrature and ObsPy's TauP."""

from dataclasses import replace

import numpy as np
import pytest
from obspy.taup import TauPyModel
from pytest import approx
from scipy.integrate import quad

from seiscore import Model, read_model, travel_times

PHASES = (
    *("P", "p", "S", "s", "Pn", "Sn", "Pg", "Pdiff", "Sdiff", "pP", "sP", "sS", "pPn", "PP", "SS"),
    *("PS", "PcP", "PcS", "ScS", "PKP", "PKiKP", "PKIKP", "pPKIKP", "SKS", "SKKS", "SKP"),
    *("PKKP", "PKPPKP", "P^410P", "P410s"),
)
CRUST = Model.from_layers([0, 36], [6.2, 8.2])


def chord(r1, r2, degrees):
    return np.sqrt((r1 - r2) ** 2 + 4 * r1 * r2 * np.sin(np.radians(degrees) / 2) ** 2)


def test_a_coreless_planet_works_as_written():
    planet = Model([0, 1500], [7, 7])
    x = np.array([0, 1e-4, 30, 120, 179.999, 180])
    arrivals = travel_times(planet, x, spherical=True)
    assert arrivals.time == approx(chord(1500, 1500, x) / 7, abs=1e-6, rel=0)
    assert "1500 km" in arrivals.notes[0]
    assert travel_times(planet, 60, "P", 200, spherical=True).time == approx([201.525], abs=1e-3)


@pytest.mark.parametrize(("source", "receiver"), [(200, 0), (0, 700), (0.002, 0), (6000, -2)])
def test_rays_are_chords_of_a_uniform_sphere(source, receiver):
    x = np.append(np.linspace(0, 180, 181), 0.0005)
    arrivals = travel_times(Model([0], [8]), x, "first", source, receiver, spherical=True)
    assert arrivals.time == approx(chord(6371 - source, 6371 - receiver, x) / 8, abs=1e-6, rel=0)


@pytest.mark.parametrize("centre", [6 + 1e-9, 6.00003, 6.001, 11, 25, 4])
def test_a_gradient_to_the_centre_matches_quadrature(centre):
    planet = Model([0, 2000], [6, centre])
    arrivals = travel_times(planet, [5, 60, 170], spherical=True)
    assert not len(arrivals.missing)
    b = (6 - centre) / 2000
    for p, tau in zip(np.degrees(arrivals.ray_parameter), arrivals.tau, strict=True):
        turn = p * centre / (1 - p * b)
        half, _ = quad(
            lambda r, p=p: np.sqrt((centre + b * r) ** -2 - (p / r) ** 2), turn, 2000, epsrel=1e-11
        )
        assert tau == approx(2 * half, abs=1e-6)
    vertical = 2 * quad(lambda r: 1 / (centre + b * r), 0, 2000)[0]
    antipode = travel_times(planet, 180, spherical=True)
    assert antipode.time[antipode.ray_parameter == 0] == approx([vertical], abs=1e-6)


def test_velocity_proportional_to_radius_makes_spirals():
    model = Model([0, 500], [8, 6], radius=2000)
    arrivals = travel_times(model, 40, "p", 400, spherical=True).first()
    assert arrivals.time == approx([250 * np.hypot(np.radians(40), np.log(2000 / 1600))])


@pytest.mark.parametrize(
    ("name", "source", "receiver", "distances"),
    [
        ("ak135", 0, 0, [1.3, 21.7, 96, 151]),
        ("ak135", 600, 50, [7, 64, 125]),
        ("iasp91", 15, 0, [0.4, 17.3, 84, 180]),
        ("prem", 120, 0, [3, 26, 112, 166]),
    ],
)
def test_taup_finds_the_same_arrivals(name, source, receiver, distances):
    peer = TauPyModel(name)
    ours = travel_times(read_model(name), distances, PHASES, source, receiver, spherical=True)
    for x in distances:
        theirs = peer.get_travel_times(source, x, PHASES, receiver_depth_in_km=receiver)
        for phase in PHASES:
            expected = [arrival for arrival in theirs if arrival.name == phase]
            found = ours.to_dataframe()[(ours.distance == x) & (ours.phase == phase)]
            assert bool(expected) == bool(len(found)), (phase, x)
            if not expected:
                continue
            # Slight kinks fold a curve by less than TauP resolves, so counts may differ.
            misfit = np.abs(found.time.to_numpy()[:, None] - [each.time for each in expected])
            assert misfit.min(axis=0).max() < 0.02, f"{phase} is missing at {x}"
            assert misfit.min(axis=1).max() < 0.02, f"{phase} is invented at {x}"
            first, row = expected[0], found.iloc[0]
            assert row.ray_parameter == approx(first.ray_param_sec_degree, abs=0.03)
            assert row.takeoff_angle == approx(first.takeoff_angle, abs=0.5)
            assert row.incidence_angle == approx(first.incident_angle, abs=0.5)


@pytest.mark.parametrize(("phase", "x"), [("PvmP", 3), ("Pv410P", 3), ("Pms", 3), ("PKJKP", 140)])
def test_reflections_and_conversions_match_taup(phase, x):
    expected = [each.time for each in TauPyModel("ak135").get_travel_times(10, x, [phase])]
    assert expected
    found = travel_times(read_model("ak135"), x, phase, 10, spherical=True)
    assert found.time == approx(expected, abs=0.02)


def test_first_follows_the_earliest_phase_round_the_earth():
    x = [0.1, 5, 50, 120, 170]
    arrivals = travel_times(read_model("ak135"), x, "first", 10, spherical=True)
    peer = TauPyModel("ak135")
    assert arrivals.time == approx(
        [peer.get_travel_times(10, each, ["ttp"])[0].time for each in x], abs=0.02
    )
    assert arrivals.phase.tolist() == ["p", "P", "P", "Pdiff", "PKIKP"]


def test_a_ray_may_go_the_long_way_round():
    arrivals = travel_times(read_model("ak135"), 70, "PKPPKP", spherical=True)
    assert [x[-1] for x, _ in arrivals.paths()] == approx([290, 290])


def test_a_crust_is_the_top_of_the_earth():
    arrivals = travel_times(CRUST, 0.2, "first", 10, spherical=True)
    assert arrivals.time == approx([chord(6371, 6361, 0.2) / 6.2])
    assert "6371 km" in arrivals.notes[0]


def test_a_missing_local_p_points_to_the_upgoing_wave():
    arrivals = travel_times(CRUST, 0.2, "P", 10, spherical=True)
    assert not len(arrivals)
    assert "'p'" in arrivals.notes[-1]


@pytest.mark.parametrize("last", [800, 1500, 2800, 4000])
def test_a_cut_off_earth_keeps_its_radius(last):
    whole = read_model("ak135")
    top = whole.depth <= last
    cut = Model(whole.depth[top], whole.vp[top], whole.vs[top])
    times = [travel_times(model, 12, spherical=True).first().time for model in (cut, whole)]
    assert times[0] == approx(times[1])


def test_cores_are_found_from_vp_alone():
    whole = read_model("ak135")
    models = (whole, replace(whole, vs=None, interfaces={}))
    named, inferred = (travel_times(each, 150, "PKP,PKIKP", spherical=True) for each in models)
    assert len(named) == 3
    assert inferred.time == approx(named.time)


def test_a_core_phase_is_absent_without_a_core():
    arrivals = travel_times(Model([0, 1500], [7, 7]), 30, "PcP", spherical=True)
    assert not len(arrivals)
    assert any("no core-mantle boundary" in note for note in arrivals.notes)
