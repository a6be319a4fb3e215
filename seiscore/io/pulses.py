"""A source wavelet, from a table or one trace, and an instrument's poles and zeros."""

import numpy as np
import pandas as pd

from seiscore import limits
from seiscore._arrays import Floats, reject_rows
from seiscore.errors import FileError
from seiscore.io.adapter import plain_records
from seiscore.io.columns import TIME, Column
from seiscore.io.document import Document, open_document
from seiscore.io.export import format_table
from seiscore.io.header import find_header
from seiscore.io.options import DeclaredUnits, with_remarked_units
from seiscore.io.table import read_table
from seiscore.io.teleseismic.responses import parse_pole_zeros
from seiscore.io.traces import parse_traces, trace_format
from seiscore.observations import Seismograms
from seiscore.observations.teleseismic import Response

MAX_WAVELET_SAMPLES = 5_000
_COLUMNS = (Column("time", "t times", TIME), Column("amplitude", "amp value wavelet pressure"))


def parse_wavelet(content: bytes, name: str) -> Seismograms:
    """One trace: a table of evenly spaced `time` (s unless stated) and `amplitude`, or a record."""
    if not trace_format(content := plain_records(content, name)):
        with np.errstate(all="ignore"):
            return _from_table(open_document(content, name))
    traces = parse_traces(content, name, [])
    if len(traces) != 1:
        raise FileError(f"a wavelet is one trace, and this file has {len(traces)}", name)
    trace = traces[0]
    limits.check_count(len(trace.samples), MAX_WAVELET_SAMPLES, f"samples in {name}")
    return Seismograms(
        trace.samples, trace.interval, np.array([trace.start or 0]), np.zeros(1), name=name
    )


def _from_table(document: Document) -> Seismograms:
    if (header := find_header(document, _COLUMNS)) is None:
        raise document.error("no header names the columns; add 'time_s, amplitude' or 'time_ms, …'")
    table = read_table(document, header)
    limits.check_count(len(table.lines), MAX_WAVELET_SAMPLES, f"samples in {document.name}")
    remarked = with_remarked_units(DeclaredUnits(), document, table.header_line).time
    time = table.numbers["time"] * TIME[table.units.get("time", remarked or "s")]
    if len(time) < 3 or not time[-1] > time[0]:
        raise document.error("a wavelet needs three or more rows, in order of time")
    even = np.linspace(time[0], time[-1], len(time))
    interval = float(even[1] - even[0])
    with document.naming_lines(table.lines):
        uneven = ~(np.abs(time - even) < 0.1 * interval)
        reject_rows(uneven, lambda _: "the times are not evenly spaced; resample the wavelet")
        return Seismograms(
            table.numbers["amplitude"], interval, time[:1], np.zeros(1), name=document.name
        )


def format_wavelet(times: Floats, samples: Floats) -> str:
    return format_table(pd.DataFrame({"time_s": times, "amplitude": samples}))


def parse_response(content: bytes, name: str) -> Response:
    """The one response in a SAC pole-zero file, as (poles, zeros, gain) in rad/s."""
    responses = {entry.response for entry in parse_pole_zeros(open_document(content, name))}
    if len(responses) != 1 or (response := responses.pop()) is None:
        raise FileError("give a SAC pole-zero file that holds exactly one response", name)
    return response
