"""Channels from SAC and miniSEED. The format is known by content; ObsPy never guesses it."""

import io
import math
import struct
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from seiscore import limits
from seiscore.errors import FileError, InputError
from seiscore.io.adapter import reading
from seiscore.io.traces import parse_traces
from seiscore.observations.teleseismic import MAX_DEPTH, Channel, Origin

MAX_SAMPLES = 30_000_000

# Positions among the 70 floats of a SAC header, and the bytes of its other fields.
_FLOATS = {"o": 7, "stla": 31, "stlo": 32, "evla": 35, "evlo": 36, "evdp": 38, "az": 57, "inc": 58}
_VERSION, _QUANTITY, _LOCATION, _NETWORK = 304, 344, 464, 608
_UNSET = -12345
_SAC_UNITS = {6: "nm", 7: "nm/s", 8: "nm/s2"}


def parse_sac(content: bytes, name: str) -> tuple[Channel, Origin | None]:
    """The channel, and the origin if the header gives all of it."""
    (trace,) = parse_traces(content, name, [])
    if trace.clock is None:
        raise FileError("the header has no date, so the arrivals cannot be placed", name)
    order = "<" if struct.unpack_from("<i", content, _VERSION)[0] in (6, 7) else ">"
    floats = np.frombuffer(content, f"{order}f4", 70)
    header = {
        key: math.nan if floats[at] == _UNSET else float(str(floats[at]))
        for key, at in _FLOATS.items()
    }
    network, location = (
        content[at : at + 8].decode("latin-1").partition("\0")[0].strip()
        for at in (_NETWORK, _LOCATION)
    )
    parts = (network, trace.station or name, location, trace.channel)
    code = ".".join(
        "" if part in (str(_UNSET), "--", "__") else part.replace(".", "_") for part in parts
    )
    channel = Channel(
        code,
        trace.samples,
        trace.interval,
        trace.clock,
        header["stla"],
        header["stlo"],
        header["az"],
        header["inc"] - 90,
        unit=_SAC_UNITS.get(struct.unpack_from(f"{order}i", content, _QUANTITY)[0]),
    )
    if math.isnan(header["o"]) or trace.start is None:
        return channel, None
    # The depth was in metres in older files.
    depth = header["evdp"] / (1000 if header["evdp"] > MAX_DEPTH else 1)
    try:
        time = datetime.fromtimestamp(round(trace.clock - trace.start, 3), UTC)
        return channel, Origin(header["evla"], header["evlo"], depth, time)
    except (ValueError, OverflowError, OSError):
        return channel, None


def parse_miniseed(content: bytes, name: str) -> list[Channel]:
    """One channel for each unbroken piece."""
    import obspy

    def read(headonly: bool) -> obspy.Stream:
        source = io.BytesIO(content)
        return obspy.read(source, format="MSEED", check_compression=False, headonly=headonly)

    with reading("miniSEED", name):
        limits.check_count(sum(t.stats.npts for t in read(True)), MAX_SAMPLES, "samples")
        return [
            Channel(piece.id, piece.data, piece.stats.delta, piece.stats.starttime.timestamp)
            for piece in read(False)
            if piece.stats.sampling_rate > 0 and piece.stats.npts
        ]


def join_pieces(pieces: Sequence[Channel]) -> Channel:
    """One channel from its pieces, with NaN in the gaps and where overlaps disagree."""
    first = min(pieces, key=lambda piece: piece.start)
    if len(pieces) == 1:
        return first
    if not all(math.isclose(piece.interval, first.interval, rel_tol=1e-5) for piece in pieces):
        raise InputError("its pieces have different sampling rates")
    count = round((max(piece.end for piece in pieces) - first.start) / first.interval) + 2
    if count > 10 * sum(len(piece.samples) for piece in pieces):
        raise InputError("its pieces lie far apart in time; keep one earthquake in the folder")
    samples, disputed, end = np.full(count, np.nan), np.zeros(count, bool), 0
    for piece in pieces:
        start = round((piece.start - first.start) / first.interval)
        span = slice(start, start + len(piece.samples))
        disputed[span] |= np.isfinite(samples[span]) & (samples[span] != piece.samples)
        samples[span], end = piece.samples, max(end, span.stop)
    return replace(first, samples=np.where(disputed, np.nan, samples)[:end])


def format_sac(channel: Channel, origin: Origin | None) -> bytes:
    """Samples are stored in single precision."""
    from obspy import UTCDateTime
    from obspy.io.sac import SACTrace

    sac = SACTrace(data=channel.samples.astype(np.float32), delta=channel.interval)
    reference = math.floor(channel.start)
    sac.reftime = UTCDateTime(reference)
    names = ("knetwk", "kstnm", "khole", "kcmpnm")
    header: dict[str, object] = dict(zip(names, channel.code.split("."), strict=True))
    if any(len(str(part)) > 8 or not str(part).isascii() for part in header.values()):
        raise InputError(f"SAC holds codes of up to 8 ASCII letters; rename {channel.code}")
    header |= {"b": channel.start - reference, "stla": channel.latitude, "stlo": channel.longitude}
    header |= {"cmpaz": channel.azimuth, "cmpinc": channel.dip + 90}
    if channel.unit is not None:
        header["idep"] = {"nm": "idisp", "nm/s": "ivel", "nm/s2": "iacc"}[channel.unit]
    if origin is not None:
        header |= {"evla": origin.latitude, "evlo": origin.longitude, "evdp": origin.depth}
        header["o"] = origin.time.timestamp() - reference
    for key, value in header.items():
        if value == value and value != "":
            setattr(sac, key, value)
    sac.write(written := io.BytesIO())
    return written.getvalue()
