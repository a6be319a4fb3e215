import json

import numpy as np
import pytest

from seiscore import read_model
from seiscore.examples.flat_layers import LAYER_EXAMPLES
from seiscore.io import write_model, write_picks

EXAMPLE = LAYER_EXAMPLES["Three shots, gaps and Q (synthetic)"]


@pytest.fixture
def hyperbola(tmp_path):
    """A level reflector under 12 m of 800 m/s."""
    rows = [f"{x};{np.hypot(x, 24) / 0.8:.3f};R1".replace(".", ",") for x in range(2, 42, 2)]
    (tmp_path / "line.csv").write_text("\n".join(["Offset (m);Time (ms);Phase", *rows]))
    return tmp_path / "line.csv"


def test_times_alone_leave_the_half_space_null(cli, hyperbola):
    top, below = json.loads(cli("amplitudes", hyperbola, "--json").out)["layers"]
    assert (top["vp"], below["depth"]) == pytest.approx((0.8, 0.012), rel=1e-4)
    assert below["vp"] is top["density"] is None
    assert "vp1 (m/s)" in cli("amplitudes", hyperbola).out


def test_amplitudes_with_a_start_a_prior_and_q(cli, tmp_path):
    write_picks(EXAMPLE.picks(0, 0), tmp_path / "picks.csv")
    write_model(EXAMPLE.start.to_model(), tmp_path / "start.csv")
    flags = (
        "--model",
        tmp_path / "start.csv",
        "--frequency",
        5,
        "--fit-q",
        "--prior",
        "rho1=2.525,0.1",
    )
    run = cli("amplitudes", tmp_path / "picks.csv", *flags, "--output", tmp_path / "out", "--json")
    layers = json.loads(run.out)["layers"]
    assert [layer["q"] for layer in layers] == pytest.approx([300, 500, 800], rel=1e-4)
    assert layers[0]["density_error"] == pytest.approx(0.1, rel=1e-3)
    assert read_model(tmp_path / "out" / "model.csv").vs[-1] == pytest.approx(4.042, abs=1e-4)


def test_reflectors_need_no_flags(cli, hyperbola, tmp_path):
    result = json.loads(cli("reflectors", hyperbola, "--json", "--output", tmp_path / "out").out)
    (segment,) = result["segments"]
    assert segment["shape"] == "plane"
    assert (segment["velocity"], segment["depth"]) == pytest.approx((0.8, 0.012), rel=1e-3)
    assert result["reflection_points"][-1] == pytest.approx([0.02, 0.012], rel=1e-3)
    assert "depth (m)" in (tmp_path / "out" / "segments.csv").read_text()
    assert "A plane dipping" in cli("reflectors", hyperbola).out


@pytest.mark.parametrize(
    ("command", "flags", "words"),
    [
        ("amplitudes", ("--damping", "lots"), "l-curve"),
        ("amplitudes", ("--prior", "rho1"), "as in rho1=2.5,0.1"),
        ("amplitudes", ("--model", "ak135"), "gradient"),
        ("reflectors", ("--shape", "wavy"), "one of auto, plane, arc"),
        ("reflectors", ("--velocity", 800), "at most 30 km/s"),
    ],
)
def test_mistakes_are_named(cli, hyperbola, command, flags, words):
    run = cli(command, hyperbola, *flags)
    assert run.code == 2 and words in run.err
