from contextlib import suppress
from datetime import timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seiscore.errors import FileError, InputError
from seiscore.examples.joint import JOINT_EXAMPLES
from seiscore.io.section_picks import format_section_picks, parse_section_picks

TEXT = "Event;Sensor x (m);Time (ms);Sigma\nA;750;2804,5;10\nB;2250;3100;20\n"


def test_what_is_written_reads_back_equal():
    picks = JOINT_EXAMPLES["layered"].picks(0.01)
    assert (
        parse_section_picks(format_section_picks(picks)).to_dataframe().equals(picks.to_dataframe())
    )


def test_units_and_decimal_commas():
    picks = parse_section_picks(TEXT.encode("utf-16"))
    assert picks.events == ("A", "B")
    assert (picks.sensor_x[0], picks.time[0], picks.error[1]) == pytest.approx((0.75, 2.8045, 0.02))


def test_a_fault_names_its_line():
    with pytest.raises(FileError, match="line 3"):
        parse_section_picks(TEXT.replace(";20", ";-20"))


@settings(deadline=timedelta(seconds=5))
@given(st.integers(0, len(TEXT)), st.integers(0, 8), st.text(max_size=8))
def test_damaged_text_is_read_or_refused(at, cut, inserted):
    with suppress(InputError):
        assert len(parse_section_picks(TEXT[:at] + inserted + TEXT[at + cut :])) > 0
