"""The unknowns of a section: fields along the line, each with a Gaussian prior."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from seiscore._arrays import Floats, Ints
from seiscore.earth.flattening import flatten
from seiscore.earth.layered import LayeredSection
from seiscore.methods.section.unknowns import interpolation

EARTH_RADIUS = 6371.0
_NUDGE = 1e-6


@dataclass(frozen=True, eq=False)
class Field:
    """Unknowns that `spread` takes to the columns, with a prior mean of zero.

    Their covariance is `level`², which they share, plus each of `waves` times a learnt factor.
    """

    spread: sparse.csr_array
    level: Floats
    waves: Sequence[Floats] = ()

    def covariance(self, factors: Floats) -> Floats:
        waves = (factor * wave for factor, wave in zip(factors, self.waves, strict=True))
        return sum(waves, np.outer(self.level, self.level))


def spread_of(nodes: Floats, x: Floats) -> sparse.csr_array:
    """The matrix that takes values at `nodes` to `x`. A single node holds everywhere."""
    return interpolation(nodes, x) if len(nodes) > 1 else sparse.csr_array(np.ones((len(x), 1)))


def wave(nodes: Floats, size: Floats | float, length: float) -> Floats:
    """The Matérn-3/2 covariance of values at `nodes` that wander by `size` over `length` (km)."""
    gap = np.sqrt(3) * np.abs(nodes - nodes[:, None]) / length
    return np.outer(size, size) * ((1 + gap) * np.exp(-gap) + 1e-4 * np.eye(len(nodes)))


@dataclass(frozen=True, eq=False)
class Unknowns:
    """`build` takes the `fields` on the columns `x`, along its first axis, to a section's `values`.

    It works on each column alone. The layers that the user counts lie between the section's
    boundaries `named`; the others only let a layer's gradient change with depth.
    """

    x: Floats
    fields: Sequence[Field]
    build: Callable[[Floats], Floats]
    named: Ints
    curved: bool

    @cached_property
    def parts(self) -> list[slice]:
        """Where each field lies in the vector of unknowns."""
        ends = np.cumsum([0, *(len(field.level) for field in self.fields)]).tolist()
        return list(map(slice, ends, ends[1:]))

    @property
    def may_vary(self) -> bool:
        """Whether anything is free to change along the line."""
        return any(field.waves for field in self.fields)

    def __len__(self) -> int:
        return self.parts[-1].stop

    @cached_property
    def _spread(self) -> sparse.csr_array:
        return sparse.block_diag([field.spread for field in self.fields], format="csr")

    def values(self, unknowns: Floats) -> Floats:
        """The section's `values`. Columns of `unknowns` give an axis before the last."""
        fields = (self._spread @ unknowns).reshape(len(self.fields), len(self.x), -1)
        built = self.build(fields.transpose(0, 2, 1))
        return built if unknowns.ndim > 1 else built[:, 0]

    def section(self, unknowns: Floats, *, flat: bool = False) -> LayeredSection:
        """With `flat`, the section on a flat earth that gives the same times."""
        values = self.values(unknowns)
        return LayeredSection(self.x, *split(self._flat(values) if flat else values))

    def derivatives(self, unknowns: Floats) -> sparse.csr_array:
        """Of the flat section's flattened `values`, with respect to the unknowns."""
        count, columns = len(self.fields), len(self.x)
        nudges = _NUDGE * np.eye(count, count + 1)[..., None]
        built = self._flat(self.build((self._spread @ unknowns).reshape(count, 1, -1) + nudges))
        local = (built[:, :-1] - built[:, -1:]) / _NUDGE
        value, field, column = np.nonzero(np.abs(local) > 1e-7)
        entries = local[value, field, column], (value * columns + column, field * columns + column)
        shape = len(local) * columns, count * columns
        return sparse.csr_array(entries, shape=shape) @ self._spread

    def _flat(self, values: Floats) -> Floats:
        if not self.curved:
            return values
        z, top, bottom = split(values)
        depths = flatten(z, 1.0, EARTH_RADIUS)
        return np.concatenate([depths[0], top * depths[1][:-1], bottom * depths[1][1:]])


def split(values: Floats) -> list[Floats]:
    """The rows of a section's `values` that are `z`, `top` and `bottom`."""
    layers = len(values) // 3
    return np.split(values, [layers + 1, -layers])
