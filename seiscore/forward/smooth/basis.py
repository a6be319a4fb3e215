"""Velocity as a sum of known functions: v(x, z) = Σ a_k B_k(x, z), with z the depth in km."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PPoly

from seiscore._arrays import Floats, Mask, column, require_finite
from seiscore.errors import InputError

_DIFFERENCE_KM = 1e-5


class Basis(Protocol):
    """Any linear description of the velocity. `surface` marks the terms that set it at z = 0."""

    names: tuple[str, ...]
    units: tuple[str, ...]
    surface: Mask

    def along(self, x: Floats, z: Floats, weight: Floats) -> Floats:
        """Σ weight B_k over the last axis of the points, which k replaces."""

    def velocity(self, coefficients: Floats, x: Floats, z: Floats) -> tuple[Floats, Floats, Floats]:
        """v (km/s), dv/dx and dv/dz (1/s) at the points."""


@dataclass(frozen=True, eq=False)
class SmoothVelocity:
    """A `basis` and its `coefficients`. Call it with x and depth (km) for the velocity (km/s)."""

    basis: Basis = field(repr=False)
    coefficients: Floats

    def __post_init__(self) -> None:
        values = column(self.coefficients, "coefficients", len(self.basis.names))
        require_finite(values, "a coefficient")
        object.__setattr__(self, "coefficients", values)

    def __call__(self, x: ArrayLike, z: ArrayLike) -> Floats:
        points = np.broadcast_arrays(np.asarray(x, float), np.asarray(z, float))
        return self.basis.velocity(self.coefficients, *points)[0]

    def with_coefficients(self, coefficients: Floats) -> Self:
        return replace(self, coefficients=coefficients)


class FunctionBasis:
    """A basis from any named functions B(x, z) of arrays; coefficients are in km/s."""

    def __init__(self, functions: dict[str, Callable[[Floats, Floats], ArrayLike]]) -> None:
        self.names = tuple(functions)
        self.units = ("km/s",) * len(functions)
        self.surface: Mask = np.zeros(len(functions), dtype=bool)
        self._functions = tuple(functions.values())

    def _values(self, x: Floats, z: Floats) -> Floats:
        return np.stack([np.broadcast_to(term(x, z), x.shape) for term in self._functions], -1)

    def along(self, x: Floats, z: Floats, weight: Floats) -> Floats:
        return np.einsum("...n,...nk->...k", weight, self._values(x, z))

    def velocity(self, coefficients: Floats, x: Floats, z: Floats) -> tuple[Floats, Floats, Floats]:
        def at(dx: float, dz: float) -> Floats:
            return self._values(x + dx, z + dz) @ coefficients

        h = _DIFFERENCE_KM
        return at(0, 0), (at(h, 0) - at(-h, 0)) / (2 * h), (at(0, h) - at(0, -h)) / (2 * h)


class ProductBasis:
    """Terms f_i(x) g_j(z) of piecewise polynomials; `pairs` lists the (i, j) of each term.

    The first terms are the velocities at the surface nodes, linear between them. `layer_tops`
    is set when the others depend on depth alone and are linear between those depths.
    """

    def __init__(
        self,
        lateral: PPoly,
        vertical: PPoly,
        terms: dict[str, tuple[int, int]],
        layer_tops: Floats | None = None,
    ) -> None:
        self.names = tuple(terms)
        self.layer_tops = layer_tops
        self._across, self._down = np.array(list(terms.values())).T
        self.surface: Mask = self._down == 0
        self.units = tuple("km/s" if top else "1/s" for top in self.surface)
        self._lateral, self._vertical = lateral, vertical

    def along(self, x: Floats, z: Floats, weight: Floats) -> Floats:
        sums = np.swapaxes(self._lateral(x) * weight[..., None], -1, -2) @ self._vertical(z)
        return sums[..., self._across, self._down]

    def velocity(self, coefficients: Floats, x: Floats, z: Floats) -> tuple[Floats, Floats, Floats]:
        table = np.zeros((self._lateral.c.shape[-1], self._vertical.c.shape[-1]))
        table[self._across, self._down] = coefficients
        across = PPoly.construct_fast(self._lateral.c @ table, self._lateral.x)
        f, g = across(x), self._vertical(z)
        return np.vecdot(f, g), np.vecdot(across(x, 1), g), np.vecdot(f, self._vertical(z, 1))


def layer_velocity(
    surface_x: ArrayLike, surface: ArrayLike, gradient: ArrayLike, bottom: float
) -> SmoothVelocity:
    """v = surface(x) + ∫ gradient dz, with one `gradient` (1/s) in each of equal layers.

    `surface` (km/s) is given at `surface_x` (km). The last gradient continues below `bottom` (km).
    """
    slopes = column(gradient, "gradient")
    tops = _even_nodes(0.0, bottom, len(slopes) + 1)
    nodes, terms = _surface_terms(surface_x)
    terms |= {f"gradient {k + 1}": (len(nodes), k + 1) for k in range(len(slopes))}
    ramps = PPoly(np.eye(len(slopes))[None], tops).antiderivative()
    lateral, vertical = _join(_hats(nodes), _one(nodes)), _join(_one(tops), ramps)
    basis = ProductBasis(lateral, vertical, terms, layer_tops=tops[:-1])
    return SmoothVelocity(basis, np.r_[column(surface, "surface", len(nodes)), slopes])


def block_velocity(
    surface_x: ArrayLike,
    surface: ArrayLike,
    gradient: ArrayLike,
    bottom: float,
    span: tuple[float, float],
    columns: int = 5,
) -> SmoothVelocity:
    """v = surface(x) + ∫ h dz + ∫ (g(x, z) − g(x, 0)) dx, starting with g = 0.

    h = dv/dz at the left edge is `gradient` (1/s) at equally spaced depths down to `bottom` (km),
    and g = dv/dx is bilinear between those depths and `columns` nodes across `span` (km). Adding
    a function of x to g changes nothing, so its top row is no unknown.
    """
    slopes = column(gradient, "gradient")
    depths, edges = _even_nodes(0.0, bottom, len(slopes)), _even_nodes(*span, columns)
    nodes, terms = _surface_terms(surface_x)
    one, rows = len(nodes), len(depths)
    terms |= {f"dv/dz {j + 1}": (one, 1 + j) for j in range(rows)}
    terms |= {
        f"dv/dx {j + 1},{i + 1}": (one + 1 + i, 1 + rows + j)
        for j in range(1, rows)
        for i in range(columns)
    }
    lateral = _join(_hats(nodes), _one(nodes), _hats(edges).antiderivative())
    vertical = _join(_one(depths), _hats(depths).antiderivative(), _hats(depths))
    values = np.r_[column(surface, "surface", one), slopes, np.zeros((rows - 1) * columns)]
    return SmoothVelocity(ProductBasis(lateral, vertical, terms), values)


def _even_nodes(first: float, last: float, count: int) -> Floats:
    if count < 2 or not (np.isfinite(last - first) and last > first):
        raise InputError(f"cannot divide {first:g} to {last:g} km into {count - 1} parts")
    return np.linspace(first, last, count)


def _surface_terms(surface_x: ArrayLike) -> tuple[Floats, dict[str, tuple[int, int]]]:
    nodes = column(surface_x, "surface_x")
    if len(nodes) < 2 or not (np.diff(nodes) > 0).all():
        raise InputError("the surface velocity needs two or more places, in order along the line")
    return nodes, {f"surface {i + 1}": (i, 0) for i in range(len(nodes))}


def _hats(nodes: Floats) -> PPoly:
    """Linear interpolation's weights, carried on straight beyond the ends."""
    values = np.eye(len(nodes))
    return PPoly(np.stack([np.diff(values, axis=0) / np.diff(nodes)[:, None], values[:-1]]), nodes)


def _one(nodes: Floats) -> PPoly:
    return PPoly(np.ones((1, 1, 1)), nodes[[0, -1]])


def _join(*parts: PPoly) -> PPoly:
    """Vectors of quadratics, end to end on the union of their breakpoints."""
    breaks = np.unique(np.concatenate([part.x for part in parts]))
    powers: Sequence[tuple[int, float]] = ((2, 0.5), (1, 1.0), (0, 1.0))
    rows = [np.hstack([part(breaks[:-1], nu) * share for part in parts]) for nu, share in powers]
    return PPoly(np.stack(rows), breaks)
