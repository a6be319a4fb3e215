"""What is written reads back equal, and is safe in a spreadsheet."""

import csv
import re
from io import StringIO

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from seiscore import Model, Picks, read_model, read_picks, write_model, write_picks
from seiscore.errors import FileError, InputError
from seiscore.io import format_model, format_picks, format_table, parse_model, parse_picks
from seiscore.units import Units

units = st.builds(Units, st.sampled_from(["km", "m", "ft"]), st.sampled_from(["s", "ms"]))
labels = st.text("Pn1é =+-@#%!/'\",;|\t\n", max_size=8).map(str.strip)


@given(
    st.lists(st.tuples(st.floats(0.001, 500), st.floats(0.3, 9), labels), min_size=1, max_size=6),
    st.floats(-100, 100),
    units,
)
def test_picks_read_back(rows, shot, units):
    offset, speed, phase = map(np.array, zip(*rows, strict=True))
    time = offset / speed
    picks = Picks.from_line(
        shot,
        shot - offset,
        time,
        error=time / 50,
        phase=phase,
        ray_parameter=np.where(speed > 2, 1 / speed, np.nan),
        shot_elevation=0.6,
        receiver_elevation=speed / 9,
        layer=np.where(speed > 4, 2, np.nan),
        units=units,
    )
    back = parse_picks(format_picks(picks))
    assert back.units == units
    found, expected = back.to_dataframe().drop(columns="line"), picks.to_dataframe()
    assert list(found.pop("phase")) == list(expected.pop("phase"))
    assert_allclose(found, expected, rtol=1e-14, atol=1e-300)


@pytest.mark.parametrize("format", ["csv", "nd", "tvel"])
@given(st.lists(st.floats(0.001, 900), min_size=2, max_size=5), st.booleans(), units)
def test_models_read_back(format, thickness, elastic, units):
    top = np.cumsum(thickness) - 1
    vp = np.linspace(1 / 3, 9, len(top))
    model = Model.from_layers(
        top,
        vp,
        **({"vs": vp / 3**0.5, "density": vp / 3} if elastic else {}),
        interfaces={"moho": top[-1], "=base, -clay": (top[0] + top[1]) / 2},
        radius=1e4 / 1.7,
        units=units,
    )
    back = parse_model(format_model(model, format), f"model.{format}")
    assert_allclose(back.to_dataframe(), model.to_dataframe(), rtol=1e-14)
    assert back.interfaces == pytest.approx(model.interfaces, rel=1e-12)
    assert back.interfaces["moho"] == back.depth[-1]
    assert (back.radius, back.units) == (model.radius, units)


def test_files_on_disk_keep_every_digit(tmp_path):
    prem = read_model("prem")
    write_model(prem, tmp_path / "prem.csv")
    assert read_model(tmp_path / "prem.csv").to_dataframe().equals(prem.to_dataframe())
    write_picks(Picks([100 / 3], [1e3 / 2.7], in_degrees=True), tmp_path / "p.csv")
    back = read_picks(tmp_path / "p.csv")
    assert (back.distance[0], back.time[0], back.in_degrees) == (100 / 3, 1e3 / 2.7, True)


def test_a_write_that_would_lose_something_leaves_the_old_file(tmp_path):
    (path := tmp_path / "old.tvel").write_text("old")
    with pytest.raises(InputError, match="save it as CSV"):
        write_model(read_model("prem"), path)
    with pytest.raises(FileError, match="cannot be written"):
        write_model(read_model("prem"), tmp_path / "absent" / "m.nd")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_table_keeps_infinity_and_negative_numbers():
    frame = pd.DataFrame({"depth": [-1.5, np.inf, np.nan], "n": [1, 2, 3]})
    text = format_table(frame, comments=["two\nlines"])
    assert text == "# seiscore format 1\n# two lines\ndepth,n\n-1.5,1\ninf,2\n,3\n"


@pytest.mark.parametrize("separator", ",;\t")
@given(st.text("=+-@A(\t\r\n,;\"' ＝", max_size=8))
def test_no_text_becomes_a_formula(separator, text):
    written = format_table(pd.DataFrame({text: [text]}), comments=[text])
    for row in csv.reader(StringIO(written, newline=""), delimiter=separator):
        assert not any(re.match(r"\s*[=+\-@]", cell) for cell in row)
