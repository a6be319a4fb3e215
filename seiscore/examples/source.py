"""Synthetic teleseismic records, among them a stand-in for the Borrego Mountain earthquake.

The thesis gives that earthquake's stations, earth models, fault styles, depth, delays and relative
moments, but neither its records nor the angles of the later shocks. Those here are not Mellman's.
The records are sums of the five half-space rays, which the inversion does not use.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from functools import cache

import numpy as np

from seiscore._arrays import Floats
from seiscore.earth import Model
from seiscore.earth.model import EARTH_RADIUS
from seiscore.examples.example import Example
from seiscore.examples.field import field_files
from seiscore.forward.signals import (
    WWSSN_LONG,
    WWSSN_SHORT,
    PoleZero,
    angular_frequencies,
    attenuation,
)
from seiscore.forward.teleseismic.paths import Paths, trace_paths
from seiscore.forward.teleseismic.radiation import half_space_rays
from seiscore.forward.teleseismic.subevent import Subevent, total_tensor
from seiscore.io import read_model
from seiscore.io.teleseismic import parse_recordings
from seiscore.methods.source.stations import bearing, destination
from seiscore.observations.teleseismic import Channel, Origin, Recordings, Response

# Table 6.2 of the thesis.
HALF_SPACE = Model.from_layers([0], [6.1], vs=[3.5], density=[2.7], name="the thesis's half-space")
HAMILTON_CRUST = Model.from_layers(
    [0, 0.4, 2.9, 14, 25],
    [2.5, 5.1, 6.0, 7.1, 7.9],
    vs=[1.6, 3.0, 3.5, 4.2, 4.6],
    density=[1.4, 2.3, 2.7, 3.2, 3.6],
    name="Hamilton's crust",
)
RECEIVER_CRUST = Model.from_layers(
    [0, 37], [6.28, 7.96], vs=[3.63, 4.60], density=[2.87, 3.37], name="the thesis's receiver crust"
)
BORREGO_T_STAR = (1.3, 5.2)

# Name, azimuth and waves are those of Table 6.1. The distances are approximate.
_TABLE = """MAT 309 82 P, SEO 315 88 P, COL 338 37 P, KEV 13 74 P SH, NUR 18 81 P, UME 18 77 SH,
AKU 27 63 SH, ESK 33 75 SH, LOR 36 83 SH, MAL 48 85 SH, WES 62 36 P SH, OGD 64 34 P SH,
SCP 65 31 P SH, NAT 100 85 P, BOG 117 48 P, BHP 117 41 P, LPB 129 68 P SH, ARE 132 65 P SH,
NNA 133 59 P SH, LPA 136 87 SH, PEL 142 79 SH"""
Station = tuple[str, float, float, str]
BORREGO_STATIONS: tuple[Station, ...] = tuple(
    (name, float(azimuth), float(distance), phase)
    for name, azimuth, distance, *phases in map(str.split, _TABLE.split(","))
    for phase in phases
)
BORREGO_ORIGIN = Origin(33.19, -116.13, 8.0, datetime(1968, 4, 9, 2, 28, 59, tzinfo=UTC))
BORREGO_SUBEVENTS = (
    Subevent(315, 81, 178, 8, 1, 3.5, 1.12e19),
    Subevent(310, 80, 0, 7, 1, 2, 0.25 * 1.12e19, 9),
    Subevent(90, 45, 90, 6, 1, 1, 0.08 * 1.12e19, 15),
)

# A thrust, and then strike-slip that runs 220 km to the east-south-east and is strongest far out.
LONG_RUPTURE = (
    Subevent(230, 42, 95, 8, 4, 7, 5e19),
    *(
        Subevent(115, 82, 172, 9, 7, 7, 1e19 * size, 8 + km / 3, -0.42 * km, 0.91 * km)
        for km, size in zip(range(20, 240, 20), (4, 5, 4, 3, 3, 5, 8, 11, 12, 8, 4), strict=True)
    ),
)
BROADBAND = PoleZero((-0.037 + 0.037j, -0.037 - 0.037j), (0, 0, 0))

_MAGNIFICATION = 1e9
# s before the onset at which a record starts, and its length.
_LEAD, _LENGTH = 160.0, 512.0


def half_space_spectra(
    subevents: Sequence[Subevent], paths: Paths, omega: Floats, t_star: tuple[float, float]
) -> np.ndarray:
    """Displacement spectra (m s) from and to the thesis's half-space, ray by ray."""
    vp, vs, density = HALF_SPACE.to_dataframe().iloc[0, 1:]
    spectra = np.zeros((len(paths), len(omega)), complex)
    for row, shear in enumerate(paths.is_sh):
        v, azimuth = vs if shear else vp, paths.azimuth[row]
        p, arriving = paths.slowness(paths.depth)[row], paths.slowness(0.0)[row]
        for each in subevents:
            toward = each.north * np.cos(np.radians(azimuth)) + each.east * np.sin(
                np.radians(azimuth)
            )
            start = (
                each.time - math.sqrt(v**-2 - p**2) * (each.depth - subevents[0].depth) - p * toward
            )
            rays = half_space_rays(
                each.mechanism, each.depth, azimuth, p, vp, vs, "SH" if shear else "P"
            )
            for amplitude, delay in rays.values():
                spectra[row] += (
                    each.moment
                    * amplitude
                    * each.pulse(omega)
                    * np.exp(-1j * omega * (start + delay))
                )
        eta_p, eta_s = (math.sqrt(max(speed**-2 - arriving**2, 0)) for speed in (vp, vs))
        q = eta_s**2 - arriving**2
        surface = (
            2 if shear else 2 * vp * eta_p * q / vs**2 / (q**2 + 4 * arriving**2 * eta_p * eta_s)
        )
        spreading = paths.select([row]).spreading(v, density, v, density)[0] / (1e3 * EARTH_RADIUS)
        size = surface * spreading / (4 * np.pi * 1e3 * density * (1e3 * v) ** 3)
        spectra[row] *= size * attenuation(omega, t_star[int(shear)])
    return spectra


def synthetic_recordings(
    subevents: Sequence[Subevent],
    origin: Origin = BORREGO_ORIGIN,
    stations: Sequence[Station] = BORREGO_STATIONS,
    *,
    t_star: tuple[float, float] = BORREGO_T_STAR,
    noise: float = 0.1,
    seed: int = 0,
    instrument: PoleZero = WWSSN_LONG,
    interval: float = 0.25,
    code: str = "LH",
) -> Recordings:
    """Raw records at (name, azimuth, distance, "P" or "SH"), with onsets from ak135.

    `noise` has the spectrum of the instrument and attenuation, and this share of the RMS of the
    first 50 s. The horizontals hold SH alone.
    """
    names, azimuths, distances, phases = zip(*stations, strict=True)
    shear = [phase == "SH" for phase in phases]
    paths = trace_paths(read_model("ak135"), origin.depth, distances, azimuths, shear)
    count = round(_LENGTH / interval)
    omega, random = angular_frequencies(count, interval), np.random.default_rng(seed)
    response = Response(instrument.poles, instrument.zeros, _MAGNIFICATION * instrument.gain)
    gain = _MAGNIFICATION * instrument.spectrum(omega)
    spectra = (
        half_space_spectra(subevents, paths, omega, t_star) * gain * np.exp(-1j * omega * _LEAD)
    )
    channels = []
    for row, trace in enumerate(np.fft.irfft(spectra, count) / interval):
        colour = np.abs(gain * attenuation(omega, t_star[shear[row]]))
        hiss = np.fft.irfft(np.fft.rfft(random.normal(size=count)) * colour, count)
        signal = trace[round((_LEAD - 10) / interval) :][: round(50 / interval)]
        trace = trace + noise * np.sqrt(np.mean(signal**2)) * hiss / hiss.std()
        start = origin.time.timestamp() + paths.time[row] - _LEAD
        # To the 10 m that a SAC header keeps, so that saved records give the same answer.
        north, east = np.round(destination(origin, distances[row], azimuths[row]), 4).tolist()
        vertical = Channel(
            f"SY.{names[row]}..{code}Z", trace, interval, start, north, east, 0, -90, response
        )
        if not shear[row]:
            channels.append(vertical)
            continue
        back = math.radians(bearing(vertical, origin)[1])
        for letter, azimuth, share in (("N", 0, math.sin(back)), ("E", 90, -math.cos(back))):
            name = vertical.code[:-1] + letter
            channels.append(
                replace(vertical, code=name, samples=share * trace, azimuth=azimuth, dip=0)
            )
    return Recordings(
        tuple(channels), origin, catalogue=total_tensor(subevents), name="synthetic records"
    )


@cache
def borrego_recordings() -> Recordings:
    """28 long-period records of three shocks with 10% noise, and a short-period one at WES."""
    long = synthetic_recordings(BORREGO_SUBEVENTS)
    short = synthetic_recordings(
        BORREGO_SUBEVENTS,
        stations=[("WES", 62, 36, "P")],
        noise=0.2,
        instrument=WWSSN_SHORT,
        interval=0.1,
        code="SH",
    )
    late = replace(short.channels[0], start=short.channels[0].start + 0.3)
    note = "These are synthetic stand-ins for the Borrego Mountain records, not the thesis's data."
    return replace(long, channels=(*long.channels, late), notes=(note,), name="Borrego stand-in")


@cache
def long_rupture_recordings() -> Recordings:
    """P and SH of `LONG_RUPTURE` at twelve broadband stations, with 10% noise."""
    stations = [
        (f"S{k + 1}", 30 * k + 7, 45 + 17 * k % 40, phase)
        for k in range(12)
        for phase in ("P", "SH")
    ]
    origin = Origin(60, -145, 8, datetime(2020, 1, 1, tzinfo=UTC))
    made = synthetic_recordings(
        LONG_RUPTURE, origin, stations, t_star=(1, 4), instrument=BROADBAND, code="BH"
    )
    return replace(made, name="long rupture")


def field_recordings(name: str) -> Recordings:
    """A public earthquake's records, which are downloaded if they are not at hand."""
    files = {file: path.read_bytes() for file, path in field_files(name).items()}
    return parse_recordings(files, name)


SOURCE_EXAMPLES = {
    "Borrego stand-in (synthetic)": lambda: Example(
        {"recordings": borrego_recordings()}, {"crust": HALF_SPACE, "t_star": BORREGO_T_STAR}
    ),
    "Long strike-slip rupture (synthetic)": lambda: Example(
        {"recordings": long_rupture_recordings()}, {"slip": True}
    ),
}
