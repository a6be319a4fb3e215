"""Dipping layers: field misfits, the coverage of error bars, and the search for a start."""

from collections import defaultdict, deque

import numpy as np

from benchmarks.timing import report
from benchmarks.validation.known_lines import known_lines, report_coverage
from seiscore import Picks
from seiscore.earth.dipping import DippingLayers
from seiscore.examples import field_picks, is_available
from seiscore.examples.refractors import REFRACTION_EXAMPLES, RefractionExample
from seiscore.forward.head_waves import Spread, head_waves
from seiscore.methods.refractors import fit_layers

HILL, COCRUST, _ = REFRACTION_EXAMPLES.values()
FLAT_RMS = {"refrapy-field1": 0.0025, "refrapy-field2": 0.006}
LENGTH = 0.12


def field_lines() -> None:
    for name, flat in FLAT_RMS.items():
        if not is_available(name):
            print(f"{name}: skipped; run `seiscore fetch {name}`")
            continue
        for count in (2, 3):
            rms = fit_layers(field_picks(name), count, dipping=True).rms
            target = f"under the {flat * 1e3:g} ms of two flat layers"
            report(f"{name}, {count} dipping layers", f"RMS {rms * 1e3:.2f} ms", target, rms < flat)


def coverage(example: RefractionExample, draws: int) -> None:
    held = []
    for seed in range(draws):
        fit = fit_layers(example.picks(seed=seed), example.layers, dipping=True)
        wrong = np.abs(fit.state.parameters - fit.unknowns.vector(example.truth))
        held.append(wrong < 1.96 * fit.state.errors)
    share = np.mean(held)
    case = f"95% intervals that hold the truth, {example.name}, {draws} unlabelled draws"
    report(case, f"{share:.1%}", "92-98%", 0.92 <= share <= 0.98)


def irregular_ground() -> None:
    """The depth to the first layer as fast as each line's target velocity; with none, a miss."""
    held, errors, widths, fastest = defaultdict(list), [], [], []
    for line in known_lines():
        fit = fit_layers(line.picks, dipping=True)
        fastest.append((len(fit.layers), fit.layers.velocity.max()))
        layer = 1 + np.argmax(fit.layers.velocity >= line.target)
        table = fit.depth_table().query(f"layer == {layer}")
        if table.empty:
            held[line.kind].append(0.0)
            continue
        held[line.kind].append(
            np.mean((table.depth_low < line.depth) & (line.depth < table.depth_high))
        )
        errors.append(np.mean(np.abs(table.depth / line.depth - 1)))
        widths.append(np.mean((table.depth_high - table.depth_low) / 2 / line.depth))
    sizes = f"median half-width {np.median(widths):.0%}, mean error {np.mean(errors):.0%}"
    report_coverage("Geophones where the planes' 90% range holds the true depth", held, sizes)
    count, speed = np.max(fastest, axis=0)
    measured = f"at most {count:.0f} layers and {speed:.1f} km/s"
    report("Layers suggested for those lines", measured, "under 6.5 km/s", speed < 6.5)


def random_line(random: np.random.Generator) -> RefractionExample:
    count = random.integers(2, 5)
    velocity = random.uniform(0.3, 0.6) * np.cumprod([1, *random.uniform(1.3, 2.5, count - 1)])
    mean = random.uniform(0.002, 0.007) * np.cumprod([1, *random.uniform(1.2, 2.5, count - 2)])
    left, right = mean * random.uniform(0.4, 1.9, (2, count - 1))
    shots = np.linspace(0, LENGTH, random.choice([2, 3, 7]))
    geophones = np.linspace(0.001, LENGTH - 0.001, random.choice([24, 48]))
    shot, receiver = (x.ravel() for x in np.meshgrid(shots, geophones))
    up, over = random.choice([0, 0.003]) * np.sin(5 * np.array([shot, receiver]) / LENGTH) ** 2
    survey = Picks.from_line(shot, receiver, 0 * shot, shot_elevation=up, receiver_elevation=over)
    truth = DippingLayers.from_thicknesses(velocity, left, right, (0, LENGTH))
    return RefractionExample("random", truth, survey, random.choice([2e-4, 7e-4]), count)


def own_start(lines: int = 150) -> None:
    """Among random lines on which every layer gives at least three first arrivals."""
    random, found = np.random.default_rng(1), []
    while len(found) < lines:
        line = random_line(random)
        first = head_waves(line.truth, Spread.of(line.survey)).layer
        if np.bincount(first, minlength=line.layers).min() >= 3:
            fit = fit_layers(line.picks(), line.layers, dipping=True)
            from_truth = deque(fit.search.iterates(start=line.truth), maxlen=1)[0]
            found.append(fit.rms <= 1.01 * from_truth.rms)
    share = np.mean(found)
    case = f"Random lines fitted as well without a start as from the truth, of {lines}"
    report(case, f"{share:.1%}", "98%", share >= 0.98)


def main() -> None:
    field_lines()
    irregular_ground()
    coverage(HILL, 200)
    coverage(COCRUST, 100)
    own_start()


if __name__ == "__main__":
    main()
