"""Dipping layers: speed beside SciPy on the same forward code, and growth with the picks."""

import tracemalloc
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.optimize import least_squares

from benchmarks.timing import median_seconds, report
from seiscore import Picks
from seiscore.earth.dipping import DippingLayers
from seiscore.examples.refractors import REFRACTION_EXAMPLES
from seiscore.forward.head_waves import Spread, head_waves
from seiscore.methods.refractors import fit_layers, search_layers
from seiscore.solvers.gauss_newton import fit

HILL, COCRUST, _ = REFRACTION_EXAMPLES.values()
START = DippingLayers([3.5, 6.0, 6.4, 6.8, 8.0], np.cumsum([2.5, 10, 10, 22]), 0.0)


def beside_scipy() -> None:
    picks = COCRUST.picks()
    labelled = replace(picks, layer=head_waves(COCRUST.truth, Spread.of(picks)).layer + 1)
    search = search_layers(labelled, 5, dipping=True)
    unknowns, breaks = search.best.unknowns, search.breaks
    start = unknowns.vector(START)

    def ours() -> np.ndarray:
        state = fit(unknowns.problem(breaks, start, breaks.layer, breaks.sigma))
        return np.array([state.parameters, state.errors])

    def deviates(vector: np.ndarray) -> np.ndarray:
        times = unknowns.waves(vector, breaks.spread, breaks.layer).time
        return (times - breaks.time) / breaks.sigma

    def peer() -> np.ndarray:
        found = least_squares(deviates, start, bounds=(unknowns.lower, unknowns.upper))
        return np.array([found.x, np.sqrt(np.diag(np.linalg.inv(found.jac.T @ found.jac)))])

    np.testing.assert_allclose(ours(), peer(), rtol=1e-2)
    mine, theirs = median_seconds(ours, 41), median_seconds(peer, 41)
    case = "Dipping layers, 13 unknowns and 72 picks, with appraisal"
    report(case, f"{mine * 1e3:.1f} ms", "under 50 ms", mine < 0.05)
    measured = f"{theirs / mine:.1f} times as fast"
    report(f"{case}, beside least_squares", measured, "5 times", theirs >= 5 * mine)
    whole = median_seconds(lambda: fit_layers(picks, 5, dipping=True))
    report("The same unlabelled, searching for a start", f"{whole:.2f} s", "under 1 s", whole < 1)


def growth() -> None:
    def line(count: int) -> Picks:
        shot, receiver = np.random.default_rng(0).uniform(0, 0.144, (2, count))
        survey = Picks.from_line(shot.round(3), receiver.round(4), np.zeros(count))
        return replace(HILL, survey=survey).picks()

    small, large = (partial(fit_layers, line(n), 3, dipping=True) for n in (10_000, 100_000))
    short, long = median_seconds(small, 3), median_seconds(large, 3)
    measured = f"{long:.2f} s, {long / short:.1f} times that of 10,000"
    report("Dipping layers, 100,000 picks", measured, "at most 15 times", long < 15 * short)
    tracemalloc.start()
    large().to_dataframe()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    report("Their peak memory", f"{peak / 1e6:.0f} MB", "under 1 GB", peak < 1e9)


def main() -> None:
    beside_scipy()
    growth()


if __name__ == "__main__":
    main()
