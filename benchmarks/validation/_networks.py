"""Networks over known 3-D earths, timed by eikonalfm's factored fast marching."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from seiscore import Model
from seiscore.earth.projection import MapFrame
from seiscore.observations.differential_times import DifferentialTimes
from seiscore.observations.earthquake_picks import EarthquakePicks
from seiscore.observations.events import Events, after
from seiscore.observations.stations import Stations

EARTHS = ("right", "rough", "smooth", "fault", "basin", "profile")
NOISE = np.array([0.03, 0.06])
SHAPE = np.array([61, 61, 33])
FRAME, EPOCH = MapFrame(38.0, 22.0), np.array("2024-01-01", "datetime64[us]")


class Layout(NamedTuple):
    """Stations within `radius` km, and events down to `depth` km, a third of them outside."""

    radius: float
    depth: float
    stations: int
    events: int
    noise: float


LAYOUTS = {
    "local": Layout(28, 14, 18, 60, 1.0),
    "small": Layout(7, 5, 14, 70, 0.3),
    "regional": Layout(90, 22, 24, 50, 2.0),
    "sparse": Layout(28, 14, 8, 40, 1.0),
    "dense": Layout(22, 14, 30, 130, 1.0),
}


class World(NamedTuple):
    """The arguments of `locate`, the `truth`, and the true `vp` (km/s) at points on `FRAME`."""

    picks: EarthquakePicks
    stations: Stations
    model: Model
    truth: Events
    vp: Callable[[np.ndarray], np.ndarray] | None = None


def given_model(layout: Layout) -> Model:
    depth, vp = np.array([0, 0.3, 0.85, 1.8]) * layout.depth, np.array([4.5, 5.6, 6.2, 6.8])
    return Model(depth, vp, vp / 1.74)


def _structure(
    earth: str, layout: Layout, spacing: np.ndarray, random: np.random.Generator
) -> np.ndarray:
    """ln(v / v of the given model) for P and for S, at the nodes."""
    x, y, z = np.meshgrid(*map(np.multiply, map(np.arange, SHAPE), spacing), indexing="ij")
    x, y, radius = x - x.mean(), y - y.mean(), layout.radius

    def blobs(size: float, length: float) -> np.ndarray:
        lengths = np.array([length * radius, length * radius, 1.2 * length * layout.depth])
        field = ndimage.gaussian_filter(random.normal(size=SHAPE), lengths / spacing, mode="wrap")
        return size * field / field.std()

    if earth == "right":
        return np.zeros((2, *SHAPE))
    angle, (east, north) = random.uniform(0, np.pi), random.uniform(-0.4, 0.4, 2) * radius
    if earth == "rough":
        change = blobs(0.04, random.uniform(0.07, 0.11))
    elif earth == "smooth":
        change = blobs(0.03, 0.3)
    elif earth == "fault":
        change = 0.03 * np.sign((x - east) * np.cos(angle) + (y - north) * np.sin(angle))
    elif earth == "basin":
        bowl = np.exp(-((x - east) ** 2 + (y - north) ** 2) / (0.5 * radius) ** 2)
        change = np.log1p(-0.3 * bowl * np.exp(-z / (0.2 * layout.depth)))
    else:
        errors = random.uniform(0.03, 0.08, 4) * random.choice([-1, 1], 4)
        change = np.interp(z, given_model(layout).depth, errors)
    if earth not in ("rough", "smooth"):
        change = change + blobs(0.015, 0.15)
    return np.array([change, random.uniform(1.0, 1.4) * change + blobs(0.01, 0.2)])


def travel_times(
    earth: str, layout: Layout, sources: np.ndarray, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, Callable[[np.ndarray], np.ndarray]]:
    """Stations (km) on nodes, the times (s) by source, station and wave, and `World.vp`."""
    import eikonalfm

    spacing = np.array([3.4 * layout.radius, 3.4 * layout.radius, 1.8 * layout.depth]) / (SHAPE - 1)
    centre, model = (SHAPE - 1) // 2 * [1, 1, 0], given_model(layout)
    nodes = np.argwhere(np.ones((*SHAPE[:2], 1)))
    nodes = nodes[np.linalg.norm((nodes - centre) * spacing, axis=1) <= layout.radius]
    nodes = random.choice(nodes, layout.stations, replace=False)
    sites, depths = (nodes - centre) * spacing, np.arange(SHAPE[2]) * spacing[2]
    times, speeds = np.empty((len(sources), len(sites), 2)), []
    for wave, change in enumerate(_structure(earth, layout, spacing, random)):
        speed = np.interp(depths, model.depth, (model.vp, model.vs)[wave]) * np.exp(change)
        speeds.append(speed)
        for at, node in enumerate(nodes):
            slowness = eikonalfm.factored_fast_marching(speed, tuple(node), tuple(spacing), 2)
            mean = ndimage.map_coordinates(slowness, (sources / spacing + centre).T, order=2)
            times[:, at, wave] = mean * np.linalg.norm(sources - sites[at], axis=1)
    return (
        sites,
        times,
        lambda at: ndimage.map_coordinates(
            speeds[0], (at / spacing + centre).T, order=1, cval=np.nan
        ),
    )


def scattered(layout: Layout, random: np.random.Generator) -> np.ndarray:
    outside = np.arange(layout.events) % 3 == 0
    inner, outer = (
        0.75 * np.sqrt(random.random(layout.events)),
        random.uniform(1, 1.5, len(outside)),
    )
    radius, angle = (
        layout.radius * np.where(outside, outer, inner),
        random.uniform(0, 7, len(inner)),
    )
    depth = layout.depth * random.uniform(0.15, 1, layout.events)
    return np.column_stack([radius * np.sin(angle), radius * np.cos(angle), depth])


def observed(
    layout: Layout,
    sources: np.ndarray,
    sites: np.ndarray,
    times: np.ndarray,
    random: np.random.Generator,
) -> World:
    """Picks of 85% of the P and 55% of the S `times`, with noise, and 1% of them blunders."""
    event, station, wave = np.nonzero(random.random(times.shape) < [0.85, 0.55])
    error = layout.noise * NOISE[wave]
    travel = times[event, station, wave] + error * random.normal(size=len(wave))
    travel += (
        (random.random(len(wave)) < 0.01) * layout.noise * random.uniform(-1.5, 1.5, len(wave))
    )
    origins = after(EPOCH, 600.0 * np.arange(len(sources)))
    names, codes = (
        np.arange(len(sources)).astype(str),
        np.char.add("S", np.arange(len(sites)).astype(str)),
    )
    arrival, phase = after(origins[event], travel), np.array(["P", "S"])[wave]
    return World(
        EarthquakePicks(names[event], codes[station], phase, arrival, error),
        Stations(codes, *FRAME.to_globe(*sites.T[:2])),
        given_model(layout),
        Events(names, origins, *FRAME.to_globe(*sources.T[:2]), sources[:, 2]),
    )


def world(earth: str, layout: str, seed: int) -> World:
    """One of the `EARTHS` under one of the `LAYOUTS`."""
    key = [seed, EARTHS.index(earth), list(LAYOUTS).index(layout)]
    plan, random = LAYOUTS[layout], np.random.default_rng(key)
    sources = scattered(plan, random)
    sites, times, vp = travel_times(earth, plan, sources, random)
    return observed(plan, sources, sites, times, np.random.default_rng([*key, 1]))._replace(vp=vp)


def automatic(seed: int) -> World:
    """About 20,000 picks with no stated errors, 8% of them wrong, and a model of rough layers."""
    plan, random = LAYOUTS["dense"]._replace(events=660, stations=22), np.random.default_rng(seed)
    sources = scattered(plan, random)
    sites, times, _ = travel_times("basin", plan, sources, random)
    times += (random.random(times.shape) < 0.08) * random.normal(0.15, 0.4, times.shape)
    known = observed(plan, sources, sites, times, random)
    depth, vp = np.repeat([0, 2, 5, 9, 15, 30], 2)[1:-1], np.repeat([4.2, 5, 6.1, 6.3, 6.8], 2)
    picks = replace(known.picks, error=np.array(np.nan))
    return known._replace(picks=picks, model=Model(depth, vp, vp / 1.78))


def poorly_picked(known: World, seed: int) -> tuple[World, np.ndarray]:
    """`known`, with a third of its events picked 2 to 50 times worse than stated; and their ids."""
    random, picks, count = np.random.default_rng(seed), known.picks, len(known.truth.id)
    poor = random.permutation(count) < count // 3
    worse = np.exp(random.uniform(np.log(2), np.log(50), count))
    added = picks.error * np.sqrt(poor * (worse**2 - 1))[picks.event.astype(int)]
    picks = replace(picks, time=after(picks.time, random.normal(0, added)))
    return known._replace(picks=picks), known.truth.id[poor]


def offsets(found: Events, truth: Events) -> np.ndarray:
    """East, north and down (km) from the true place of each event `found`."""
    place = {name: row for row, name in enumerate(truth.id)}
    rows = [place[name] for name in found.id]
    frame = MapFrame.around(truth.latitude, truth.longitude)
    ours, true = (np.c_[*frame.to_map(e.latitude, e.longitude), e.depth] for e in (found, truth))
    return ours - true[rows]


def holds(miss: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """Whether each `miss` lies within the 95% ellipsoid of its `covariance`."""
    return np.einsum("ei,eij,ej->e", miss, np.linalg.inv(covariance[:, :3, :3]), miss) <= 7.815


def radii(covariance: np.ndarray) -> np.ndarray:
    """Of the sphere (km) with each 95% ellipsoid's volume."""
    return 7.815**0.5 * np.abs(np.linalg.det(covariance[:, :3, :3])) ** (1 / 6)


def clustered(earth: str, seed: int) -> tuple[World, DifferentialTimes]:
    """Three fault patches of 40 events, 2 km wide, with delays between events up to 1 km apart.

    A delay errs by 3 ms of its own and 2 ms for each waveform, and 3% have skipped a cycle.
    """
    plan, random = LAYOUTS["local"], np.random.default_rng([seed, EARTHS.index(earth), 9])
    centres = np.repeat(random.uniform([-15, -15, 4], [15, 15, 11], (3, 3)), 40, axis=0)
    along, down = random.uniform(-1, 1, (2, len(centres), 1))
    sources = centres + along * [0.8, 0.6, 0] + down * [0.1, -0.15, 0.6]
    sites, times, _ = travel_times(earth, plan, sources, random)
    known = observed(plan, sources, sites, times, random)
    # The file's origins are a routine catalogue's: off by some hundred metres and 0.1 s.
    routine, late = (
        sources + random.normal(0, 0.4, sources.shape),
        random.normal(0, 0.1, len(sources)),
    )
    names = known.truth.id
    origins = Events(
        names, after(known.truth.time, late), *FRAME.to_globe(*routine.T[:2]), routine[:, 2]
    )
    near = np.triu(np.linalg.norm(sources[:, None] - sources, axis=2) < 1, 1)
    one, other, at, wave = np.nonzero(
        near[..., None, None] & (random.random((len(near), *times.shape)) < 0.3)
    )
    heard = times + random.normal(0, 0.002, times.shape) - late[:, None, None]
    delay = heard[one, at, wave] - heard[other, at, wave] + random.normal(0, 0.003, len(at))
    delay += (random.random(len(at)) < 0.03) * random.choice([-0.1, 0.1], len(at))
    codes, phases = known.stations.code[at], np.array(["P", "S"])[wave]
    delays = DifferentialTimes(names[one], names[other], codes, phases, delay)
    return known._replace(picks=replace(known.picks, events=origins)), delays
