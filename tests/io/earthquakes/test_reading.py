import time
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seiscore import SeiscoreError, read_model
from seiscore.io import parse_model
from seiscore.io.earthquakes import (
    kind_of_file,
    parse_earthquake_picks,
    parse_stations,
    read_earthquake_picks,
    read_stations,
)
from seiscore.observations.stations import UNKNOWN, Stations
from tests.io.earthquakes.samples import BULLETINS, MOD, PICKS, STATIONS

TIMES = np.array(["2020-03-14T23:59:59.50", "2020-03-15T00:00:02.25"], "datetime64[us]")


def table(*times, separator=";"):
    rows = [("event", "station", "phase", "time"), *(("e", "A", "P", time) for time in times)]
    return "\n".join(map(separator.join, rows))


@pytest.mark.parametrize("name", PICKS)
def test_every_format_gives_the_same_picks(name):
    content = PICKS[name].replace("\n", "\r\n").encode("utf-16")
    picks = parse_earthquake_picks(content)
    assert kind_of_file(content, "unnamed") == "picks"
    assert [*picks.event, *picks.station, *picks.phase] == ["7", "7", "ALFA", "BETA", "P", "S"]
    assert (picks.time == TIMES).all()
    first, second = np.nan_to_num(picks.error, nan=1) / picks.weight
    assert second == pytest.approx(2 * first)
    if events := picks.events:
        assert [*events.latitude, *events.longitude, *events.depth] == [-17.5, -179.8, 10]


@pytest.mark.parametrize("name", STATIONS)
def test_every_format_gives_the_same_stations(name):
    stations = parse_stations(STATIONS[name])
    assert kind_of_file(STATIONS[name], "unnamed") == "stations"
    assert stations.find(["ALFA", "beta"]).tolist() == [0, 1]
    place = [*stations.latitude, *stations.longitude, *stations.elevation]
    assert place == pytest.approx([-17.9, -17.25, -179.7, 179.5, 0.8, -0.25])


def test_a_velest_model_takes_the_tops_of_both_waves():
    model = parse_model(MOD)
    assert kind_of_file(MOD, "unnamed") == "model"
    assert model.depth[::2].tolist() == [-1, 2, 5]
    assert [*model.vp[::2], *model.vs[::2]] == [4, 4, 6, 2.3, 2.6, 3.5]


@pytest.mark.parametrize(
    "spelling",
    [
        "2020-03-14 23:59:59.5",
        "2020/3/14 23:59:59,5 UTC",
        "14.03.2020 23:59:59.500",
        "3/14/2020 11:59:59.5 PM",
        "14-Mar-20 23:59:59.5",
        "Saturday, March 14th, 2020 23:59:59.5",
        "2020-03-15T12:59:59.5+13:00",
        "2020-074T23:59:59.5",
        "20200314T235959.5Z",
        "20200314235959.5",
        "1584230399.5",
    ],
)
def test_spellings_of_a_time(spelling):
    assert parse_earthquake_picks(table(spelling)).time[0] == TIMES[0]


def test_a_date_and_time_between_spaces_or_in_columns_of_their_own():
    together = table("2020-03-14 23:59:59.5", separator=" ")
    for content in (together, together.replace("time", "date time")):
        assert parse_earthquake_picks(content).time[0] == TIMES[0]


def test_a_table_without_a_header_is_read_by_the_names_given():
    rows = PICKS["table"].partition("\n")[2]
    with pytest.raises(SeiscoreError, match="name the columns"):
        parse_earthquake_picks(rows)
    assert (parse_earthquake_picks(rows, columns="event,sta,phase,time,skip").time == TIMES).all()
    stations = parse_stations("A 12.5 41.5\nB 12.6 41.7", columns="station,lon,lat")
    assert stations.latitude.tolist() == [41.5, 41.7]


def test_plain_seconds_between_spaces():
    picks = parse_earthquake_picks(table("3.25", "4.5", separator=" "))
    assert picks.time.astype(int).tolist() == [3_250_000, 4_500_000]


def test_day_or_month_first_is_asked_unless_another_row_settles_it():
    doubtful = "03/04/2020 01:02:03"
    with pytest.raises(SeiscoreError, match=r"line 2.*4 March 2020 or 3 April 2020.*date order"):
        parse_earthquake_picks(table(doubtful))
    assert parse_earthquake_picks(table(doubtful), date_order="mdy").time[0].item().month == 3
    assert parse_earthquake_picks(table(doubtful, "13/04/2020 01:02:03")).time[0].item().month == 4


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (table("2020-03-14 23:59"), "line 2: .* has no seconds"),
        (table("2020-03-14T01:02:03", "2020-02-30T01:02:03"), "line 3: .* not a possible date"),
        (table("2020-03-14T01:02:03", "59:59.5"), "line 3: .* not a date and time"),
        (table("2020-03-14T01:02:03", "", "2020-03-14T01:02:03"), "line 3"),
        (table("43904.99999"), "count of days"),
        (PICKS["table"].replace("0.1", "-1"), "line 3: an error of -1"),
        ("event,sta,phase,time,weight\ne,A,P,1.5,0\ne,B,P,2.5,3", "weight_class"),
        (PICKS["cnv"].replace("  4.25", "******"), "line 2: expected"),
        (PICKS["cnv"].replace("20 314", "201314"), "line 1: expected"),
        (PICKS["pha"] * 2, "line 4: two events are called 7"),
        (PICKS["nonlinloc"].replace("62.2500", "x"), "line 4: expected a pick"),
        (PICKS["quakeml"][:400], "cut short"),
        (PICKS["quakeml"].replace("?>", '?><!DOCTYPE q [<!ENTITY a "b">]>'), "DOCTYPE"),
        (STATIONS["hypodd"], "not earthquake picks"),
    ],
)
def test_faulty_picks_are_refused_with_the_cause(content, words):
    with pytest.raises(SeiscoreError, match=words):
        parse_earthquake_picks(content)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("station,lat,lon,elevation\nA,1,2,0.8", "elevation unit"),
        ("station,lat,lon,elevation_km\nA,1,2,800", "line 2: .* implausible"),
        ("station,lat,lon\nA,120,2", "line 2: .* is it the longitude"),
        ("station,lat,lon\nA,1,2\nA,1,3", "line 3: station A is listed twice"),
        ("station,lat,lon\nA,-17S,2", "line 2: .* not an angle"),
        (STATIONS["sta"].replace(" -250 1", " -2500 1"), "line 3: expected"),
        ("GTSRCE A XYZ 1 2 0 0", "use LATLON"),
    ],
)
def test_faulty_stations_are_refused_with_the_cause(content, words):
    with pytest.raises(SeiscoreError, match=words):
        parse_stations(content)


def test_names_match_without_a_network_only_if_one_station_fits():
    stations = Stations(["AK.RC01", "AK.PMR", "AT.PMR"], [0, 1, 2], [0, 0, 0])
    asked = ["rc01", "AK_RC01_--", "XX.RC01", "PMR", "AT.PMR.00.BHZ"]
    assert stations.find(asked).tolist() == [0, 0, UNKNOWN, UNKNOWN, 2]


def test_the_field_files(field_data):
    hengill = field_data("hengill-velest/reference/CS_invertratio1_PS.cnv")
    picks = read_earthquake_picks(hengill)
    assert (len(picks.events), *np.bincount(picks.wave), (picks.weight == 0).sum()) == (
        91,
        3003,
        2212,
        58,
    )
    assert read_stations(hengill.with_suffix(".sta")).s_correction[0] == -0.25
    assert read_model(hengill.with_suffix(".mod")).vs[2] == 1.69
    picks = read_earthquake_picks(
        field_data("alaska-nonlinloc/2018-11-30-mww70-southern-alaska.obs")
    )
    assert (len(set(picks.event)), *np.bincount(picks.wave)) == (7, 214, 60)


SAMPLES = [
    *((parse_earthquake_picks, text) for text in (PICKS | BULLETINS).values()),
    *((parse_stations, text) for text in STATIONS.values()),
    (parse_model, MOD),
]
SCRAPS = st.sampled_from(
    [*'\n\t ,;:.-#<>"0٣²SW', "", "nan", "inf", "1e300", "9" * 30, " " * 3000, "1" * 3000]
)


@settings(max_examples=200)
@given(
    st.sampled_from(SAMPLES),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 6), SCRAPS), max_size=3),
)
def test_a_damaged_file_is_read_or_refused_promptly(sample, edits):
    parse, text = sample
    for share, length, scrap in edits:
        at = int(share * len(text))
        text = text[:at] + scrap + text[at + length :]
    start = time.process_time()
    with suppress(SeiscoreError):
        kind_of_file(text, "damaged")
        parse(text)
    assert time.process_time() - start < 1


def test_velest_stations_are_found_under_many_comments():
    content = "# The station was serviced.\n" * 1000 + STATIONS["sta"]
    assert kind_of_file(content, "unnamed") == "stations"
    assert parse_stations(content).code.tolist() == ["ALFA", "BETA"]
