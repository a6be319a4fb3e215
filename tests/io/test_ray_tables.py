from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seiscore.errors import FileError, SeiscoreError
from seiscore.io import ray_tables
from seiscore.observations.delays import Delays
from seiscore.observations.range_limits import RangeLimits
from seiscore.units import Units

TABLE = "ray_parameter (s/km),tau (s),error (s)\n0.16,0.2,0.01\n0.14,0.8,0.02\n"


@pytest.mark.parametrize(
    "text",
    [
        TABLE,
        "Line 4\nTAU_MAX;p;tau_min\r\n0,23;0,16;0,17\r\n0,86;0,14;0,74\r\n",
        "p (ms/m)\tdelay\tsigma\n0.16\t200\t10\n0.14\t800\t20\n",
    ],
)
def test_delay_times_as_people_save_them(text):
    delays = ray_tables.parse_delays(text.encode("utf-16"))
    assert ray_tables.holds_delays(text, "tau.csv")
    assert delays.ray_parameter == pytest.approx([0.16, 0.14])
    assert (delays.least, delays.greatest) == (
        pytest.approx([0.17, 0.74]),
        pytest.approx([0.23, 0.86]),
    )


def test_picks_that_also_list_tau_are_not_delay_times():
    assert not ray_tables.holds_delays("distance,time,p,tau\n20,3.4,0.16,0.2\n", "picks.csv")


def test_both_tables_read_back_equal():
    delays = Delays(
        [0.5, 0.4], [0.01, -0.002], [0.02, 0.003], [np.nan, 0.5], units=Units("ft", "ms")
    )
    again = ray_tables.parse_delays(ray_tables.format_delays(delays))
    np.testing.assert_allclose(again.to_dataframe(), delays.to_dataframe())
    assert again.units == delays.units
    limits = RangeLimits([0.2, 0.15, 0.1], [0, 1 / 3, 50], [np.inf, 40, np.inf])
    back = ray_tables.parse_range_limits(ray_tables.format_range_limits(limits))
    assert back.to_dataframe().equals(limits.to_dataframe())


def test_faults_name_their_line():
    with pytest.raises(FileError, match="line 3: a ray parameter of 1400"):
        ray_tables.parse_delays(TABLE.replace("0.14", "1400"))
    with pytest.raises(FileError, match="line 3: the farthest distance is below"):
        ray_tables.parse_range_limits("p,nearest,farthest\n0.2,0,5\n0.1,9,5\n")
    with pytest.raises(FileError, match="not in degrees"):
        ray_tables.parse_delays(TABLE.replace("s/km", "s/deg"))


@settings(deadline=2000)
@given(st.integers(0, 60), st.integers(0, 6), st.text("0123456789.,;-e\n (/)sinfp", max_size=8))
def test_damaged_tables_give_a_result_or_a_clear_error(at, cut, junk):
    envelope = "p (s/km),nearest,farthest (m)\n0.2,0,5000\n0.15,,\n0.1,900,70000\n"
    for parse, text in (
        (ray_tables.parse_delays, TABLE),
        (ray_tables.parse_range_limits, envelope),
    ):
        with suppress(SeiscoreError):
            assert np.all(parse(text[:at] + junk + text[at + cut :]).ray_parameter > 0)
