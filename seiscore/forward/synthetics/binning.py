"""From nodes on contours to evenly sampled ψ(t), summed over rays, with its derivatives."""

import numpy as np

from seiscore._arrays import Floats, Ints
from seiscore._jit import kernel
from seiscore.errors import SolverError
from seiscore.forward.signals import Complexes
from seiscore.forward.synthetics.contours import (
    MAX_NODES,
    PARAMETER,
    RATE,
    SLOWNESS,
    TIME,
    WEIGHT,
    approximate_nodes,
    direct_nodes,
    exact_nodes,
    saddles,
    vertical,
)
from seiscore.forward.synthetics.layers import Layers

SKIPPED, EXACT, APPROXIMATE = range(3)
NO_LAYERS: Ints = np.empty(0, dtype=np.intp)


@kernel
def _deposit(out: Floats, nodes: Complexes, slowness: Floats, grid: Floats) -> None:
    """Add Im[g dp] to row 0 of `out`, and Im[2η g dp] for each of `slowness` to the next rows.

    Between nodes ψ is taken as the straight line with the right area and centroid. Each piece is
    shared linearly between its two nearest samples, so a trace is smooth in its arrival times.
    """
    for row in range(len(slowness) + 1):
        trace, weight = out[row], 0.0
        for j in range(len(nodes)):
            factor = 2 * vertical(slowness[row - 1], nodes[j, SLOWNESS]) if row else 1 + 0j
            before, weight = weight, (factor * nodes[j, WEIGHT]).imag
            step = nodes[j, PARAMETER].real - nodes[max(j - 1, 0), PARAMETER].real
            if step <= 0:
                continue
            early = (nodes[j - 1, TIME].real - grid[0]) / grid[1]
            late = max((nodes[j, TIME].real - grid[0]) / grid[1], early + 1e-7)
            scale = 1 / (grid[1] * (late - early))
            sag = (nodes[j - 1, RATE].real - nodes[j, RATE].real) * step * scale / 2
            mean = scale * step * (before + weight) / 2
            slope = scale * step * (weight - before + sag * (before + weight)) / (late - early)
            _share(trace, early, late, mean, slope)


@kernel
def _share(trace: Floats, early: float, late: float, mean: float, slope: float) -> None:
    """Add the line of this `mean` and `slope` between two times, all measured in samples."""
    centre, low = (early + late) / 2, max(early, 0.0)
    sample = int(min(low, len(trace)))
    while low < late and sample < len(trace) - 1:
        stop = int(min(late, len(trace) - 1))
        if low == sample and stop > sample + 1:
            # Across whole samples, the shares add up to the line's own values.
            trace[sample] += (mean + slope * (sample - centre + 1 / 3)) / 2
            for inner in range(sample + 1, stop):
                trace[inner] += mean + slope * (inner - centre)
            trace[stop] += (mean + slope * (stop - centre - 1 / 3)) / 2
            low, sample = float(stop), stop
            continue
        high = min(late, sample + 1.0)
        width, middle = high - low, (low + high) / 2
        mass = width * (mean + slope * (middle - centre))
        moment = mass * (middle - sample) + slope * width * width * width * (1 / 12)
        trace[sample] += mass - moment
        trace[sample + 1] += moment
        low, sample = high, sample + 1


@kernel
def _sum_rays(
    out: Floats,
    stack: Floats,
    offset: float,
    found: Floats,
    methods: Ints,
    free: Ints,
    grid: Floats,
) -> bool:
    nodes = np.empty((MAX_NODES, 7), dtype=np.complex128)
    slowness, crossed = np.empty(len(free)), 0
    for ray in range(len(methods)):
        if crossed < len(free) and free[crossed] < ray:
            slowness[crossed] = stack[0, free[crossed]]
            crossed += 1
        if methods[ray] == SKIPPED or found[ray, 2] >= grid[2]:
            continue
        if ray == 0:
            count = direct_nodes(nodes, offset, found[ray], grid)
        elif methods[ray] == EXACT:
            count = exact_nodes(nodes, stack, ray, offset, found[ray], grid)
        else:
            count = approximate_nodes(nodes, stack, ray, offset, found[ray], grid)
        if count == MAX_NODES:
            return False
        _deposit(out, nodes[:count], slowness[:crossed], grid)
    return True


def stack_of(layers: Layers) -> Floats:
    """Rows of slowness, thickness, and the density above each layer over its own."""
    stack = np.ones((3, len(layers)))
    stack[0], stack[1, :-1] = 1 / layers.velocity, layers.thickness
    stack[2, 1:] = layers.density[:-1] / layers.density[1:]
    return stack


def ray_times(stack: Floats, ranges: Floats) -> Floats:
    """[range, ray, (p₀, t₀, onset)] in s/km and s, for flat ranges in km."""
    return np.array([saddles(stack[0], stack[1], offset) for offset in ranges.tolist()])


def sampled_psi(
    stack: Floats,
    offset: float,
    found: Floats,
    methods: Ints,
    begin: float,
    interval: float,
    count: int,
    free: Ints = NO_LAYERS,
) -> Floats:
    """[column, sample]: ψ, then per `free` layer (ascending) the function whose −d/dt is ∂ψ/∂h."""
    out = np.zeros((len(free) + 1, count + 1))
    grid = np.array([begin, interval, begin + count * interval])
    if not (_sum_rays(out, stack, offset, found, methods, free, grid) and np.isfinite(out).all()):
        raise SolverError(
            f"a ray's contour could not be followed at {offset:g} km; thicken the thinnest layers"
        )
    return out[:, :-1]
