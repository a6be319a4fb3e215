import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seiscore.errors import InputError
from seiscore.forward.signals import PoleZero, Wavelet
from seiscore.io.pulses import format_wavelet, parse_response, parse_wavelet
from seiscore.io.ranges import parse_ranges


def test_a_wavelet_reads_back():
    wavelet = Wavelet.ricker(7)
    text = format_wavelet(wavelet.times, wavelet.samples)
    back = Wavelet.from_trace(parse_wavelet(text.encode(), "w.csv"))
    np.testing.assert_allclose(
        [back.times, back.samples], [wavelet.times, wavelet.samples], atol=1e-15
    )


def test_a_wavelet_in_milliseconds_with_decimal_commas():
    trace = parse_wavelet(b"Amplitude;Time (ms)\n0;-2\n1,5;0\n-0,5;2\n", "w")
    assert (trace.start[0], trace.interval, *trace.samples[0]) == (-0.002, 0.002, 0, 1.5, -0.5)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("t,amp\n0,0\n1,1\n3,0\n", "line 3: .*evenly"), ("0,0\n1,1\n2,0\n", "no header")],
)
def test_a_doubtful_wavelet_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_wavelet(text.encode(), "w")


def test_a_pole_zero_file_gives_its_response():
    response = PoleZero(*parse_response(b"ZEROS 1\nPOLES 1\n-2 0\nCONSTANT 3\n", "pz"))
    assert response.spectrum(2.0) == pytest.approx(3 * 2j / (2j + 2))


def test_ranges():
    assert parse_ranges("9; 2, 5 – 7 6", "rays") == [2, 5, 6, 7, 9]
    assert parse_ranges(" ", "rays") is None
    with pytest.raises(InputError, match="'7-5'"):
        parse_ranges("7-5", "rays")


@settings(deadline=2000)
@given(st.text("0123456789 ,;-.e\ninf", max_size=40))
def test_any_text_is_read_or_refused(text):
    with contextlib.suppress(InputError):
        assert all(0 <= number < 10_000 for number in parse_ranges(text, "rays") or ())
    with contextlib.suppress(InputError):
        assert parse_wavelet(f"time,amplitude\n-2,0\n-1,1\n{text}".encode(), "w").interval > 0
