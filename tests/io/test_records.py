import gzip
import io
import pickle
import struct
from dataclasses import replace
from pathlib import Path

import numpy as np
import obspy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from obspy.io.sac import SACTrace

from seiscore import SeiscoreError, read_picks
from seiscore.errors import FileError
from seiscore.io.records import (
    format_records,
    open_survey,
    parse_records,
    read_records,
    write_records,
)
from seiscore.io.traces import parse_traces
from seiscore.observations.seismograms import Seismograms
from seiscore.units import Units

SAMPLES = np.random.default_rng(0).normal(size=(3, 40)).astype("f4")


def segy(system=1, code=5, stored=">f4", text=0, **fields):
    """Three traces, packed by the byte positions of the SEG-Y revision 1 standard."""
    places = {"kind": (29, "h"), "offset": (37, "i"), "height": (41, "i"), "top": (45, "i")}
    places |= {"z_scalar": (69, "h"), "scalar": (71, "h"), "sx": (73, "i"), "sy": (77, "i")}
    places |= {"gx": (81, "i"), "gy": (85, "i"), "units": (89, "h"), "delay": (109, "h")}
    places |= {"count": (115, "H"), "interval": (117, "H"), "t_scalar": (215, "h")}
    places |= {"record": (9, "i"), "depth": (49, "i")}
    content = bytearray(b" " * 3200 + bytes(400))
    for byte, value in {3217: 500, 3221: 40, 3225: code, 3255: system, 3501: 256}.items():
        struct.pack_into(">h", content, byte - 1, value)
    struct.pack_into(">h", content, 3504, text)
    content += b"@" * 3200 * abs(text)
    for row, samples in enumerate(SAMPLES):
        header = bytearray(240)
        for name, values in ({"count": 40, "interval": 500} | fields).items():
            byte, kind = places[name]
            struct.pack_into(f">{kind}", header, byte - 1, np.broadcast_to(values, 3)[row])
        content += header + (samples * (1 if code == 5 else 20)).astype(stored).tobytes()
    return bytes(content)


def seg2(*strings, unit="FEET"):
    """Three traces, packed as in Pullan (1990); `{}` in a string becomes the trace's number."""

    def block(texts):
        packed = b"".join(struct.pack("<H", len(t) + 3) + t.encode() + b"\0" for t in texts)
        return packed + bytes(4 - len(packed) % 4)

    head = struct.pack("<HHHHBccBcc18x", 0x3A55, 1, 12, 3, 1, b"\0", b"\0", 1, b"\n", b"\0")
    body, pointers = block([f"UNITS {unit}"]), []
    for number, samples in enumerate(SAMPLES, 1):
        pointers.append(44 + len(body))
        text = block(["SAMPLE_INTERVAL 0.001", *(s.format(number) for s in strings)])
        body += struct.pack("<HHIIB19x", 0x4422, 32 + len(text), 160, 40, 4) + text
        body += samples.astype("<f4").tobytes()
    return head + struct.pack("<3I", *pointers) + body


def sac(row=0, **header):
    SACTrace(data=SAMPLES[row], **({"delta": 0.01} | header)).write(buffer := io.BytesIO())
    return buffer.getvalue()


def miniseed(channels=("HHZ",)):
    stream = obspy.Stream()
    for row, samples in enumerate(SAMPLES):
        for channel in channels:
            start = obspy.UTCDateTime(2024, 5, 31, 12) + row
            header = {"station": f"S{row}", "channel": channel, "starttime": start, "delta": 0.01}
            stream += obspy.Trace(samples, header)
    stream.write(buffer := io.BytesIO(), "MSEED", reclen=512)
    return buffer.getvalue()


def test_segy_scalars_delays_and_units():
    content = segy(
        scalar=-100, sx=250, gx=[1000, 1550, -300], offset=[8, 13, -6], delay=-205, t_scalar=-10,
        z_scalar=10, height=[5, 6, 7], top=4, system=2,
    )  # fmt: skip
    records = parse_records({"shot": content})
    feet = 0.3048e-3
    assert records.offset / feet == pytest.approx([7.5, 13, 5.5])
    assert records.receiver_elevation / feet == pytest.approx([50, 60, 70])
    assert (records.start[0], records.interval) == pytest.approx((-0.0205, 0.0005))
    assert records.units == Units("ft", "ms")
    np.testing.assert_array_equal(records.samples, SAMPLES)


@pytest.mark.parametrize(
    ("fields", "offsets"),
    [
        ({"offset": [-30, 0, 60]}, [0.03, 0, 0.06]),
        ({"gx": [30, 60, 90], "gy": [40, 80, 120]}, [0.05, 0.1, 0.15]),
        ({"gx": [3600, 7200, 10800], "units": 2}, [111.32, 222.64, 333.96]),
        ({"offset": [1, 20, 30], "kind": [4, 1, 1]}, [0.02, 0.03]),
        ({"offset": [10, 20, 30], "gx": [1000, 2000, 3000]}, [0.01, 0.02, 0.03]),
    ],
)
def test_segy_offsets(fields, offsets):
    assert parse_records({"a.sgy": segy(**fields)}).offset == pytest.approx(offsets, rel=1e-4)


def test_seg2_delay_descaling_and_feet():
    strings = ("DELAY -0.01", "SOURCE_LOCATION 5", "RECEIVER_LOCATION {}0", "DESCALING_FACTOR {}")
    records = parse_records({"1.dat": seg2(*strings)})
    assert records.offset / 0.3048e-3 == pytest.approx([5, 15, 25])
    assert records.start == pytest.approx([-0.01] * 3)
    np.testing.assert_allclose(records.samples, SAMPLES * [[1], [2], [3]], rtol=1e-6)


@pytest.mark.parametrize(
    ("options", "scale"),
    [
        ({"text": 2}, 1),
        ({"text": -1}, 1),
        ({"code": 8, "stored": "i1"}, 20),
        ({"code": 3, "stored": ">i2"}, 20),
        ({"code": 6, "stored": ">f8"}, 20),
    ],
)
def test_segy_sample_formats_and_extended_headers(options, scale):
    records = parse_records({"a.sgy": segy(offset=[1, 2, 3], **options)})
    np.testing.assert_allclose(records.samples, SAMPLES * scale, atol=scale / 20)


@pytest.mark.parametrize(
    ("kinds", "kept", "note"),
    [
        ([12, 13, 14], [0], "not vertical"),
        ([17, 1, 16], [1], "not vertical"),
        ([1, 2, 1], [0, 2], "dead were left out: 2"),
        ([3, 1, 9], [1], "dummy"),
    ],
)
def test_segy_keeps_live_vertical_traces(kinds, kept, note):
    records = parse_records({"a.sgy": segy(offset=[1, 2, 3], kind=kinds)})
    np.testing.assert_array_equal(records.samples, SAMPLES[kept])
    assert note in " ".join(records.notes)


@pytest.mark.parametrize(
    ("fields", "shot", "receivers"),
    [
        ({"top": 120, "depth": 3, "height": 119}, 117, 119),
        ({"height": [1, 2, 3]}, 0, [1, 2, 3]),
        ({"height": -2000}, 0, -2000),
        ({"depth": 4}, -4, 0),
        ({"height": [500, 501, 502]}, 500, [500, 501, 502]),
    ],
)
def test_segy_elevations(fields, shot, receivers):
    records = parse_records({"a.sgy": segy(gx=[10, 20, 30], **fields)})
    np.testing.assert_allclose(records.shot_elevation * 1e3, shot)
    np.testing.assert_allclose(records.receiver_elevation * 1e3, receivers)


def test_shots_on_both_sides_of_an_instrument_are_told_apart_by_longitude():
    content = segy(units=2, sx=[3564, 3618, 3672], gx=3600, offset=[1113, 557, 2226])
    records = parse_records({"obs.sgy": content})
    assert records.shot_x - records.receiver_x == pytest.approx([-1.113, 0.557, 2.226], abs=1e-3)


@pytest.mark.parametrize("order", ["<", ">"])
def test_seismic_unix_written_by_obspy(tmp_path, order):
    stream = obspy.read(io.BytesIO(segy(gx=[10, 20, 30], delay=-5)), "SEGY")
    for trace in stream:
        trace.stats.su = trace.stats.segy
    stream.write(str(tmp_path / "shot"), "SU", byteorder=order)
    records = read_records(tmp_path / "shot")
    np.testing.assert_array_equal(records.samples, SAMPLES)
    assert (*records.offset, records.start[0]) == pytest.approx([0.01, 0.02, 0.03, -0.005])


@pytest.mark.filterwarnings("ignore")
def test_samples_agree_with_obspy_on_its_own_files():
    folder = Path(obspy.__file__).parent / "io"
    files = [*folder.glob("segy/tests/data/*_first_trace"), *folder.glob("seg2/tests/data/*.seg2*")]
    assert len(files) > 5
    for file in files:
        content = gzip.decompress(file.read_bytes()) if file.suffix == ".gz" else file.read_bytes()
        form = "SEG2" if "seg2" in file.name else "SU" if ".su_" in file.name else "SEGY"
        theirs = obspy.read(io.BytesIO(content), form)[0]
        ours = parse_traces(content, file.name, [])[0]
        np.testing.assert_allclose(ours.samples, theirs.data * theirs.stats.calib, rtol=1e-6)
        assert ours.interval == pytest.approx(theirs.stats.delta)


PLACED = ("SOURCE_LOCATION 0", "RECEIVER_LOCATION {}00")


@pytest.mark.parametrize(("unit", "metres"), [("CENTIMETERS", 1), ("INCHES", 2.54), ("METER", 100)])
@pytest.mark.parametrize("date", ["03/14/2021", "2021-03-14", "never"])
def test_seg2_units_and_dates(unit, metres, date):
    records = parse_records({"1.dat": seg2(*PLACED, f"ACQUISITION_DATE {date}", unit=unit)})
    assert records.offset * 1e3 == pytest.approx(metres * np.arange(1, 4))
    assert not records.notes


@pytest.mark.parametrize(
    ("mark", "start"),
    [("INSTRUMENT DMT Summit X One", -0.1), ("UNIT_UNIQUE_ID 77", -0.1), ("INSTRUMENT Geode", 0.1)],
)
def test_a_summit_x_writes_its_pre_trigger_as_a_positive_delay(mark, start):
    records = parse_records({"1.dat": seg2(*PLACED, "DELAY 0.1", mark)})
    assert records.start[0] == start
    assert ("DELAY" in " ".join(records.notes)) == (start < 0)


def test_an_unsupported_feature_is_not_called_damage():
    with pytest.raises(FileError, match="fixed-point samples with gain is not supported"):
        parse_records({"a.sgy": segy(code=4)})


GEO = {
    "receivers.geo": "".join(f"{n}\t{2.5 * n}\t0\t{-n}.\n" for n in range(1, 7)).encode(),
    "shots.geo": b"1 0.0 0 0\n2 20 0 -6\n",
}
STATIONS = b"type,station,x_m,elevation_m\nS,1,0,0\nS,2,20,6\n" + b"".join(
    f"R,{n},{2.5 * n},{n}\n".encode() for n in range(1, 7)
)


@pytest.mark.parametrize(
    "tables",
    [
        GEO | {"file_corrections.dat": b"8 2 4 1 -0.004 1\n"},
        {
            "stations.csv": STATIONS,
            "log.csv": b"file,shot,first_station,trigger (ms)\nRec_00008,2,4,-4\n",
        },
        {
            "spreads.csv": b"file,shot_x_m,first_receiver_x_m,spacing_m,trigger_ms\n"
            b"Rec_00007,0,2.5,2.5,0\nRec_00008,20,10,2.5,-4\n",
            "topography.txt": b"x_m elevation_m\n0 0\n15 6\n20 6\n",
        },
    ],
)
def test_a_roll_along_line_with_a_bad_trigger(tables):
    shot = seg2("SOURCE_STATION_NUMBER 1", "RECEIVER_STATION_NUMBER {}", unit="METERS")
    records = parse_records({"Rec_00007.seg2": shot, "Rec_00008.seg2": shot} | tables)
    assert records.shot_x * 1e3 == pytest.approx([0, 0, 0, 20, 20, 20])
    assert records.receiver_x * 1e3 == pytest.approx(2.5 * np.arange(1, 7))
    assert records.receiver_elevation * 1e3 == pytest.approx(np.arange(1, 7))
    assert records.start == pytest.approx([0, 0, 0, -0.004, -0.004, -0.004])


def test_pyrefra_picks_and_records_share_their_geometry(tmp_path):
    (tmp_path / "picks.dat").write_text("1 2 0.0100 0.0095 0.0105\n2 3 0.0250 0.0230 0.0270\n")
    with pytest.raises(FileError, match=r"shots\.geo"):
        read_picks(tmp_path / "picks.dat")
    for name, content in (GEO | {"shot2.sg2": seg2()}).items():
        (tmp_path / name).write_bytes(content)
    picks = read_picks(tmp_path / "picks.dat")
    assert (*picks.distance, *picks.error) == pytest.approx([0.005, 0.0125, 0.0005, 0.002])
    records = read_records(tmp_path / "shot2.sg2", geometry=tmp_path / "shots.geo")
    assert records.offset[2] == picks.distance[1]


def test_a_survey_past_the_limits_of_memory_is_read_a_gather_at_a_time(tmp_path, monkeypatch):
    monkeypatch.setattr("seiscore.limits.MAX_SAMPLES", 100)
    (tmp_path / "line.sgy").write_bytes(segy(sx=[0, 0, 50], gx=[10, 20, 30], record=[1, 1, 2]))
    with pytest.raises(SeiscoreError, match="limit"):
        read_records(tmp_path)
    survey = open_survey(tmp_path)
    np.testing.assert_array_equal(survey.select(survey.gather_rows()[0]).samples, SAMPLES[:2])


def test_sac_times_count_from_the_origin_and_rates_are_matched():
    files = {"10": sac(1, dist=20, b=7.0, delta=0.02), "9": sac(0, dist=10.1, b=5.0, o=1.5)}
    records = parse_records(files)
    assert records.offset.tolist() == [10.1, 20]
    assert records.start.tolist() == [3.5, 7]
    np.testing.assert_allclose(records.samples[1, ::2], SAMPLES[1], atol=5e-3)
    assert parse_records({"a": sac(gcarc=21.0)}).in_degrees


@pytest.mark.parametrize(
    "table",
    [
        "station,offset_m\nS2,300\nS0,100\ns1,200\n",
        "Trace;Distance (km)\n1;0,1\n2;0,2\n3;0,3\n",
        "shot_x_m receiver_x_m\n50 150\n50 250\n50 350\n",
    ],
)
def test_miniseed_is_placed_by_a_table(table):
    files = {"line.mseed": miniseed(("HHZ", "HHN")), "geometry.txt": table.encode("utf-16")}
    records = parse_records(files, shot_time="2024-05-31T11:59:59.5")
    assert records.offset == pytest.approx([0.1, 0.2, 0.3])
    assert records.start == pytest.approx([0.5, 1.5, 2.5])
    assert "not vertical" in records.notes[0]


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"a.mseed": miniseed()}, "how far .S0..HHZ is from the shot"),
        ({"a.sgy": segy()}, "how far"),
        ({"a": miniseed(), "t": b"station,offset\nS0,1\n"}, "no row describes .S1"),
        ({"a": miniseed(), "t": b"station,offset\nS0,1\nS0,2\n"}, "line 3: this row names"),
        ({"a.sac": sac(dist=1)[:-8]}, "ends before"),
        ({"a.dat": seg2()[:-8]}, "ends before"),
        ({"a.sgy": segy(offset=1)[:-8]}, "damaged"),
        ({"a.mseed": pickle.dumps(obspy.Stream([obspy.Trace(SAMPLES[0])]))}, "not a SAC"),
        ({"notes.txt": b"nothing"}, "no SAC"),
    ],
)
def test_what_cannot_be_read_says_why(files, cause):
    with pytest.raises(FileError, match=cause):
        parse_records(files)


@pytest.mark.parametrize("on_a_line", [True, False])
def test_written_records_read_back(tmp_path, on_a_line):
    x = np.array([0.001, 0.0123456789, 0.03])
    records = Seismograms(SAMPLES, 0.00025, x - 0.02, x, names=["=a", "b c", "é"], in_degrees=True)
    if on_a_line:
        line = {"shot_x": 0, "receiver_x": -x, "shot_elevation": 0.6, "receiver_elevation": x}
        records = replace(records, in_degrees=False, units=Units("m", "ms"), **line)
    write_records(records, tmp_path / "out")
    back = read_records(tmp_path / "out")
    assert (back.interval, back.units, back.in_degrees) == (0.00025, records.units, not on_a_line)
    np.testing.assert_array_equal(back.samples, records.samples)
    assert back.to_dataframe().round(9).equals(records.to_dataframe().round(9))
    with pytest.raises(FileError, match="not empty"):
        write_records(records, tmp_path / "out")


def test_nine_field_gathers_lie_where_their_published_picks_do(field_data):
    records = read_records(field_data("refrapy-field2"))
    picks = read_picks(field_data("refrapy-field2/field_example_02.sgt"))
    assert [len(gather) for gather in records.gathers()] == [24] * 9
    keys = ["shot_x", "receiver_x"]
    both = picks.to_dataframe().round(7).merge(records.to_dataframe().round(7), on=keys)
    assert len(both) == len(picks)
    assert np.abs(both.receiver_elevation_x - both.receiver_elevation_y).max() < 1e-5


_SEEDS = [
    segy(offset=[1, 2, 3])[3200:],
    seg2("SOURCE_LOCATION 5", "RECEIVER_LOCATION {}0"),
    sac(dist=3.0),
    format_records(Seismograms(SAMPLES[:1], 0.1, 0, 1))["geometry.csv"],
    segy(offset=[1, 2, 3])[3600:],
    GEO["receivers.geo"],
    b"1 2 4 1 -0.004 1\n",
]


@settings(max_examples=200, deadline=None)
@given(st.integers(0, 6), st.dictionaries(st.integers(0, 700), st.integers(0, 255), max_size=8))
def test_damaged_files_give_records_or_a_clear_error(which, damage):
    content = bytearray(_SEEDS[which])
    for place, value in damage.items():
        content[place % len(content)] = value
    name = {5: "receivers.geo", 6: "file_corrections.dat"}.get(which, "geometry.csv")
    files = {name: b" " * 3200 * (which == 0) + bytes(content)}
    others = {"trace0001.sac": sac()} if which == 3 else GEO | {"1.sg2": seg2()}
    try:
        records = parse_records((others if which in (3, 5, 6) else {}) | files)
    except SeiscoreError as error:
        assert str(error)
    else:
        assert np.isfinite(records.times).all()


def test_a_log_needs_a_trigger_only_for_the_record_that_was_late():
    log = "file,shot_x_m,first_receiver_x_m,spacing_m,trigger_ms\n1.sg2,0,1,2,\n2.sg2,9,1,2,-4\n"
    records = parse_records({"1.sg2": seg2(), "2.sg2": seg2(), "geometry.csv": log.encode()})
    assert records.start[3:] - records.start[:3] == pytest.approx([-0.004] * 3)
