"""Named phases at given offsets, ready to be traced through one model after another."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from seiscore._arrays import Floats, Mask, column, reject_rows, require_positive
from seiscore.errors import InputError
from seiscore.forward.flat_layers import kernels
from seiscore.forward.flat_layers.model import FlatLayers
from seiscore.forward.flat_layers.phases import Phase, parse_phase

# Ray amplitudes fail within this share of a critical distance.
NEAR_CRITICAL = 0.1


class Rays(NamedTuple):
    """Time (s), ray parameter (s/km), and d(time)/d(each thickness, then each vp)."""

    time: Floats
    slowness: Floats
    derivatives: Floats


class Survey:
    """One ray for each `phase` label and `offset` (km), in a model of `layers` layers.

    `phases` are the distinct phases, and `index` says which of them each ray is.
    """

    def __init__(self, phase: ArrayLike, offset: ArrayLike, layers: int) -> None:
        self.offset = np.array(column(offset, "offset"))
        reject_rows(
            ~(np.isfinite(self.offset) & (self.offset >= 0)),
            lambda row: f"an offset of {self.offset[row]:g} km must be zero or more",
        )
        labels, index = np.unique(
            column(phase, "phase", len(self.offset), str), return_inverse=True
        )
        parsed = [parse_phase(label, layers - 1) for label in labels.tolist()]
        self.phases: list[Phase] = sorted(set(parsed), key=lambda p: (p.deepest, p.refractor, p))
        self.index = np.array([self.phases.index(p) for p in parsed], dtype=np.intp)[index]
        counts = [p.counts(layers) for p in self.phases]
        self._counts = np.array(counts, dtype=np.intp).reshape(-1, 3, layers)
        self._refractor = np.array([p.refractor for p in self.phases], dtype=np.intp)
        self._geometry = self._counts, self._refractor, self.index, self.offset
        self.layers = layers

    def times(self, model: FlatLayers) -> Floats:
        """Travel times (s); NaN for a head wave that does not reach its receiver."""
        time = self.trace(np.array(model.thickness), np.array(model.vp)).time
        return np.where(self.is_precritical(model), np.nan, time)

    def amplitudes(
        self, model: FlatLayers, frequency: float = 5.0, free_surface: bool = False
    ) -> Floats:
        """Vertical amplitudes for a source of amplitude 1 at 1 km; NaN where there is none.

        A reflection has A = c₁ |Π coefficients| / L, with L the geometrical spreading, and a head
        wave A = c₁ v tan θ₁ |Γ Π coefficients| / (ω √X (X − X_c)^1.5). `free_surface` replaces c₁,
        the cosine of incidence, by the surface's response. `frequency` is in Hz.
        """
        require_positive(frequency, "the frequency")
        return self.radiate(*_properties(model), frequency, free_surface)[0]

    def trace(self, thickness: Floats, vp: Floats) -> Rays:
        """The inner loop of an inversion: plain arrays, whose values are not checked."""
        if not len(thickness) + 1 == len(vp) == self.layers:
            raise InputError(f"the model has {len(vp)} layers where {self.layers} are expected")
        count = len(self.offset)
        rays = Rays(np.empty(count), np.empty(count), np.zeros((count, 2 * len(vp) - 1)))
        kernels.trace(*self._geometry, thickness, vp, *rays)
        return rays

    def radiate(
        self, thickness: Floats, vp: Floats, vs: Floats, density: Floats, loss: Floats,
        frequency: float, free_surface: bool,
    ) -> tuple[Floats, Floats]:  # fmt: skip
        """Likewise for amplitudes, with each ray's smallest reflection coefficient."""
        slowness = self.trace(thickness, vp).slowness
        result, weakest = np.empty(len(slowness)), np.empty(len(slowness))
        medium = (thickness, vp, vs, density, loss, float(frequency), bool(free_surface))
        counts, refractor, index, offset = self._geometry
        kernels.amplitude(counts, refractor, index, offset, slowness, *medium, result, weakest)
        return result, weakest

    def reflection_strength(self, model: FlatLayers) -> Floats:
        """The smallest reflection coefficient on each ray."""
        return self.radiate(*_properties(model), 1.0, False)[1]

    def critical_distances(self, model: FlatLayers) -> Floats:
        """For each phase, X_c = Σ h v / √(w² − v²), with w the velocity under its deepest turn.

        It is infinite if a layer above is as fast as w.
        """
        legs = self._counts[:, 0, :-1] * model.thickness
        gap = model.vp[[p.deepest for p in self.phases], None] ** 2 - model.vp[:-1] ** 2
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(legs > 0, legs * model.vp[:-1] / np.sqrt(gap.clip(0)), 0).sum(axis=1)

    def is_precritical(self, model: FlatLayers) -> Mask:
        """Head waves at offsets that they do not reach."""
        head = self._refractor[self.index] > 0
        return head & (self.offset < self.critical_distances(model)[self.index])

    def is_near_critical(self, model: FlatLayers) -> Mask:
        critical = self.critical_distances(model)[self.index]
        return abs(self.offset - critical) < NEAR_CRITICAL * critical

    def corners(self, model: FlatLayers) -> tuple[Floats, Floats]:
        """Offset and depth (km) of the corners of every ray, a row each; the last is repeated."""
        slowness = self.trace(np.array(model.thickness), np.array(model.vp)).slowness
        routes = [np.array(phase.route()) for phase in self.phases]
        x = np.repeat(self.offset[:, None], max(map(len, routes)) + 1, axis=1)
        z = np.zeros_like(x)
        for which, route in enumerate(routes):
            rays, crossed = self.index == which, np.minimum(route[1:], route[:-1])
            sine = np.outer(slowness[rays], model.vp[crossed])
            steps = model.thickness[crossed] * sine / np.sqrt(np.maximum(1 - sine**2, 1e-12))
            if self._refractor[which] >= 0:
                turn = len(crossed) // 2
                steps = np.insert(steps, turn, self.offset[rays] - steps.sum(axis=1), axis=1)
                route = np.insert(route, turn, route[turn])
            x[rays, : len(route)] = np.cumsum(np.insert(steps, 0, 0.0, axis=1), axis=1)
            z[rays, : len(route)] = model.top[route]
        return x, z

    def paths(self, model: FlatLayers) -> list[tuple[Floats, Floats]]:
        """Offset and depth (km) of the corners of each ray; none for a ray that does not exist."""
        counts = np.array([len(p.route()) + (p.refractor >= 0) for p in self.phases])[self.index]
        counts[np.isnan(self.times(model))] = 0
        return [(x[:n], z[:n]) for x, z, n in zip(*self.corners(model), counts, strict=True)]


def _properties(model: FlatLayers) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    full = model.completed()
    loss = np.zeros(len(full.vp)) if full.q is None else 1 / full.q
    return (
        np.array(full.thickness),
        np.array(full.vp),
        np.array(full.vs),
        np.array(full.density),
        loss,
    )
