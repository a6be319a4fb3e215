import json

import numpy as np
import pytest

from seiscore import write_model
from seiscore.examples.earthquakes import volcano
from seiscore.io.earthquakes import format_catalog, read_earthquake_picks, write_stations
from seiscore.io.grids import read_grid


@pytest.fixture
def arguments(tmp_path):
    picks, stations, model = volcano()
    first_events = picks.take(picks.event <= "E25")
    (tmp_path / "picks.csv").write_text(format_catalog(first_events, "picks"))
    write_stations(stations.take(np.arange(23)), tmp_path / "net.sta")
    write_model(model, tmp_path / "start.mod")
    files = "--stations", tmp_path / "net.sta", "--model", tmp_path / "start.mod"
    return "locate", tmp_path / "picks.csv", *files


def test_json_has_events_near_the_truth_and_the_picks_left_out(cli, arguments):
    found, truth = (
        json.loads(cli(*arguments, "--invert-velocity", "--json").out),
        volcano().picks.events,
    )
    events = found["events"]
    assert [event["id"] for event in events] == truth.id[:25].tolist()
    assert [event["latitude"] for event in events] == pytest.approx(truth.latitude[:25], abs=0.01)
    assert [event["depth"] for event in events] == pytest.approx(truth.depth[:25], abs=1.5)
    assert events[0]["time"].startswith(str(truth.time[0])[:16])
    assert {pick["station"] for pick in found["picks_rejected"]} == {"V24"}
    assert (
        found["picks_used"] + len(found["picks_rejected"]) == (volcano().picks.event <= "E25").sum()
    )
    assert found["rms"] < 0.6 * json.loads(cli(*arguments, "--formal-errors", "--json").out)["rms"]
    assert np.shape(events[0]["covariance"]) == np.shape(events[0]["relative_covariance"]) == (3, 3)
    assert events[0]["covariance"][2][2] == pytest.approx(events[0]["depth_error"] ** 2)


def test_a_3d_run_reports_its_choices_and_writes_every_file(cli, arguments, tmp_path):
    options = "--grid", 8, "--checkerboard", 16, "--catalog", tmp_path / "a.cnv"
    printed = cli(*arguments, *options, "--output", tmp_path / "out").out
    for words in ("in the 3-D model", "withheld picks", "Wadati", "Squares 16 km", "(V24)"):
        assert words in printed
    assert len(read_earthquake_picks(tmp_path / "a.cnv").events) == 25
    assert len(read_earthquake_picks(tmp_path / "out" / "events.xml").events) == 25
    grid = read_grid(tmp_path / "out" / "velocity.nc")
    assert (grid.values["vp_error"] > 0).all()
    kept = "--calibration", tmp_path / "out" / "calibration.npz"
    again = json.loads(cli(*arguments[:4], *kept, "--json").out)["events"]
    depths = read_earthquake_picks(tmp_path / "out" / "events.xml").events.depth
    assert [event["depth"] for event in again] == pytest.approx(depths, abs=0.25)
    assert np.diff(grid.axes["x"]) == pytest.approx(8)
    assert np.nanmedian(grid.values["vp_vs_ratio"]) == pytest.approx(1.76, abs=0.05)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--grid", 0.0001), "km would fit"),
        (("--smoothing", 5), "give a grid spacing"),
        (("--invert-velocity", "--reference", "V99"), "V99 has no picks"),
    ],
)
def test_mistakes_exit_with_the_remedy(cli, arguments, options, words):
    run = cli(*arguments, *options)
    assert (run.code, run.out) == (2, "")
    assert words in run.err
