from dataclasses import replace

import pytest

from dashboard.pages.source import SourcePage
from seiscore.examples import source as example
from seiscore.io.teleseismic import format_recordings

QUICK = {"subevents": 1, "resamples": 0, "crust": "thesis"}
RECORDINGS = example.synthetic_recordings(
    example.BORREGO_SUBEVENTS[:1], stations=example.BORREGO_STATIONS[::3]
)
CMTSOLUTION = b""" PDE 1968  4  9  2 28 59.00  33.1900 -116.1300   9.0 0.0 0.0 TEST
half duration: 2
"""


@pytest.fixture
def page():
    return SourcePage(recordings=RECORDINGS, **QUICK)


def test_a_click_leaves_a_record_out_and_another_brings_it_back(page):
    first, count = page.result.waves.names[0], len(page.result.waves)
    page.click_record("P", 0, 0.2)
    assert page.exclude == (first,) and first not in page.result.waves.names
    page.click_record("P", 0, (page.result.waves.phases == "P").sum())
    assert page.exclude == () and len(page.result.waves) == count


def test_a_rupture_is_added_without_searching_again(page):
    fit = page.result.fit
    page.rupture = 1.0
    assert page.result.fit is fit
    assert "stress drop" in page.remarks()[0] and "rupture=1.0" in page.script()


def test_records_without_an_origin_clear_the_result_and_take_one_from_a_later_file(page):
    page.source.read_files(format_recordings(replace(RECORDINGS, origin=None)))
    assert page.result is None and "give its origin" in page.messages.error.object
    page.param.update(QUICK)
    page.source.read(CMTSOLUTION, "CMTSOLUTION")
    assert page.result.waves.origin.depth == 9

    own = page.key
    page.param.update(origin=str(RECORDINGS.origin), exclude=("MAT",))
    page.source.choose("Borrego stand-in (synthetic)")
    assert (page.origin, page.exclude) == (None, ())
    page.source.choose(own)
    assert (page.origin, page.exclude) == (str(RECORDINGS.origin), ("MAT",))
