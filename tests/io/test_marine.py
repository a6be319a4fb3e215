"""rayinvr's v.in, and tables of water depth."""

import contextlib
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seiscore import SeiscoreError
from seiscore.errors import FileError
from seiscore.io.bathymetry import parse_bathymetry
from seiscore.io.rayinvr_model import parse_rayinvr_model

SECTION = """\
 1 -200.00-100.00
 1    0.00   0.00
         0      0
 1  100.00
 0    0.00
         0
 1  100.00
 0    1.50
         0
 1  100.00
 0    0.00
         0
 2 -200.00 100.00
 0    1.00   4.00
         1     -1
 2 -200.00 100.00
 0    3.00   6.00
         0      0
 2  100.00
 0    7.00
         0
 3  100.00
 0   20.00
"""
FLOOR = "x (km);depth (m)\n10;2500\n0;2000\n"


def test_a_section_gives_the_profile_under_any_point():
    section = parse_rayinvr_model(SECTION)
    whole, rock = section.profile(0), section.profile(0, top_layer=2)
    assert (whole.depth.tolist(), whole.vp.tolist()) == ([0, 3, 3, 20], [1.5, 1.5, 5, 7])
    assert (rock.depth.tolist(), rock.vp.tolist()) == ([0, 17], [5, 7])


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (" 3  100.00\n 0   20.00\n", "", "cut short"),
        (" 2 -200.00 100.00\n 0    3.00", " 3 -200.00 100.00\n 0    3.00", "line 16"),
        ("1.00   4.00", "1.00", "line 14"),
    ],
)
def test_a_damaged_section_is_refused(old, new, cause):
    with pytest.raises(FileError, match=cause):
        parse_rayinvr_model(SECTION.replace(old, new))


@pytest.mark.parametrize("text", [FLOOR, "0 2.0\n10 2.5\n"])
def test_water_depths_are_in_km_and_in_order(text):
    assert parse_bathymetry(text).tolist() == [[0, 2], [10, 2.5]]


def test_water_depths_in_metres_must_say_so():
    with pytest.raises(FileError, match=r"line 1.*depth_m"):
        parse_bathymetry("0 2000\n10 2500\n")


SCRAPS = [*"\n ,;.-01e", "", "nan", "inf", "1e308", "9" * 30, "\n0\n"]


@settings(max_examples=100, deadline=2000)
@given(
    st.lists(st.tuples(st.integers(0, 400), st.integers(0, 9), st.sampled_from(SCRAPS)), max_size=3)
)
def test_edited_files_never_crash(edits):
    for text in (SECTION, FLOOR):
        for place, length, scrap in edits:
            place %= len(text) + 1
            text = text[:place] + scrap + text[place + length :]
        with warnings.catch_warnings(action="error"):
            with contextlib.suppress(SeiscoreError):
                assert len(parse_rayinvr_model(text).profile(0).depth)
            with contextlib.suppress(SeiscoreError):
                assert parse_bathymetry(text).shape[1] == 2


def test_the_sea_floor_may_be_given_as_elevation():
    assert parse_bathymetry("x_km,elevation_m\n0,-2000\n10,-2500").tolist() == [[0, 2], [10, 2.5]]
