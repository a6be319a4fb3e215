import json

import pytest

from seiscore import read_model

TABLE_1 = "offset_m,time (ms),p (s/km)\n20000,3400,.16\n40000,6400,.14\n60000,9000,.12\n"
KNOWN = ("--error", 0.05, "--surface-velocity", 1 / 0.18, "--cells", 12, "--velocity", 1 / 0.15)


def test_picks_and_delay_times_give_the_same_depths(cli, tmp_path):
    (tmp_path / "picks.csv").write_text(TABLE_1)
    (tmp_path / "tau.csv").write_text("p,tau\n.16,.2\n.14,.8\n.12,1.8\n")
    for name in ("picks.csv", "tau.csv"):
        result = json.loads(cli("envelope", tmp_path / name, *KNOWN, "--hard", "--json").out)
        assert result["kind"] == "conditional bounds"
        assert result["shallowest"] + result["deepest"] == pytest.approx([0.972, 6.316], abs=0.002)
        assert result["depth_min"][0] == pytest.approx(0.910, abs=0.002)


def test_a_written_envelope_can_be_given_back(cli, tmp_path):
    (picks := tmp_path / "picks.csv").write_text(TABLE_1)
    first = cli("envelope", picks, *KNOWN, "--limits", "corridor", "--output", tmp_path / "out")
    assert "not bounds" in first.out and "shallowest (m)" in first.out
    again = cli("envelope", picks, *KNOWN, "--limits", tmp_path / "out" / "px_envelope.csv")
    assert again.out.splitlines()[:4] == first.out.splitlines()[:4]
    assert read_model(tmp_path / "out" / "smoothest.csv").vp[-1] == pytest.approx(1 / 0.12)


def test_a_field_line_needs_no_flags(cli, field_data):
    result = json.loads(
        cli("envelope", field_data("refrapy-field1/field_example_01.sgt"), "--json").out
    )
    middle = len(result["velocity"]) // 2
    names = ("depth_min", "shallowest", "smoothest", "deepest", "depth_max")
    depths = [result[name][middle] for name in names]
    assert depths == sorted(depths)
