"""The linear problem of double differences (Waldhauser and Ellsworth, 2000), and its errors."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse
from scipy.optimize import nnls
from scipy.sparse.linalg import SuperLU, splu

from seiscore._arrays import Floats
from seiscore.methods.earthquakes.pairs import Pairs
from seiscore.solvers.robust import robust_spread

# In standard errors: where Tukey's weight reaches zero.
_CUTOFF = 6.0
_LEAST_ERROR = 2e-5
# An event's differences get errors of their own if they scatter this many times more than usual.
_NOISY = 1.7
_BINS, _FEWEST_IN_BIN, _ENOUGH = 6, 40, 10_000


@dataclass(frozen=True, eq=False)
class Noise:
    """The error of each difference, from the residuals of its kind.

    `measured` (s) is the error of measuring it, of which the variance's share `shared` belongs to
    its two waveforms or picks and so recurs in their other pairs. `growth` (s/km) times the
    events' separation is what unknown structure adds. `weight` is its weight in least squares.
    """

    measured: Floats
    shared: Floats
    growth: Floats
    weight: Floats

    @classmethod
    def of(cls, pairs: Pairs, residual: Floats, separation: Floats, *, strict: bool) -> Self:
        """Outliers lose all weight if `strict`, and otherwise only most of it."""
        measured, shared, growth, weight = np.zeros((4, len(residual)))
        for kind in np.unique(pairs.kind):
            own = np.flatnonzero(pairs.kind == kind)
            relative = pairs.error[own] / np.median(pairs.error[own])
            some = slice(None, None, len(own) // _ENOUGH + 1)
            least, growth[own] = _two_parts(
                (residual[own] / relative)[some], (separation[own] / relative)[some]
            )
            measured[own] = least * relative
            sigma = np.hypot(measured[own], growth[own] * separation[own])
            if strict:
                worse = _event_factors(pairs.events[pairs.pair[own]], residual[own] / sigma)
                measured[own], sigma = worse * measured[own], worse * sigma
            misfit = residual[own] / sigma
            kept = (
                np.maximum(1 - (misfit / _CUTOFF) ** 2, 0) ** 2
                if strict
                else 1 / (1 + misfit**2 / 6)
            )
            ends = np.r_[pairs.first[own], pairs.second[own]]
            uses = np.bincount(ends, np.tile(kept, 2))
            share = (
                1.0
                if kind >= 2
                else _recurring(ends, np.r_[misfit, -misfit] * np.tile(kept, 2), uses)
            )
            repeats = (uses[pairs.first[own]] + uses[pairs.second[own]]) / 2
            shared[own], weight[own] = share, kept / sigma**2 / (1 + share * repeats)
        return cls(measured, shared, growth, weight)


def _event_factors(events: np.ndarray, misfit: Floats) -> Floats:
    """For each difference, how much noisier than usual the worse of its two `events` is.

    Logarithms keep a few skipped cycles from counting, and what chance could do is taken off.
    """
    size = np.log(np.abs(misfit) + 0.1)
    count = np.maximum(np.bincount(events.ravel()), 1)
    mean = np.bincount(events.ravel(), size.repeat(2)) / count
    excess = mean - np.median(mean[events[:: len(events) // _ENOUGH + 1]])
    beyond_chance = np.sqrt(np.maximum(np.maximum(excess, 0) ** 2 - 4 / count, 0))
    factor = np.exp(beyond_chance[events].max(axis=1))
    return np.where(factor > _NOISY, factor, 1.0)


def _two_parts(residual: Floats, separation: Floats) -> tuple[float, float]:
    """a and b, for which the residuals' variance is a² + (b × separation)²."""
    bins = np.array_split(
        np.argsort(separation), np.clip(len(residual) // _FEWEST_IN_BIN, 1, _BINS)
    )
    variance = np.array([max(robust_spread(residual[own]), _LEAST_ERROR) ** 2 for own in bins])
    if len(bins) < 3:
        return float(variance.mean() ** 0.5), 0.0
    rows = np.array([[1, np.median(separation[own]) ** 2] for own in bins])
    fixed, growing = nnls(rows / variance[:, None], np.ones(len(bins)))[0]
    return float(max(fixed, variance.min() / 4) ** 0.5), float(growing**0.5)


def _recurring(ends: np.ndarray, misfit: Floats, uses: np.ndarray) -> float:
    """The share of the variance that recurs, from the products of misfits with a ray in common."""
    products = np.sum(np.bincount(ends, misfit) ** 2) - np.sum(misfit**2)
    couples = np.sum(uses * np.maximum(uses - 1, 0))
    if couples < _FEWEST_IN_BIN:
        return 0.5
    return float(
        np.clip(2 * products / couples / max(np.sum(misfit**2) / uses.sum(), 1e-12), 0.05, 1)
    )


@dataclass(frozen=True, eq=False)
class PairSystem:
    """Each difference is h · (δ₁ − δ₂), with h the mean of its two rays' `design` rows.

    With one h for both events, the differences cannot move a cluster as a whole, which they would
    do for the slightest error in the model. `anchor` is the precision with which each event is
    drawn to its own location.
    """

    pairs: Pairs
    design: Floats
    weight: Floats
    anchor: Floats

    @cached_property
    def rows(self) -> Floats:
        mean = (self.design[self.pairs.first] + self.design[self.pairs.second]) / 2
        return self.pairs.centred(mean, self.weight)

    @cached_property
    def jacobian(self) -> sparse.csr_array:
        """By the relative shift of each pair."""
        columns = 4 * self.pairs.pair[:, None] + np.arange(4)
        return sparse.csr_array(
            (self.rows.ravel(), columns.ravel(), np.arange(0, columns.size + 1, 4))
        )

    def unexplained(self, changes: Floats) -> Floats:
        """What is left of each column of `changes` (s) once the events have moved to suit it."""
        shifts = self.shifts(changes, np.zeros((len(self.anchor), 4, changes.shape[1])))
        apart = np.subtract(*shifts[self.pairs.events.T]).reshape(-1, changes.shape[1])
        return self.pairs.centred(changes - self.jacobian @ apart, self.weight)

    @cached_property
    def _factors(self) -> SuperLU:
        rows, starts = np.ascontiguousarray(self.rows.T), self.pairs.starts
        blocks = np.array(
            [np.add.reduceat(rows * (row * self.weight), starts, axis=1) for row in rows]
        ).T
        (one, other), own = self.pairs.events.T, np.arange(len(self.anchor))
        values = np.concatenate([blocks, blocks, -blocks, -blocks, self.anchor])
        down = 4 * np.r_[one, other, one, other, own][:, None, None] + np.arange(4)[:, None]
        columns = 4 * np.r_[one, other, other, one, own][:, None, None] + np.arange(4)
        places = tuple(np.broadcast_to(each, values.shape).ravel() for each in (down, columns))
        normal = sparse.csc_array((values.ravel(), places))
        return splu(normal, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})

    def shifts(self, residual: Floats, to_anchor: Floats) -> Floats:
        """The events' shifts for each column of `residual` (s) and of `to_anchor`."""
        by_pair = (self.jacobian.T @ (self.weight[:, None] * residual)).reshape(
            -1, *to_anchor.shape[1:]
        )
        moment = self.anchor @ to_anchor
        np.add.at(moment, self.pairs.events[:, 0], by_pair)
        np.subtract.at(moment, self.pairs.events[:, 1], by_pair)
        return self._factors.solve(moment.reshape(-1, residual.shape[1])).reshape(moment.shape)
