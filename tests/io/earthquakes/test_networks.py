"""Picks and stations as networks' own programs write them."""

from dataclasses import replace
from io import BytesIO

import numpy as np
import pytest

from seiscore import SeiscoreError
from seiscore.io.earthquakes import (
    format_catalog,
    format_stations,
    kind_of_file,
    parse_earthquake_picks,
    parse_stations,
)
from seiscore.methods.earthquakes.matching import build_network
from seiscore.methods.earthquakes.settings import LocateSettings
from seiscore.observations.earthquake_picks import EarthquakePicks
from seiscore.observations.stations import UNKNOWN
from tests.io.earthquakes.samples import BULLETINS, PICKS, STATIONS


def pick(name, station, second, time="", codes=""):
    return (
        f'<pick publicID="{name}"><time><value>2020-03-14T01:02:{second:02}Z</value>{time}</time>'
        f'<waveformID networkCode="XX" stationCode="{station}" {codes}/>'
        "<phaseHint>P</phaseHint></pick>"
    )


def origin(name, picks):
    arrivals = "".join(f"<arrival><pickID>{each}</pickID></arrival>" for each in picks)
    return f'<origin publicID="{name}">{arrivals}</origin>'


def quakeml(*events):
    inside = "".join(f'<event publicID="e{at}">{each}</event>' for at, each in enumerate(events))
    return parse_earthquake_picks(f"<quakeml><eventParameters>{inside}</eventParameters></quakeml>")


def place(north, metres):
    return f"<Latitude>{north}</Latitude><Longitude>7</Longitude><Elevation>{metres}</Elevation>"


def channel(code, location, north, metres, depth, dates=""):
    return (
        f'<Channel code="{code}" locationCode="{location}" {dates}>{place(north, metres)}'
        f"<Depth>{depth}</Depth></Channel>"
    )


def station_xml(*channels):
    return parse_stations(
        f'<FDSNStationXML><Network code="XX"><Station code="A">{place(46, 500)}{"".join(channels)}'
        "</Station></Network></FDSNStationXML>"
    )


@pytest.mark.parametrize("revised", ["ABCD", "AB"])
def test_only_the_preferred_origins_picks_are_used(revised):
    stale = "ABCDE" if len(revised) == 4 else revised
    picks = quakeml(
        "".join(pick(f"old{code}", code, 10) for code in stale)
        + "".join(pick(f"new{code}", code, 11) for code in revised)
        + origin("first", [f"old{code}" for code in stale])
        + origin("second", [f"new{code}" for code in revised])
        + "<preferredOriginID>second</preferredOriginID>",
        pick("false", "A", 30) + "<type>not existing</type>",
    )
    assert [time.second for time in picks.time.tolist()] == [11] * len(revised)
    assert f"left out: {len(stale)}." in picks.notes[1]


@pytest.mark.parametrize(("level", "sigmas"), [(68.3, 1), (90, 1.645), (0.95, 1.96), (99, 2.576)])
def test_an_uncertainty_becomes_one_standard_deviation(level, sigmas):
    stated = f"<uncertainty>0.2</uncertainty><confidenceLevel>{level}</confidenceLevel>"
    assert quakeml(pick("p", "A", 1, stated)).error[0] == pytest.approx(0.2 / sigmas, rel=0.005)


def test_a_pick_finds_its_own_sensor():
    stations = station_xml(
        channel("HNZ", "20", 46, 500, 0),
        channel("HHZ", "00", 46.01, -300, 800),
        channel("LDO", "30", 0, 0, 0),
    )
    picks = quakeml(
        "".join(pick(code, "A", 1, codes=f'locationCode="{code}"') for code in ("20", "00", "--"))
    )
    assert picks.station.tolist() == ["XX.A.20", "XX.A.00", "XX.A"]
    rows = stations.find(picks.station)
    assert stations.elevation[rows].tolist() == [0.5, -0.3, -0.3]
    assert stations.latitude[rows].tolist() == [46, 46.01, 46.01]
    assert stations.find(["XX.A.10"]) == UNKNOWN


def test_a_depth_is_subtracted_only_from_an_elevation_that_is_the_grounds():
    assert station_xml(channel("HHZ", "", 46, 650, 200)).elevation == [0.65]
    repeated = station_xml(channel("HHZ", "", 46, 500, 200))
    assert repeated.elevation == [0.3]
    assert "depth was subtracted" in repeated.notes[0]
    listed = "#Network|Station|Location|Channel|Latitude|Longitude|Elevation|Depth\n"
    listed += "XX|A|00|HHZ|46|7|300|200\nXX|A|00|HHN|46|7|300|200\nXX|A|10|HNZ|46|7|500|0"
    stations = parse_stations(listed)
    assert dict(zip(stations.code, stations.elevation, strict=True)) == {
        "XX.A.00": 0.3,
        "XX.A.10": 0.5,
    }


MOVED = "network,station,lat,lon,elevation_m,start,end\nXX,A,46.1,7,500,2019-06-01,\n"
MOVED += "XX,A,46,7,500,2010-01-01,2019-06-01\n"


def test_each_pick_is_given_the_place_of_its_date():
    epochs = station_xml(
        channel("HHZ", "", 46.1, 500, 0, 'startDate="2019-06-01T00:00:00"'),
        channel("HHZ", "", 46, 500, 0, 'startDate="2010-01-01" endDate="2015-01-01"'),
        channel("BHZ", "", 46, 500, 0, 'startDate="2015-01-01" endDate="2019-06-01"'),
    )
    for stations in (epochs, parse_stations(MOVED), parse_stations(format_stations(epochs))):
        rows = stations.find(["A"] * 4, ["2005", "2019-05-31", "2019-06-01", "2030"])
        assert stations.latitude[rows].tolist() == [46, 46, 46.1, 46.1]
        assert stations.latitude[stations.find(["XX.A"])] == [46.1]
        assert len(stations) == 2


def test_a_network_spans_a_stations_move():
    others = "".join(f"XX,{code},46.05,7.{at},500,,\n" for at, code in enumerate("BCD", 1))
    times = np.repeat(np.array(["2018", "2020"], "datetime64[us]"), 4)
    picks = EarthquakePicks(np.repeat(["1", "2"], 4), [*"ABCD"] * 2, "P", times)
    network = build_network(picks, parse_stations(MOVED + others), LocateSettings())
    assert network.stations.latitude[network.station[[0, 4]]].tolist() == [46, 46.1]


@pytest.mark.parametrize(
    "content",
    [
        STATIONS["table"].replace("800", "-9999"),
        STATIONS["table"].replace("800", "-999"),
        STATIONS["signed heading"].replace("450", "-12345"),
        STATIONS["hypodd"].replace("800", "99999"),
        STATIONS["sta"].replace(" 800", "-999"),
        STATIONS["stationxml"].replace("800", "-9999"),
    ],
)
def test_a_missing_height_is_named(content):
    with pytest.raises(SeiscoreError, match=r"(ALFA|BETA) is .* missing value"):
        parse_stations(content)


def test_a_station_on_the_sea_floor_may_be_999_m_deep():
    assert parse_stations("sta,lat,lon,elev_m\nA,1,2,-999\nB,1,3,-1200").elevation[0] == -0.999


def test_nonlinloc_delays_are_corrections():
    delays = "LOCDELAY BETA S 3 0.4\nLOCDELAY ALFA P 5 -0.1\nLOCDELAY GONE P 5 0.1\n"
    stations = parse_stations(STATIONS["nonlinloc"] + delays)
    assert [*stations.p_correction, *stations.s_correction] == [-0.1, 0, 0, 0.4]
    assert "not used: line 6" in stations.notes[0]


def test_what_is_no_pick_of_an_event_is_set_aside_with_a_note():
    row = ",GAMA,P,2020-03-14T23:59:59.50Z,0.05\n"
    for content, words in (
        (PICKS["table"] + "-1" + row, "Unassociated picks"),
        (PICKS["table"] + "#8" + row, "taken for comments"),
        (PICKS["cnv"].replace("4.25", "4.25GAMA-1  1.83"), "S−P times"),
    ):
        picks = parse_earthquake_picks(content)
        assert picks.station.tolist() == ["ALFA", "BETA"]
        assert words in picks.notes[0]


@pytest.mark.parametrize("name", BULLETINS)
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_bulletins(name, ending):
    content = BULLETINS[name].replace("\n", ending).encode()
    assert kind_of_file(content, "unnamed") == "picks"
    picks, expected = parse_earthquake_picks(content), parse_earthquake_picks(PICKS["cnv"])
    assert [code.rpartition(".")[2] for code in picks.station] == ["ALFA", "BETA"]
    assert [*picks.event, *picks.phase] == ["7", "7", "P", "S"]
    assert (picks.time == expected.time).all()
    assert picks.weight.tolist() == [1, 1 if name == "isf" else 0.5]
    events = picks.events
    assert [*events.latitude, *events.longitude, *events.depth] == [-17.5, -179.8, 10]
    assert events.time == expected.events.time


def test_an_unsupported_version_is_not_called_damaged():
    for content in (
        BULLETINS["seiscomp"].replace("0.12", "0.3"),
        BULLETINS["isf"].replace("IMS1.0:short", "ISF2.1:short"),
    ):
        with pytest.raises(SeiscoreError, match="not supported") as refusal:
            parse_earthquake_picks(content)
        assert "damaged" not in str(refusal.value)


def test_long_names_give_valid_quakeml_and_stay_apart():
    from obspy.io.quakeml.core import _read_quakeml, _validate

    names = ["North_quarry_1", "North_quarry_2"]
    content = format_catalog(replace(parse_earthquake_picks(PICKS["cnv"]), station=names)).encode()
    assert _validate(BytesIO(content))
    (event,) = _read_quakeml(BytesIO(content))
    assert len({pick.waveform_id.station_code for pick in event.picks}) == 2
    assert parse_earthquake_picks(content).station.tolist() == names


def test_velest_takes_names_of_six_columns_without_their_network():
    catalog = replace(parse_earthquake_picks(PICKS["cnv"]), station=["XX.ALFA1.00", "XX.BETA"])
    assert format_catalog(catalog, "cnv").splitlines()[1] == "ALFA1 P0  1.50BETA  S1  4.25"
