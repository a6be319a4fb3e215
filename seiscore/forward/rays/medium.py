"""A model cut into layers at the source and the receiver, ready for rays."""

import math
from typing import NamedTuple

import numpy as np

from seiscore._arrays import Floats
from seiscore.earth import Model
from seiscore.errors import InputError
from seiscore.forward.rays.structure import TITLES, choose_radius, find_interfaces, jumps

# km. An end this close to a row of the model lies on it.
SAME_DEPTH = 1e-10
# Columns of the table, in the order of `Layer`.
Z_IN, Z_OUT, U_IN, U_OUT, GRADIENT = range(5)


class Leg(NamedTuple):
    """Consecutive rows of the table. A leg that `returns` turns among them and comes back."""

    first: int
    stop: int
    returns: bool = False


class Medium:
    """The layers of one model, source and receiver, and what was chosen in laying them out.

    `table` lists the layers four times: for P going down, P going up, S down and S up. A layer
    that the wave cannot enter has NaN for its slowness. `radius` is 0 for a flat earth.
    """

    def __init__(self, model: Model, source: float, receiver: float, spherical: bool) -> None:
        if not isinstance(model, Model):
            raise InputError("the model must be a seiscore.Model; read one with read_model")
        self.model = model
        self.notes: list[str] = []
        self.interfaces = find_interfaces(model)
        self.jumps = jumps(model)[0]
        self.radius = 0.0
        if spherical:
            self.radius, reason = choose_radius(model, self.interfaces.get("cmb"))
            self.note(f"The radius is {self.radius:g} km: {reason}.")
        elif "cmb" in self.interfaces:
            self.note("The model has a core but is traced as flat, with distances in km.")
        # Kilometres or degrees per unit of the kernels' distance.
        self.scale = math.degrees(1) if spherical else 1.0
        self.source = self._place(source, "source")
        self.receiver = self._place(receiver, "receiver")
        self.shallow, self.deep = sorted((self.source, self.receiver))
        # The last flat layer stands for the half-space; no ray returns from it.
        base = self.radius or max(model.depth[-1], self.deep) + 1
        extra = [self.source, self.receiver, base, *self.interfaces.values()]
        self.nodes = np.unique(np.append(model.depth, extra))
        self.count = len(self.nodes) - 1
        shear = np.zeros_like(model.vp) if model.vs is None else model.vs
        self.table = np.concatenate([*self._layers(model.vp), *self._layers(shear)])

    def _place(self, depth: float, what: str) -> float:
        try:
            depth = float(depth)
        except (TypeError, ValueError):
            raise InputError(f"the {what} depth must be one number, not {depth!r}") from None
        if not abs(depth) < 1e9:
            raise InputError(f"the {what} depth must be a number of km, not {depth:g}")
        if self.radius and depth >= self.radius - SAME_DEPTH:
            raise InputError(
                f"the {what} depth of {depth:g} km is not above the centre of a planet of radius "
                f"{self.radius:g} km"
            )
        nearest = float(self.model.depth[np.argmin(np.abs(self.model.depth - depth))])
        return nearest if abs(nearest - depth) < SAME_DEPTH else depth

    def _layers(self, velocity: Floats) -> tuple[Floats, Floats]:
        depth, top, base = self.model.depth, self.nodes[:-1], self.nodes[1:]
        row = np.searchsorted(depth, top, side="right")
        above, below = np.maximum(row - 1, 0), np.minimum(row, len(depth) - 1)
        height = np.where(above < below, depth[below] - depth[above], 1.0)
        gradient = (velocity[below] - velocity[above]) / height
        ends = np.column_stack([top, base])
        speed = velocity[above, None] + gradient[:, None] * (ends - depth[above, None])
        # A row's own value keeps a continuous model free of rounding-sized jumps.
        speed[:, 1] = np.where(base == depth[below], velocity[below], speed[:, 1])
        speed[speed.min(axis=1) <= 0] = np.nan
        slowness = (self.radius - ends if self.radius else 1.0) / speed
        down = np.column_stack([ends, slowness, gradient])
        return down, down[::-1, [Z_OUT, Z_IN, U_OUT, U_IN, GRADIENT]]

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def interface(self, name: str) -> float | None:
        """Depth of a named interface, if there is one. Using an inferred one is noted."""
        depth = self.interfaces.get(name)
        if depth is not None and name not in self.model.interfaces:
            self.note(f"The {TITLES[name]} is not named; it is taken to lie at {depth:g} km.")
        return depth

    def leg(self, wave: str, start: float, end: float) -> Leg:
        """The layers that a "P" or "S" wave meets from one node's depth to another's."""
        if wave == "S" and self.model.vs is None:
            raise InputError(f"model {self.model.name!r} has no vs, which S waves need")
        offset = 2 * self.count if wave == "S" else 0
        first, stop = self.nodes.searchsorted((start, end)).tolist()
        if first > stop:
            first, stop = 2 * self.count - first, 2 * self.count - stop
        return Leg(offset + first, offset + stop)

    def returning_leg(self, wave: str, start: float, limit: float) -> Leg:
        """A leg that turns back before `limit`, and before any layer that it cannot enter."""
        first, stop, _ = self.leg(wave, start, limit)
        closed = np.flatnonzero(np.isnan(self.table[first:stop, U_IN]))
        return Leg(first, first + int(closed[0]) if len(closed) else stop, returns=True)

    def slowness(self, leg: Leg) -> Floats:
        """Slowness at the entry and the exit of each layer of a leg, a layer to a row."""
        return self.table[leg.first : leg.stop, U_IN : U_OUT + 1]
