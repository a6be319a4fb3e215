"""The wavefront: the nodes with a trial time, from which the earliest is taken again and again.

`keys` (times) and `queue` (nodes) share two parts. Their first `count` entries are a binary heap of
the nodes due before a horizon. Their last `waiting` are the rest, unordered, so that most trial
times are changed without sorting. Each node's `place` is its entry.

Indices are made unsigned, which spares the test for a negative one: a fifth of the whole time.
"""

from collections.abc import Callable
from typing import cast

import numpy as np
from numpy import uintp

from seiscore._arrays import Floats
from seiscore._jit import kernel

# One integer type for every call, so that each kernel is compiled once.
index = cast(Callable[[int], int], np.intp)


@kernel
def put(nodes: np.ndarray, keys: Floats, queue: np.ndarray, at: int, node: int, key: float) -> None:
    keys[uintp(at)], queue[uintp(at)], nodes[uintp(node)].place = key, node, at


@kernel
def move(nodes: np.ndarray, keys: Floats, queue: np.ndarray, source: int, target: int) -> None:
    put(nodes, keys, queue, target, index(queue[uintp(source)]), keys[uintp(source)])


@kernel
def settle(
    nodes: np.ndarray, keys: Floats, queue: np.ndarray, count: int, at: int, node: int, key: float
) -> None:
    """Put `node` in the heap, which has a hole `at`, moving the hole up or down."""
    while at > 0 and keys[uintp((at - 1) >> 1)] > key:
        move(nodes, keys, queue, (at - 1) >> 1, at)
        at = (at - 1) >> 1
    while 2 * at + 1 < count:
        child = 2 * at + 1
        child += (child + 1 < count) & (keys[uintp(child + 1)] < keys[uintp(child)])
        if keys[uintp(child)] >= key:
            break
        move(nodes, keys, queue, child, at)
        at = child
    put(nodes, keys, queue, at, node, key)


@kernel
def admit(
    nodes: np.ndarray, keys: Floats, queue: np.ndarray, count: int, waiting: int, horizon: float
) -> int:
    """Move the waiting nodes that are due by `horizon` into the heap. Gives their number."""
    first, moved = len(queue) - waiting, 0
    for at in range(first, len(queue)):
        if keys[uintp(at)] <= horizon:
            node, key = index(queue[at]), keys[at]
            move(nodes, keys, queue, first + moved, at)
            moved += 1
            settle(nodes, keys, queue, count + moved, count + moved - 1, node, key)
    return moved
