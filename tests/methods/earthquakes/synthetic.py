"""Networks with known answers, whose times owe nothing to the solver under test."""

import numpy as np

from seiscore import Model
from seiscore.earth.projection import MapFrame
from seiscore.observations.earthquake_picks import EarthquakePicks
from seiscore.observations.events import after, seconds_between
from seiscore.observations.stations import Stations

FRAME = MapFrame(46.0, 8.0)
EPOCH = np.array("2021-06-01T12:00:00", "datetime64[us]")
TOPS = np.array([-3.0, 4, 10, 20])
SPEEDS = np.array([[4.8, 5.6, 6.2, 6.9], [2.7, 3.2, 3.6, 4.0]])
LAYERS = Model.from_layers(TOPS, SPEEDS[0], vs=SPEEDS[1])
NOISE = np.array([0.02, 0.04])
SITES = np.array(
    [(-45 + 30 * i, -45 + 30 * j, -0.4 * ((i + 2 * j) % 4)) for i in range(4) for j in range(4)]
)
CORRECTIONS = np.outer(0.1 * np.sin(np.arange(16) - 5), [1, 1.7])


def stations_at(sites, frame=FRAME):
    codes = [f"S{number}" for number in range(len(sites))]
    return Stations(codes, *frame.to_globe(*sites.T[:2]), -sites[:, 2])


def picks_of(times, error=np.nan):
    """From `times[event, station, wave]` in s after EPOCH; NaN is no pick."""
    event, station, wave = np.nonzero(np.isfinite(times))
    return EarthquakePicks(
        np.char.add("E", event.astype(str)),
        np.char.add("S", station.astype(str)),
        np.array(["P", "S"])[wave],
        after(EPOCH, times[event, station, wave]),
        np.broadcast_to(error, 2)[wave],
    )


def hypocentres(result, frame=FRAME):
    events = result.events
    x, y = frame.to_map(events.latitude, events.longitude)
    return np.column_stack([x, y, events.depth, seconds_between(EPOCH, events.time)])


def straight_times(sources, sites, speeds):
    return np.linalg.norm(sources[:, None] - sites, axis=2)[..., None] / speeds


def gradient_times(sources, sites, surface, gradient):
    """In v = surface + gradient z, with a value of each for P and for S."""
    ends = [surface + gradient * z[..., None] for z in (sources[:, None, 2], sites[:, 2])]
    squared = straight_times(sources, sites, 1.0) ** 2
    return np.arccosh(1 + gradient**2 * squared / (2 * ends[0] * ends[1])) / gradient


def layered_times(sources, sites):
    """In LAYERS: the direct ray by bisection, and each head wave."""
    offset = np.linalg.norm(sources[:, None, :2] - sites[:, :2], axis=2)[..., None]
    bottoms = np.append(TOPS[1:], np.inf)
    source, site = (
        np.clip(z[..., None], TOPS, bottoms) for z in (sources[:, None, 2], sites[:, 2])
    )
    height = (source - site)[:, :, None]
    low = np.zeros((*offset.shape[:2], 2, 1))
    high = 1 / np.where(height > 0, SPEEDS, 0).max(axis=3, keepdims=True)
    for _ in range(50):
        p = (low + high) / 2
        eta = np.sqrt(np.maximum(SPEEDS**-2 - p**2, 1e-30))
        short = ((height * p / eta).sum(axis=3) < offset)[..., None]
        low, high = np.where(short, p, low), np.where(short, high, p)
    times = p[..., 0] * offset + (height * eta).sum(axis=3)
    for layer in (1, 2, 3):
        legs = (2 * bottoms[:layer] - source[..., :layer] - site[..., :layer])[:, :, None]
        p = 1 / SPEEDS[:, [layer]]
        eta = np.sqrt(SPEEDS[:, :layer] ** -2 - p**2)
        exists = (offset >= (legs * p / eta).sum(axis=3)) & (sources[:, None, 2:] <= TOPS[layer])
        head = offset * p[:, 0] + (legs * eta).sum(axis=3)
        times = np.where(exists, np.minimum(times, head), times)
    return times


def layered_network(seed, noise=NOISE):
    """100 events under 16 stations with corrections: the picks, stations, a start and the truth."""
    random = np.random.default_rng(seed)
    sources = random.uniform([-35, -35, 1], [35, 35, 24], (100, 3))
    times = layered_times(sources, SITES) + CORRECTIONS
    times += noise * random.standard_normal(times.shape)
    vp = np.array([5.2, 5.5, 6.0, 6.6])
    start = Model.from_layers(TOPS, vp, vs=vp / 1.73)
    return picks_of(times, NOISE if np.any(noise) else np.nan), stations_at(SITES), start, sources
