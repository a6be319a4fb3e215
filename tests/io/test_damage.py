"""Damaged input ends in a result or a clear error, in bounded memory, whichever reader has it."""

import tracemalloc
import warnings
from contextlib import suppress
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seiscore import SeiscoreError
from seiscore.io import parse_picks
from seiscore.io.adapter import plain_records
from seiscore.io.bathymetry import parse_bathymetry
from seiscore.io.earthquakes import parse_earthquake_picks, parse_stations
from seiscore.io.grids import parse_netcdf
from seiscore.io.pulses import parse_response
from seiscore.io.teleseismic import parse_recordings
from tests.io.earthquakes.samples import BULLETINS
from tests.io.earthquakes.test_networks import MOVED
from tests.io.test_instruments import obspy_sample
from tests.io.test_layouts import BY_SHOT, netcdf4
from tests.io.test_teleseismic import POLE_ZERO, SAC

RESP = """B050F03     Station:     ABC
B050F16     Network:     XX
B052F03     Location:    00
B052F04     Channel:     BH1
B052F22     Start date:  2001,001,00:00:00
B052F23     End date:    No Ending Time
B053F03     Transfer function type:                A
B053F04     Stage sequence number:                 1
B053F05     Response in units lookup:              M/S - Velocity
B053F06     Response out units lookup:             COUNTS - Counts
B053F07     A0 normalization factor:               1
B053F08     Normalization frequency:               1
B053F09     Number of zeroes:                      1
B053F14     Number of poles:                       1
B053F10-13     0  0.0  0.0  0.0  0.0
B053F15-18     0 -0.1  0.0  0.0  0.0
B058F03     Stage sequence number:                 1
B058F04     Gain:                                  1000
B058F05     Frequency of gain:                     1 HZ
B058F06     Number of calibrations:                0
"""
STATION_XML = """<FDSNStationXML><Network code="XX"><Station code="ABC"><Latitude>5</Latitude>
<Longitude>6</Longitude><Elevation>7</Elevation><Channel code="BH1" locationCode="00"><Response>
<Stage number="1"><PolesZeros><InputUnits><Name>M/S</Name></InputUnits><OutputUnits><Name>COUNTS
</Name></OutputUnits><PzTransferFunctionType>LAPLACE (HERTZ)</PzTransferFunctionType>
<NormalizationFactor>1</NormalizationFactor><NormalizationFrequency>1</NormalizationFrequency>
<Pole number="0"><Real>-0.1</Real><Imaginary>0</Imaginary></Pole></PolesZeros><StageGain>
<Value>1000</Value><Frequency>1</Frequency></StageGain></Stage></Response></Channel></Station>
</Network></FDSNStationXML>"""


def beside_a_record(content):
    return parse_recordings(SAC | {"other": content}).channels[0].response


READERS = {
    **{name: (parse_earthquake_picks, text.encode) for name, text in BULLETINS.items()},
    "epochs": (parse_stations, MOVED.encode),
    "column per shot": (parse_picks, BY_SHOT[2].encode),
    "block per shot": (parse_picks, BY_SHOT[5].encode),
    "bathymetry": (lambda content: parse_bathymetry(content).size, b"x,depth\n0,2\n9,3\n".strip),
    "pole-zero": (lambda content: parse_response(content, "a"), POLE_ZERO.encode),
    "RESP": (beside_a_record, RESP.encode),
    "StationXML": (beside_a_record, STATION_XML.encode),
    "SeisComP inventory": (parse_stations, lambda: obspy_sample("seiscomp", "channel_level.sc3ml")),
    "SEED": (
        lambda content: parse_recordings({"a": content}).channels,
        lambda: obspy_sample("xseed", "arclink_full.seed"),
    ),
    "text SAC": (
        lambda content: plain_records(content, "a"),
        lambda: obspy_sample("sac", "testxy.sac"),
    ),
    "netCDF-4": (parse_netcdf, netcdf4),
}
SCRAPS = [b"", b"\0", b"\xff", b"\n", b" ", b"-", b".", b"0", b"9", b"nan", b"1e308", b"9" * 30]
EDITS = st.lists(
    st.tuples(st.integers(0, 9972), st.sampled_from(SCRAPS), st.booleans()), max_size=3
)


@cache
def intact(name):
    read, sample = READERS[name]
    content = sample()
    assert read(content)
    return content


@pytest.mark.parametrize("name", READERS)
@settings(max_examples=15)
@given(EDITS)
def test_damage_gives_a_result_or_a_clear_error(name, edits):
    content = intact(name)
    for place, scrap, overwrite in edits:
        at = place * 7919 % (len(content) + 1)
        content = content[:at] + scrap + content[at + (len(scrap) or len(content)) * overwrite :]
    tracemalloc.start()
    try:
        with warnings.catch_warnings(action="error"), suppress(SeiscoreError):
            READERS[name][0](content)
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()
