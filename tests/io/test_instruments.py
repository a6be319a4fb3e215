"""Responses, records and origins in the formats that data centres deliver."""

import io
from dataclasses import replace
from pathlib import Path

import numpy as np
import obspy
import pytest
from obspy.core.event import Catalog, Event, FocalMechanism, MomentTensor, Origin, Tensor
from obspy.core.inventory import CoefficientsTypeResponseStage, PolesZerosResponseStage
from obspy.io.sac import SACTrace

from seiscore import SeiscoreError
from seiscore.io.earthquakes import parse_stations
from seiscore.io.pulses import parse_wavelet
from seiscore.io.teleseismic import format_recordings, parse_recordings
from seiscore.observations.teleseismic import Channel, Recordings
from tests.io.test_teleseismic import CHANNEL, CMT, ORIGIN, POLE_ZERO, RESPONSE, SAC

BAND = np.array([0.005, 0.02, 0.1, 0.5])
DECIMATION = {f"decimation_{key}": 0 for key in ("offset", "delay", "correction")}
DECIMATION |= {"decimation_input_sample_rate": 200, "decimation_factor": 1}


def obspy_sample(package, name):
    return (Path(obspy.__file__).parent / "io" / package / "tests" / "data" / name).read_bytes()


def read_with(content, code, time):
    channel = Channel(code, np.ones(9), 0.05, time.timestamp)
    return parse_recordings(format_recordings(Recordings((channel,))) | {"inventory": content})


def with_stage(stage):
    """ObsPy's example station with one more stage: what we read, and ObsPy's own response."""
    time = obspy.UTCDateTime(2009, 8, 24)
    inventory = obspy.read_inventory().select(station="RJOB", channel="EHZ", time=time)
    stated = inventory[0][0][0].response
    stage.stage_sequence_number = len(stated.response_stages) + 1
    stated.response_stages.append(stage)
    stated.recalculate_overall_sensitivity(1.0)
    inventory.write(content := io.BytesIO(), "STATIONXML")
    return read_with(content.getvalue(), "BW.RJOB..EHZ", time), stated


def assert_agrees(response, stated, delay=0.0):
    expected = stated.get_evalresp_response_for_frequencies(BAND, "DISP")
    expected *= np.exp(2j * np.pi * BAND * delay)
    assert [response.at(frequency) for frequency in BAND] == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("form", ["roots", "coefficients"])
def test_a_digital_high_pass_is_part_of_the_response(form):
    common = (1, 1.0, 1.0, "COUNTS", "COUNTS")
    stage = (
        PolesZerosResponseStage(*common, "DIGITAL (Z-TRANSFORM)", 1.0, [1], [0.9995], **DECIMATION)
        if form == "roots"
        else CoefficientsTypeResponseStage(
            *common, "DIGITAL", numerator=[1, -1], denominator=[1, -0.9995], **DECIMATION
        )
    )
    read, stated = with_stage(stage)
    assert_agrees(read.channels[0].response, stated)
    assert not read.notes


def test_a_stage_that_roots_cannot_follow_is_named():
    smoothing = CoefficientsTypeResponseStage(
        1,
        1.0,
        0.0,
        "COUNTS",
        "COUNTS",
        "DIGITAL",
        numerator=[1 / 81] * 81,
        denominator=[],
        **DECIMATION,
    )
    assert "BW.RJOB..EHZ" in with_stage(smoothing)[0].notes[0]


@pytest.mark.parametrize(
    ("package", "name", "delay"),
    [
        ("xseed", "RESP.BW.FURT..EHZ", 0),
        ("xseed", "dataless.seed.BW_FURT", 0),
        ("seiscomp", "EB_response_sc3ml", 0.016),
    ],
)
def test_inventories_agree_with_evalresp(package, name, delay):
    content = obspy_sample(package, name)
    inventory = obspy.read_inventory(io.BytesIO(content))
    code = inventory.get_contents()["channels"][0]
    stated = inventory.select(channel=code[-3:])[0][0][0]
    (channel,) = read_with(content, code, stated.start_date + 1).channels
    assert_agrees(channel.response, stated.response, delay)
    if name.startswith("RESP"):
        assert np.isnan(channel.latitude)
        with pytest.raises(SeiscoreError, match="no positions"):
            parse_stations(content)
    else:
        assert channel.latitude == parse_stations(content).latitude[0] == stated.latitude


def test_full_seed_gives_records_with_their_responses():
    content = obspy_sample("xseed", "arclink_full.seed")
    (channel,), (trace,) = (
        parse_recordings({"a": content}).channels,
        obspy.read(io.BytesIO(content)),
    )
    assert channel.code == trace.id
    np.testing.assert_array_equal(channel.samples, trace.data)
    assert_agrees(channel.response, obspy.read_inventory(io.BytesIO(content))[0][0][0].response)


@pytest.mark.parametrize("trim", [False, True])
def test_text_sac_reads_as_binary_sac_does(tmp_path, trim):
    channel = replace(CHANNEL, samples=np.arange(12.0), response=None)
    (binary,) = format_recordings(Recordings((channel,), ORIGIN)).values()
    SACTrace.read(io.BytesIO(binary)).write(str(tmp_path / "a"), ascii=True)
    lines = (tmp_path / "a").read_bytes().splitlines()
    read = parse_recordings({"a": b"\r\n".join(map(bytes.rstrip, lines) if trim else lines)})
    np.testing.assert_equal(vars(read.channels[0]), vars(channel))
    assert read.origin == ORIGIN
    wavelet = parse_wavelet((tmp_path / "a").read_bytes(), "a")
    np.testing.assert_array_equal(wavelet.samples[0], channel.samples)


@pytest.mark.parametrize(
    ("comments", "factor"),
    [
        ("* STATION : ABC\n* LOCATION : 00\n* CHANNEL : BH1\n* Channel Flag : CG\n", 1),
        ("* INPUT UNIT : METERS\n", 1),
        ("* Input units: nanometres\n", 1e9),
        ("* INPUT UNIT   NM\n", 1e9),
        ("* INPUT UNIT : M - Displacement in Meters\n", 1),
    ],
)
def test_a_pole_zero_files_comments(comments, factor):
    read = parse_recordings(SAC | {"ABC.BH1.pz": (comments + POLE_ZERO).encode()})
    assert read.channels[0].response.gain == pytest.approx(RESPONSE.gain * factor)


def test_of_several_events_that_of_the_records_is_used():
    other = CMT.replace("2015  9", "2015  3").replace("Mtp: 0", "Mtp: 9e29")
    alone = parse_recordings(SAC | {"a": CMT.encode()})
    for files in ({"a": f"{other}\n{CMT}"}, {"a": other, "b": CMT}):
        read = parse_recordings(SAC | {name: text.encode() for name, text in files.items()})
        assert read.origin == ORIGIN
        np.testing.assert_array_equal(read.catalogue, alone.catalogue)
        assert "several events" in read.notes[0]
    subevents = parse_recordings(SAC | {"a": f"{CMT}\n{CMT}".encode()})
    np.testing.assert_array_equal(subevents.catalogue, 2 * alone.catalogue)
    neither = parse_recordings(SAC | {"a": f"{other}\n{CMT.replace('2015', '2011')}".encode()})
    assert neither.catalogue is None


def test_quakeml_gives_the_hypocentre_and_the_tensor():
    place = {"latitude": -31.57, "longitude": -71.67, "time": obspy.UTCDateTime(ORIGIN.time)}
    origins = [Origin(depth=17e3, origin_type="centroid", **place), Origin(depth=22.4e3, **place)]
    tensor = Tensor(m_rr=2e21, m_tt=0, m_pp=-2e21, m_rt=0, m_rp=1e21, m_tp=0)
    mechanism = FocalMechanism(moment_tensor=MomentTensor(tensor=tensor))
    event = Event(origins=origins, focal_mechanisms=[mechanism])
    Catalog([event]).write(content := io.BytesIO(), "QUAKEML")
    read = parse_recordings(SAC | {"a": content.getvalue()})
    assert read.origin == ORIGIN
    assert read.catalogue == pytest.approx(parse_recordings(SAC | {"a": CMT.encode()}).catalogue)
