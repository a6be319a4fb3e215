import json

import numpy as np
import pytest

from seiscore import read_model


@pytest.fixture
def shadowed(tmp_path):
    """v = 5 + 0.1 z to 10 km, 5 km/s to 30 km, then 6.5 km/s, in closed form."""
    near, far = np.arange(3.0, 67, 3), np.arange(84.0, 200, 4)
    time = np.append(20 * np.arcsinh(near / 100), 30.121 + (far - 150) / 6.5)
    rows = (f"{x:g},{t:.3f}" for x, t in zip(np.append(near, far), time, strict=True))
    (path := tmp_path / "curve.csv").write_text("\n".join(["distance,time", *rows]))
    return path


def test_json_brackets_the_waveguide_and_the_depth_below(cli, shadowed):
    flags = ("--error", 0.02, "--min-velocity", 4.5, "--velocity", "6.3,7", "--json")
    result = json.loads(cli("waveguide", shadowed, *flags).out)
    (found,) = result["breaks"]
    assert found["kind"] == "waveguide" and len(found["twins"]) > 1
    assert 10 < found["thickness"][0] < 20 < found["thickness"][1] < 30
    assert result["depth_min"][0] < 30 < result["depth_max"][0] and result["depth_max"][1] is None


def test_with_no_flags_it_says_what_it_chose(cli, shadowed, tmp_path):
    run = cli("waveguide", shadowed, "--output", tmp_path / "out")
    assert "needs a waveguide" in run.out and "a default: the picks cannot supply this" in run.out
    assert np.diff(read_model(tmp_path / "out" / "model.csv").vp).min() < -0.3
