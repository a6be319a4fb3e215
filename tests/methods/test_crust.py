"""Sections from labelled phases, against closed forms, rayinvr's picks and another solver's."""

import json
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seiscore import Picks, SeiscoreError, read_picks
from seiscore.examples.crusts import known_crust
from seiscore.io import parse_picks
from seiscore.io.rayinvr_model import (
    RayinvrSection,
    format_rayinvr_model,
    parse_rayinvr_model,
    read_rayinvr_model,
)
from seiscore.methods.section import layered_section

EXAMPLE = ["1=1.1+2.1", "2=2.2", "3=3.2", "4=4.3"]
RADIUS = 6371.0


def v_in(*lists, length=300.0):
    """Each list is a value, or values spread evenly along the line, with an optional flag."""
    pairs = [each if isinstance(each, tuple) else (each, 0) for each in lists]
    values = [np.array(each, float, ndmin=1) for each, _ in pairs]
    nodes = [(np.linspace(length, 0, len(each))[::-1], each) for each in values]
    flags = [np.full(len(each), flag) for each, (_, flag) in zip(values, pairs, strict=True)]
    return RayinvrSection.from_lists(nodes, flags)


def gather(shots=(0.0,), **phases):
    """Picks from each phase's offsets and times, shot towards the middle of a 300 km line."""
    rows = [
        (shot, shot + np.sign(150 - shot) * offset, time, phase)
        for shot in shots
        for phase, curve in phases.items()
        for offset, time in zip(*curve, strict=True)
    ]
    shot, receiver, time, phase = map(np.array, zip(*rows, strict=True))
    return Picks.from_line(shot, receiver, time, phase=phase, error=np.full(len(time), 0.05))


def one_layer(shots=(0.0, 300.0), scale=1.0):
    """30 km of 6 km/s over 8 km/s."""
    near, far = np.arange(5.0, 200, 5), np.arange(90.0, 290, 5)
    picks = gather(
        shots,
        Pg=(near, near / 6),
        PmP=(near, np.hypot(near, 60) / 6),
        Pn=(far, far / 8 + 60 * np.sqrt(1 / 36 - 1 / 64)),
    )
    ends = picks.shot_x * scale, picks.receiver_x * scale
    return Picks.from_line(*ends, picks.time * scale, phase=picks.phase, error=picks.error * scale)


@cache
def solved():
    known = known_crust(104, gap=10.0)
    return known, layered_section(known.picks, curvature=False)


def test_times_through_a_start_match_closed_forms():
    traced = layered_section(one_layer(), v_in([0, 0], 6, 0, 30, 8, 0, 50))
    assert np.abs(traced.residuals).max() < 0.002
    assert "not changed" in traced.sentence()

    x = np.arange(5.0, 200, 5)
    picks = gather(Pg=(x, 2 / 0.04 * np.arcsinh(0.04 * x / (2 * 5.5))))
    split = v_in([0, 0], 5.5, 5.7, 5, 0, 6.3, 20, 0, 7.1, 40)
    assert np.abs(layered_section(picks, split).residuals).max() < 0.005


def test_a_dipping_reflector_matches_its_image():
    x, dip = np.arange(5.0, 200, 5), np.arctan(15 / 300)
    normal = 20 * np.cos(dip)
    times = np.hypot(x + 2 * normal * np.sin(dip), 2 * normal * np.cos(dip)) / 6
    start = v_in([0, 0], 6, 0, [20, 35], 8, 0, 50)
    assert np.abs(layered_section(gather(PmP=(x, times)), start).residuals).max() < 0.002


def test_curvature_matches_chords_on_a_sphere():
    x, inner = np.arange(20.0, 290, 10), RADIUS - 30
    chord = np.sqrt(RADIUS**2 + inner**2 - 2 * RADIUS * inner * np.cos(x / 2 / RADIUS))
    picks, start = gather(PmP=(x, 2 * chord / 6)), v_in([0, 0], 6, 0, 30, 8, 0, 50)
    assert np.abs(layered_section(picks, start, curvature=True).residuals).max() < 0.005
    assert np.abs(layered_section(picks, start).residuals).max() > 0.1


def test_an_instrument_lies_on_the_sea_floor():
    near, far = np.arange(0.5, 6, 0.5), np.arange(5.0, 60, 2)
    delay = 3 * np.sqrt(1 / 1.5**2 - 1 / 36)
    picks = gather(Pw=(near, np.hypot(near, 3) / 1.5), Pg=(far, far / 6 + delay))
    traced = layered_section(picks, v_in([0, 0], 1.5, 0, 3, 6, 0, 20))
    assert np.abs(traced.residuals).max() < 0.002
    fitted = layered_section(picks, sea_floor=[(0, 3), (300, 3)])
    assert fitted.interfaces[0].depth == pytest.approx(3)
    assert fitted.velocity_at(30.0, -4.0) == pytest.approx(6, abs=0.2)


def test_a_layer_may_pinch_out():
    x = np.arange(5.0, 90, 5)
    start = v_in([0, 0], 3, 0, [0, 0, 0, 4], 6, 0, 30, 8, 0, 50)
    picks = gather(a=(x, x / 6), b=(x, np.hypot(x, 60) / 6))
    assert np.abs(layered_section(picks, start, phases=["a=2.1", "b=2.2"]).residuals).max() < 0.002


def test_flags_free_fix_and_tie_nodes():
    start = v_in([0, 0], (5.6, 1), (5.6, -1), ([36, 24], 1), 8, 0, ([56, 44], -1))
    fitted = layered_section(one_layer(), start).rayinvr_model()
    assert fitted.depths(0) == pytest.approx([0, 30, 50], abs=0.1)
    assert fitted.depths(300) == pytest.approx([0, 30, 50], abs=0.1)
    speeds = [values[0] for _, values in (fitted.upper[0], fitted.lower[0], *fitted.upper[1:])]
    assert speeds == pytest.approx([6, 6, 8], abs=0.005)
    assert fitted.lower[1][1] == 0
    assert layered_section(one_layer(), start, trace_only=True).chi2_per_datum > 100


def test_one_engine_serves_300_km_and_60_m():
    large, small = (
        layered_section(one_layer(scale=scale), curvature=False) for scale in (1.0, 2e-4)
    )
    assert large.depth[large.reflecting(1, large.x)] == pytest.approx(30, abs=0.7)
    assert small.depth / 2e-4 == pytest.approx(large.depth, rel=0.02)


def test_the_band_holds_a_moho_timed_by_another_solver():
    known, crust = solved()
    truth, touched = np.interp(crust.x, known.x, known.moho), crust.reflecting(1, crust.x)
    assert crust.chi2_per_datum < 1.5
    assert np.mean((crust.depth_low < truth) & (truth < crust.depth_high)) > 0.7
    width = crust.depth_high - crust.depth_low
    assert np.median(width[touched]) < 2.5
    assert not touched[0]
    assert width[0] > 2 * np.median(width[touched])
    best, low, high = crust.velocity_band(1)
    assert ((low < best) & (best < high)).all()


def test_its_files_repeat_its_times():
    known, crust = solved()
    files = crust.files()
    again = layered_section(known.picks, parse_rayinvr_model(files["v.in"]), trace_only=True)
    assert np.abs(again.predicted - crust.predicted).max() < 0.02
    assert again.depth == pytest.approx(crust.depth, abs=0.01)
    computed = parse_picks(files["tx.out"], "tx.out")
    assert np.sort(computed.time) == pytest.approx(np.sort(crust.predicted), abs=1e-5)


def test_a_wrong_ray_is_shown_and_unmapped_codes_are_counted():
    start = v_in([0, 0], 6, 0, 30, 8, 0, 50)
    crust = layered_section(one_layer(), start, phases=["Pg", "Pn=1.2"])
    assert [phase.chi2 > 100 for phase in crust.phases] == [False, True]
    assert "Phase Pn, as ray 1.2" in crust.headlines()[0]
    assert any(ray in crust.headlines()[0] for ray in ("1.3 fits", "2.1 fits"))
    assert crust.to_dict()["set_aside"] == {"PmP": 78}


def test_a_ray_that_cannot_reach_its_picks_is_doubted_though_the_times_fit():
    x = np.arange(5.0, 55, 5)
    picks, start = gather(PmP=(x, np.hypot(x, 60) / 6)), v_in([0, 0], 6, 0, 30, 8, 0, 50)
    crust = layered_section(picks, start, phases=["PmP=1.3"])
    assert "100% of its picks at offsets where that ray cannot arrive" in crust.headlines()[0]
    assert not layered_section(picks, start).headlines()


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"phases": ["Pg=1.4"]}, "CODE=RAY"),
        ({"phases": ["7=1.1"]}, "no pick has the phase code '7'"),
        ({"phases": ["Pg=Pw"]}, "give the sea floor"),
        ({"phases": ["Pg=2.1", "PmP"]}, "name all the rays or number them all"),
        ({"phases": ["Pg=30.1"]}, "limit"),
        ({"phases": ["Pn=2.3"], "start": v_in([0, 0], 6, 0, 30, 8, 0, 50)}, "only 2 layers"),
        ({"start": v_in([0, 0], 6000, 0, 30, 8, 0, 50)}, "km/s"),
        ({"trace_only": True}, "no start to trace"),
        ({"boreholes": [(10, 3)]}, "only to first arrivals"),
    ],
)
def test_a_mistake_is_named(given, cause):
    with pytest.raises(SeiscoreError, match=cause):
        layered_section(one_layer(), **given)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.floats(-9, 900), min_size=1, max_size=25), st.sampled_from([-1, 0, 1]))
def test_v_in_is_written_in_columns_that_read_back(depths, flag):
    model = v_in((depths, flag), 6, 0, 950)
    text = format_rayinvr_model(model)
    assert all(len(line) % 7 == 3 and len(line) <= 73 for line in text.splitlines())
    read = parse_rayinvr_model(text)
    assert read.boundaries[0][1] == pytest.approx(depths, abs=0.0051)
    assert (read.flags[0] == flag).all()


def test_the_command_traces_rayinvrs_example(field_data, cli):
    picks, start = (str(field_data(f"rayinvr-example1/{name}")) for name in ("tx.in", "v-true.in"))
    phases = [f"--phase={each}" for each in EXAMPLE]
    found = json.loads(cli("section", picks, "--start", start, "--json", *phases).out)
    counts = [(phase["code"], phase["picks"]) for phase in found["phases"]]
    assert counts == [(1, 62), (2, 58), (3, 79), (4, 80)]
    assert found["chi2_per_datum"] < 1.1


def test_pg_is_followed_past_its_crossover_in_one_crustal_layer(field_data):
    picks = read_picks(field_data("rayinvr-example1/tx.in"))
    assert layered_section(picks, phases=["1=Pg", "3=PmP", "4=Pn"]).chi2_per_datum <= 1.3


def test_rayinvrs_example_needs_no_start(field_data):
    crust = layered_section(read_picks(field_data("rayinvr-example1/tx.in")), phases=EXAMPLE)
    x = np.arange(75.0, 226, 5)
    truth = np.interp(
        x, *read_rayinvr_model(field_data("rayinvr-example1/v-true.in")).boundaries[3]
    )
    moho = crust.interfaces[2].at(x)
    assert crust.chi2_per_datum <= 1.3
    assert np.abs(moho.depth - truth).max() < 1.5
    assert ((moho.low < truth) & (truth < moho.high)).all()
