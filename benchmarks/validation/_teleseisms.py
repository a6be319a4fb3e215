"""Teleseismic records of finite ruptures, from a solver that shares nothing with the inversion's.

The inversion finds the crust's response by reciprocity, from closed-form plane waves. Here the
source is a jump in motion and traction, carried through numerically diagonalised layers.
"""

import numpy as np

WATER_VP, WATER_DENSITY = 1.5, 1.03


def _system(layer, p, shear):
    """A in db/dz = −iωAb, for b = (ux, uz, txz, tzz) or (uy, tyz), t being traction/(−iω)."""
    _, vp, vs, density = layer
    mu, modulus = density * vs**2, density * vp**2
    ratio = 1 - 2 * mu / modulus
    if shear:
        return np.array([[0, 1 / mu], [density - mu * p**2, 0]])
    return np.array(
        [
            [0, -p, 1 / mu, 0],
            [-p * ratio, 0, 0, 1 / modulus],
            [density - p**2 * modulus * (1 - ratio**2), 0, 0, -p * ratio],
            [0, density, -p, 0],
        ]
    )


def _modes(layer, p, shear):
    """Vertical slownesses in rising order (S up, P up, P down, S down), and their vectors."""
    slowness, vectors = np.linalg.eig(_system(layer, p, shear))
    order = np.argsort(slowness.real)
    return slowness[order].real, vectors[:, order].real


def _jump(layer, p, shear, tensors):
    """The jump in b across sources whose x points to the station: sources × components."""
    _, vp, vs, density = layer
    m, mu, modulus = tensors, density * vs**2, density * vp**2
    if shear:
        return np.stack([m[:, 1, 2] / mu, p * m[:, 0, 1]], -1)
    drag = p * (m[:, 0, 0] - (1 - 2 * mu / modulus) * m[:, 2, 2])
    return np.stack([m[:, 0, 2] / mu, m[:, 2, 2] / modulus, drag, 0 * drag], -1)


class Stack:
    """Rows of (top, vp, vs, density) under an ocean as deep as the first top, for one ray."""

    def __init__(self, layers, p, shear, omega):
        self.layers, self.p, self.shear, self.omega = np.asarray(layers), p, shear, omega
        self.modes = [_modes(layer, p, shear) for layer in self.layers]
        self.direct = 1 if shear else 2
        top = np.zeros((len(omega), 2 if shear else 4, 1 if shear else 2), complex)
        top[:, 0, 0] = 1
        if not shear:
            eta = np.sqrt(WATER_VP**-2 - p**2)
            angle = omega * eta * self.layers[0, 0]
            top[:, 1, 1], top[:, 3, 1] = np.cos(angle), -1j * WATER_DENSITY / eta * np.sin(angle)
        self.free = self.waves_below(top, self.layers[0, 0])

    def _spans(self, depth):
        tops = self.layers[:, 0]
        return np.maximum(np.append(tops[1:], tops[-1]) - np.maximum(tops, depth), 0)

    def descent(self, depth):
        """The direct wave's vertical delay (s) from `depth` to the half-space."""
        return self._spans(depth) @ [slowness[self.direct] for slowness, _ in self.modes]

    def waves_below(self, state, depth):
        """The half-space's wave amplitudes, from the motion and traction at `depth`."""
        for span, (slowness, vectors) in zip(self._spans(depth), self.modes, strict=True):
            if span:
                phase = np.exp(-1j * span * np.outer(self.omega, slowness))[..., None]
                state = vectors @ (phase * (np.linalg.inv(vectors) @ state))
        return np.linalg.inv(self.modes[-1][1]) @ state

    def radiated(self, depth, tensors):
        """Sources × frequencies, 1 being a unit radiation coefficient in the half-space."""
        half = self.direct
        forced = self.waves_below(np.eye(2 * half)[None] * np.ones((len(self.omega), 1, 1)), depth)
        motion = np.linalg.solve(self.free[:, :half], -forced[:, :half])
        leaving = (forced + self.free @ motion)[:, self.direct]
        layer = self.layers[np.searchsorted(self.layers[:, 0], depth, "right") - 1]
        unit = np.eye(3)
        if self.shear:
            unit = np.array([[0, 1, 0], [1, 0, 0], [0, 0, 0]]) / (self.p * self.layers[-1, 2])
        alone = _jump(self.layers[-1], self.p, self.shear, unit[None])[0]
        size = np.linalg.solve(self.modes[-1][1], alone)[self.direct]
        return _jump(layer, self.p, self.shear, tensors) @ leaving.T / size

    def received(self):
        """Upward or transverse motion at the surface for a unit wave from below, undelayed."""
        half, vectors = self.direct, self.modes[-1][1]
        motion = np.linalg.inv(self.free[:, :half])[:, half - 1, half - 1]
        arriving = vectors[:half, half - 1]
        size = np.linalg.norm(arriving) * np.sign(arriving[-1])
        return motion / size * np.exp(1j * self.omega * self.descent(0))
