"""Depths with their bands: the rivals' draws pooled, and narrowed by what else is known.

Each fact moves the draws of each rival as a Kalman filter would, in ln depth, and reweighs the
rivals by how well they foresaw it. No ray is traced, so this is quick.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from seiscore._arrays import Floats
from seiscore.errors import InputError
from seiscore.methods.section.draws import DRAWS
from seiscore.methods.section.rivals import Rival, Rivals
from seiscore.methods.section.settings import SectionSettings
from seiscore.methods.section.unknowns import interpolation

_QUANTILES = (0.5, 0.05, 0.95)
_BOREHOLE_ERROR, _VELOCITY_ERROR = 0.02, 0.03
# A fact less likely than this, on either side, contradicts the picks.
_UNLIKELY = 0.005
# An interface (from 1) and 0, or else 0 and a velocity (km/s).
Target = tuple[int, float]


@dataclass(frozen=True, eq=False)
class Band:
    """At each `x`, the median `depth` below the ground, and the `low` and `high` ends of its 90%
    band, all in km. A depth that lies below every ray is infinite."""

    x: Floats
    depth: Floats
    low: Floats
    high: Floats

    def at(self, x: Floats) -> "Band":
        rows = (np.interp(x, self.x, row) for row in (self.depth, self.low, self.high))
        return Band(x, *(np.where(np.isnan(row), np.inf, row) for row in rows))

    @property
    def half_width(self) -> float:
        """The mean (km) over the places where the band is closed."""
        closed = np.isfinite(self.high)
        return float(np.mean(self.high[closed] - self.low[closed]) / 2) if closed.any() else np.inf


@dataclass(frozen=True)
class Effect:
    """What one fact did. The answer's mean half-width (km) went from `before` to `after`.

    Until then, the 90% range of the thing measured was `expected`. A fact that the rays do not
    reach is not `used`.
    """

    kind: str
    row: tuple[float, ...]
    expected: tuple[float, float]
    before: float
    after: float
    contradicts: bool = False
    used: bool = True


class Bands:
    """The bands of the `answer` and of the `interfaces`, on the section's columns."""

    def __init__(self, rivals: Rivals, settings: SectionSettings, model_error: float) -> None:
        self.rivals, self.layout = rivals, rivals.layout
        self.layered = rivals.layered(settings.layers)
        self._others = [] if settings.layers or settings.velocity else rivals.other_floors
        count = self.layered.fit.layers
        self._floor = 0.1 * self.layout.spacing  # keeps ln depth finite where rock crops out
        self.target: Target = (0, settings.velocity) if settings.velocity else (count - 1, 0.0)
        drilled = [(int(i), v) if i or v else self.target for *_, i, v in settings.boreholes]
        layers = [int(row[0]) for row in settings.known_velocities]
        if max([interface + 1 for interface, _ in drilled] + layers, default=0) > count:
            raise InputError(
                f"the section has {count} layers, so its deepest interface is number {count - 1}; "
                "to name a deeper one, give the number of layers too"
            )
        self._targets = list(
            dict.fromkeys([self.target, *((i, 0.0) for i in range(1, count)), *drilled])
        )
        depths = np.array([[self._depths(m, t) for m in rivals.members] for t in self._targets])
        self._unseen = np.isinf(depths)
        deepest = np.array([m.draws.deepest_depth for m in rivals.members])
        #: [target, member, draw, column]
        self._logs = np.log(np.where(self._unseen, deepest, depths) + self._floor)
        self._logs += model_error * rivals.wander[0]
        self._speeds = np.array([self._log_velocity(layer) for layer in layers])

        self.weights, self.effects = rivals.weights(), list[Effect]()
        if settings.layers:
            before, self.weights = self._half_width(), rivals.weights(settings.layers)
            del self.answer
            self.effects.append(Effect("layers", (count,), (0, 0), before, self._half_width()))
        for number, row in enumerate(settings.known_velocities):
            self._add_velocity(tuple(row), number)
        for row, target in zip(settings.boreholes, drilled, strict=True):
            self._add_borehole(tuple(row), self._targets.index(target))

    @cached_property
    def answer(self) -> Band:
        return self._band(0)

    @cached_property
    def interfaces(self) -> list[Band]:
        places = (self._targets.index((i, 0.0)) for i in range(1, self.layered.fit.layers))
        return [self._band(place) if place else self.answer for place in places]

    def own_depth(self, member: Rival) -> Floats:
        """The answer (km) according to one member, with nothing else known."""
        return np.median(self._depths(member, self.target), axis=0)

    def samples(self, count: int) -> Floats:
        """[sample, column]: depths (km) of the answer, drawn from its band."""
        members = np.searchsorted(self.weights.cumsum(), (np.arange(count) + 0.5) / count)
        return self._linear(0)[members, np.arange(count) % DRAWS]

    def best_borehole(self) -> tuple[float, float]:
        """Where (km) one more hole would narrow the band most, and by what part of its width."""
        inside = self.layout.inside
        logs, weights = self._logs[0][..., inside].reshape(-1, inside.sum()), self._each_weight()
        spread = logs - weights @ logs
        covariance = spread.T @ (weights[:, None] * spread)
        variance = np.diag(covariance)
        left = variance - covariance**2 / (variance[:, None] + _BOREHOLE_ERROR**2)
        widths = np.sqrt(np.maximum(left, 0)).sum(axis=1) / np.sqrt(variance).sum()
        return float(self.layout.x[inside][widths.argmin()]), float(1 - widths.min())

    def _depths(self, member: Rival, target: Target) -> Floats:
        """To a rival, an interface is where it reaches the velocity midway across the jump.

        For the deepest, some draws take that velocity from rivals that put it elsewhere.
        """
        interface, velocity = target
        if not interface:
            return member.draws.reaching(velocity)
        if not self.layered.seen[interface - 1] and not (
            self.layered.draws.deepest > interface > 1
        ):
            return np.full((DRAWS, len(self.layout.x)), np.inf)
        draws, others = member.draws, self._others * (interface == self.layered.fit.layers - 1)
        found = (
            draws.depth[interface].copy()
            if member is self.layered
            else draws.reaching(self.layered.midway(interface))
        )
        for other in set(others):
            rows = 37 * np.flatnonzero([each is other for each in others]) % DRAWS
            floor = draws.reaching(other.midway(other.fit.layers - 1))
            found[rows] = np.where(np.isfinite(floor), floor, found)[rows]
        return found

    def _log_velocity(self, layer: int) -> Floats:
        """[member, draw]: of a layer's mean velocity; for the deepest, that near its top."""
        inside, last = self.layout.inside, self.layered.fit.layers
        found = []
        for member in self.rivals.members:
            upper, lower = (
                np.minimum(self._depths(member, (i, 0.0)), member.draws.deepest_depth) if i else 0.0
                for i in (layer - 1, min(layer, last - 1))
            )
            slowness = member.draws.slowness_between(upper, lower * (1.3 if layer == last else 1))
            found.append(-np.log(slowness[:, inside].mean(axis=1)))
        return np.array(found)

    def _add_velocity(self, row: tuple[float, ...], number: int) -> None:
        _, velocity, error = row
        before, foreseen = self._half_width(), self._speeds[number].copy()
        low, high = np.exp(self._quantiles(foreseen[..., None])[1:, 0])
        sigma = error / velocity or _VELOCITY_ERROR
        contradicts = self._tail(foreseen, np.log(velocity), sigma) < _UNLIKELY
        if not contradicts:
            self._update(foreseen, np.log(velocity), sigma, 1.0)
        after = self._half_width()
        self.effects.append(
            Effect("velocity", row, (low, high), before, after, contradicts, not contradicts)
        )

    def _add_borehole(self, row: tuple[float, ...], target: int) -> None:
        (x, depth, error), columns = row[:3], self.layout.x
        onto = interpolation(columns, np.array([x])).toarray()[0]
        before, here = self._half_width(), self._band(target).at(np.array([x]))
        expected = float(here.low[0]), float(here.high[0])
        if np.isinf(here.depth[0]):
            shallower = depth < here.low[0] < np.inf
            self.effects.append(Effect("borehole", row, expected, before, before, shallower, False))
            return
        value = np.log(depth + self._floor)
        sigma = error / (depth + self._floor) or _BOREHOLE_ERROR
        # Draws correlate by chance at any distance; beyond the longest ray that is all they do.
        near = np.exp(-(((columns - x) / self.layout.reach / 1.5) ** 4))
        foreseen = self._logs[target] @ onto
        if contradicts := self._tail(foreseen, value, sigma) < _UNLIKELY:
            # Something unseen lies here, and so may elsewhere: allow for errors up to that size.
            miss = abs(value - self.weights @ foreseen.mean(axis=1))
            self._logs += miss / 2 * near * self.rivals.wander[1]
            foreseen = self._logs[target] @ onto
        self._update(foreseen, value, sigma, near)
        # What the hole found is there, and for as far around as it is deep, rays or no rays.
        self._unseen[target][..., np.abs(columns - x) <= max(depth, self.layout.spacing)] = False
        self.effects.append(
            Effect("borehole", row, expected, before, self._half_width(), contradicts)
        )

    def _tail(self, foreseen: Floats, value: float, sigma: float) -> float:
        below = self.weights @ ndtr((value - foreseen.mean(1)) / np.hypot(foreseen.std(1), sigma))
        return float(min(below, 1 - below))

    def _update(self, foreseen: Floats, value: float, sigma: float, near: Floats | float) -> None:
        """A square-root Kalman step (Whitaker and Hamill, 2002) for each member."""
        mean = foreseen.mean(axis=1, keepdims=True)
        spread, variance = foreseen - mean, foreseen.var(axis=1, keepdims=True) + sigma**2
        pull = (value - mean - spread / (1 + sigma / np.sqrt(variance))) / variance
        self._logs += pull[..., None] * (spread[:, None] @ self._logs) * near / DRAWS
        if len(self._speeds):
            self._speeds += pull * (spread * self._speeds).mean(axis=-1, keepdims=True)
        # Heavy tails, so that one hole does not overrule the picks' choice among the rivals.
        likelihood = (1 + (value - mean) ** 2 / variance / 4) ** -2.5 / np.sqrt(variance)
        self.weights = self.weights * likelihood[:, 0] / (self.weights @ likelihood[:, 0])
        del self.answer

    def _linear(self, target: int) -> Floats:
        depths = np.maximum(np.exp(self._logs[target]) - self._floor, 0)
        return np.where(self._unseen[target], np.inf, depths)

    def _each_weight(self) -> Floats:
        return self.weights.repeat(DRAWS) / DRAWS

    def _quantiles(self, draws: Floats) -> Floats:
        weights = self._each_weight()
        counted = weights > 1e-3 / DRAWS
        values = np.ascontiguousarray(draws.reshape(len(weights), -1)[counted].T)
        order = values.argsort(axis=1)
        passed = weights[counted][order].cumsum(axis=1) / weights[counted].sum()
        rows = np.arange(len(values))
        return np.array([values[rows, order[rows, (passed < q).sum(axis=1)]] for q in _QUANTILES])

    def _band(self, target: int) -> Band:
        return Band(self.layout.x, *self._quantiles(self._linear(target)))

    def _half_width(self) -> float:
        return self.answer.at(self.layout.geophones).half_width
