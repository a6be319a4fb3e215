"""Picks, models and grids laid out as surveyors and other programs lay them out."""

import io

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seiscore import Model, SeiscoreError, read_model, read_picks, write_model
from seiscore.io import parse_model, parse_picks
from seiscore.io.document import open_document
from seiscore.io.grids import parse_netcdf

ROWS = "4,8,30\n8,16,\n12,21,24\n"
FIRST, SECOND = "4 8\n8 16\n12 21\n", "4 30\n12 24\n"
BY_SHOT = [
    "receiver_x_m,shot 0 m (ms),shot 36 m (ms)\n" + ROWS,
    "Line 3\nx_m,t_shot_0m_ms,t_shot_36m_ms\n" + ROWS,
    "Distance (m),SP1 at 0 m [ms],SP2 at 0.036 km [ms]\n" + ROWS,
    "Geophone (m);Shot at 0;Shot at 36\nm;ms;ms\n" + ROWS.replace(",", ";"),
    f"Shot at 0 m\nreceiver_x_m time_ms\n{FIRST}\nShot at 36 m\nreceiver_x_m time_ms\n{SECOND}",
    f"x_m time_ms\n# Shot 1: x = 0\n{FIRST}# Shot 2: x = 36\n{SECOND}",
    f"Source position (m): 0\nx_m t_ms\n{FIRST}Source position (m): 36\n{SECOND}",
    f"offset_m time_ms\n# shot at 0 m\n{FIRST}# shot at 36 m\n-32 30\n-24 24\n",
]


@pytest.mark.parametrize("text", BY_SHOT)
def test_a_column_or_a_block_for_each_shot(text):
    picks = parse_picks(text)
    assert 1000 * picks.shot_x == pytest.approx([0, 0, 0, 36, 36])
    assert 1000 * picks.receiver_x == pytest.approx([4, 8, 12, 4, 12])
    assert 1000 * picks.time == pytest.approx([8, 16, 21, 30, 24])


def test_a_shots_serial_number_is_not_its_position():
    with pytest.raises(SeiscoreError, match="each shot's position"):
        parse_picks("x_m,shot 1 (ms),shot 2 (ms)\n" + ROWS)
    with pytest.raises(SeiscoreError, match="each shot's position"):
        parse_picks(f"x_m time_ms\n# Shot 1\n{FIRST}# Shot 2\n{SECOND}")


@pytest.mark.parametrize("remark", ["Shot depth 2 m", "Source: 5 kg hammer", "Shot at 9 m"])
def test_a_remark_on_the_shot_changes_nothing(remark):
    picks = parse_picks(f"# {remark}\noffset_m time_ms\n{FIRST}")
    assert picks.shot_x is None
    assert 1000 * picks.distance == pytest.approx([4, 8, 12])


def sgt(heading, *points):
    picks = "".join(f"1 {at} 0.0{at}\n" for at in range(2, len(points) + 1))
    rows = "\n".join(points)
    return parse_picks(f"{len(points)}\n# {heading}\n{rows}\n{len(points) - 1}\n# s g t\n{picks}")


def test_the_vertical_axis_of_an_sgt_file():
    assert 1000 * sgt("x elevation", "0 7", "9 8").receiver_elevation == pytest.approx([8])
    assert 1000 * sgt("x depth", "0 7", "9 8").receiver_elevation == pytest.approx([-8])
    wells = sgt("x y z", "0 -3 0", "0 -30 0", "8 -3 0", "8 -30 0")
    assert 1000 * wells.receiver_elevation == pytest.approx([-30, -3, -30])
    northwards = sgt("x y z", "0 0 0", "1 10 0", "1.5 20 0", "3 30 0")
    assert not northwards.receiver_elevation.any()
    with pytest.raises(SeiscoreError, match="'level' is no known coordinate"):
        sgt("x level", "0 7", "9 8")
    with pytest.raises(SeiscoreError, match="-9999, which stands for a missing"):
        sgt("x z", "0 7", "9 -9999")


@pytest.mark.parametrize("word", ["half-space", "Half space", "∞", "infinite"])
@pytest.mark.parametrize("separator", [",", " "])
def test_the_half_space_may_be_named(word, separator):
    model = parse_model(f"thickness_m,vp_m_s\n3,400\n{word},2500".replace(",", separator))
    assert (model.depth.tolist(), model.vp.tolist()) == ([0, 0.003, 0.003], [0.4, 0.4, 2.5])


@pytest.mark.parametrize("name", ["model.nd", "model.tvel"])
@pytest.mark.parametrize("vs", [None, [3.0, 4.0]])
def test_obspy_reads_a_model_that_has_no_density(tmp_path, name, vs):
    from obspy.taup.velocity_model import VelocityModel

    model = Model([0, 6371], [6, 9], vs)
    write_model(model, tmp_path / name)
    assert VelocityModel.read_velocity_file(tmp_path / name).layers["bot_p_velocity"][0] == 9
    assert "estimated from vp" in (tmp_path / name).read_text()
    assert read_model(tmp_path / name).to_dataframe().equals(model.to_dataframe())


def netcdf4():
    """Packed, compressed and stored from north to south, as maps often are."""
    with h5py.File(content := io.BytesIO(), "w") as file:
        stored = np.array([[1, 2, -99], [4, 5, 6]], "i2")
        speed = file.create_dataset("vp", data=stored, compression="gzip")
        speed.attrs.update(scale_factor=0.5, add_offset=1.0, _FillValue=-99, units="km/s")
        for dimension, name, nodes in zip(speed.dims, "yx", ([9.0, 7], [0.0, 1, 2]), strict=True):
            file.create_dataset(name, data=nodes).make_scale(name)
            dimension.attach_scale(file[name])
    return content.getvalue()


def test_netcdf4():
    grid = parse_netcdf(netcdf4())
    assert {name: axis.tolist() for name, axis in grid.axes.items()} == {
        "x": [0, 1, 2],
        "y": [7, 9],
    }
    np.testing.assert_array_equal(grid.values["vp"], [[3, 1.5], [3.5, 2], [4, np.nan]])
    assert grid.units == {"vp": "km/s"}


@given(
    st.text("ab1 üéµ°±¿Þ²–ΔσłПл测′−", max_size=8), st.sampled_from(["utf-8", "utf-16", "utf-32"])
)
def test_any_name_survives_decoding(name, encoding):
    lines = ["sta|lat", f"{name}|18.4"]
    assert open_document("\n".join(lines).encode(encoding), "a").lines == lines


def test_a_row_of_totals_is_no_pick():
    picks = parse_picks("phase,offset_m,time_ms\nP,4,8\nP,8,16\nTotal,12,24")
    assert len(picks) == 2
    assert "skipped: line 4" in picks.notes[0]


@pytest.mark.parametrize("heading", ["vp/vs", "VpVs", "Vp/Vs ratio"])
def test_a_model_may_give_vp_over_vs(tmp_path, heading):
    (tmp_path / "model.csv").write_text(f"depth,vp,{heading}\n0,5.1,1.7\n9,7.2,1.8\n")
    assert read_model(tmp_path / "model.csv").vs == pytest.approx([3, 4])


def test_reduced_times_are_not_taken_for_times(tmp_path):
    (tmp_path / "picks.csv").write_text("offset_km,reduced_time_s\n10,0.5\n20,0.8\n30,0.9\n")
    with pytest.raises(SeiscoreError, match="these are reduced times"):
        read_picks(tmp_path / "picks.csv")
