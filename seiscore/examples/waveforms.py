"""Layered models for synthetic seismograms, and synthetic records to invert.

Mellman's models survive only as figures, and his records not at all. Those marked as stand-ins
imitate his cases, and are not his.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any

import numpy as np

from seiscore._arrays import Floats
from seiscore.earth import Model
from seiscore.examples.example import Example
from seiscore.examples.picks import noisy_first_arrivals
from seiscore.forward.signals import Wavelet, angular_frequencies
from seiscore.forward.synthetics import Layers, Pulse, synthetic_seismograms
from seiscore.io import read_model
from seiscore.observations import Picks, Seismograms
from seiscore.units import Units

# km: the ranges of the Bering Sea records in the thesis.
TRANSITION_RANGES = np.array([32.4, 35.4, 38.4, 41.0, 44.0, 47.0])
_TRANSITION_HZ = 5.0


def crust_mantle(crust: float = 5.0, transition: float = 2.0) -> Layers:
    """Water, sediments, a lower `crust` and five steps up to the mantle in `transition` km."""
    rise = np.arange(7) / 6
    return Layers(
        np.r_[1.5, 2.1, 3.7, 5.5, 6.8 + 1.3 * rise],
        np.r_[1.03, 1.9, 2.3, 2.6, 2.9 + 0.4 * rise],
        np.r_[3.8, 1.5, 1.5, 1.5, crust, [transition / 5] * 5],
        name="crust-mantle transition (stand-in)",
    )


def sub_bottom() -> Layers:
    """3 km of water over sediment whose velocity rises by 1 km/s in 1 km."""
    return Layers(
        1.5 + 0.05 * np.arange(21),
        np.r_[1.0, [1.5] * 20],
        np.r_[3.0, [0.05] * 19],
        name="ocean sub-bottom (stand-in)",
    )


def one_interface() -> Layers:
    return Layers(np.array([6, 8]), np.array([2.7, 3.3]), np.array([10]), name="one interface")


def _soil(thickness: tuple[float, ...] = (0.004, 0.007, 0.009)) -> Layers:
    velocity, density = np.array([0.5, 1.1, 1.7, 2.8]), np.array([1.7, 1.9, 2.1, 2.5])
    units = Units("m", "ms")
    return Layers(velocity, density, np.array(thickness), name="soil over bedrock", units=units)


def _crust(thickness: tuple[float, ...] = (12, 14, 6, 2)) -> Layers:
    velocity, density = np.array([5.8, 6.3, 6.9, 7.5, 8.1]), np.array([2.7, 2.8, 3.0, 3.15, 3.3])
    return Layers(velocity, density, np.array(thickness), name="continental crust")


@cache
def upper_mantle() -> Model:
    """The P velocity and density of ak135 down to 900 km."""
    model = read_model("ak135")
    assert model.density is not None, "ak135 has densities"
    rows = model.depth <= 910
    name = "upper mantle (ak135, as a stand-in)"
    return Model(model.depth[rows], model.vp[rows], density=model.density[rows], name=name)


def whole_space() -> Model:
    """A uniform sphere, in which the flattened rays must add up to the direct wave."""
    depth, name = np.array([0, 2350]), "uniform sphere"
    return Model(depth, np.full(2, 6.0), density=np.full(2, 3.0), name=name)


def _section(
    build: Callable[[], Model],
    distances: tuple[float, float, int],
    frequency: float | None,
    duration: float,
    **others: Any,
) -> Callable[[], Example]:
    """A model and how to look at it. Without a `frequency`, the source is an impulse."""
    settings = dict(zip(("nearest", "farthest", "traces"), distances, strict=True)) | others
    settings |= {"frequency": frequency, "duration": duration}
    settings["wavelet"] = "ricker" if frequency else "impulse"
    # Reflectivity is slow at a planet's distances, so there it waits to be asked for.
    settings["compare"] = "other" if others.get("spherical") else "multiples"
    return lambda: Example({"model": build()}, settings)


def _graded_sub_bottom() -> Model:
    depth, vp, density = np.array([[0, 3, 3, 4], [1.5, 1.5, 1.525, 2.5], [1, 1, 1.5, 1.5]])
    return Model(depth, vp, density=density, name=sub_bottom().name)


def _graded_transition() -> Model:
    layered = crust_mantle().to_model()
    assert layered.density is not None, "layers have densities"
    rows = np.r_[:10, -1]
    density = layered.density[rows]
    return Model(layered.depth[rows].round(9), layered.vp[rows], density=density, name=layered.name)


SECTION_EXAMPLES = {
    "Crust-mantle transition (stand-in)": _section(
        _graded_transition, (26, 50, 9), 5, 2.6, step=0.4
    ),
    "One interface": _section(lambda: one_interface().to_model(), (10, 80, 8), 2, 5),
    "Ocean sub-bottom (stand-in)": _section(_graded_sub_bottom, (3, 17, 8), 4, 4, step=0.05),
    "Upper mantle (stand-in)": _section(
        upper_mantle,
        (15, 24, 4),
        None,
        30,
        spherical=True,
        t_star=1,
        instrument="wwssn-sp",
        step=10,
    ),
    "Uniform sphere": _section(whole_space, (65, 75, 3), 0.1, 60, spherical=True, step=25),
    "Soil over bedrock": _section(lambda: _soil().to_model(), (0.02, 0.12, 11), 80, 0.16),
}


@dataclass(frozen=True, eq=False)
class ExampleRecords:
    """Synthetic records and picks, the `truth` behind them, a `start`, and settings to use."""

    records: Seismograms
    picks: Picks
    truth: Layers
    start: Layers
    settings: Mapping[str, Any] = field(default_factory=dict)


def with_noise(records: Seismograms, wavelet: Wavelet, share: float, seed: int = 1) -> Seismograms:
    """Add noise in the wavelet's band, whose RMS is `share` of each trace's."""
    white = np.random.default_rng(seed).normal(size=records.samples.shape)
    band = np.abs(wavelet.spectrum(angular_frequencies(records.sample_count, records.interval)))
    noise = np.fft.irfft(np.fft.rfft(white) * band, records.sample_count)
    scale = share * records.samples.std(axis=1) / noise.std(axis=1)
    return replace(records, samples=records.samples + scale[:, None] * noise)


def transition_records(*, multiples: bool, interval: float = 0.008) -> Seismograms:
    """Noiseless records of `crust_mantle()` by reflectivity, for a Ricker wavelet of 5 Hz."""
    return synthetic_seismograms(
        crust_mantle(),
        TRANSITION_RANGES,
        Pulse(Wavelet.ricker(_TRANSITION_HZ)),
        method="reflectivity",
        start=TRANSITION_RANGES / 8.1 + 7.4,
        duration=2,
        interval=interval,
        multiples=multiples,
    )


def _picks(truth: Layers, reach: float, sigma: float) -> Picks:
    return noisy_first_arrivals(truth.to_model(), np.linspace(reach / 40, reach, 40), sigma)


@cache
def _transition(multiples: bool) -> ExampleRecords:
    wavelet, truth = Wavelet.ricker(_TRANSITION_HZ), crust_mantle()
    records = with_noise(transition_records(multiples=multiples), wavelet, 0.1)
    settings = {"wavelet": wavelet, "method": "auto" if multiples else "cagniard"}
    return ExampleRecords(records, _picks(truth, 80, 0.01), truth, crust_mantle(4.5, 3), settings)


def _surveyed(
    truth: Layers, start: Layers, distances: Floats, period: float, sigma: float
) -> ExampleRecords:
    """Records with multiples, from a causal source that the inversion is not told."""
    time = np.arange(48) / 16
    shape = np.gradient(time**2 * np.exp(-4.5 * time) * np.sin(1.6 * np.pi * time))
    wavelet = Wavelet(shape / np.abs(shape).max(), period / 16)
    records = synthetic_seismograms(
        truth, distances, Pulse(wavelet), method="reflectivity", duration=12 * period
    )
    picks = _picks(truth, 2 * distances[-1], sigma)
    return ExampleRecords(with_noise(records, wavelet, 0.1), picks, truth, start)


EXAMPLE_RECORDS: dict[str, Callable[[], ExampleRecords]] = {
    "Transition, primaries (synthetic)": partial(_transition, False),
    "Transition, multiples (synthetic)": partial(_transition, True),
    "Continental Moho (synthetic)": cache(
        lambda: _surveyed(_crust(), _crust((13, 12, 5, 5)), np.linspace(70, 160, 7), 0.5, 0.03)
    ),
    "Soil over bedrock (synthetic)": cache(
        lambda: _surveyed(
            _soil(), _soil((0.0045, 0.006, 0.011)), np.linspace(0.02, 0.09, 8), 0.0125, 0.0003
        )
    ),
}


def _example(build: Callable[[], ExampleRecords]) -> Example:
    case = build()
    settings = {**case.settings, "wavelet": "solve"}
    if "wavelet" in case.settings:
        settings |= {"wavelet": "ricker", "frequency": _TRANSITION_HZ}
    data = {"records": case.records, "model": case.start.to_model(), "picks": case.picks}
    return Example(data, settings, case.truth)


WAVEFORM_EXAMPLES = {title: partial(_example, build) for title, build in EXAMPLE_RECORDS.items()}
