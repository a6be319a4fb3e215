"""The pick files of pyGIMLi, SeisImager and rayinvr."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from seiscore import read_picks
from seiscore.errors import FileError
from seiscore.io import parse_picks
from seiscore.units import Units

SGT = (
    "4 # points\n#x y\n0 7\n0 7\n5 8\n10 9\n"
    "5 # picks\n#s g t\n1 2 0\n1 3 0.01\n1 4 0.02\n1 4 0.02\n4 2 0.02\n"
)
VS = "1996 0 3.0\n0 2 5.0\n0 2 0\n5 10 1\n10 20 1\n15 1 0\n10 11 1\n0 0\n0\n0 0\n"
TX = (
    "    10.000    -1.000     0.000         0\n     4.000     1.000     0.050         1\n"
    "    10.000     1.000     0.000         0\n    70.000    10.000     0.100        12\n"
    "     0.000     0.000     0.000        -1\n"
)


def test_sgt_keeps_and_reports_repeated_and_zero_offset_picks():
    picks = parse_picks(SGT, "any.txt")
    assert_allclose(picks.distance, 0.5 * picks.time)
    assert_allclose(picks.shot_elevation, [0.007] * 4 + [0.009])
    assert picks.units == Units("m", "ms")
    assert picks.notes[1:] == (
        "Picks at zero offset: line 9.",
        "Picks that repeat an earlier one, kept: line 12.",
    )


@pytest.mark.parametrize(
    "text",
    [
        SGT.replace(" ", ";").replace(".", ","),
        SGT.replace(" ", ",").upper(),
        SGT.replace(" ", "\t").replace("\n", "\r\n\r\n"),
        "Survey of offset and time\n" + SGT.replace("#s", "s").replace("#x", "x"),
        SGT.replace("#s g t\n", "").replace("#x y\n", "") + "2\n0 7\n10 9\n",
        SGT.replace("g t", "g t/ms").replace("0.01", "10").replace("0.02", "20"),
    ],
)
def test_sgt_saved_in_other_ways(text):
    picks, clean = (parse_picks(t).to_dataframe().drop(columns="line") for t in (text, SGT))
    assert_allclose(picks, clean)


def test_sgt_column_order_errors_and_validity():
    picks = parse_picks(
        "2\n# x y z\n0 0 3\n10 0 4\n2\n# g s err t valid\n2 1 1e-3 0.02 1\n1 2 0 0 0\n0\n"
    )
    found = [picks.shot_x, picks.receiver_elevation, picks.error, picks.time]
    assert_allclose(np.ravel(found), [0, 0.004, 0.001, 0.02])
    assert "not valid, skipped: line 8" in picks.notes[1]


@pytest.mark.parametrize("points", ["#x y z\n0 0 5\n8 6 5", "#x y\n500000 4100000\n500008 4100006"])
def test_sgt_points_on_a_map(points):
    picks = parse_picks(f"2\n{points}\n1\n#s g t\n1 2 0.02\n")
    assert_allclose(picks.distance, 0.01)
    assert picks.shot_elevation == picks.receiver_elevation


def test_seisimager_with_several_shots():
    picks = parse_picks(VS)
    assert_allclose([picks.shot_x, picks.time], [[0, 0, 0.015], [0.01, 0.02, 0.011]])


def test_rayinvr_shots_and_phase_codes():
    picks = parse_picks(TX)
    assert_allclose([picks.shot_x, picks.distance, picks.error], [[10, 10], [6, 60], [0.05, 0.1]])
    assert list(picks.phase) == ["1", "12"]


def test_rayinvr_values_that_fill_their_columns():
    picks = parse_picks(TX.replace("    70.000    10.000", "70.000000010.0000000"))
    assert (picks.distance[1], picks.time[1]) == (60, 10)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SGT.replace("1 3 0.01", "1 5 0.01"), "line 10: sensor number 5 is out of range"),
        (SGT.replace("1 3 0.01", "0 3 0.01"), "line 10: sensor number 0"),
        (SGT.replace("1 3 0.01", "1 3"), "line 10: expected 3 values"),
        (SGT.replace("1 3 0.01\n", ""), "line 7: 5 picks are announced but 4 follow"),
        (SGT.replace("4 #", "3 #"), "line 1: 3 points are announced but 4 follow"),
        (SGT.replace("g t", "g t/min"), "line 8: unknown unit 'min'"),
        (SGT.replace("0.01", "10").replace("0.02", "20"), "time unit"),
        (VS.replace("0 2 5.0", "0 1 5.0"), "line 6: there are more shots"),
        (VS.replace("15 1 0", "15 9 0"), "line 6: 9 picks are announced"),
        (TX.replace(" 12", "1.5"), "line 4: 1.5 is not a phase code"),
    ],
)
def test_faults_are_named(text, message):
    with pytest.raises(FileError, match=message):
        parse_picks(text)


@pytest.mark.parametrize(
    ("name", "count", "shots", "first"),
    [
        ("refrapy-field1/field_example_01.sgt", 120, 5, (-0.02, 0, 0.054426)),
        ("refrapy-field2/field_example_02.sgt", 207, 9, (-0.0025, 0, 0.005067)),
        ("schilthorn-picks/rst.data", 620, 25, (-0.0019, -0.0019, 0)),
        ("seisimager-vs/shot1.vs", 24, 1, (0.03225, 0, 0.061040688)),
        ("obs-line410/tx.in", 59_672, 61, (408.68, 406.162, 2.255)),
    ],
)
def test_field_files(field_data, name, count, shots, first):
    picks = read_picks(field_data(name))
    assert (len(picks), len(picks.shots)) == (count, shots)
    assert_allclose((picks.shot_x[0], picks.receiver_x[0], picks.time[0]), first)
