import json

import numpy as np
import pytest

OFFSETS = (2, 6, 10, 20, 30, 45, 60)
TIMES = (5, 15, 25, 35.486, 41.042, 49.375, 57.708)
PLAIN = "offset_m,time_ms\n" + "\n".join(f"{x},{t}" for x, t in zip(OFFSETS, TIMES, strict=True))
MAPPED = "shot_x_m,shot_y_m,receiver_x_m,receiver_y_m,time_ms\n" + "\n".join(
    f"500000,4100000,{500000 + 0.6 * x},{4100000 + 0.8 * x},{t}"
    for x, t in zip(OFFSETS, TIMES, strict=True)
)


@pytest.fixture
def layers(cli, tmp_path):
    def run(text, *flags):
        (tmp_path / "line.csv").write_text(text)
        return cli("layers", tmp_path / "line.csv", *flags)

    return run


@pytest.mark.parametrize("text", [PLAIN, MAPPED])
def test_two_layers_from_first_breaks(layers, text):
    result = json.loads(layers(text, "--layers", 2, "--json").out)
    top, below = result["layers"]
    assert (top["velocity"], top["depth"], below["dip"]) == pytest.approx((0.4, 0, 0), rel=0.005)
    found = below["velocity"], below["depth"], below["crossover"]
    assert found == pytest.approx((1.8, 0.005, 0.01254), rel=0.005)
    assert result["rms"] < 1e-6


@pytest.mark.parametrize(
    ("error", "spread", "chi2"), [(1e-3, 0.0184, 0.967), (1e-4, 0.01045, 96.7)]
)
def test_pick_errors_set_the_error_bar_and_judge_the_fit(layers, error, spread, chi2):
    text = "offset_m,time_ms\n10,10.5\n20,19.5\n30,30.5\n40,39.5"
    result = json.loads(layers(text, "--layers", 1, "--error", error, "--json").out)
    assert result["layers"][0]["velocity"] == pytest.approx(1.0033, rel=1e-3)
    assert (result["layers"][0]["velocity_error"], result["chi2"]) == pytest.approx(
        (spread, chi2), rel=0.01
    )
    assert any("outside" in warning for warning in result["warnings"]) == (chi2 > 10)


def test_repeated_and_zero_offset_picks_are_reported(layers):
    text = "shot_x_m,receiver_x_m,time_ms\n0,0,0\n0,5,10\n0,10,20\n0,10,20\n10,0,20"
    result = json.loads(layers(text, "--layers", 1, "--json").out)
    assert result["layers"][0]["velocity"] == pytest.approx(0.5, rel=1e-3)
    assert "zero offset" in str(result["notes"]) and "repeat" in str(result["notes"])


def test_the_summary_needs_no_flags_and_files_are_written(layers, tmp_path):
    printed = layers(PLAIN, "--output", tmp_path / "out").out
    assert "suggest 2 layers" in printed and "1,800" in printed and "hidden layer" in printed
    assert "velocity (m/s)" in (tmp_path / "out" / "layers.csv").read_text()


def test_too_many_layers_is_a_message(layers):
    result = layers(PLAIN, "--layers", 5)
    assert result.code == 2 and "fewer layers" in result.err


def test_exact_picks_far_from_x_zero_are_tabulated_plainly_on_the_line(layers, tmp_path):
    shot, receiver = (x.ravel() for x in np.meshgrid([0, 80], np.arange(5, 80, 5)))
    dip, critical, run = np.radians(4), np.arcsin(600 / 2200), receiver - shot
    normal = (12 + shot * np.tan(dip)) * np.cos(dip)
    head = abs(run) * np.sin(critical + np.sign(run) * dip) + 2 * normal * np.cos(critical)
    rows = zip(shot + 512_300, receiver + 512_300, np.minimum(abs(run), head) / 0.6, strict=True)
    text = "shot_x_m,receiver_x_m,time_ms\n" + "\n".join(f"{s},{r},{t}" for s, r, t in rows)
    printed = layers(text, "--dipping", "--output", tmp_path / "out").out
    assert "RMS 0 ms" in printed and "Top at x = 512,300 m" in printed
    assert ["2", "2,200", "12", "4"] in [line.split()[:4] for line in printed.splitlines()]
    assert "x = 512,300 m" in (tmp_path / "out" / "layers.csv").read_text()
    result = json.loads(layers(text, "--dipping", "--json").out)
    assert result["layers"][1]["depth"] == pytest.approx(0.012 - 512.3 * np.tan(dip))
    assert result["mid_line"]["depth"] == pytest.approx([0, 0.012 + 0.04 * np.tan(dip)])
    assert "Try dipping" in layers(text, "--layers", 2, "--error", 1e-4).out
