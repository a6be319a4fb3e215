"""Plane waves in layers under a free surface or an ocean, with every conversion and echo.

By reciprocity, what a buried source sends to a distant station is the strain at the source of a
plane wave that comes from the station. The same wave's motion at the surface is the response of
the crust under a receiver.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from seiscore._arrays import Floats, Mask
from seiscore.earth import Model
from seiscore.errors import InputError
from seiscore.forward.signals import Complexes
from seiscore.limits import check_count

MAX_LAYERS = 60
# km. A gradient is cut into constant layers no thicker than this.
_THICKEST = 50.0
# A ray may come no closer to the horizontal than this cosine, where its amplitude is singular.
_LEAST_COSINE = 0.1
_WATER_DENSITY = 1.03


@dataclass(frozen=True, eq=False)
class Crust:
    """Constant solid layers, the last a half-space. Water fills the space above `top[0]`."""

    top: Floats
    vp: Floats
    vs: Floats
    density: Floats
    water_vp: float = 1.5

    @classmethod
    def from_model(cls, model: Model, down_to: float, water: float = 0.0) -> Self:
        """The model above `down_to` km, its top `water` km replaced by an ocean."""
        if model.vs is None or model.density is None:
            raise InputError(f"the crust {model.name!r} needs vs and density as well as vp")
        solid = model.vs > 0
        if not solid.any():
            raise InputError(f"the crust {model.name!r} has no solid layer")
        floor = max(water, 0.0 if solid[0] else float(model.depth[np.argmax(solid)]))
        inside = model.depth[(model.depth > floor) & (model.depth < down_to)]
        edges = np.unique([floor, *inside, max(down_to, floor + 1)])
        pieces = [np.linspace(a, b, int((b - a) // _THICKEST) + 2)[:-1] for a, b in pairwise(edges)]
        top = np.concatenate(pieces)
        middle = (top + np.append(top[1:], edges[-1])) / 2
        columns = (model.vp, model.vs, model.density)
        values = np.array([np.interp(middle, model.depth, each) for each in columns])
        if (values <= 0).any():
            raise InputError(f"the crust {model.name!r} has a fluid or massless layer under rock")
        differs = np.append(True, np.diff(values).any(axis=0))
        check_count(int(differs.sum()), MAX_LAYERS, f"layers in the crust {model.name!r}")
        vp, vs, density = values[:, differs]
        return cls(top[differs], vp, vs, density, 1.5 if solid[0] else float(model.vp[0]))

    def layer_at(self, depth: float) -> int:
        return max(0, int(np.searchsorted(self.top, depth, side="right")) - 1)

    def rigidity(self, depth: float) -> float:
        """μ in Pa."""
        layer = self.layer_at(depth)
        return float(1e9 * self.density[layer] * self.vs[layer] ** 2)


class Delays:
    """Called with delays τ (s), it gives exp(−iωτ), with frequency as a new last axis."""

    def __init__(self, omega: Floats) -> None:
        self.omega = omega
        self._even = len(omega) > 1 and np.allclose(omega, omega[1] * np.arange(len(omega)), 1e-12)

    def __call__(self, delays: Floats) -> Complexes:
        if not self._even:
            return np.exp(-1j * delays[..., None] * self.omega)
        # Powers of the first step cost a fraction of as many exponentials.
        steps = np.empty((*delays.shape, len(self.omega)), complex)
        steps[..., 0], steps[..., 1:] = 1, np.exp(-1j * self.omega[1] * delays)[..., None]
        return np.cumprod(steps, axis=-1, out=steps)


class PlaneWaves:
    """In each layer and for each ray, four waves: P down, S down, P up and S up.

    Directions are those in which the waves leave a source, with x towards the station, y 90°
    clockwise from it and z down. `slowness` (s/km) has a row per layer, or one row for all.
    `amplitude[layer]` (rays × waves × frequencies) holds at the layer's top. It is scaled so that
    the direct wave has unit size in the half-space, and would leave the top of the rock at time 0.
    """

    def __init__(self, crust: Crust, slowness: Floats, is_sh: Mask, omega: Floats) -> None:
        self.crust, self.is_sh, self.omega = crust, is_sh, omega
        self.delayed = Delays(omega)
        speed = np.stack([crust.vp, crust.vs] * 2, axis=-1)[:, None]
        p = np.broadcast_to(slowness, (len(speed), len(is_sh)))[..., None] * np.ones(4)
        eta = np.sqrt(np.maximum(1 - (p * speed) ** 2, _LEAST_COSINE**2)) / speed * [1, 1, -1, -1]
        zero = np.zeros_like(p)
        self.slowness = np.stack([p, zero, eta], axis=-1)
        self.polarisation = speed[..., None] * self.slowness
        self.polarisation[:, :, 1::2] = (speed[..., None] * np.stack([eta, zero, -p], -1))[
            :, :, 1::2
        ]
        self.polarisation[:, is_sh] = [[0, 0, 0], [0, 1, 0]] * 2
        self.direct_eta = np.where(is_sh, eta[..., 1], eta[..., 0])
        self.speed = np.where(is_sh, crust.vs[-1], crust.vp[-1])
        self.amplitude = np.zeros((*p.shape, len(omega)), complex)
        self.surface = np.zeros((len(is_sh), len(omega)), complex)
        self._solve_p_sv(~is_sh)
        self._solve_sh(is_sh)
        advance = self.delayed(-self.descent(crust.top[-1]))
        self.amplitude *= advance[:, None]
        self.surface *= advance

    def descent(self, depth: float) -> Floats:
        """∫η dz (s) of each direct wave, from the top of the rock down to `depth` km."""
        top = self.crust.top
        return np.maximum(np.minimum(np.append(top[1:], np.inf), depth) - top, 0) @ self.direct_eta

    def at_depth(self, depth: float, delay: Floats | float = 0.0) -> Complexes:
        """The amplitudes at `depth` km, each ray `delay` s late: rays × waves × frequencies."""
        layer = self.crust.layer_at(depth)
        ahead = self.slowness[layer, :, :, 2] * (depth - self.crust.top[layer])
        return self.amplitude[layer] * self.delayed(np.reshape(delay, (-1, 1)) - ahead)

    def _descend(self, matrix: Floats, state: Complexes, eta: Floats) -> Complexes:
        """Each layer's wave amplitudes, from the motion and traction `state` at the top."""
        amplitudes = []
        for layer, thickness in enumerate(np.diff(self.crust.top, append=self.crust.top[-1])):
            amplitudes.append(np.linalg.inv(matrix[layer]) @ state)
            state = matrix[layer] @ (amplitudes[-1] * self.delayed(-thickness * eta[layer]))
        return np.array(amplitudes)

    def _solve_p_sv(self, rows: Mask) -> None:
        crust = self.crust
        ex, _, ez = np.moveaxis(self.polarisation[:, rows], -1, 0)
        p, _, eta = np.moveaxis(self.slowness[:, rows], -1, 0)
        mu = (crust.density * crust.vs**2)[:, None, None]
        lame = (crust.density * crust.vp**2)[:, None, None] - 2 * mu
        shear, normal = mu * (ex * eta + ez * p), lame * (ex * p + ez * eta) + 2 * mu * ez * eta
        matrix = np.stack([ex, ez, shear, normal], axis=2)
        # Two motions satisfy the top boundary: sliding, and heaving against the water's load.
        water_eta = np.sqrt(crust.water_vp**-2 - p[0, :, :1] ** 2)
        angle = water_eta * crust.top[0] * self.omega
        state = np.zeros((2, rows.sum(), 4, len(self.omega)), complex)
        state[0, :, 0] = 1
        state[1, :, 1] = np.cos(angle)
        state[1, :, 3] = 1j * _WATER_DENSITY / water_eta * np.sin(angle)
        sliding, heaving = np.moveaxis(self._descend(matrix, state, eta), 1, 0)
        # Mix them so that the half-space holds a unit direct P and no direct S.
        determinant = sliding[-1, :, 0] * heaving[-1, :, 1] - sliding[-1, :, 1] * heaving[-1, :, 0]
        slide, heave = heaving[-1, :, 1] / determinant, -sliding[-1, :, 1] / determinant
        self.amplitude[:, rows] = slide[:, None] * sliding + heave[:, None] * heaving
        self.surface[rows] = heave * np.cos(angle)

    def _solve_sh(self, rows: Mask) -> None:
        eta = self.slowness[..., 2][:, rows, 1::2]
        mu = (self.crust.density * self.crust.vs**2)[:, None, None]
        state = np.zeros((rows.sum(), 2, len(self.omega)), complex)
        state[:, 0] = 1
        amplitude = self._descend(np.stack([np.ones_like(eta), mu * eta], axis=2), state, eta)
        self.surface[rows] = 1 / amplitude[-1, :, 0]
        self.amplitude[:, rows, 1::2] = amplitude * self.surface[rows, None]
