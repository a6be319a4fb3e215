import json

import highspy
import numpy as np
import pytest

from seiscore import read_model
from tests.methods.reference import GRADIENT_TIMES, OFFSETS, least_times


@pytest.fixture
def curve(tmp_path):
    """The gradient's picks in m and ms, with a blunder at 50 km."""
    times = GRADIENT_TIMES + 0.5 * (OFFSETS == 50)
    rows = [f"{x * 1000:g},{t * 1000:g}" for x, t in zip(OFFSETS, times, strict=True)]
    path = tmp_path / "curve.csv"
    path.write_text("\n".join(["offset_m,time (ms)", *rows]))
    return path


KNOWN = ("--error", 0.05, "--surface-velocity", 4)


def test_json_is_in_km_with_null_for_unbounded(cli, curve):
    result = json.loads(cli("bounds", curve, *KNOWN, "--velocity", "4.7619,7", "--json").out)
    assert result["velocity"] == [4.7619, 7]
    assert result["depth_min"][0] == pytest.approx(4.515, rel=0.003)
    assert result["depth_max"] == [pytest.approx(14.018, rel=0.003), None]
    assert result["picks_used"] == 9
    assert [(pick["line"], pick["distance"]) for pick in result["picks_rejected"]] == [(6, 50)]
    assert "Velocity does not decrease with depth." in result["assumptions"]


def test_summary_is_in_the_files_units(cli, curve):
    printed = cli("bounds", curve, *KNOWN, "--velocity", "5,7").out
    assert printed.startswith("5,000 m/s is reached between")
    assert "unbounded" in printed
    assert "line 6 (offset 50,000 m, 12,300 ms)" in printed


def test_output_folder_holds_models_that_fit(cli, curve, tmp_path):
    assert cli("bounds", curve, *KNOWN, "--velocity", 5, "--output", tmp_path / "out").code == 0
    assert ",inf" in (tmp_path / "out" / "envelope.csv").read_text()
    for name in ("best_fit", "shallowest_5", "deepest_5"):
        model = read_model(tmp_path / "out" / f"{name}.csv")
        residual = least_times(model.depth, model.vp, OFFSETS) - GRADIENT_TIMES
        assert np.abs(residual[OFFSETS != 50]).max() < 0.0501


@pytest.mark.parametrize(
    ("flags", "cause"),
    [(("--velocity", "1000"), "km/s"), (("--side", "up"), "left"), (("--datum", "sea"), "level")],
)
def test_mistakes_exit_with_a_message(cli, curve, flags, cause):
    run = cli("bounds", curve, *flags)
    assert (run.code, run.out) == (2, "")
    assert cause in run.err


def test_a_warning_comes_once_and_before_the_table(cli, curve):
    above, below = cli("bounds", curve, "--error", 50).out.split("least depth")
    assert "Check its unit" in above
    assert "Check its unit" not in below


def test_further_results_are_in_the_json_and_the_summary(cli, curve, tmp_path):
    flags = (*KNOWN, "--velocity", "5,7", "--cells", 30, "--known-depth", "4.5,4,6", "--plan")
    flags += ("--confidence", 0.95, "--ensemble", 3, "--sharpen", 0.001)
    result = json.loads(cli("bounds", curve, *flags, "--json", "--output", tmp_path).out)
    names = [each["assumes"] for each in result["nested"]]
    assert names == ["first arrivals", "+ borehole", "sharpened"]
    assert result["nested"][-1]["depth_min"] == result["depth_min"]
    assert result["confidence"]["depth_min"][0] < 10 < result["confidence"]["depth_max"][0]
    assert result["sharpened"][0]["bound"] <= result["sharpened"][0]["reached"]
    assert len(result["ensemble"]) == 3
    assert "unbounded" in result["notes"][0]
    assert (tmp_path / "nested.csv").exists()
    printed = cli("bounds", curve, *flags).out
    assert all(words in printed for words in ("95% confidence", "Sharpened", "forecast"))


def test_infeasible_unbounded_and_solver_failure_read_differently(cli, curve, monkeypatch):
    flags = ("bounds", curve, *KNOWN, "--cells", 20)
    infeasible = cli(*flags, "--known-depth", "5,0,1")
    assert infeasible.code == 2
    assert "no model fits them once this is added: borehole" in " ".join(infeasible.err.split())
    unbounded = cli(*flags, "--velocity", 7)
    assert unbounded.code == 0
    assert "greatest depth of 7,000 m/s is unbounded" in unbounded.out
    monkeypatch.setattr(highspy.Highs, "run", lambda self: None)
    failed = cli(*flags)
    assert failed.code == 2
    assert "says nothing about the data" in " ".join(failed.err.split())
