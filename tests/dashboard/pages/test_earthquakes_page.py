import re

import numpy as np
import pytest

from dashboard.pages.earthquakes import EarthquakesPage
from dashboard.pages.earthquakes.slices import QUANTITIES
from dashboard.pages.earthquakes.solve import VOLUME, input_files
from seiscore.examples.earthquakes import volcano


@pytest.fixture
def data():
    whole = volcano()
    return whole._replace(picks=whole.picks.take(whole.picks.event <= "E20"))


def test_a_selection_in_any_view_lights_the_event_in_all(data):
    page = EarthquakesPage(data=data)
    page.residuals.points.selected.indices = [page.residuals.points.data["event"].index("E13")]
    assert page.places.events.selected.indices == page.details.events.table.selection == [12]
    assert page.messages.notes.object.startswith("E13: 2024-03")
    beside_depth = page.details.events.table.value["± km"].median()
    assert f"±{beside_depth:.2g} km in depth" in page.answer.object
    page.details.tabs.active = 3
    page.places.events.selected.indices = [4]
    assert (
        set(page.details.wadati.lit.data["event"])
        == set(page.residuals.lit.data["event"])
        == {"E05"}
    )
    for page.details.tabs.active in range(6):
        assert not page.messages.error.object
    page.try_other_starts()
    assert len(page.layers.lines["others"].data["xs"]) == 8


def test_3d_slices_follow_the_controls_and_the_script_repeats_the_run(data, tmp_path, monkeypatch):
    page = EarthquakesPage(data=data)
    page.settings.spacing.value, page.settings.stage.value = 8, VOLUME

    def image():
        return page.places.slices.sources[0].data["image"][0]

    seen = set()
    for page.settings.quantity.value in QUANTITIES:
        seen.add(float(np.nanmean(image())))
    assert len(seen) == len(QUANTITIES)
    page.settings.quantity.value = "Vp change"
    rough = np.nanstd(image())
    page.settings.smoothing.value = 2000
    assert np.nanstd(image()) < rough / 3
    page.run.start()
    assert page.result.volume.smoothing == 2000

    monkeypatch.chdir(tmp_path)
    for name, content in page.downloads.files["All files"][1]().items():
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    exec(page.downloads.files["Python"][1](), scope := {})
    assert scope["result"].events.depth == pytest.approx(page.result.events.depth, abs=1e-3)


def test_files_come_one_by_one_and_doubtful_dates_are_asked_about(data):
    page = EarthquakesPage(data=data)
    files = input_files(data._replace(picks=data.picks.take(data.picks.event <= "E09")))
    dated = re.sub(r"2024-03-(\d\d)T", r"\1/03/2024 ", files["picks.csv"])
    page.source.receive({"a.txt": files["stations.csv"].encode(), "readme": b"Hello"})
    assert "Picks: still needed" in page.source.summary.object
    page.source.receive({"b.txt": dated.encode()})
    assert page.source.date_order.visible
    assert "could be" in page.messages.error.object
    assert len(page.result.events) == 20
    page.source.date_order.value = "dmy"
    assert str(page.result.events.time[0]).startswith("2024-03")
    assert (len(page.result.events), page.messages.error.object) == (9, "")
    assert "a plain crust" in page.source.summary.object
    assert list(page.workspace.files["earthquakes"]) == ["a.txt", "b.txt"]

    page.source.receive({"bad.csv": b"station,lat,lon\nV01,95,0"})
    assert "bad.csv, line 2" in page.messages.error.object
    assert len(page.result.events) == 9


def test_tables_without_a_header_are_shown_and_asked_about(data):
    page = EarthquakesPage(data=data)
    picks, stations = data.picks.take(data.picks.event <= "E05"), data.stations
    arrivals = zip(picks.station, picks.event, picks.phase, picks.time.astype(str), strict=True)
    sites = zip(
        stations.longitude, stations.latitude, stations.elevation, stations.code, strict=True
    )
    files = {
        "a.txt": "\n".join(" ".join(row).replace("T", " ") for row in arrivals),
        "b.txt": "Ost;Nord;Höhe;Ort\n" + "\n".join(";".join(map(str, row)) for row in sites),
        "c.txt": "0 4.5\n3 5.9",
    }
    page.source.receive({name: content.encode() for name, content in files.items()})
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
        assert not page.messages.error.object
    assert not question.columns
    for read in (page.step.data, EarthquakesPage(workspace=page.workspace).step.data):
        np.testing.assert_array_equal(read.picks.time, picks.time)
        np.testing.assert_allclose(read.stations.elevation, stations.elevation)
        np.testing.assert_allclose(read.stations.longitude, stations.longitude)
        assert set(read.model.vp) == {4.5, 5.9}
