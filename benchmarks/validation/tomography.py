"""Refraction tomography against known sections, and against real picks that it has not seen."""

import os
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.timing import report
from benchmarks.validation.known_lines import known_lines, report_coverage
from seiscore import read_picks
from seiscore.examples import field_picks, is_available
from seiscore.examples.tomography import EXAMPLE_LINES
from seiscore.io.bathymetry import read_bathymetry
from seiscore.methods.tomography import Tomogram, refraction_tomography
from seiscore.methods.tomography.occam import iterate, last

LINES = ("refrapy-field1", "refrapy-field2", "schilthorn-picks")
FOLDS = 4


def synthetic(title: str) -> None:
    example = EXAMPLE_LINES[title]()
    result = refraction_tomography(example.picks)
    error = (result.log_velocity - np.log(example.truth(result.x, result.depth)))[result.covered]
    typical = 100 * np.median(np.abs(error))
    deviation = 100 * np.median(result.deviation[result.covered])
    report(
        f"Tomography, {title}",
        f"χ² {result.chi2:.2f}; median error {typical:.1f}% on nodes with rays, where the stated "
        f"standard deviation is {deviation:.1f}%",
        "χ² 0.85 to 1.1, error under 10%",
        0.85 < result.chi2 < 1.1 and typical < 10,
    )


def node_errors() -> None:
    held, errors, widths, delays = defaultdict(list), [], [], []
    for line in known_lines():
        result = refraction_tomography(line.picks)
        true, nodes = line.velocity(result.x[:, None], result.depth), result.covered
        low, high = result.velocity_range
        held[line.kind].append(((low < true) & (true < high))[nodes].mean())
        errors.append(np.median(np.abs(np.log(result.velocity / true))[nodes]))
        widths.append(np.median(np.log(high / low)[nodes]) / 2)
        solved = result.problem.triggers.usual > 0
        triggers = line.triggers[solved] - line.triggers[solved].mean()
        delays.append([triggers, result.shot_delay[solved] - triggers])
    sizes = f"median half-width {np.mean(widths):.0%}, median error {np.mean(errors):.0%}"
    report_coverage("Nodes whose 90% range holds the true velocity", held, sizes)
    before, after = 1e3 * np.hstack(delays).std(axis=1)
    measured = f"{after:.2f} ms left of {before:.2f} ms"
    report("Trigger errors of those lines, RMS", measured, "smaller", after < before)


def crust() -> None:
    """Every third instrument and fourth pick of the P refractions, with the bathymetry."""
    folder = Path(os.environ.get("SEISCORE_DATA", "")) / "obs-line410"
    if not folder.is_dir():
        print("Tomography of obs-line410: not run; it is not in SEISCORE_DATA")
        return
    picks = read_picks(folder / "tx.in")
    rows = np.isin(picks.shot_x, picks.shots[::3]) & np.isin(picks.phase, ["5", "10", "13"])
    floor = read_bathymetry(folder / "bathy.txt")
    result = refraction_tomography(picks.select(np.flatnonzero(rows)[::4]), sea_floor=floor)
    case = f"Tomography of obs-line410, {len(result.picks):,} picks, with no start"
    report(case, f"χ² {result.chi2:.2f}", "1.4 or less", result.chi2 <= 1.4)


def withheld_rms(result: Tomogram, seed: int = 0) -> float:
    """Predict each quarter of the picks from the rest, giving it no weight."""
    problem, count = result.problem, len(result.picks)
    fold = np.random.default_rng(seed).permutation(count) % FOLDS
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
    finer += result.shot_delay[result.problem.triggers.shot]
    without = withheld_rms(refraction_tomography(picks, trigger_error=0))
    checked, withheld = np.sqrt(np.mean((result.picks.time - finer) ** 2)), withheld_rms(result)
    report(
        f"Tomography of {name} with no settings",
        f"RMS {1e3 * result.rms:.2f} ms ({1e3 * checked:.2f} on a grid four times finer); withheld "
        f"picks {1e3 * withheld:.2f} ms ({1e3 * without:.2f} with no trigger delays); "
        f"the 1-D start {1e3 * start.rms:.2f} ms",
        "withheld picks predicted better than by the start",
        withheld < start.rms,
    )


def main() -> None:
    node_errors()
    crust()
    for title in EXAMPLE_LINES:
        synthetic(title)
    for name in LINES:
        if is_available(name):
            field(name)
        else:
            print(f"Tomography of {name}: not run; get it with `seiscore fetch {name}`")


if __name__ == "__main__":
    main()
