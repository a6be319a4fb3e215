"""Flat layers and reflectors on synthetic data: errors, their honesty, and automatic starts."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from benchmarks.timing import report
from seiscore.examples.flat_layers import LAYER_EXAMPLES, LayerExample
from seiscore.examples.reflectors import REFLECTOR_EXAMPLES, ReflectorExample
from seiscore.methods.flat_layers import FlatLayers, invert_flat_layers
from seiscore.methods.reflectors import Reflector, Segment, invert_reflector

DRAWS = 400
CRUST, CHANNEL, MULTIPLE, _, _, FIELD_LIKE = LAYER_EXAMPLES.values()


def coverage(case: str, invert: Callable[[int], Any], truth: object) -> None:
    """The share of 95% intervals that hold the truth, pooled over the free unknowns."""
    held = []
    for seed in range(DRAWS):
        fit = invert(seed)
        errors, miss = (
            np.array(list(fit.errors.values())),
            fit.step.parameters - fit.values_in(truth),
        )
        held.append((abs(miss) < 1.96 * errors)[(errors > 0) & np.isfinite(miss)])
    each, share = 100 * np.mean(held, axis=0), 100 * np.mean(held)
    measured = f"{share:.1f}% ({each.min():.0f}-{each.max():.0f}% by unknown)"
    report(f"95% intervals, {case}", measured, "92-98%", 92 <= share <= 98)


def error_bars() -> None:
    for case, example, strategy in (
        ("three layers together", CRUST, "together"),
        ("three layers by stripping", CRUST, "stripping"),
        ("three shots with Q", FIELD_LIKE, "together"),
    ):
        options = {**example.options, "strategy": strategy, "amplitude_error": 0.03}
        coverage(
            case,
            lambda seed, e=example, o=options: invert_flat_layers(e.picks(seed=seed), e.start, **o),
            example.truth,
        )
    for title in ("Three arcs", "Anticline, one shot", "Dipping roof"):
        arcs = REFLECTOR_EXAMPLES[f"{title} (synthetic)"]
        coverage(
            title.lower(),
            lambda seed, e=arcs: invert_reflector(e.picks(seed=seed), e.start),
            arcs.truth,
        )


def noisy_amplitudes() -> None:
    """The thesis's test: vp, thickness and the top layer known, and amplitudes off by up to 5%."""
    rng, fixed = np.random.default_rng(0), ("h1", "h2", "vp1", "vp2", "vp3", "vs1", "rho1")
    for case, example in {
        "three layers": CRUST,
        "slow layer": CHANNEL,
        "multiple": MULTIPLE,
    }.items():
        truth, exact, misses = example.truth, example.picks(0, 0), []
        start = replace(
            truth, vs=truth.vs * [1, 1.03, 0.97], density=truth.density * [1, 0.98, 1.02]
        )
        for _ in range(60):
            picks = replace(exact, amplitude=exact.amplitude * rng.uniform(0.95, 1.05, len(exact)))
            found = invert_flat_layers(picks, start, fixed=fixed, **example.options).layers
            misses.append([found.vs - truth.vs, found.density - truth.density])
        vs, density = np.sqrt(np.mean(np.square(misses), axis=0)).max(axis=1)
        measured = f"{vs:.4f} km/s and {density:.4f} g/cm³"
        report(
            f"Worst rms error of vs and density, {case}",
            measured,
            "0.02 and 0.03",
            vs < 0.02 and density < 0.03,
        )


def random_layers(rng: np.random.Generator) -> bool:
    count = rng.integers(2, 6)
    vp = rng.uniform(0.5, 5) * np.cumprod(
        1 + rng.choice([1, 1, 1, -1], count) * rng.uniform(0.05, 0.3, count)
    )
    thickness = rng.uniform(3, 15, count - 1) * 10 ** rng.uniform(-3, 0)
    density = (1.6 + 0.18 * vp) * rng.uniform(0.95, 1.05, count)
    truth = FlatLayers(thickness, vp, vp / rng.uniform(1.6, 2, count), density)
    offsets = {
        f"R{k}": np.linspace(0.1, rng.uniform(1.5, 4), 20) * truth.top[k] for k in range(1, count)
    }
    offsets |= {
        f"H{k}": np.linspace(5, 12, 8) * truth.top[k] for k in range(1, count) if rng.random() < 0.6
    }
    example = LayerExample(
        truth, truth, offsets, {"frequency": 50 / thickness[0], "free_surface": True}
    )
    fit = invert_flat_layers(
        example.picks(0.002 * truth.top[-1] / vp[0], 0.05), amplitude_error=0.05
    )
    return bool(np.mean(fit.deviates**2) < 2)


def random_reflector(rng: np.random.Generator) -> bool:
    velocity, depth = rng.uniform(0.5, 7), 10 ** rng.uniform(-2, 1.6)
    length, bend = rng.uniform(1.5, 4) * depth, rng.choice([0, 1]) * rng.uniform(-0.5, 1.5) / depth
    truth = Reflector(velocity, [Segment(0.4 * length, depth, rng.uniform(-15, 15), bend)])
    spreads = [
        (x, np.linspace(0, length, 25)) for x in (length / 2, 0, length)[: rng.integers(1, 4)]
    ]
    picks = ReflectorExample(truth, truth, [spreads]).picks(0.002 * depth / velocity)
    return invert_reflector(picks).step.chi2 < 2 * len(picks)


def automatic_starts() -> None:
    rng = np.random.default_rng(2026)
    for case, trial in {"layered models": random_layers, "reflectors": random_reflector}.items():
        fitted = sum(trial(rng) for _ in range(60))
        report(
            f"Random {case} fitted to their noise with no start",
            f"{fitted} of 60",
            "54",
            fitted >= 54,
        )


def main() -> None:
    error_bars()
    noisy_amplitudes()
    automatic_starts()


if __name__ == "__main__":
    main()
