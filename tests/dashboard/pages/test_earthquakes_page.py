import re
from base64 import b64decode
from types import SimpleNamespace

import numpy as np
import panel as pn
import pytest

from dashboard.pages.earthquakes import EarthquakesPage
from seiscore import Workspace
from seiscore.examples.earthquakes import creeping_fault, volcano
from seiscore.io import format_table
from seiscore.io.earthquakes import format_catalog, format_stations
from seiscore.io.grids import parse_netcdf
from seiscore.plots.earthquakes import QUANTITIES, velocities


def first_events(count):
    whole = volcano()
    return whole._replace(picks=whole.picks.take(whole.picks.event <= f"E{count:02d}"))


def opened(count=3, **given):
    page = EarthquakesPage(data=first_events(count), **given)
    _ = page.sidebar, page.main
    return page


def files_of(data):
    texts = {
        "picks.csv": format_catalog(data.picks, "picks"),
        "net.csv": format_stations(data.stations),
    }
    return {name: text.encode() for name, text in texts.items()}


def drawn(page, plot, layer):
    return next(each for each in page.live[plot].figure.layers if each.name == layer).columns


def test_a_selected_event_is_lit_everywhere_and_lists_its_picks():
    page = opened(6)
    marks = page.live["residuals"].marks("P")
    marks.source.selected.indices = [marks.layer.ids.tolist().index(4)]
    (tabs,) = [each for each in page.main.select() if type(each).__name__ == "Tabs"]
    (events,) = tabs[0].select(pn.widgets.Tabulator)
    assert (
        page.selection
        == events.selection
        == page.live["map"].marks("events").source.selected.indices
        == [4]
    )
    assert {"latitude", "origin (UTC)"} <= set(events.value)
    assert np.nanmean(drawn(page, "east", "lit")["y"]) == pytest.approx(
        page.result.events.depth[4], abs=0.1
    )
    assert page.messages.notes.object.startswith("E05: 2024-03")
    tabs.active = 1
    (picks,) = tabs[1].select(pn.widgets.Tabulator)
    assert len(picks.value) == page.result.network.counts[4] and "take-off (°)" in picks.value


def test_the_3d_model_on_show_is_the_one_downloaded():
    page = opened(7, grid=12, smoothing=5)
    seen = set()
    for page.quantity in QUANTITIES:
        seen.add(float(np.nanmean(drawn(page, "map", "slice")["value"])))
    assert len(seen) == len(QUANTITIES)
    rough = np.nanstd(page.result.volume.change)
    page.smoothing = 2000
    assert page.run.history[0].status == "preview"
    saved = parse_netcdf(page.files()["velocity.nc"]).values["vp_change"]
    assert np.nanstd(saved) < rough / 3 and page.result.volume.smoothing == 2000


def test_files_come_one_by_one_and_settings_and_answers_are_kept():
    page, files = opened(), files_of(first_events(4))
    page.source.read_files({"net.csv": files["net.csv"], "readme": b"Hello"})
    assert page.result is None
    assert "Stations: net.csv" in EarthquakesPage(workspace=page.workspace).source.data["lines"]
    dated = re.sub(rb"2024-03-(\d\d)T", rb"\1/03/2024 ", files["picks.csv"])
    page.source.read_files({"b.txt": dated})
    assert "could be" in page.messages.error.object
    page.source.answer("b.txt", "dmy")
    assert (len(page.result.events), page.messages.error.object) == (4, "")
    assert "a plain crust" in page.source.summary.object
    page.max_distance = 40
    page.source.read_files({"m.csv": b"Depth (km), Vp, Vs\n0,4.5,2.6\n5,5.5,3.1"})
    assert page.max_distance == 40 and page.source.data["asks"]["model"] == ("m.csv", "gradients")
    page.source.answer("m.csv", "layers")
    assert EarthquakesPage(workspace=page.workspace).result.medium.kinks.tolist() == [5]
    page.source.read_files({"bad.csv": b"station,lat,lon\nV01,95,0"})
    assert "bad.csv, line 2" in page.messages.error.object


def test_tables_without_a_header_are_shown_and_asked_about():
    page, (picks, stations, _) = opened(), first_events(2)
    arrivals = zip(picks.station, picks.event, picks.phase, picks.time.astype(str), strict=True)
    sites = zip(
        stations.longitude, stations.latitude, stations.elevation, stations.code, strict=True
    )
    files = {
        "a.txt": "\n".join(" ".join(row).replace("T", " ") for row in arrivals),
        "b.txt": "Ost;Nord;Höhe;Ort\n" + "\n".join(";".join(map(str, row)) for row in sites),
        "c.txt": "0 4.5\n3 5.9",
    }
    page.source.read_files({name: content.encode() for name, content in files.items()})
    question = page.source.question
    question.submit()
    assert page.messages.error.object.startswith("Picks need")
    for names in (
        "station event phase date time",
        "longitude latitude elevation_km station",
        "top_depth_km vp",
    ):
        for column, name in zip(question.columns, names.split(), strict=True):
            column.value = name
        question.submit()
    assert not question.columns and not page.messages.error.object
    np.testing.assert_array_equal(page.picks.time, picks.time)
    np.testing.assert_allclose(page.stations.elevation, stations.elevation)
    assert set(page.model.vp) == {4.5, 5.9}


def test_delays_show_before_and_after_and_a_calibration_comes_back():
    page, (data, delays) = opened(), creeping_fault()
    files = files_of(data._replace(picks=data.picks.take(data.picks.event.astype(int) % 6 == 0)))
    page.source.read_files(files | {"dt.csv": format_table(delays.to_dataframe()).encode()})
    assert page.live["north"].figure.title == "Across the events' trend"
    before, after = (np.std(drawn(page, "north", layer)["x"]) for layer in ("before", "events"))
    assert after < before / 2
    page.source.read_files({"kept.npz": b64decode(page.press("Calibration")["base64"])})
    assert "saved calibration" in page.sentence()


def test_format_1_keeps_its_answers_about_files():
    workspace, files = Workspace(), files_of(first_events(2))
    files["picks.csv"] = re.sub(rb"2024-03-(\d\d)T", rb"\1/03/2024 ", files["picks.csv"])
    saved = {
        "Network": "Yours: picks",
        "Which comes first in the dates?": "Day first",
        "Solve for": "Locations only",
    }
    workspace.files["earthquakes"] = files
    workspace.views["earthquakes"] = {"settings": saved, "edits": {}, "runs": []}
    assert str(EarthquakesPage(workspace=workspace).result.events.time[0]).startswith("2024-03")


def test_a_poorly_constrained_event_does_not_set_the_depth_of_the_velocity_plot():
    result = EarthquakesPage(data=first_events(3)).result
    stray = SimpleNamespace(
        **{k: getattr(result, k) for k in ("medium", "network", "model", "profile", "others")},
        fit=SimpleNamespace(hypocentres=np.array([[0, 0, 3], [0, 0, 4], [0, 0, 500]])),
        poorly_constrained=np.array([False, False, True]),
    )
    assert 4 < velocities.figure(stray).ylim[1] < 10
