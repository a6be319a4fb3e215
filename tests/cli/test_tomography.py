import json

import numpy as np
import pandas as pd
import pytest

from seiscore import write_picks
from seiscore.examples.tomography import slow_lens
from seiscore.io.grids import read_grid


@pytest.fixture
def line(tmp_path):
    write_picks(slow_lens().picks.select(np.arange(0, 528, 5)), tmp_path / "line.csv")
    return tmp_path / "line.csv"


def test_json_and_files_describe_one_fit(cli, line, tmp_path):
    flags = ["--error", 0.0006, "--starts", 2, "--squares", 0.04, "--output", tmp_path / "out"]
    answer = json.loads(cli("tomography", line, *flags, "--json").out)
    assert answer["chi2"] == pytest.approx((answer["rms"] / 0.0006) ** 2)
    assert 0.85 < answer["chi2"] < 1.1
    assert answer["velocity"][0][-1] is None
    assert answer["checkerboards"][0]["correlation"] > 0.5
    fit = pd.read_csv(tmp_path / "out/fit.csv", comment="#")
    assert len(fit) == answer["picks_used"]
    assert np.sqrt(np.mean(fit["residual (ms)"] ** 2)) == pytest.approx(1e3 * answer["rms"])
    grid = read_grid(tmp_path / "out/section.nc")
    assert {"coverage", "recovered_1", "spread_over_starts"} < set(grid.values)
    column = grid.values["velocity"][np.searchsorted(grid.axes["x"], 90)]
    # At x = 90 m the ground is at −6 m, so the truth at −16 m is that 10 m down.
    assert np.interp(-16, grid.axes["elevation"], column) == pytest.approx(1100, rel=0.05)
    assert np.isnan(column[grid.axes["elevation"] > -5.5]).all()


def test_the_summary_says_what_was_chosen(cli, line):
    printed = cli("tomography", line, "--start", "layers").out
    assert "Velocity (m/s) by depth" in printed
    assert "fitted layers" in printed
    assert "chosen for the errors" in printed


def test_a_mistake_exits_with_a_message(cli, line):
    result = cli("tomography", line, "--depth", -1)
    assert result.code == 2
    assert "must be positive" in result.err
