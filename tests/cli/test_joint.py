import json

import pytest


def test_the_example_runs_with_no_arguments(cli):
    printed = cli("joint").out
    assert "trades with origin time" in printed and "Synthetic" in printed


def test_the_reports_solver_on_origin_times(cli):
    result = json.loads(
        cli("joint", "--solver", "cg", "--free", "time", "--noise", 0, "--json").out
    )
    assert result["misfits"][0] == pytest.approx(6.1)
    assert result["errors_from_truth"]["time"] < 1e-3


def test_picks_from_a_file_are_located_with_honest_depths(cli, tmp_path):
    cli("joint", "--output", tmp_path)
    result = json.loads(cli("joint", tmp_path / "picks.csv", "--surface-velocity", 4, "--json").out)
    assert result["rms"] < 0.012
    for event, x, depth in zip(
        result["events"], (1.6, 7.4, 12.8, 4.5, 9.8), (11.6, 12.2, 12, 9, 10.2), strict=True
    ):
        assert event["x"] == pytest.approx(x, abs=0.4)
        assert (
            event["depth_error"] is None or abs(event["depth"] - depth) < 3 * event["depth_error"]
        )


def test_an_unknown_name_is_a_message(cli):
    result = cli("joint", "--fix", "depth 9")
    assert result.code == 2 and "'depth 9' is no unknown" in result.err
