"""Networks to try: a synthetic one that needs no download, and the public field sets."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from seiscore._arrays import Floats
from seiscore.earth import Model
from seiscore.earth.grid import Grid
from seiscore.earth.projection import MapFrame
from seiscore.errors import InputError
from seiscore.examples.example import Example
from seiscore.examples.field import FIELD_SETS, field_files
from seiscore.forward.eikonal import time_field
from seiscore.io import read_model
from seiscore.io.earthquakes import kind_of_file, read_earthquake_picks, read_stations
from seiscore.observations.differential_times import DifferentialTimes
from seiscore.observations.earthquake_picks import EarthquakePicks
from seiscore.observations.events import Events, after
from seiscore.observations.stations import Stations

# The Alaska Earthquake Center's "scak" model (Silwal and Tape, 2016, doi:10.1002/2015JB012588).
_SOUTHERN_ALASKA = Model.from_layers(
    [0, 4, 9, 14, 19, 24, 33, 49, 66],
    [5.30, 5.60, 6.20, 6.90, 7.40, 7.70, 7.90, 8.10, 8.30],
    vs=[3.01, 3.18, 3.52, 3.92, 4.20, 4.37, 4.49, 4.60, 4.72],
    name="scak",
)
_PUBLISHED_MODELS = {"alaska-nonlinloc": _SOUTHERN_ALASKA}


class NetworkData(NamedTuple):
    """The arguments of `locate`, in order."""

    picks: EarthquakePicks
    stations: Stations
    model: Model


def field_network(name: str) -> NetworkData:
    """One of the `FIELD_SETS` of earthquakes, with its credit as the last of the picks' notes."""
    if name not in FIELD_SETS or FIELD_SETS[name].kind != "earthquakes":
        known = ", ".join(key for key, entry in FIELD_SETS.items() if entry.kind == "earthquakes")
        raise InputError(f"there is no earthquake set {name!r}; choose from {known}")
    paths = {
        kind_of_file(path.read_bytes(), path.name): path for path in field_files(name).values()
    }
    picks, entry = read_earthquake_picks(paths["picks"]), FIELD_SETS[name]
    credit = f"Credit: {entry.credit}. Licence: {entry.licence}."
    return NetworkData(
        replace(picks, name=name, notes=(*picks.notes, credit)),
        read_stations(paths["stations"]),
        _PUBLISHED_MODELS.get(name) or read_model(paths["model"]),
    )


@cache
def volcano() -> NetworkData:
    """A synthetic island on the date line: 90 events at 24 stations, with six blunders.

    The true Vp is 4.4 + 0.14 z km/s and Vp/Vs is 1.76, but for a body 4 km down in which Vp is
    10% slower and Vs 15%. The true origins are in `picks.events`; the model is a rough guess.
    """
    random, frame = np.random.default_rng(7), MapFrame(-16.8, 179.97)
    angle, radius = 2.4 * np.arange(24), 3.5 * np.sqrt(np.arange(24) + 0.3)
    x, y = radius * np.sin(angle), radius * np.cos(angle)
    sites = np.column_stack([x, y, -(0.95 * np.exp(-((radius / 9) ** 2))).round(3)])
    sources = _volcano_sources(random)
    grid = Grid.covering([-19, -19, -1], [19, 19, 15], [1.25, 1.25, 0.8])
    nodes = grid.nodes()
    body = np.exp(-(((nodes - [2, 1, 4]) / [5, 5, 3]) ** 2).sum(axis=1))
    vp = 4.4 + 0.14 * nodes[:, 2]
    speeds = [v.reshape(grid.shape) for v in (vp * (1 - 0.1 * body), vp / 1.76 * (1 - 0.15 * body))]
    times = np.array([[time_field(grid, v, site).at(sources) for site in sites] for v in speeds]).T
    event, station, wave = np.nonzero(random.random(times.shape) < [0.85, 0.6])
    error = np.array([0.02, 0.04])[wave]
    travel = times[event, station, wave] + error * random.standard_normal(len(wave))
    travel[random.choice(len(travel), 6, replace=False)] += [0.6, -0.5, 0.9, 1.0, -0.7, 0.8]
    hours = np.sort(random.uniform(0, 720, len(sources)))
    origins = after(np.array("2024-03-01", "datetime64[us]"), (3600 * hours).round(2))
    names = np.array([f"E{number:02d}" for number in range(1, len(sources) + 1)])
    codes = np.array([f"V{number:02d}" for number in range(1, len(sites) + 1)])
    picks = EarthquakePicks(
        names[event],
        codes[station],
        np.array(["P", "S"])[wave],
        after(origins[event], travel.round(3)),
        error,
        events=Events(names, origins, *frame.to_globe(*sources.T[:2]), sources[:, 2]),
        name="synthetic volcano",
        notes=("These data are synthetic.",),
    )
    latitude, longitude = frame.to_globe(x, y)
    stations = Stations(codes, latitude.round(6), longitude.round(6), -sites[:, 2])
    guess = np.array([4.8, 5.0, 5.2, 5.4, 5.6, 5.8, 6.2])
    model = Model.from_layers(
        [-1, 1, 3, 5, 7, 9, 12], guess, vs=(guess / 1.73).round(2), name="guess"
    )
    return NetworkData(picks, stations, model)


def _volcano_sources(random: np.random.Generator) -> Floats:
    """A dipping fault, a swarm under the summit and scattered events, in km."""
    along, down = random.uniform(-9, 9, 35), random.uniform(2, 11, 35)
    fault = np.column_stack([-11 + 0.6 * down + 0.25 * along, along, down])
    swarm = random.normal([2.5, 1, 8.5], [1.2, 1.2, 1.3], (20, 3))
    scattered = random.uniform([-10, -12, 2], [12, 12, 12], (35, 3))
    return random.permutation(np.vstack([fault, swarm, scattered]))


@cache
def creeping_fault() -> tuple[NetworkData, DifferentialTimes]:
    """Synthetic: 120 events in three streaks on a vertical fault, with delays between them.

    The rock is 6% faster on one side. Picks err by 0.02 and 0.04 s, and delays by 3 ms. The true
    origins are in `picks.events`.
    """
    random, frame, strike = np.random.default_rng(5), MapFrame(40.7, 29.9), np.radians(70)
    along, normal = np.array(
        [[np.sin(strike), np.cos(strike), 0], [np.cos(strike), -np.sin(strike), 0]]
    )
    sources = np.outer(random.uniform(-1.2, 1.2, 120), along)
    sources[:, 2] = np.resize([6.0, 6.5, 7.2], 120) + random.normal(0, 0.015, 120)
    angle, radius = 2.4 * np.arange(14), 5 * np.sqrt(np.arange(14) + 0.4)
    sites = np.column_stack([radius * np.sin(angle), radius * np.cos(angle), 0 * angle])
    speed = np.outer(5.8 * (1 + 0.03 * np.sign(sites @ normal)), [1, 1 / 1.73])
    times = np.linalg.norm(sources[:, None] - sites, axis=2)[..., None] / speed
    names, codes = (
        np.char.mod(form, np.arange(1, n + 1)) for form, n in (("%d", 120), ("F%02d", 14))
    )
    origins = after(np.array("2023-05-01", "datetime64[us]"), 9000 * np.arange(120, dtype=float))
    event, station, wave = np.nonzero(random.random(times.shape) < [0.9, 0.5])
    error, phases = np.array([0.02, 0.04])[wave], np.array(["P", "S"])
    arrival = after(
        origins[event], (times[event, station, wave] + random.normal(0, error)).round(3)
    )
    truth = Events(names, origins, *frame.to_globe(*sources.T[:2]), sources[:, 2])
    picks = EarthquakePicks(
        names[event],
        codes[station],
        phases[wave],
        arrival,
        error,
        events=truth,
        name="synthetic fault",
    )
    near = np.triu(np.linalg.norm(sources[:, None] - sources, axis=2) < 0.6, 1)
    one, other, at, kind = np.nonzero(
        near[..., None, None] & (random.random((120, *times.shape)) < 0.25)
    )
    delay = times[one, at, kind] - times[other, at, kind] + random.normal(0, 0.003, len(at))
    delays = DifferentialTimes(names[one], names[other], codes[at], phases[kind], delay.round(4))
    stations = Stations(codes, *np.round(frame.to_globe(*sites.T[:2]), 6))
    half_space = Model(*np.array([[0], [5.8], [3.35]]), name="half-space")
    return NetworkData(picks, stations, half_space), delays


def _volcano_example() -> Example:
    return Example(volcano()._asdict(), {"invert_velocity": True}, volcano().picks.events)


def _fault_example() -> Example:
    data, delays = creeping_fault()
    return Example(data._asdict() | {"delays": delays}, truth=data.picks.events)


def _field_example(name: str) -> Example:
    data = field_network(name)
    return Example(data._asdict(), {"invert_velocity": True}, credit=data.picks.notes[-1])


EARTHQUAKE_EXAMPLES: dict[str, Callable[[], Example]] = {
    "Volcano (synthetic)": _volcano_example,
    "Fault with delays (synthetic)": _fault_example,
    **{
        f"Field: {entry.title}": partial(_field_example, name)
        for name, entry in FIELD_SETS.items()
        if entry.kind == "earthquakes"
    },
}
