"""The layered section, on ground of known depth that another solver timed."""

import io
import json
from dataclasses import replace

import ezdxf
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import seiscore
from seiscore.errors import InputError
from seiscore.examples.sections import known_section
from seiscore.methods.section import layered_section, predict_times, revise_section
from seiscore.plots import section as plots
from seiscore.units import Units

GEOPHONES = np.arange(24) * 0.004


def planar(shots=(-0.002, 0.046, 0.094), depth=0.006, dip=0.05, slow=0.6, fast=2.4):
    """Closed-form times over a plane that is `depth` km down at x = 0."""
    shot, x = np.repeat(shots, len(GEOPHONES)), np.tile(GEOPHONES, len(shots))
    normal = (2 * depth + np.tan(dip) * (shot + x)) * np.cos(dip)
    head = abs(x - shot) * np.cos(dip) / fast + normal * np.sqrt(slow**-2 - fast**-2)
    time = np.minimum(head, abs(x - shot) / slow)
    noise = np.random.default_rng(0).normal(0, 2e-4, len(x))
    layer = 1 + (head == time)
    picks = seiscore.Picks.from_line(shot, x, time + noise, units=Units("m", "ms"))
    return picks, layer, depth + np.tan(dip) * GEOPHONES


@pytest.fixture(scope="module")
def plane():
    return layered_section(planar()[0])


@pytest.fixture(scope="module")
def known():
    return known_section("water-table", 40, "sparse")


@pytest.fixture(scope="module")
def section(known):
    late = 0.004 * (known.picks.shot_x == known.picks.shots[3])
    return layered_section(replace(known.picks, time=known.picks.time + late))


def held(found, truth):
    return np.mean((found.depth_low <= truth) & (truth <= found.depth_high))


def test_it_finds_the_layers_and_the_rock_under_a_water_table(known, section):
    assert section.layers == 3
    assert np.mean(np.abs(section.depth / known.depth - 1)) < 0.08
    assert held(section, known.depth) > 0.7
    assert section.answer.half_width < 0.16 * known.depth.mean()
    by_velocity = revise_section(section, velocity=known.target)
    np.testing.assert_allclose(by_velocity.depth, section.depth, rtol=0.03)
    ground = -section.layout.ground(section.x)
    assert (section.velocity_at(section.x, ground - 1.1 * section.depth) > known.target).all()
    assert (section.velocity_at(section.x, ground - 0.9 * section.depth) < known.target).all()


def test_it_names_the_late_shot_and_the_blunders(known, section):
    assert np.flatnonzero(section.late_shots).tolist() == [3]
    assert section.triggers[3] == pytest.approx(0.004 + known.triggers[3], abs=6e-4)
    assert len(known.blunders) and section.rows[section.outliers].tolist() == list(known.blunders)
    assert "shot at 58.75 m is about" in section.summary()


def test_the_section_and_both_hand_methods_recover_a_dipping_plane(plane):
    truth = planar()[2]
    # These layers have none of the gradient that the prior expects, so depths come out deep.
    assert held(plane, truth) > 0.9
    told = revise_section(plane, known_velocities=[(1, 0.6, 0.003)])
    assert np.mean(np.abs(told.depth / truth - 1)) < 0.025
    check = told.classical
    assert check.refractor == pytest.approx(2.4, rel=0.02)
    for depths in (check.plus_minus, check.grm):
        found = np.isfinite(depths)
        assert found.sum() > 8
        np.testing.assert_allclose(depths[found], truth[found], rtol=0.025)
    assert check.xy == 0.004


def test_an_unseen_layer_is_stated_and_gives_the_same_first_arrivals(plane):
    unseen, depth = plane.unseen, np.median(plane.depth)
    cover = depth + unseen.deeper - unseen.thickness

    def first_arrivals(thickness, velocity):
        slowness = 1 / np.array(velocity)
        delay = 2 * np.sqrt(np.maximum(slowness[:-1] ** 2 - slowness[:, None] ** 2, 0)) @ thickness
        return (GEOPHONES[:, None] * slowness + delay).min(axis=1)

    hidden = first_arrivals([cover, unseen.thickness], [0.6, unseen.velocity, 2.4])
    np.testing.assert_allclose(hidden, first_arrivals([depth], [0.6, 2.4]), atol=5e-4)
    assert unseen.deeper > 0.1 * depth and "m deeper" in plane.headlines()[-1]


def test_a_borehole_narrows_the_band_and_the_best_one_narrows_it_most(known, section):
    def drilled(x):
        return revise_section(section, boreholes=[(x, np.interp(x, known.x, known.depth))])

    found = drilled(known.x[20])
    (effect,) = found.bands.effects
    assert not effect.contradicts and effect.after < effect.before == section.answer.half_width
    assert found.depth[20] == pytest.approx(known.depth[20], rel=0.02)
    assert np.ptp([found.depth_low[20], found.depth_high[20]]) < 0.08 * known.depth[20]
    others = [drilled(x).answer.half_width for x in known.x[::6]]
    assert drilled(section.next_borehole[0]).answer.half_width < np.median(others)


def test_a_borehole_that_contradicts_the_picks_is_named_and_widens_the_band(plane):
    found = revise_section(plane, boreholes=[(0.048, 0.013)])
    assert "contradicts the picks" in found.headlines()[0]
    assert found.depth[12] == pytest.approx(0.013, rel=0.04)
    assert found.answer.half_width > plane.answer.half_width


def test_facts_may_name_an_interface_a_velocity_or_a_layer(section):
    table = section.interfaces[0].depth[10] * 1.05
    for row in ((section.x[10], table, 1e-5, 1), (section.x[10], table, 1e-5, 0, 1.0)):
        moved = revise_section(section, boreholes=[row]).interfaces[0]
        assert moved.depth[10] == pytest.approx(table, rel=0.025)
    speed = np.mean(revise_section(section, known_velocities=[(2, 1.7)]).bands.effects[0].expected)
    slow, fast = (
        revise_section(section, known_velocities=[(2, speed * k, 0.005)]) for k in (0.98, 1.02)
    )
    assert slow.depth.mean() < fast.depth.mean()
    assert "contradicts" in revise_section(section, known_velocities=[(2, 3.0)]).headlines()[0]
    assert "contradict 2 layers" in " ".join(revise_section(section, layers=2).headlines())
    assert revise_section(section, layers=5) is revise_section(section, exclude=[1]) is None


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.floats(0.1, 9), st.floats(1, 2))
def test_faster_ground_is_never_shallower_and_the_band_holds_its_median(section, velocity, factor):
    slow, fast = (revise_section(section, velocity=v) for v in (velocity, velocity * factor))
    assert (slow.depth <= fast.depth * 1.001).all()
    assert (slow.depth_low <= slow.depth).all() and (slow.depth <= slow.depth_high).all()
    json.dumps(slow.to_dict(), allow_nan=False)


def test_a_velocity_that_no_ray_meets_has_no_depth(plane):
    found = revise_section(plane, velocity=5.0)
    assert set(found.to_dict()["depth"]) == {None}
    assert "no ground as fast as 5,000 m/s" in found.summary()


def test_uniform_ground_has_no_refractor():
    found = layered_section(planar(depth=1.0)[0])
    assert np.isinf(found.depth).all() and "no refractor" in found.summary()
    assert all(plots.main(found))


@pytest.mark.parametrize(
    ("shots", "lack"), [((-0.002,), "only one"), ((-0.02, -0.002), "reversed")]
)
def test_without_reversed_shots_the_band_is_wide_and_says_why(shots, lack):
    picks, _, truth = planar(shots)
    found = layered_section(picks)
    assert lack in found.headlines()[0] and found.classical is None
    assert found.answer.half_width > 0.3 * truth.mean() and held(found, truth) > 0.85
    assert found.next_shot[0] > GEOPHONES.mean()


def test_layer_labels_are_followed_unless_the_picks_contradict_them():
    picks, layer, truth = planar()
    found = layered_section(replace(picks, layer=layer))
    assert found.bands.layered.labelled and held(found, truth) == 1
    wrong = layered_section(replace(picks, layer=1 + (picks.distance > 0.06)))
    assert "labels are not followed" in " ".join(wrong.notes) and held(wrong, truth) == 1


def test_buried_shots_do_not_dent_the_ground():
    known = known_section("undulating", 41, "short", buried=0.001)
    found = layered_section(known.picks, velocity=known.target)
    assert found.layout.line.shots[3, 1] == found.layout.line.shots[0, 1]
    assert held(found, known.depth) > 0.7


def test_one_quick_fit_predicts_picks_that_it_has_not_seen():
    picks = planar()[0]
    withheld = np.arange(len(picks)) % 5 == 0
    times = predict_times(picks.select(~withheld), picks.select(withheld))
    assert np.std(times - picks.time[withheld]) < 4e-4


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"boreholes": [(30, 0.008)]}, "off the line"),
        ({"boreholes": [(0.03, 8)]}, "km deep"),
        ({"boreholes": [(0.03, -0.008)]}, "positive numbers"),
        ({"boreholes": [(0.03,)]}, "rows of 5 numbers"),
        ({"boreholes": [(0.03, 0.008, 0, 2)]}, "has 2 layers"),
        ({"known_velocities": [(1, 600)]}, "no ground has"),
        ({"velocity": 1500}, "at most 30"),
    ],
)
def test_a_fact_that_makes_no_sense_is_refused(plane, given, message):
    with pytest.raises(InputError, match=message):
        revise_section(plane, **given)


def test_picks_that_no_section_explains_are_called_so():
    picks = planar()[0]
    shuffled = replace(picks, time=np.random.default_rng(0).permutation(picks.time))
    assert "No section explains" in layered_section(shuffled).headlines()[0]


def test_too_few_picks_are_refused():
    with pytest.raises(InputError, match="at least 10 first arrivals"):
        layered_section(planar()[0].select(np.arange(8)))


def test_the_command_writes_the_same_depths_to_json_table_and_drawing(cli, tmp_path):
    seiscore.write_picks(planar()[0], tmp_path / "line.csv")
    flags = "--borehole", "0.02,0.007", "--borehole", "0.06,0.009,0.0003", "--velocity", "1.5"
    printed = cli("section", tmp_path / "line.csv", *flags, "--json", "--output", tmp_path / "out")
    found = json.loads(printed.out)
    assert found["picks_used"] == 72 and len(found["interfaces"]) == 1
    assert [fact["contradicts"] for fact in found["known"]] == [False, False]
    metres = 1e3 * np.array(found["depth"])
    table = pd.read_csv(tmp_path / "out" / "depths.csv", comment="#")
    np.testing.assert_allclose(table["depth (m)"], metres, atol=0.006)
    drawing = ezdxf.read(io.StringIO((tmp_path / "out" / "section.dxf").read_text()))
    (line,) = drawing.modelspace().query('LWPOLYLINE[layer=="1500_M_S"]')
    np.testing.assert_allclose(line.get_points("xy"), np.c_[1e3 * GEOPHONES, -metres], atol=1e-5)
    assert drawing.units == ezdxf.units.M and not drawing.audit().has_errors


def test_a_real_line_is_fitted_about_as_well_as_by_a_tomogram(field_data):
    found = layered_section(seiscore.read_picks(field_data("refrapy-field2/field_example_02.sgt")))
    assert found.rms < 1.3 * 0.92e-3
    # Three and four layers fit this line alike, and disagree on where the deepest begins.
    for layers in (3, 4):
        assert held(found, revise_section(found, layers=layers).depth) >= 0.8
    assert "fits about as well" in " ".join(found.headlines())


def test_the_last_bits_of_the_times_change_nothing(plane):
    nudged = replace(plane.picks, time=np.nextafter(plane.picks.time, 1))
    np.testing.assert_array_equal(layered_section(nudged).depth, plane.depth)


def test_the_band_is_closed_at_a_borehole_that_found_the_rock():
    known = known_section("weathering", 42, "short")
    vague = layered_section(known.picks)
    trials = (revise_section(vague, velocity=v) for v in np.arange(2.5, 5, 0.05))
    vague = next(each for each in trials if np.isinf(each.depth_high[12]))
    hole = vague.x[12], vague.depth[12]
    drilled = revise_section(vague, velocity=vague.settings.velocity, boreholes=[hole])
    assert drilled.depth_high[12] == pytest.approx(hole[1], rel=0.06)


def test_a_lopsided_band_is_not_given_as_plus_or_minus(plane, field_data):
    assert "±" in plane.sentence()
    found = layered_section(seiscore.read_picks(field_data("refrapy-field1/field_example_01.sgt")))
    below = found.picks.units.format_length(np.mean(found.depth_high - found.depth), 2)
    assert f"{below} below" in found.sentence() and "±" not in found.sentence()
