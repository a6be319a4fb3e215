"""Refusing a grid that is too large, before anything is allocated."""

import math
import os
from contextlib import suppress
from functools import cache
from pathlib import Path

from seiscore.earth.grid import Grid
from seiscore.errors import LimitError
from seiscore.units import Units, format_number, round_figures

# The marching queue numbers nodes with 32 bits, and the border adds to their count.
MAX_NODES = 400_000_000

# Bytes a node: velocity, the marching record, the result and a temporary; then a stored field.
_WHILE_SOLVING, _WHEN_STORED = 64, 8
_ASSUMED_MEMORY = 8e9
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


@cache
def memory_budget() -> float:
    """Half the memory of this machine or container, in bytes."""
    total = _ASSUMED_MEMORY
    with suppress(AttributeError, ValueError, OSError):
        total = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    for limit in _CONTAINER_LIMITS:
        with suppress(ValueError, OSError):
            total = min(total, int(Path(limit).read_text()))
    return total / 2


def check_memory(
    grid: Grid,
    *,
    stored: int = 0,
    solving: int = 1,
    budget: float | None = None,
    units: Units | None = None,
) -> None:
    """Refuse `grid` unless `solving` solves at once and `stored` time fields fit in `budget` bytes.

    The message gives the spacing at which the same box would fit.
    """
    budget = memory_budget() if budget is None else budget
    per_node = solving * _WHILE_SOLVING + stored * _WHEN_STORED
    most = min(MAX_NODES, budget / per_node)
    if grid.size <= most:
        return
    raise LimitError(
        f"a grid of {' × '.join(f'{count:,}' for count in grid.shape)} nodes needs "
        f"{format_number(grid.size * per_node / 1e9)} GB, and "
        f"{format_number(most * per_node / 1e9)} GB can be used; "
        f"a spacing of {_spacing_that_fits(grid, most, units or Units())} would fit"
    )


def _spacing_that_fits(grid: Grid, most: float, units: Units) -> str:
    factor = (grid.size / most) ** (1 / grid.ndim)
    while True:
        shown = [round_figures(factor * h * units.per_km, 2, math.ceil) for h in grid.spacing]
        coarser = Grid.covering(grid.origin, grid.end, [h / units.per_km for h in shown])
        if coarser.size <= max(most, 2**grid.ndim):
            distinct = shown[:1] if len(set(shown)) == 1 else shown
            return f"{' × '.join(f'{h:g}' for h in distinct)} {units.length}"
        factor *= 1.02
