import numpy as np
import pytest
from bokeh.models import Label

from dashboard.pages.source import SourcePage
from dashboard.workspace import Workspace
from seiscore.examples import source as example
from seiscore.io.teleseismic import format_recordings


@pytest.fixture
def page():
    return SourcePage()


def test_it_opens_solved_and_every_tab_follows_the_selection(page):
    assert "in 3 subevents" in page.answer.object
    assert len(page.result.resamples) == 30
    assert not page.fits[0].figure.select_one(Label).text
    page.select(3)
    assert np.argmax(page.sphere.stations.data["size"]) == 3
    for tab in range(1, len(page.details.tabs)):
        page.details.tabs.active = tab
    assert not page.messages.error.object
    assert "SY.WES..SH P" in page.report().html()


def test_settings_take_effect_and_a_mistake_keeps_the_result(page):
    before = page.result
    page.settings.band.value = "low"
    assert "press Invert" in page.messages.notes.object
    page.run.start()
    assert "Band (Hz) takes two numbers" in page.messages.error.object
    assert page.result is before
    for control, value in {
        "band": "0.02, 0.2",
        "phases": "P",
        "exclude": "KEV",
        "subevents": "1",
        "resamples": "0",
    }.items():
        getattr(page.settings, control).value = value
    page.run.start()
    assert (page.result.waves.band, len(page.result.waves)) == ((0.02, 0.2), 13)


def test_an_upload_without_an_origin_asks_for_it_and_is_kept():
    recordings = example.synthetic_recordings(
        example.BORREGO_SUBEVENTS[:1], stations=example.BORREGO_STATIONS[:6]
    )
    files = format_recordings(type(recordings)(recordings.channels))
    SourcePage(workspace=(workspace := Workspace())).data.read(files)
    page = SourcePage(workspace=workspace)
    assert "type it and press Invert" in page.answer.object
    page.settings.origin.value, page.settings.resamples.value = str(recordings.origin), "0"
    page.run.start()
    assert page.result.depth == pytest.approx(8, abs=1.5)
