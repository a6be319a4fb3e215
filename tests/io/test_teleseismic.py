import io
import pickle
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import obspy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seiscore import SeiscoreError
from seiscore.forward.signals import PoleZero
from seiscore.io.archive import pack
from seiscore.io.teleseismic import format_recordings, parse_recordings
from seiscore.observations.teleseismic import Channel, Origin, Recordings, Response

ORIGIN = Origin(-31.57, -71.67, 22.4, datetime(2015, 9, 16, 22, 54, 32, 900000, UTC))
RESPONSE = Response((-0.037 + 0.037j, -0.037 - 0.037j), (-15.5 + 0j, 0j, 0j), 2.5e9)
CHANNEL = Channel(
    "XX.ABC.00.BH1", [1, 2, np.nan, 4.5], 0.05, 1442444100.25, 5.1, -52.6, 54, 0, RESPONSE
)
FILES = format_recordings(Recordings((CHANNEL,), ORIGIN))
SAC = {"a.sac": next(iter(FILES.values()))}
POLE_ZERO = "ZEROS 3\n-15.5 0\nPOLES 2\n-0.037 0.037\n-0.037 -0.037\nCONSTANT 2.5e9\n"
CMT = """PDE 2015  9 16 22 54 32.90 -31.5700  -71.6700  22.4 0.0 8.3 NEAR COAST
event name: 1\ntime shift: 50\nhalf duration: 33\nlatitude: -31\nlongitude: -72\ndepth: 17
Mrr: 2e+28\nMtt: 0\nMpp: -2e+28\nMrt: 0\nMrp: 1e28\nMtp: 0"""


def response_from(files):
    return parse_recordings(SAC | files).channels[0].response


def test_written_records_read_back_equal_even_from_a_zip():
    again = parse_recordings({"all.zip": pack(FILES)})
    assert again.origin == ORIGIN
    np.testing.assert_equal(vars(again.channels[0]), vars(CHANNEL))


@pytest.mark.parametrize(
    "content",
    [
        POLE_ZERO.encode(),
        POLE_ZERO.lower().replace("\n", "\r\n").encode("utf-16"),
        POLE_ZERO.replace(".", ",").replace("e9", "D+09").replace(" ", "\t").encode(),
        (
            "* INPUT UNIT : NM/S\n" + POLE_ZERO.replace("ZEROS 3", "ZEROS 2").replace("e9", "")
        ).encode(),
    ],
)
def test_pole_zero_files_as_people_save_them(content):
    found = response_from({"SAC_PZs_XX_ABC_BH1_00": content})
    assert found[:2] == RESPONSE[:2]
    assert found.gain == pytest.approx(RESPONSE.gain)


def test_the_response_is_that_of_the_right_sensor_and_epoch():
    def epoch(start, end, constant):
        labels = {"NETWORK": "XX", "STATION (KSTNM)": "ABC", "LOCATION": "00", "CHANNEL": "BH1"}
        labels |= {"START": f"{start}-01-01T00:00:00", "END": f"{end}-01-01T00:00:00"}
        header = "".join(f"* {key} : {value}\n" for key, value in labels.items())
        return header + POLE_ZERO.replace("2.5e9", constant)

    epochs = epoch(2001, 2010, "1") + epoch(2010, 2016, "2") + epoch(2016, 2599, "3")
    assert response_from({"all.pz": epochs.encode()}).gain == 2
    assert response_from({"SAC_PZs_XX_ABC_BH1_10": POLE_ZERO.encode()}) is None
    with pytest.raises(SeiscoreError, match="different responses"):
        response_from({"all.pz": epochs.encode(), "ABC.BH1.pz": POLE_ZERO.encode()})


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("POLES 2", "POLES 1", "line 3: 1 roots are announced and 2 follow"),
        ("-15.5 0", "-15.5 x", "line 2"),
        ("CONSTANT 2.5e9", "", "CONSTANT is missing"),
        ("-0.037 0.037", "0.037 0.037", "check its sign"),
    ],
)
def test_a_damaged_response_is_listed(old, new, words):
    read = parse_recordings(SAC | {"ABC.BH1.pz": POLE_ZERO.replace(old, new).encode()})
    assert read.channels[0].response is None
    assert words in read.left_out[0].reason


def test_miniseed_with_station_xml_agrees_with_evalresp():
    stream, inventory = obspy.read(), obspy.read_inventory()
    start = stream[0].stats.starttime
    (stream.slice(start, start + 10) + stream.slice(start + 12)).write(
        records := io.BytesIO(), "MSEED"
    )
    inventory.write(stations := io.BytesIO(), "STATIONXML")
    east, _, vertical = parse_recordings(
        {"a": records.getvalue(), "b": stations.getvalue()}
    ).channels
    assert (east.azimuth, vertical.dip, vertical.latitude) == pytest.approx((90, -90, 47.737167))
    assert np.isnan(vertical.samples).sum() == 199
    frequency = np.array([0.005, 0.05, 0.5])
    stated = inventory.get_response(vertical.code, start)
    expected = stated.get_evalresp_response_for_frequencies(frequency, "DISP")
    assert PoleZero(*vertical.response).spectrum(2 * np.pi * frequency) == pytest.approx(
        expected, rel=0.02
    )


@pytest.mark.parametrize("start", ["PDE ", " PDEW", " PDE "])
def test_cmtsolution_is_read_whatever_its_columns(start):
    read = parse_recordings(
        SAC | {"event": CMT.replace("PDE ", start).replace("22.4", "9.5").encode()}
    )
    assert read.origin == replace(ORIGIN, depth=9.5)
    assert read.catalogue[2] == pytest.approx([0, -1e21, 2e21])


def test_a_horizontal_is_not_taken_for_a_vertical_because_its_header_says_so():
    read = parse_recordings(format_recordings(Recordings((replace(CHANNEL, dip=-90),))))
    assert read.channels[0].dip == 0
    assert "channel codes were trusted" in read.notes[0]


def test_a_pickle_is_never_loaded(tmp_path):
    class Marker:
        def __reduce__(self):
            return (tmp_path / "loaded").touch, ()

    content = pickle.dumps(["obspy.core.stream", Marker()], protocol=0)
    read = parse_recordings(SAC | {"b.mseed": content, "c.pickle": content})
    assert [name for name, _ in read.left_out] == ["b.mseed"]
    assert not (tmp_path / "loaded").exists()


@pytest.mark.parametrize(
    "text", ["1,2,3", "91,0,5,2020-01-01", "1,2,6000,2020-01-01", "1,2,3,soon"]
)
def test_an_impossible_origin_is_refused(text):
    with pytest.raises(SeiscoreError, match="origin"):
        Origin.parse(text)


@settings(max_examples=150, deadline=5000)
@given(
    st.sampled_from([POLE_ZERO.encode(), CMT.encode(), *FILES.values()]),
    st.integers(0, 640),
    st.integers(0, 6),
    st.binary(max_size=4) | st.text("0123456789.-e \n*:", max_size=8).map(str.encode),
)
def test_a_mangled_file_gives_a_result_or_a_clear_error(content, at, cut, patch):
    at %= len(content)
    with suppress(SeiscoreError):
        read = parse_recordings(SAC | {"ABC.BH1": content[:at] + patch + content[at + cut :]})
        assert all(np.isfinite(each.response.gain) for each in read.channels if each.response)
