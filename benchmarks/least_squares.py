"""The least-squares engine beside SciPy's, on flat layers: speed, growth and memory."""

import time
import timeit
import tracemalloc
from collections.abc import Callable

import numpy as np
from scipy.optimize import least_squares

from benchmarks.timing import report
from seiscore import Picks
from seiscore.examples.flat_layers import LAYER_EXAMPLES, LayerExample
from seiscore.forward.flat_layers import Survey
from seiscore.methods.flat_layers import FlatLayers, invert_flat_layers
from seiscore.solvers.gauss_newton import fit
from seiscore.solvers.problem import Problem

SEVEN_LAYERS = FlatLayers(
    np.array([3.0, 6, 8, 7, 9, 8]), np.array([3.4, 5.6, 6.1, 6.4, 6.8, 7.2, 8.1])
)
START = FlatLayers(SEVEN_LAYERS.thickness * np.resize([1.1, 0.9], 6), SEVEN_LAYERS.vp * 0.96)
ERROR = 0.02


def processor_seconds(work: Callable[[], object], repeats: int) -> float:
    """Not the clock's: on a busy machine that flatters whichever call ends within a time slice."""
    return timeit.timeit(work, number=repeats, timer=time.process_time) / repeats


def seventy_two_picks() -> Picks:
    offsets = {f"R{k}": np.linspace(0.3, 3, 10) * SEVEN_LAYERS.top[k] for k in range(1, 7)}
    survey = LayerExample(SEVEN_LAYERS, START, offsets | {"H6": np.linspace(150, 300, 12)})
    return survey.picks(ERROR)


def against_scipy() -> None:
    picks = seventy_two_picks()
    survey, start = Survey(picks.phase, picks.distance, 7), np.append(START.thickness, START.vp)

    def forward(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        rays = survey.trace(x[:6], x[6:])
        return rays.time, rays.derivatives

    def ours() -> np.ndarray:
        last = fit(Problem(forward, picks.time, start, sigma=ERROR))
        appraisal = last.appraisal
        _ = appraisal.resolution, appraisal.covariance, appraisal.information_density()
        return last.parameters

    def theirs() -> np.ndarray:
        return least_squares(lambda x: (forward(x)[0] - picks.time) / ERROR, start).x

    def whole() -> object:
        return invert_flat_layers(picks, START, strategy="times").to_dataframe()

    assert np.allclose(ours(), theirs(), atol=1e-4), "the two solvers disagree"
    rounds = [[processor_seconds(work, 9) for work in (ours, theirs, whole)] for _ in range(9)]
    engine, scipy, everything = np.min(rounds, axis=0)
    case = "13 unknowns, 72 picks, with appraisal"
    report(case, f"{everything * 1e3:.1f} ms", "under 50 ms", everything < 0.05)
    measured = f"{scipy / engine:.1f} times ({engine * 1e3:.2f} against {scipy * 1e3:.2f} ms)"
    report(
        "The engine against SciPy with finite differences", measured, "5 times", scipy >= 5 * engine
    )


def growth() -> None:
    example, seconds = next(iter(LAYER_EXAMPLES.values())), {}
    for count in (10_000, 100_000):
        offsets = {
            name: np.linspace(np.min(x), np.max(x), count // 4)
            for name, x in example.offsets.items()
        }
        picks = LayerExample(example.truth, example.start, offsets).picks()

        def work(picks: Picks = picks) -> object:
            result = invert_flat_layers(picks, example.start, **example.options)
            return result.errors, result.appraisal.importance

        seconds[count] = min(processor_seconds(work, 1) for _ in range(2))
    ratio = seconds[100_000] / seconds[10_000]
    measured = f"{ratio:.1f} times ({seconds[100_000]:.1f} s)"
    report("Times and amplitudes, from 10,000 picks to 100,000", measured, "about 10", ratio < 15)
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    report("Memory allocated for 100,000 picks", f"{peak / 1e6:.0f} MB", "under 1 GB", peak < 1e9)


def main() -> None:
    against_scipy()
    growth()


if __name__ == "__main__":
    main()
