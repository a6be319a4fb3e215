"""The eikonal solver's error, speed beside eikonalfm, and growth with the number of nodes."""

import tracemalloc

import numpy as np

from benchmarks.peers import absent, least_cpu_seconds, run_peer
from benchmarks.timing import report
from seiscore import eikonal
from seiscore.earth.grid import Grid

SOURCE = np.array([50.37, 49.52, 10.41])
REPEATS = 5


def medium(spacing: float) -> tuple[Grid, np.ndarray]:
    grid = Grid.covering((0, 0, 0), (100, 100, 50), spacing)
    return grid, np.broadcast_to(4 + 0.05 * grid.axes[2], grid.shape).copy()


def worst_error_ms(grid: Grid, times: np.ndarray) -> float:
    nodes = grid.nodes()
    speeds = (4 + 0.05 * SOURCE[2]) * (4 + 0.05 * nodes[:, 2])
    exact = np.arccosh(1 + 0.05**2 * ((nodes - SOURCE) ** 2).sum(axis=1) / (2 * speeds)) / 0.05
    return 1e3 * float(np.abs(times.ravel() - exact).max())


def cost(spacing: float, repeats: int) -> tuple[int, float, int]:
    """Nodes, seconds and peak bytes of one solve."""
    grid, velocity = medium(spacing)
    tracemalloc.start()
    eikonal(velocity, spacing, SOURCE)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return grid.size, least_cpu_seconds(lambda: eikonal(velocity, spacing, SOURCE), repeats), peak


def main() -> None:
    grid, velocity = medium(1.0)
    error = worst_error_ms(grid, eikonal(velocity, 1.0, SOURCE))
    nodes, seconds, peak = cost(1.0, REPEATS)
    node = SOURCE.round().astype(int)
    peer = run_peer(
        "eikonalfm", velocity=velocity, spacing=grid.spacing, node=node, repeats=REPEATS
    )
    measured = f"{error:.2f} ms"
    if peer is not None:
        theirs = worst_error_ms(grid, peer["times"])
        measured += f"; eikonalfm, which must round the source to a node, {theirs:.0f} ms"
    report("Eikonal, 101 × 101 × 51 nodes: worst error", measured, "under 3 ms", error < 3)

    case = "Eikonal, the same grid on one thread"
    if peer is None:
        print(f"{case}: {seconds:.2f} s of CPU; {absent('eikonalfm')}")
    else:
        factored, plain = (float(peer[name]) / seconds for name in ("factored", "plain"))
        measured = (
            f"{seconds:.2f} s of CPU, {factored:.1f} times the speed of eikonalfm's factored "
            f"second order and {plain:.1f} times its plain"
        )
        report(case, measured, "1.5 times", min(factored, plain) >= 1.5)

    more, longer, larger = cost(0.46, 2)
    time, memory = (longer / more) / (seconds / nodes), (larger / more) / (peak / nodes)
    report(
        f"Eikonal, {more / nodes:.1f} times the nodes",
        f"{longer:.1f} s and {larger / 1e6:.0f} MB: for each node, {time:.2f} times the time and "
        f"{memory:.2f} times the memory",
        "near linear, under 1.5 times",
        max(time, memory) < 1.5,
    )


if __name__ == "__main__":
    main()
