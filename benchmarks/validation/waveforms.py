"""Accuracy of the waveform inversion, on records made by reflectivity."""

from itertools import product

import numpy as np

from benchmarks.timing import report
from seiscore.examples.waveforms import crust_mantle, transition_records, with_noise
from seiscore.forward.signals import Wavelet
from seiscore.forward.synthetics import Layers, Pulse, synthetic_seismograms
from seiscore.methods.waveforms import invert_waveforms

WAVELET = Wavelet.ricker(5)
KNOWN = {"wavelet": WAVELET, "method": "cagniard", "free": range(5, 11), "bracket": False}
FOOT = crust_mantle().depth[-1]


def basin() -> None:
    records = transition_records(multiples=False)
    starts = [crust_mantle(*pair) for pair in product((3.5, 4.25, 5, 5.75, 6.5), (0.5, 1, 3, 4))]
    direct, staged = (
        sum(invert_waveforms(records, start, **KNOWN, stages=n).misfit < 1e-3 for start in starts)
        for n in (1, 3)
    )
    measured = f"{staged} of 20 with long periods first, {direct} without"
    report("Starts that find the transition", measured, "14", staged >= 14 and staged > direct)


def coverage() -> None:
    records, scores = transition_records(multiples=False), []
    for seed in range(40):
        noisy = with_noise(records, WAVELET, 0.1, seed)
        table = invert_waveforms(noisy, crust_mantle(4.5, 3), **KNOWN).to_dataframe()[5:]
        scores += list((table["depth"] - crust_mantle().depth[5:]) / table["depth_error"])
    share = float(np.mean(np.abs(scores) < 2))
    case = "Interface depths within two standard errors, with 10% noise"
    report(case, f"{share:.0%} of {len(scores)}", "85%", share >= 0.85)


def multiples() -> None:
    records = transition_records(multiples=True)
    wrong, right = (
        invert_waveforms(records, crust_mantle(4.5, 3), **KNOWN | {"method": method})
        for method in ("cagniard", "auto")
    )
    measured = (
        f"off by {abs(right.layers.depth[-1] - FOOT):.2f} km at a misfit of {right.misfit:.1g}; "
        f"primaries alone leave {abs(wrong.layers.depth[-1] - FOOT):.2f} km and {wrong.misfit:.1g}"
    )
    met = abs(right.layers.depth[-1] - FOOT) < 0.1
    report("Foot of the transition, from records with multiples", measured, "0.1 km", met)


def random_survey(seed: int) -> tuple[float, float]:
    """The relative error in the deepest interface, and the misfit, with no settings given."""
    random = np.random.default_rng(seed)
    count = random.integers(3, 6)
    velocity = np.linspace(random.uniform(4.5, 6), 8.1, count) + random.uniform(-0.1, 0.1, count)
    truth = Layers(
        velocity, 1.74 * velocity**0.25, random.uniform(0.4, 1.6, count - 1) * 28 / count
    )
    period, time = random.uniform(0.5, 1), np.arange(48) / 16
    shape = time**2 * np.exp(-4.5 * time) * np.sin(1.6 * np.pi * time + random.uniform(0, 6.3))
    wavelet = Wavelet(np.gradient(shape), period / 16)
    distances = truth.depth[-1] * np.linspace(2, 5.5, 6)
    options = {"method": "reflectivity", "duration": 14 * period}
    records = synthetic_seismograms(truth, distances, Pulse(wavelet), **options)
    start = truth.with_thickness(truth.thickness * random.uniform(0.8, 1.2, count - 1))
    fit = invert_waveforms(with_noise(records, wavelet, 0.1, seed), start)
    return abs(fit.layers.depth[-1] / truth.depth[-1] - 1), fit.misfit


def random_crusts(count: int = 12) -> None:
    errors, misfits = np.array([random_survey(seed) for seed in range(count)]).T
    found = errors < 0.01
    measured = f"{found.sum()} of {count} within 1%"
    if not found.all():
        measured += f"; the rest end at a misfit of {misfits[~found].min():.2g} or more"
    case = "Moho of random crusts: unknown wavelet, multiples, noise, each start layer ±20%"
    report(case, measured, "three in four", found.mean() >= 0.75)


def main() -> None:
    basin()
    coverage()
    multiples()
    random_crusts()


if __name__ == "__main__":
    main()
