"""Model files: TauP's formats and plain tables."""

import subprocess
import sys
from pathlib import Path

import obspy.taup
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from obspy.taup.velocity_model import VelocityModel

from seiscore import read_model, write_model
from seiscore.errors import FileError
from seiscore.io import parse_model

OBSPY_DATA = Path(obspy.taup.__file__).parent / "data"
ND = "0 5.8 3.4 2.6\nconrad\n20 6.5 3.7 2.9\n35 6.5 3.7 2.9\nMantle\n35 8 4.5 3.3\n"


def assert_same_layers(model, peer):
    thick = model.depth[1:] > model.depth[:-1]
    assert_array_equal(model.depth[:-1][thick], peer.layers["top_depth"])
    assert_array_equal(model.vp[1:][thick], peer.layers["bot_p_velocity"])
    assert_array_equal(model.vs[:-1][thick], peer.layers["top_s_velocity"])
    assert_array_equal(model.density[:-1][thick], peer.layers["top_density"])


@pytest.mark.parametrize(
    "path", [*OBSPY_DATA.glob("*.nd"), *OBSPY_DATA.glob("*.tvel")], ids=lambda path: path.name
)
def test_obspy_agrees_on_its_models_and_on_our_copies(path, tmp_path):
    model = read_model(path)
    write_model(model, copy := tmp_path / path.name)
    for source in (path, copy):
        peer = VelocityModel.read_velocity_file(source)
        assert_same_layers(model, peer)
        assert model.interfaces.get("cmb", peer.cmb_depth) == peer.cmb_depth


def test_standard_models_load_without_the_heavy_libraries():
    script = (
        "import sys, seiscore, seiscore.examples; print(seiscore.read_model('PREM').interfaces, "
        "sys.modules.keys() & {'obspy', 'pooch', 'openpyxl'})"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed.strip() == "{'moho': 24.4, 'cmb': 2891.0, 'icb': 5149.5} set()"


def test_unknown_name_lists_the_standard_models():
    with pytest.raises(FileError, match="ak135, iasp91, prem"):
        read_model("ak136")


@pytest.mark.parametrize("name", ["crust.nd", "pasted"])
def test_labels_name_the_depth_below_them_and_the_radius_is_never_guessed(name):
    model = parse_model(ND, name)
    assert (model.interfaces, model.radius) == ({"conrad": 20, "moho": 35}, None)
    assert parse_model(f"# Radius: 3389.5\n{ND}", name).radius == 3389.5


@pytest.mark.parametrize("titles", ["", "P model\nS model\n", "2 1\n138 layers 5 km\n"])
def test_tvel_titles_are_optional_and_may_hold_numbers(titles):
    model = parse_model(f"{titles}0 5.8 3.4 2.6\n35 6.5 3.7 2.9\n", "crust.tvel")
    assert list(model.vp) == [5.8, 6.5]


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("depth,vp,boundary\n0,6.2,\n36,6.2,\n36,8.2,Moho\n", None),
        ("top_depth_km vp_km_s interface\n0 6.2\n36 8.2 moho\n", None),
        ("Vp (m/s);Thickness (m);label\n6200;36000;\n8200;;mantle\n", None),
        ("thickness,velocity,label\n36000,6200,\ninf,8200,moho\n", "m"),
        ("top_m,vp,label\n0,6.2,\n36000,8.2,moho\n", None),
        ("top_m,vp,label\n0,6200,\n36000,8200,moho\n", None),
        ("# interface: 36 moho\ntop,vp (km s-1)\n0,6.2\n36,8.2\n", None),
    ],
)
def test_one_crust_written_in_many_ways(text, unit):
    model = parse_model(text, length_unit=unit)
    assert_allclose([model.depth, model.vp], [[0, 36, 36], [6.2, 6.2, 8.2]])
    assert model.interfaces == {"moho": 36}


def test_density_is_converted():
    assert_allclose(parse_model("z,vp,rho (kg/m³)\n0,6,2700\n").density, 2.7)


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ("top,vp\n0,6200\n36000,8200\n", "m.csv", "line 2: vp of 6200 km/s .*length unit"),
        ("top_m,vp_m_s\n0,6.2\n", "m.csv", "line 2: vp of 6.2 m/s is implausible"),
        ("depth,vp_m_s\n0,400\n", "m.csv", "line 1: .*depth has no unit"),
        ("depth,vp_m_s,vs\n0,6200,3.5\n", "m.csv", "line 1: .*depth has no unit"),
        ("depth_m,vp_m_s,vs\n0,6200,3.5\n", "m.csv", "line 2: vs of 3.5 m/s"),
        ("depth,vp,density\n0,6,2700\n", "m.csv", "line 2: .*density_kg_m3"),
        ("depth,vp\n0,6\n\n9,7\n5,8\n", "m.csv", "line 5: depth 5 km lies above"),
        ("thickness,vp\n0,6\n9,7\n", "m.csv", "line 2: only the last layer"),
        ("depth,thickness,vp\n0,5,6\n", "m.csv", "line 1: .*remove one"),
        ("0 6\n9 7\n", "m.txt", "line 1: no header"),
        (ND.replace("5.8", "5.8x"), "m.nd", "line 1: vp '5.8x'"),
        (ND.replace(" 3.3", ""), "m.nd", "line 6: expected 4 values"),
        (f"# radius: 30\n{ND}", "m.nd", "line 1: .*below the centre"),
        (f"# radius: 3959 miles\n{ND}", "m.nd", "line 1: cannot read"),
    ],
)
def test_faults_are_named(text, name, message):
    with pytest.raises(FileError, match=message):
        parse_model(text, name)
