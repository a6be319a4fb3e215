"""The envelope beside separate `linprog` calls, and its time and memory on 50,000 picks."""

import resource
import sys
from collections.abc import Callable

import numpy as np
from scipy.optimize import linprog

from benchmarks.timing import median_seconds, report
from seiscore import Picks, depth_bounds
from seiscore.examples.picks import EXAMPLE_PICKS
from seiscore.methods.bounds.cells import Cells
from seiscore.methods.bounds.problem import Problem
from seiscore.methods.curves.concavity import from_source


def gradient_times(offset: np.ndarray) -> np.ndarray:
    return 20 * np.arcsinh(offset / 80)


def separate_programs(problem: Problem) -> np.ndarray:
    rows = problem.rows()
    matrix, limit = np.vstack([rows.matrix, -rows.matrix]), np.append(rows.upper, -rows.lower)
    matrix, limit = matrix[np.isfinite(limit)], limit[np.isfinite(limit)]
    depths = np.full((2, len(problem.cells)), np.inf)
    for side, sign in enumerate((1, -1)):
        for node in range(len(problem.cells)):
            solved = linprog(sign * problem.cells.above(node), matrix, limit)
            if not solved.success:
                break
            depths[side, node] = sign * solved.fun
    return depths


def envelope() -> None:
    offset = np.arange(10.0, 101.0, 10.0)
    time = gradient_times(offset).round(2)
    first = from_source(offset, time - 0.05, time + 0.05, 0.25)
    problem = Problem(Cells.spanning(0.25, 0.15, 200), first)
    np.testing.assert_allclose(problem.depth_ranges(), separate_programs(problem), atol=1e-4)
    ours = median_seconds(problem.depth_ranges)
    peer = median_seconds(lambda: separate_programs(problem), 3, warm_up=False)
    measured = f"{1e3 * ours:.0f} ms against {peer:.2f} s, {peer / ours:.0f} times"
    report("200-cell envelope beside linprog", measured, "10 times", peer / ours >= 10)


def many_picks() -> None:
    random = np.random.default_rng(0)
    shot, receiver = random.integers(0, 50, 50_000) * 2.0, random.uniform(0, 100, 50_000)
    time = gradient_times(np.abs(receiver - shot)) + random.normal(0, 0.02, len(shot))
    time[:500] += random.normal(0, 1, 500)
    picks = Picks.from_line(shot, receiver, time)
    seconds = median_seconds(lambda: depth_bounds(picks).best_fit, 3)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
    report(
        "50,000 picks from 50 shots, 1% blunders, no settings",
        f"{seconds:.2f} s, {megabytes:.0f} MB for the whole process",
        "5 s and 500 MB",
        seconds < 5 and megabytes < 500,
    )


def further_results() -> None:
    example = EXAMPLE_PICKS["Soil over bedrock (synthetic)"]()
    bounds = depth_bounds(example.picks)
    cases: dict[str, Callable[[], object]] = {
        "95% confidence bounds": bounds.confidence,
        "30 models that fit": bounds.ensemble,
        "A survey plan": lambda: bounds.plan(1.5),
        "The first step of sharpening": lambda: next(bounds.sharpen()),
    }
    for case, work in cases.items():
        seconds = median_seconds(work, 3)
        report(f"{case}, 48 picks on 200 cells", f"{seconds:.2f} s", "1 s", seconds < 1)


def main() -> None:
    many_picks()
    envelope()
    further_results()


if __name__ == "__main__":
    main()
