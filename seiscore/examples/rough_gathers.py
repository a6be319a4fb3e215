"""Synthetic surveys with known first breaks, and the faults that field records have.

First-arrival times are eikonal solutions in ground that varies along the line. Each wave is a
causal pulse, broadened by attenuation, so its onset is exactly its travel time.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from seiscore._arrays import Floats
from seiscore.forward.eikonal import eikonal
from seiscore.observations import Seismograms
from seiscore.units import Units

_AIR_VELOCITY = 0.34


class KnownGathers(NamedTuple):
    """`time` is the true first break (s) of each trace, and NaN on a dead channel."""

    records: Seismograms
    time: Floats


def _pulse(delay: Floats, frequency: Floats | float, power: float = 1.0) -> Floats:
    """A damped oscillation that starts at zero `delay`; a greater `power` starts it more softly."""
    cycles = np.maximum(delay * frequency, 0)
    envelope = (cycles / 0.5) ** power * np.exp(-(1 + power) * (cycles - 0.5))
    return np.sin(2 * np.pi * cycles) * envelope


def _wander(rng: np.random.Generator, count: int, length: float) -> Floats:
    values = gaussian_filter1d(rng.normal(size=count), length, mode="wrap")
    return (values - values.mean()) / values.std()


def _first_arrivals(
    rng: np.random.Generator, shots: Floats, receivers: Floats, soil: float
) -> Floats:
    """Soil, a weathered layer and rock, with uneven boundaries: a row of times for each shot."""
    left, length = min(shots[0], receivers[0]), np.ptp(np.r_[shots, receivers])
    x, z = np.arange(241) * length / 240, np.arange(60) * length / 240
    base = length * rng.uniform(0.02, 0.05) * np.exp(0.2 * _wander(rng, len(x), 14))[:, None]
    rock = base * rng.uniform(1.3, 3) * np.exp(0.12 * _wander(rng, len(x), 10))[:, None]
    top = soil * np.exp(0.08 * _wander(rng, len(x), 6))[:, None] * (1 + 0.4 * z / base)
    fast = rng.uniform(1.8, 4.0)
    velocity = np.where(z < base, top, np.where(z < rock, np.sqrt(1.4 * soil * fast), fast))
    fields = (
        eikonal(velocity, x[1], (shot - left, 0.0)) for shot in np.minimum(shots, left + x[-1])
    )
    return np.array([np.interp(receivers - left, x, field[:, 0]) for field in fields])


def rough_line(
    seed: int, *, geophones: int = 48, shots: int = 7, noise: Floats | None = None
) -> KnownGathers:
    """A hammer line with ground roll, an air wave, noise, and faulty channels.

    One channel each is dead, reversed and humming, and those near the shot are clipped. `noise`
    holds rows of recorded noise to draw from, in place of random noise.
    """
    rng = np.random.default_rng(seed)
    spacing, soil = rng.choice([0.001, 0.002, 0.003]), np.exp(rng.uniform(-2.0, -0.3))
    receivers = (np.arange(geophones) * spacing).round(9)
    places = ((np.linspace(-1, geophones - 1, shots).round() + 0.5) * spacing).round(9)
    first = _first_arrivals(rng, places, receivers, soil).reshape(-1, 1)
    shot_x, receiver_x = np.repeat(places, geophones), np.tile(receivers, shots)
    offset = np.abs(receiver_x - shot_x).round(9)[:, None]
    interval, start = 0.00025, rng.choice([0.0, -0.02])
    time = start + interval * np.arange(1200)

    source, softness = rng.uniform(50, 120), rng.uniform(0.3, 2.0)
    quality, direct = rng.uniform(8, 25), np.maximum(offset / (1.1 * soil), first)

    def body_wave(onset: Floats) -> Floats:
        broadened = 1 / (1 / source + 2 * onset / quality)
        return _pulse(time - onset, broadened, softness) * (broadened / source) ** 2

    # Past the crossover the first arrival is a head wave, much weaker than the direct wave.
    head = np.exp(-(direct - first) * source * 4)
    spreading = 1 / (0.3 + offset / spacing)
    samples = body_wave(first) * spreading * (head + (1 - head) * rng.uniform(0.1, 0.4))
    samples += (1 - head) * body_wave(direct) * spreading
    for share, slowing in ((0.5, 1.7), (0.35, 2.1), (0.25, 2.5)):
        roll = _pulse(time - first / 3 - slowing * direct, share * source, 1.5)
        samples += 0.6 * np.sqrt(spreading) * roll
    for _ in range(6):
        later = first + rng.uniform(0.7, 5) / source * np.exp(0.1 * rng.normal(size=first.shape))
        samples += 0.15 * rng.normal() * spreading * body_wave(later)
    air = _pulse(time - offset / _AIR_VELOCITY, rng.uniform(200, 600))
    samples += rng.uniform(0.01, 0.15) * spreading * air

    far = offset[:, 0] > 0.7 * offset.max()
    level = np.abs(samples * (time < first + 0.6 / source))[far].max(axis=1).mean()
    level /= np.exp(rng.uniform(np.log(3), np.log(40)))
    coupling = np.tile(np.exp(0.3 * rng.normal(size=geophones)), shots)[:, None]
    samples = samples * coupling + level * _noise(rng, samples.shape, noise)
    dead, reversed_, humming = (receiver_x == x for x in rng.choice(receivers, 3, replace=False))
    samples[dead] = 0.3 * level * rng.normal(size=samples[dead].shape)
    samples[reversed_] *= -1
    phase = rng.uniform(0, 2 * np.pi, (shots, 1))
    samples[humming] += 10 * level * np.sin(2 * np.pi * rng.choice([50, 60]) * time + phase)
    records = Seismograms(
        np.clip(rng.choice([-1, 1]) * samples, -0.3, 0.3),
        interval,
        np.full(len(offset), start),
        offset[:, 0],
        shot_x=shot_x,
        receiver_x=receiver_x,
        name="synthetic line with faulty channels",
        units=Units("m", "ms"),
    )
    return KnownGathers(records, np.where(dead, np.nan, first[:, 0]))


def _noise(rng: np.random.Generator, shape: tuple[int, ...], recorded: Floats | None) -> Floats:
    """Rows with a standard deviation near 1, some louder than others."""
    if recorded is None:
        white = rng.normal(size=shape)
        rows = 0.08 * white + gaussian_filter1d(white, 5) + 1.5 * gaussian_filter1d(white, 25)
    else:
        first = rng.integers(0, recorded.shape[1] - shape[1] + 1, (shape[0], 1))
        rows = recorded[rng.integers(0, len(recorded), (shape[0], 1)), first + np.arange(shape[1])]
    rows = rows - rows.mean(axis=1, keepdims=True)
    return rows / rows.std(axis=1, keepdims=True) * np.exp(0.3 * rng.normal(size=(shape[0], 1)))


def ocean_bottom_gather(seed: int, *, shots: int = 400) -> KnownGathers:
    """Air-gun shots out to 60 km on both sides of one instrument, recorded in reduced time.

    It has a rough sea floor, a ringing source, the water wave and its multiple, and microseisms
    much stronger than the far arrivals.
    """
    rng = np.random.default_rng(seed)
    step, middle = 0.2, 300
    x, z = np.arange(2 * middle + 1) * step, np.arange(120) * step
    floor = rng.uniform(1.5, 4) + 0.2 * _wander(rng, len(x), 15) + 0.04 * _wander(rng, len(x), 3)
    below, sediment = z - floor[:, None], rng.uniform(0.3, 1.5)
    crust = np.where(below < sediment + 7, 4.8 + 2.2 * np.sqrt(np.abs(below - sediment) / 7), 8.0)
    velocity = np.where(below < 0, 1.5, np.where(below < sediment, 1.9 + 0.6 * below, crust))
    field = eikonal(velocity, step, (x[middle], floor[middle]))
    shot_x = np.linspace(0, x[-1], shots).round(6)
    first, offset = np.interp(shot_x, x, field[:, 0])[:, None], np.abs(shot_x - x[middle])[:, None]
    interval, start = 0.008, offset / 8 - 1
    time, frequency = start + interval * np.arange(1500), rng.uniform(6, 11)

    def ringing(onset: Floats) -> Floats:
        echoes = [0.6**n * _pulse(time - onset - 0.13 * n, frequency, 0.7) for n in range(4)]
        return np.sum(echoes, axis=0)

    water = np.hypot(offset, floor[middle]) / 1.5
    samples = (ringing(first) - 1.2 * ringing(first + 2 * floor[middle] / 1.5)) / (
        3 + offset
    ) ** 1.5
    samples += 2 * ringing(np.maximum(water, first)) / (3 + offset)
    level = 63**-1.5 / rng.uniform(1, 4)
    noise = gaussian_filter1d(rng.normal(size=samples.shape), 2)
    swell = np.sin(2 * np.pi * (time / rng.uniform(3, 7, first.shape) + rng.random(first.shape)))
    records = Seismograms(
        samples + level * (noise / noise.std() + 30 * swell),
        interval,
        start[:, 0],
        offset[:, 0],
        shot_x=shot_x,
        receiver_x=np.full(shots, x[middle]),
        name="synthetic ocean-bottom gather",
    )
    return KnownGathers(records, first[:, 0])
