"""Damaged files give a clear error or a valid result, promptly."""

import contextlib
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from seiscore import SeiscoreError
from seiscore.io import parse_model, parse_picks

SAMPLES = {
    "line.csv": "sx_m,gx_m,elev,time_ms,error,p,phase\n0,2,6,5.5,1,2,P\n0,6,7,15,1,,Pn\n",
    "map.txt": "sx sy gx gy t\nm m m m ms\n0 0 3 4 9,5\n0 0 6 8 20\n",
    "curve.csv": "offset;time\n-10;1,6\n50;8,1\n",
    "line.sgt": "2\n#x y z\n0 0 1\n5 1 2\n1\n#s g t err valid\n1 2 .01 .001 1\n0\n",
    "shot.vs": "1996 0 3.0\n0 1 5.0\n0 2 0\n5 10 1\n10 20 1\n0 0\n0\n0 0\n",
    "tx.in": "10 -1 0 0\n4 1 0.05 1\n0 0 0 -1\n",
    "crust.nd": "# radius: 6371\n0 5.8 3.4 2.6\nmantle\n35 8 4.5 3.3\n",
    "crust.tvel": "P\nS\n0 5.8 3.4 2.6\n35 8 4.5 3.3\n",
    "crust.csv": "# display units: m s\nh_m,vp,vs,rho,label\n5,400,200,1800,\n,900,0,2100,a\n",
}
SCRAPS = [*'\n\t ,;."#-01e_(²', "", "nan", "inf", "1e308", "1e-320", "9" * 30, "deg", "x", "\n0\n"]
edits = st.lists(
    st.tuples(st.integers(0, 120), st.integers(0, 6), st.sampled_from(SCRAPS)), max_size=4
)


def read_or_refuse(content, name):
    for parse in (parse_picks, parse_model):
        with warnings.catch_warnings(action="error"), contextlib.suppress(SeiscoreError):
            assert len(parse(content, name).to_dataframe())


@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=100)
@given(edits)
def test_edited_files_never_crash(name, edits):
    text = SAMPLES[name]
    for place, length, scrap in edits:
        place %= len(text) + 1
        text = text[:place] + scrap + text[place + length :]
    read_or_refuse(text, name)


@given(st.binary(max_size=60) | st.text(max_size=60), st.sampled_from(list(SAMPLES)))
def test_arbitrary_content_never_crashes(content, name):
    read_or_refuse(content, name)


@pytest.mark.parametrize("scrap", [" ", "1", ",", "(", '"', "#", "1,", "x t "])
def test_very_long_lines_are_dealt_with(scrap):
    for start in ("", "x,t\n1,"):
        read_or_refuse(start + scrap * 50_000, "long.csv")


@given(
    st.lists(st.tuples(st.integers(1, 10**7), st.floats(0.3, 9)), min_size=1, max_size=5),
    st.sampled_from(["\t", ";", " ", ",", " | "]),
    st.sampled_from([".", ","]),
    st.sampled_from(["", ","]),
    st.integers(1, 4),
)
def test_any_number_style_is_read_right_or_refused(rows, separator, mark, grouping, decimals):
    values = [(round(x / 100 + 1, decimals), round((x / 100 + 1) / v, decimals)) for x, v in rows]
    style = str.maketrans(".,", ",." if mark == "," else ".,")
    lines = [
        separator.join(f"{value:{grouping}.{decimals}f}".translate(style) for value in row)
        for row in values
    ]
    try:
        picks = parse_picks("\n".join([f"x_m{separator}t_ms", *lines]))
    except SeiscoreError:
        assert (separator == "," and (mark == "," or grouping)) or (mark, decimals) == (",", 3)
    else:
        assert_allclose(list(zip(picks.distance * 1e3, picks.time * 1e3, strict=True)), values)
