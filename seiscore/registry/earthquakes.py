"""Earthquake locations, and the velocities under a network."""

from dataclasses import replace
from pathlib import Path

from seiscore.examples.earthquakes import EARTHQUAKE_EXAMPLES
from seiscore.io import format_table
from seiscore.io.earthquakes import (
    format_catalog,
    format_stations,
    read_delays,
    read_earthquake_picks,
    read_origins,
    read_stations,
)
from seiscore.io.earthquakes.origins import format_origins
from seiscore.methods.earthquakes import LocateSettings, Locations, locate, locate_steps
from seiscore.methods.earthquakes.calibration_file import format_calibration, read_calibration
from seiscore.observations.earthquake_picks import EarthquakePicks
from seiscore.registry import papers
from seiscore.registry.record import MODEL, QUAKES, Export, Hint, Input, Method


def _format_picks(picks: EarthquakePicks) -> str:
    """As QuakeML if they have origins, which delays count from and a table would lose."""
    return format_catalog(picks, "picks" if picks.events is None else "quakeml")


PICKS = Input(
    "picks",
    "A table of picks, or a QuakeML, Nordic, Hypoinverse, VELEST, NonLinLoc or hypoDD file.",
    read_earthquake_picks,
    "picks.txt",
    _format_picks,
    (
        Hint("date_order", "dmy, mdy or ymd, for dates such as 03/04/2020."),
        Hint("columns", "The picks' columns in order, as in event,station,phase,time."),
    ),
)
STATIONS = Input(
    "stations",
    "A table of stations, or a StationXML, SEED, VELEST, NonLinLoc or hypoDD file.",
    read_stations,
    "stations.csv",
    format_stations,
    (
        Hint(
            "station_columns", "The stations' columns in order, as in station,lat,lon.", "columns"
        ),
        Hint("elevation_unit", "The unit of the stations' elevations: m, km or ft."),
    ),
    option=True,
)
OPTIONAL = [
    MODEL,
    Input(
        "delays",
        "Differential times for double differences: hypoDD's dt.cc or dt.ct, or a table. Separate "
        "several files with commas.",
        read_delays,
        "delays.csv",
        lambda delays: format_table(delays.to_dataframe()),
    ),
    Input(
        "known",
        "A table of event, latitude, longitude, depth and time. Whatever it gives is held, and "
        "whatever it leaves blank is fitted.",
        read_origins,
        "known.csv",
        format_origins,
    ),
    Input(
        "calibration",
        "A file from --save-calibration, with which to locate in place of a model.",
        read_calibration,
        "calibration.npz",
        format_calibration,
    ),
    Input(
        "resume",
        "A folder that keeps each finished piece of a large catalogue, so that a run can resume.",
        Path,
        "pieces",
        lambda _: {},
    ),
]

METHOD = Method(
    name="earthquakes",
    command="locate",
    title="Earthquakes",
    group=QUAKES,
    question="Where were the earthquakes, and what did their waves cross?",
    summary="Locate a network's events with error regions that allow for an imperfect model, "
    "sharpen them by double differences, and solve for 1-D or 3-D velocities.",
    settings=LocateSettings,
    inputs=[PICKS, STATIONS, *(replace(each, option=True, required=False) for each in OPTIONAL)],
    function=locate,
    iterates=locate_steps,
    examples=EARTHQUAKE_EXAMPLES,
    exports=[
        Export(
            "catalog",
            "The events alone: QuakeML (.xml), VELEST's .cnv, hypoDD's .reloc or .csv.",
            Locations.save_catalog,
        ),
        Export(
            "save_calibration",
            "What this catalogue has taught, for locating new events with --calibration.",
            Locations.save_calibration,
        ),
    ],
    papers=[papers.SHAH],
)
