"""Refraction tomography against known sections, and against real picks that it has not seen."""

from dataclasses import replace

import numpy as np

from benchmarks.timing import report
from seiscore.examples import field_picks, is_available
from seiscore.examples.tomography import EXAMPLE_LINES
from seiscore.methods.tomography import Tomogram, refraction_tomography, spread
from seiscore.methods.tomography.invert import iterate, last

LINES = ("refrapy-field1", "refrapy-field2", "schilthorn-picks")
FOLDS = 4


def synthetic(title: str) -> None:
    example = EXAMPLE_LINES[title]()
    result = refraction_tomography(example.picks)
    error = (result.log_velocity - np.log(example.truth(result.x, result.depth)))[result.covered]
    typical = 100 * np.median(np.abs(error))
    deviation = 100 * np.median(spread(result).deviation[result.covered])
    report(
        f"Tomography, {title}",
        f"χ² {result.chi2:.2f}; median error {typical:.1f}% on nodes with rays, where the spread "
        f"over starts is {deviation:.1f}%",
        "χ² 0.85 to 1.1, error under 10%",
        0.85 < result.chi2 < 1.1 and typical < 10,
    )


def withheld_rms(result: Tomogram) -> float:
    """Predict each quarter of the picks from the rest, giving it no weight."""
    problem, count = result.problem, len(result.picks)
    fold = np.random.default_rng(0).permutation(count) % FOLDS
    fixed = replace(problem.settings, smoothing=result.smoothing)
    residual = np.empty(count)
    for held in (fold == k for k in range(FOLDS)):
        noise = replace(problem.noise, aim=problem.noise.aim * np.where(held, 1e6, 1))
        residual[held] = last(iterate(replace(problem, noise=noise, settings=fixed))).residual[held]
    return float(np.sqrt(np.mean(residual**2)))


def field(name: str) -> None:
    picks = field_picks(name)
    result, start = refraction_tomography(picks), refraction_tomography(picks, max_iterations=0)
    finer = result.problem.mesh.refined(4).predict(result.log_velocity).times
    checked, withheld = np.sqrt(np.mean((result.picks.time - finer) ** 2)), withheld_rms(result)
    report(
        f"Tomography of {name} with no settings",
        f"RMS {1e3 * result.rms:.2f} ms ({1e3 * checked:.2f} on a grid four times finer); withheld "
        f"picks {1e3 * withheld:.2f} ms; the 1-D start {1e3 * start.rms:.2f} ms",
        "withheld picks predicted better than by the start",
        withheld < start.rms,
    )


def main() -> None:
    for title in EXAMPLE_LINES:
        synthetic(title)
    for name in LINES:
        if is_available(name):
            field(name)
        else:
            print(f"Tomography of {name}: not run; get it with `seiscore fetch {name}`")


if __name__ == "__main__":
    main()
