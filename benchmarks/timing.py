"""Timing and reporting that the benchmarks share."""

import statistics
import time
from collections.abc import Callable


def median_seconds(work: Callable[[], object], repeats: int = 5, warm_up: bool = True) -> float:
    """Median wall time of `work`, after one untimed call that loads and compiles what it needs."""
    if warm_up:
        work()
    spans = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        spans.append(time.perf_counter() - start)
    return statistics.median(spans)


def report(case: str, measured: str, target: str, met: bool) -> None:
    print(f"{case}: {measured} (target {target}: {'met' if met else 'MISSED'})")
