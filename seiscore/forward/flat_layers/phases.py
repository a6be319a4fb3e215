"""Naming a ray by the interfaces that it meets. Interface k is the base of layer k.

`D` is the direct wave, `R2` the reflection from interface 2 and `H2` the head wave along it.
`R2^1R2` is a multiple: up from interface 2, down from the underside of 1, and up from 2 again.
Interface 0 is the surface.
"""

import re
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from seiscore._arrays import Ints
from seiscore.errors import InputError

_SPELLING = re.compile(r"D|H[1-9]\d?|R[1-9]\d?(\^\d\d?R[1-9]\d?){0,8}")
_DIRECT = {"PG": "D", "DIRECT": "D"}
_DEEPEST = {"PMP": "R{}", "PN": "H{}"}
NAMING = (
    "Use D for the direct wave, R1, R2, … for reflections, H1, H2, … for head waves, and names "
    "such as R2^1R2 for multiples"
)


class Phase(NamedTuple):
    """`turns` are the interfaces at which the ray turns, alternately up and down."""

    name: str
    turns: tuple[int, ...]

    @property
    def is_reflection(self) -> bool:
        return self.name.startswith("R")

    @property
    def deepest(self) -> int:
        return max(self.turns, default=0)

    @property
    def refractor(self) -> int:
        """The layer, from 0, along whose top the wave runs; -1 for a reflection."""
        return -1 if self.is_reflection else self.deepest

    def route(self) -> list[int]:
        """Every interface in the order met, from the surface back to the surface."""
        legs = pairwise((0, *self.turns, 0))
        return [k for a, b in legs for k in range(a, b, 1 if b > a else -1)] + [0]

    def counts(self, layers: int) -> Ints:
        """For each layer: crossings, turns at its base, and turns under its top."""
        crossed = [min(pair) for pair in pairwise(self.route())]
        groups = (crossed, [k - 1 for k in self.turns[::2]], self.turns[1::2])
        return np.array([np.bincount(np.array(g, dtype=np.intp), minlength=layers) for g in groups])


def parse_phase(label: str, interfaces: int) -> Phase:
    """Pg is D, and PmP and Pn belong to the deepest of the `interfaces`."""
    name = label.strip().upper()
    name = _DIRECT.get(name) or (_DEEPEST[name].format(interfaces) if name in _DEEPEST else name)
    if not _SPELLING.fullmatch(name):
        raise InputError(f"unknown phase {label!r}. {NAMING}")
    phase = Phase(name, tuple(map(int, re.findall(r"\d+", name))))
    turns = phase.turns
    if any(turns[k] >= min(turns[k - 1], turns[k + 1]) for k in range(1, len(turns), 2)):
        raise InputError(f"in {label!r}, the interface after ^ must lie above those either side")
    if phase.deepest > interfaces:
        raise InputError(
            f"{label!r} needs {phase.deepest + 1} layers, counting the half-space, but the model "
            f"has {interfaces + 1}"
        )
    return phase


def interfaces_named(labels: Iterable[str]) -> int:
    """How many interfaces the labels need. PmP and Pn lie below any that has a number."""
    names = {label.strip().upper() for label in labels}
    numbered = [parse_phase(name, 99).deepest for name in names - set(_DEEPEST)]
    return max(numbered, default=0) + bool(names & set(_DEEPEST))
