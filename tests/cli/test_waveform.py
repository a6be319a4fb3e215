import json

import pytest

from seiscore import read_model

LAYERS = "thickness,vp\n{},5.8\n{},6.6\n,8.1\n"


@pytest.fixture
def survey(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "true.csv").write_text(LAYERS.format(15, 17))
    (tmp_path / "start.csv").write_text(LAYERS.format(16, 15))
    distances = ("--distance", "70,90,110,130", "--frequency", 1)
    return cli("seismograms", "true.csv", *distances, "--method", "reflectivity", "--output", "sac")


def test_synthetics_are_written_and_invert_to_their_model(cli, survey):
    assert "4 traces at 70 km to 130 km, by reflectivity" in survey.out
    result = json.loads(cli("waveform", "sac", "--model", "start.csv", "--json").out)
    assert result["misfit"] < 1e-3 < result["start_misfit"]
    assert [layer["depth"] for layer in result["layers"]] == pytest.approx([0, 15, 32], abs=0.03)
    assert result["layers"][-1]["thickness"] is None


def test_the_summary_says_what_was_chosen_and_files_are_saved(cli, survey):
    flags = (
        "--frequency",
        1,
        "--free",
        "1-2",
        "--method",
        "mfm",
        "--no-bracket",
        "--output",
        "fit",
    )
    run = cli("waveform", "sac", "--model", "start.csv", *flags)
    assert "8.1 km/s is reached at 3" in run.out
    assert "Ricker wavelet of 1 Hz" in run.out
    assert read_model("fit/model.csv").depth[-1] == pytest.approx(32, abs=0.5)


def test_the_direct_wave_has_the_stated_size_and_time(cli, survey):
    run = cli(
        "seismograms", "true.csv", "--distance", 29, "--rays", 1, "--interval", 0.002, "--json"
    )
    (trace,) = json.loads(run.out)["traces"]
    peak = max(trace["samples"])
    assert peak == pytest.approx(1 / 29, rel=0.005)
    assert trace["start"] + 0.002 * trace["samples"].index(peak) == pytest.approx(5, abs=0.002)


def test_mistakes_exit_with_a_message(cli, survey):
    for arguments, cause in {
        ("waveform", "true.csv", "--model", "start.csv"): "no SAC",
        ("waveform", "sac", "--model", "start.csv", "--free", "x"): "free layers by number",
        ("seismograms", "true.csv", "--distance", "-3"): "above zero",
        ("seismograms", "true.csv", "--distance", "9", "--instrument", "none"): "no such file",
    }.items():
        run = cli(*arguments)
        assert run.code == 2
        assert cause in run.err
