"""Random earthquakes of Mw 5.5-8.5, in earths that the source inversion does not assume.

Each is a rough finite rupture under its own crust, often with sediment and an ocean. Dipping
structure bends its rays. Every station has its own crust, t*, gain, delay, coda and noise, and the
records hold PP, PcP, SS and ScS. Every third rupture is long and changes its mechanism.
"""

from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter

from benchmarks.validation._teleseisms import Stack
from seiscore import read_model
from seiscore.earth.mechanism import Mechanism
from seiscore.forward.signals import PoleZero, angular_frequencies, attenuation
from seiscore.forward.teleseismic.paths import first_times, trace_paths
from seiscore.methods.source.stations import destination
from seiscore.observations.teleseismic import Channel, Origin, Recordings, Response

INTERVAL, LEAD = 0.25, 200.0
BROADBAND = PoleZero((-0.037 + 0.037j, -0.037 - 0.037j), (0, 0, 0), 1e9)
# For P and for SH: each later phase's size and phase shift against the direct wave's.
LATER = ({"PP": 0.3j, "PcP": 0.1}, {"SS": 0.4j, "ScS": 0.25})


class Row(NamedTuple):
    """The patches of a fault at one depth. `place` is north and east (km), and times are in s."""

    depth: float
    place: np.ndarray
    tensors: np.ndarray
    onset: np.ndarray
    rise: float


class Truth(NamedTuple):
    """`duration` is the time by which 95% of the moment has been released.

    `place` is the centroid (km north and east), and `normal` that of the first segment.
    """

    tensor: np.ndarray
    depth: float
    duration: float
    long: bool
    place: np.ndarray
    normal: np.ndarray


def _crust(random, offshore, sediment):
    floor = random.uniform(1, 5) * offshore
    moho = random.uniform(12, 30) if offshore else random.uniform(25, 50)
    tops = floor + np.array(
        [0, random.uniform(0.05, sediment), moho * random.uniform(0.4, 0.7), moho]
    )
    vp = random.uniform([2.8, 5.6, 6.4, 7.8], [4.8, 6.3, 7.1, 8.3])
    vs = vp / random.uniform([1.8, 1.68, 1.7, 1.75], [2.1, 1.8, 1.82, 1.82])
    layers = np.column_stack([tops, vp, vs, 1.74 * vp**0.25 + [0, 0, 0.1, 0.4]])
    return np.vstack([layers, [300, *layers[-1, 1:]]])


def _mechanism(random):
    dip, rake = [(20, 90), (45, 90), (50, -90), (82, 0), (82, 180), (60, random.uniform(0, 360))][
        random.integers(6)
    ]
    angles = random.normal([dip, rake], [7, 15])
    return Mechanism(random.uniform(0, 360), float(np.clip(angles[0], 8, 90)), angles[1])


def _segment(random, plane, moment, start, time, ceiling, heading):
    """Rows of patches, and the place and time at which the rupture leaves them.

    It runs from `start` along the strike or against it as `heading` says, or both ways if 0.
    """
    area = (moment / 10**15.1) ** (2 / 3) * np.exp(random.normal(0, 0.35))
    along, up, _ = plane.frame()
    width = min(np.sqrt(area / (4 if heading else 1.8)), 35 / -up[2])
    length, speed = min(area / width, 220), random.uniform(2.0, 3.2)
    x = (np.arange(24) + 0.5) / 24 * length
    x = heading * x if heading else x - random.uniform(0, length)
    highest = min(random.uniform(0.3, 0.9) * width, (start[2] - ceiling) / -up[2])
    y = highest - (np.arange(4) + 0.5) / 4 * width
    rough = gaussian_filter(random.normal(size=(4, 24)), (1, 2))
    slip = (
        np.exp(0.7 * rough / rough.std())
        * np.outer(np.hanning(6)[1:-1], np.hanning(26)[1:-1]) ** 0.4
    )
    rise, rows = 0.25 * width / speed, []
    for offset, shares in zip(y, moment * slip / slip.sum(), strict=True):
        places = start + np.outer(x, along) + offset * up
        rakes = random.normal(plane.rake, 12, len(x))
        tensors = np.array([plane._replace(rake=rake).tensor() for rake in rakes])
        onset = time + np.hypot(x, offset) / speed + rise * random.uniform(0, 0.5, len(x))
        rows.append(Row(places[0, 2], places[:, :2], shares[:, None, None] * tensors, onset, rise))
    return rows, start + x[-1] * along, time + length / speed


def _rupture(random, long, ceiling):
    moment = 10 ** (1.5 * random.uniform(7.2 if long else 5.5, 8.5) + 9.1)
    deep = not long and moment < 5e20 and random.random() < 0.15
    depth = random.uniform(50, 200) if deep else ceiling + random.uniform(3, 30)
    place, time, main = np.array([0, 0, depth]), 0.0, _mechanism(random)
    if not long:
        return _segment(random, main, moment, place, time, ceiling, 0)[0], depth
    bent = Mechanism(*random.normal(main, [20, 12, 30]))
    bent = bent._replace(dip=float(np.clip(bent.dip, 10, 90)))
    first, last = random.uniform(0.05, 0.25), random.uniform(0.2, 0.5)
    heading, rows = random.choice([-1, 1]), []
    for plane, share in ((_mechanism(random), first), (main, 1 - first - last), (bent, last)):
        more, end, time = _segment(
            random, plane, share * moment, place, time, ceiling, heading * bool(rows)
        )
        place, time = (end, time) if rows else (place, time * random.uniform(0.5, 1))
        rows += more
    return rows, depth


def _slip_rate(omega, rise):
    """A sharp start and an exponential tail, of unit area."""
    return 1 / (1 + 0.4j * omega * rise) / (1 + 0.05j * omega * rise)


def _truth(rows, long):
    omega = angular_frequencies(16384, 0.05)
    sizes = [np.linalg.norm(row.tensors, axis=(1, 2)) for row in rows]
    rate = sum(
        np.fft.rfft(np.histogram(row.onset, 0.05 * np.arange(16385), weights=size)[0])
        * _slip_rate(omega, row.rise)
        for row, size in zip(rows, sizes, strict=True)
    )
    released = np.cumsum(np.fft.irfft(rate))
    depth = np.average([row.depth for row in rows], weights=[size.sum() for size in sizes])
    tensor = sum(row.tensors.sum(axis=0) for row in rows)
    place = np.average(
        np.vstack([row.place for row in rows]), axis=0, weights=np.concatenate(sizes)
    )
    top, below = (np.column_stack([row.place, np.full(24, row.depth)]) for row in rows[:2])
    normal = np.cross(top[1] - top[0], below[0] - top[0])
    duration = 0.05 * np.argmax(released > 0.95 * released[-1])
    return Truth(tensor, depth, duration, long, place, normal / np.linalg.norm(normal))


def _leaving(rows, layers, hypocentre, slowness, shear, omega):
    """The spectrum sent along a ray of this horizontal slowness (north, east)."""
    p = np.hypot(*slowness)
    cos, sin = slowness / p
    turn = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
    stack, total = Stack(layers, p, shear, omega), 0
    for row in rows:
        delays = row.onset - row.place @ slowness - stack.descent(hypocentre)
        patches = stack.radiated(row.depth, turn @ row.tensors @ turn.T)
        ramps = np.vander(np.exp(-1j * delays * omega[1]), len(omega), increasing=True)
        total += _slip_rate(omega, row.rise) * np.sum(patches * ramps, axis=0)
    return total


def _coda(random, count, strength):
    """The direct wave and the scattered ones behind it, which are strongest at short periods."""
    times, frequency = INTERVAL * np.arange(count), np.fft.rfftfreq(count, INTERVAL)
    tail = random.normal(size=count) * np.exp(-times / 20) * (times > 1)
    corner = 1j * frequency / 0.08
    return 1 + strength * np.fft.rfft(tail / np.linalg.norm(tail)) * corner / (1 + corner)


def _noise(random, count, shear):
    """Displacement spectra of microseisms and of long-period noise."""
    frequency = np.fft.rfftfreq(count, INTERVAL) + 1e-4
    microseism = np.exp(-((np.log(frequency / 0.17) / 0.35) ** 2)) + 0.01
    total = 0
    for colour, rms in (
        (microseism, 1.2e-7),
        (1 / (frequency + 0.004) ** 1.5, 4e-7 if shear else 5e-8),
    ):
        spectrum = np.fft.rfft(random.normal(size=count)) * colour
        total += spectrum * rms * random.lognormal(0, 0.7) / np.fft.irfft(spectrum).std()
    return total


def random_earthquake(seed):
    """Raw records with a catalogue's imperfect origin, and the truth."""
    random, earth, long = np.random.default_rng(seed), read_model("ak135"), seed % 3 == 0
    layers = _crust(random, random.random() < 0.5, 3.0)
    rows, depth = _rupture(random, long, layers[1, 0])
    truth = _truth(rows, long)
    count = 1536 if truth.duration < 25 else 3072
    omega = angular_frequencies(count, INTERVAL)
    stations = random.integers(8, 21)
    azimuths = random.uniform(0, 360) + random.uniform(0, random.uniform(180, 360), stations)
    distances = random.uniform(31, 89, stations)
    t_star = random.lognormal(np.log(0.9), 0.25) * np.array([1, random.uniform(3.5, 5.5)])
    bend, scattering = random.normal(0, 0.007, 2), random.uniform(0.3, 0.9)
    time, channels = datetime(2020, 1, 1, tzinfo=UTC), []
    true_origin = Origin(10, 20, depth, time)
    for shear in (0, 1)[: 1 if random.random() < 0.15 else 2]:
        paths = trace_paths(earth, depth, distances, azimuths % 360, [shear] * stations)
        later = {
            name: first_times(earth, distances, name, depth) - paths.time for name in LATER[shear]
        }
        w = omega[omega < 2 * np.pi * (0.4 if shear else 1.6)]
        for k, angle in enumerate(np.radians(azimuths)):
            slowness = paths.slowness(depth)[k] * np.array([np.cos(angle), np.sin(angle)])
            slowness += (1 + 0.7 * shear) * (bend + random.normal(0, 0.003, 2))
            below = _crust(random, False, 0.6)[:-1]
            speed, end_speed = layers[-1, 1 + shear], below[-1, 1 + shear]
            spreading = paths.select([k]).spreading(speed, layers[-1, 3], end_speed, below[-1, 3])
            size = spreading[0] / (4 * np.pi * 1e15 * layers[-1, 3] * speed**3 * 6371)
            wave = size * _leaving(rows, layers, depth, slowness, shear, w)
            wave *= Stack(below, paths.slowness(0.0)[k], shear, w).received()
            wave *= attenuation(w, t_star[shear] * random.lognormal(0, 0.2))
            wave *= random.lognormal(0, 0.2) * _coda(random, count, scattering)[: len(w)]
            wave *= 1 + sum(
                share * random.normal(1, 0.5) * np.exp(-1j * w * later[name][k] - 0.4 * w)
                for name, share in LATER[shear].items()
                if later[name][k] < INTERVAL * count - LEAD - 2 * truth.duration
            )
            spectrum = _noise(random, count, shear)
            spectrum[: len(w)] += wave * np.exp(-1j * w * LEAD) / INTERVAL
            samples = np.rint(np.fft.irfft(spectrum * BROADBAND.spectrum(omega)))
            if random.random() < 0.1:
                samples = samples[: int((LEAD + random.uniform(20, 120)) / INTERVAL)]
            start = time.timestamp() + paths.time[k] - LEAD + random.normal(0, 1 + 1.5 * shear)
            place = destination(true_origin, distances[k], azimuths[k])
            code, dip = f"SY.S{k}..BH{'ZT'[shear]}", 0 if shear else -90
            response = Response(BROADBAND.poles, BROADBAND.zeros, BROADBAND.gain)
            channels.append(Channel(code, samples, INTERVAL, start, *place, np.nan, dip, response))
    # A catalogue that puts the source too deep also puts it late.
    error = max(random.normal(0, 7), 2 - depth)
    origin = Origin(
        10, 20, depth + error, time + timedelta(seconds=error / 8 + random.normal(0, 0.5))
    )
    return Recordings(tuple(channels), origin, name=f"earthquake {seed}"), truth
