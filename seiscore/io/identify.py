"""Telling what kind of data a file holds, before knowing which method it is for."""

from contextlib import suppress

from seiscore.errors import SeiscoreError
from seiscore.io.earthquakes.files import kind_of_file
from seiscore.io.models import parse_model
from seiscore.io.picks import parse_picks
from seiscore.io.ray_tables import holds_delays
from seiscore.io.rayinvr_model import parse_rayinvr_model
from seiscore.io.traces import trace_format, unwrapped

WORKSPACE = "a saved workspace"
GATHERS = "shot gathers"
SEISMOGRAMS = "seismograms"
EARTHQUAKE_PICKS = "earthquake picks"
STATIONS = "stations"
LINE = "first arrivals from a line of shots"
CURVE = "a travel-time curve"
DELAYS = "delay times"
MODEL = "a velocity model"
DIFFERENTIAL_TIMES = "differential times"
RAYINVR_MODEL = "a rayinvr model"

_OF_A_NETWORK = {
    "picks": EARTHQUAKE_PICKS,
    "stations": STATIONS,
    "model": MODEL,
    "delays": DIFFERENTIAL_TIMES,
}


def identify(content: bytes, name: str) -> str | None:
    """One of this module's kinds, or None for a file that is none of them."""
    if name.lower().endswith(".seiscore"):
        return WORKSPACE
    with suppress(SeiscoreError):
        if form := trace_format(unwrapped(content, name)):
            return SEISMOGRAMS if form in ("SAC", "miniSEED") else GATHERS
    with suppress(SeiscoreError):
        # Its first line, a layer and two positions, would pass for a station and its place.
        if name.lower().endswith(".in") and parse_rayinvr_model(content, name):
            return RAYINVR_MODEL
    with suppress(SeiscoreError):
        # The count and the points that open a .sgt file would pass for VELEST's layers.
        if not name.lower().endswith(".sgt") and (kind := kind_of_file(content, name)):
            return _OF_A_NETWORK[kind]
        if holds_delays(content, name):
            return DELAYS
        return LINE if len(parse_picks(content, name).shots) > 1 else CURVE
    with suppress(SeiscoreError):
        parse_model(content, name)
        return MODEL
    return None
