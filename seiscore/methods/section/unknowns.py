"""The unknowns of a section of K layers, and what is assumed of them before the picks are seen.

Each layer has the logarithms of its velocity at the top, of its vertical gradient and, but for the
deepest, of its thickness. Each of these fields is linear between nodes along the line. The last
field holds the shots' trigger errors.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from seiscore._arrays import Floats
from seiscore.earth.layered import LayeredSection
from seiscore.methods.section.layout import Layout
from seiscore.methods.section.start import Start

# The deepest layer's thickness, as a part of the longest offset.
_BASE = 0.3
_NUDGE = 1e-6


@dataclass(frozen=True)
class Field:
    """A field has a node on every `stride`-th column. Its mean lies within about `level` of the
    start. It wanders by `roughness` over ten geophone spacings, and is smooth over `smooth`."""

    stride: int
    level: float
    roughness: float
    smooth: float


THICKNESS = Field(1, 0.8, 0.35, 1.0)
SURFACE_VELOCITY = Field(1, 0.5, 0.1, 0.5)
VELOCITY = Field(2, 0.5, 0.1, 0.5)
GRADIENT = Field(8, 0.6, 0.25, 1.0)
# Of the triggers, as a part of the median time.
_TRIGGER = 0.012


class Unknowns:
    """The fields of a section, end to end in one vector, and their prior about `start`."""

    def __init__(self, layout: Layout, start: Start) -> None:
        self.layout, self.start, self.layers = layout, start, len(start.velocity)
        count, x = self.layers, layout.x
        self.ground = layout.ground(x)
        fields = [THICKNESS] * (count - 1) + [SURFACE_VELOCITY] + [VELOCITY] * (count - 1)
        fields += [GRADIENT] * len(start.gradient)
        nodes = [_every(x, field.stride) for field in fields]
        shots = len(layout.shots)
        sizes = [*map(len, nodes), shots]
        self.place = np.concatenate([*nodes, layout.shots])
        self.field = np.repeat(np.arange(len(sizes)), sizes)
        self.mean = np.log(np.r_[start.thickness, start.velocity, start.gradient, 1])[self.field]
        self.is_velocity = np.array([field is not THICKNESS for field in fields] + [False])
        self.triggers = slice(-shots, None)
        spread = [interpolation(own, x) for own in nodes] + [sparse.csr_array((0, shots))]
        self.to_columns = sparse.block_diag(spread, format="csr")
        picks = len(layout.shot_of)
        self.to_picks = sparse.csr_array(
            (np.ones(picks), layout.shot_of + len(self.place) - shots, np.arange(picks + 1)),
            shape=(picks, len(self.place)),
        )

        blocks = [_prior_rows(own, field, layout) for own, field in zip(nodes, fields, strict=True)]
        trigger = _TRIGGER * np.median(layout.picks.time)
        blocks.append(sparse.eye_array(shots) / trigger)
        #: Rows whose product with (unknowns − mean) is white noise, before roughness is learnt.
        self.prior = sparse.block_diag(blocks, format="csr")
        #: The field whose roughness scales each row, or −1 for the rows that hold its level.
        self.scaled_by = np.concatenate(
            [np.repeat([-1, index], [size, 2 * size - 3]) for index, size in enumerate(sizes[:-1])]
            + [np.full(shots, len(fields))]
        )

    def section(self, unknowns: Floats) -> LayeredSection:
        values = self._values(self._fields(unknowns))
        return LayeredSection(self.layout.x, *np.split(values, [self.layers + 1, -self.layers]))

    def derivatives(self, unknowns: Floats) -> sparse.csr_array:
        """Of the section's flattened `values`, with respect to the unknowns."""
        fields = self._fields(unknowns)
        count, columns = fields.shape
        nudged = self._values(fields[:, None] + _NUDGE * np.eye(count)[..., None])
        local = ((nudged - self._values(fields)[:, None]) / _NUDGE).transpose(0, 2, 1)
        value, column, field = np.nonzero(np.abs(local) > 1e-8)
        entries = local[value, column, field], (value * columns + column, field * columns + column)
        return (
            sparse.csr_array(entries, shape=(len(local) * columns, fields.size)) @ self.to_columns
        )

    def _fields(self, unknowns: Floats) -> Floats:
        return (self.to_columns @ unknowns).reshape(-1, len(self.ground))

    def _values(self, fields: Floats) -> Floats:
        count = self.layers
        thickness, top, gradient = np.split(np.exp(fields), [count - 1, 2 * count - 1])
        last = np.full_like(top[:1], _BASE * self.layout.reach)
        thickness = np.concatenate([thickness, last])
        z = self.ground + np.concatenate([0 * last, thickness.cumsum(axis=0)])
        # Smooth maxima and minima: first arrivals could not show a drop in velocity with depth.
        for layer in range(1, count):
            top[layer] *= (1 + (top[layer - 1] / top[layer]) ** 20) ** (1 / 20)
        # Shifted, so that a small gradient in the cover is not also taken to be well known.
        for layer, usual in enumerate(self.start.gradient[:-1]):
            gradient[layer] += (gradient[layer] - usual) / 2
        bottom = np.maximum(top + gradient * thickness, 0.8 * top)
        if self.start.graded:
            bottom[:-1] = top[1:]
        else:
            bottom[:-1] /= (1 + (bottom[:-1] / top[1:]) ** 20) ** (1 / 20)
        return np.concatenate([z, top, bottom])


def _every(x: Floats, stride: int) -> Floats:
    return x[np.linspace(0, len(x) - 1, max(2, round(len(x) / stride))).round().astype(int)]


def interpolation(nodes: Floats, x: Floats) -> sparse.csr_array:
    """The matrix that takes values at `nodes` to `x`, linearly."""
    position = np.interp(x, nodes, np.arange(len(nodes)))
    left = np.minimum(position.astype(int), len(nodes) - 2)
    weights = np.column_stack([left + 1 - position, position - left]).ravel()
    entries = weights, (left[:, None] + [0, 1]).ravel(), 2 * np.arange(len(x) + 1)
    matrix = sparse.csr_array(entries, shape=(len(x), len(nodes)))
    matrix.eliminate_zeros()
    return matrix


def _prior_rows(nodes: Floats, field: Field, layout: Layout) -> sparse.csr_array:
    """Values, slopes and curvatures. Together they make a Matérn field of long range."""
    gap = np.diff(nodes) / layout.spacing
    count = len(nodes)
    level = np.sqrt(np.gradient(nodes) / layout.reach) / field.level
    scale = np.sqrt(10) / field.roughness
    slope, bend = scale / np.sqrt(gap), scale * field.smooth / np.sqrt((gap[1:] + gap[:-1]) / 2)
    left, right = bend / gap[:-1], bend / gap[1:]
    values = [level, np.c_[-slope, slope], np.c_[left, -left - right, right]]
    columns = [np.arange(count - k)[:, None] + np.arange(k + 1) for k in range(3)]
    pointers = np.append(0, np.repeat([1, 2, 3], [count, count - 1, count - 2]).cumsum())
    entries = np.concatenate(values, axis=None), np.concatenate(columns, axis=None), pointers
    return sparse.csr_array(entries, shape=(3 * count - 3, count))
