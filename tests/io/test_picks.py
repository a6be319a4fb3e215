"""Geometry, units and gaps in tables of picks."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from seiscore import read_picks
from seiscore.errors import FileError, InputError
from seiscore.io import parse_picks
from seiscore.units import Units


def notes(picks):
    return " ".join(picks.notes)


def test_bare_headings_mean_km_and_seconds():
    picks = parse_picks("distance,time\n100,16.129\n")
    assert (picks.distance[0], picks.time[0], picks.units) == (100, 16.129, Units("km", "s"))
    assert picks.shot_x is None
    assert "km was assumed" in notes(picks)


def test_declared_units_apply_only_where_the_file_states_none():
    picks = parse_picks("offset,time_s\n100,0.05\n", length_unit="ft", time_unit="ms")
    assert_allclose([picks.distance[0], picks.time[0]], [0.03048, 0.05])
    with pytest.raises(InputError, match="unknown unit 'yd'"):
        parse_picks("offset_m,time_s\n100,0.05\n", length_unit="yd")


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("distance,time\n100000,16.129\n", r"6,200 km/s.*length unit to m"),
        ("offset_m,time\n60,10\n", r"60 m in 10 s.*time unit to ms"),
        ("offset_m,time_ms\n60,0.03\n", r"time unit to s"),
        ("offset,time,elevation\n60,10,640\n", "640 km is implausible"),
        ("offset_m,time_s,error\n60,0.03,0.5\n", "error_ms"),
        ("distance,time\n10,-1.5\n", "reduced"),
        ("shot_x,receiver_x,offset,time\n0,10,4,2\n", "less than the distance"),
    ],
)
def test_implausible_values_are_refused_rather_than_rescaled(text, remedy):
    with pytest.raises(FileError, match=f"line 2: .*{remedy}"):
        parse_picks(text)


@pytest.mark.parametrize(("written", "unit"), [(0.5, "ms"), (0.0005, "s")])
def test_bare_error_beside_milliseconds_takes_the_unit_that_makes_sense(written, unit):
    picks = parse_picks(f"offset_m,time_ms,error\n10,20,{written}\n60,57,{written}\n")
    assert_allclose(picks.error, 0.0005)
    assert f"read in {unit} " in notes(picks)


def test_a_unit_of_seconds_is_not_mistaken_for_a_plural():
    assert parse_picks("offset_km,time_ms,error_s\n900,120000,2\n").error[0] == 2


def test_gaps_are_skipped_or_filled_and_noted():
    picks = parse_picks("offset_m,time_ms,error_ms\n2,5,1\n4,,1\n6,-999,1\n8,20,\n10,25,2\n")
    assert list(picks.line) == [2, 5, 6]
    assert_allclose(picks.error, [0.001, 0.002, 0.002])
    for remark in ("no pick, skipped: line 3", "no pick, skipped: line 4", "file: line 5"):
        assert remark in notes(picks)


def test_signed_offsets_become_a_shot_at_the_origin():
    picks = parse_picks("offset_m,time_ms\n-10,25\n4,10\n")
    assert_allclose([picks.shot_x, picks.receiver_x], [[0, 0], [-0.01, 0.004]])
    assert_allclose(picks.distance, [0.01, 0.004])


def test_shot_line_with_only_receiver_elevations():
    picks = parse_picks(
        "Shot X (m)  Geophone X (m)  Elevation  Time (ms)\n5  0  600  12\n5  20  604  30\n"
    )
    assert_allclose(picks.distance, [0.005, 0.015])
    assert_allclose([picks.receiver_elevation, picks.shot_elevation], [[0.6, 0.604], [0.601] * 2])


def test_shot_numbers_are_never_read_as_positions():
    with pytest.raises(FileError, match="no shot_x"):
        parse_picks("shot,x_m,time_ms\n1,10,20\n2,10,30\n")
    with pytest.raises(FileError, match="no column for distance"):
        parse_picks("shot,geophone,time_ms\n1,10,20\n2,10,30\n")


def test_map_coordinates_give_the_offsets_along_the_line():
    offsets = np.array([2, 6, 10, 20, 30, 45, 60])
    times = [5, 15, 25, 35.486, 41.042, 49.375, 57.708]
    text = "shot_easting,shot_northing,receiver_easting,receiver_northing,time_ms\n" + "".join(
        f"500000,4100000,{500000 + 0.6 * x},{4100000 + 0.8 * x},{t}\n"
        for x, t in zip(offsets, times, strict=True)
    )
    picks = parse_picks(text, length_unit="m")
    assert_allclose([picks.distance, picks.receiver_x], [offsets / 1000] * 2, atol=1e-9)
    assert_allclose(picks.shot_x, 0, atol=1e-9)
    assert "azimuth 37°" in notes(picks)
    with pytest.raises(FileError, match="length unit"):
        parse_picks(text)


def test_shot_off_the_line_keeps_its_true_offset():
    picks = parse_picks("sx_m,sy_m,gx_m,gy_m,t_ms\n0,3,-4,0,9\n0,3,4,0,9\n0,3,0,0,6\n")
    assert_allclose(picks.distance, [0.005, 0.005, 0.003])
    assert_allclose(picks.receiver_x - picks.shot_x, [-0.004, 0.004, 0], atol=1e-12)


@pytest.mark.parametrize("columns", ["skip,time_ms,offset_m", ["-", "time (ms)", "offset (m)"]])
def test_columns_can_be_named_by_the_caller(columns):
    picks = parse_picks("Nr Zeit Abstand\n1 5 2\n2 10 4\n", columns=columns)
    assert_allclose([picks.distance, picks.time], [[0.002, 0.004], [0.005, 0.01]])


def test_ray_parameters_are_converted_and_must_suit_the_distances():
    assert_allclose(parse_picks("x_m,t_s,p (s/m)\n10,0.02,0.002\n").ray_parameter, 2)
    with pytest.raises(FileError, match="s/deg"):
        parse_picks("distance_km,time,p_s_deg\n100,16,13.7\n")


def test_jeffreys_bullen_table_is_in_degrees(field_data):
    picks = read_picks(field_data("jeffreys-bullen-tables/jb_P_surface.csv"))
    assert picks.in_degrees
    assert (len(picks), picks.distance[-1], picks.time[-1]) == (106, 105, 850.6)


def test_branches_told_apart_by_ray_parameter_are_not_repeats():
    table = "distance_km,time_s,ray_parameter\n20,4,0.2\n40,7.8,0.19\n40,8.1,{}\n"
    assert "repeat" not in " ".join(parse_picks(table.format(0.15).encode(), "t.csv").notes)
    assert "repeat" in " ".join(parse_picks(table.format(0.19).encode(), "t.csv").notes)
