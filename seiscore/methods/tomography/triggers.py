"""A delay for each shot, for a trigger that fired early or late.

The delays are linear in the times, so they are solved for exactly and projected out of each step.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from seiscore._arrays import Floats, Ints
from seiscore.methods.tomography.line import Line

# With fewer picks, as of an air gun on a few instruments, a delay would only absorb their noise.
_FEWEST_PICKS = 6
# Delays follow Student's t: most are small, and now and then one is not.
_FREEDOM = 3.0


@dataclass(frozen=True, eq=False)
class Triggers:
    """The shots at `places`, the `shot` of each pick, and the `usual` size (s) of each delay."""

    places: Floats
    shot: Ints
    usual: Floats

    @classmethod
    def of(cls, line: Line, error: float) -> Self:
        places, shot, count = np.unique(line.shots, axis=0, return_inverse=True, return_counts=True)
        nearest = np.full(len(places), np.inf)
        np.minimum.at(nearest, shot, line.picks.distance)
        # Far from any receiver, a late trigger cannot be told from slow ground under the shot.
        gaps = np.diff(np.unique(line.receivers[:, 0]))
        checked = nearest <= 1.01 * (np.median(gaps) if len(gaps) else np.inf)
        checked |= line.water_velocity is not None or line.below_ground[1].max() > 1e-8
        return cls(places, shot, np.where(checked & (count >= _FEWEST_PICKS), error, 0.0))

    def variance(self, delay: Floats) -> Floats:
        """Of the Gaussian that stands in for Student's t near these delays."""
        return (_FREEDOM * self.usual**2 + delay**2) / (_FREEDOM + 1)

    def delays(self, residual: Floats, weight: Floats, variance: Floats) -> Floats:
        """The d that minimise Σ weight (residual − d)² + Σ d² / variance, with Σ d / variance = 0.

        Without that condition, a delay common to all shots would stand in for slow soil.
        """
        total, pull = (np.bincount(self.shot, each) for each in (weight, weight * residual))
        share, inverse = (variance > 0) / (1 + variance * total), _inverse(variance)
        common = share @ pull / (share @ inverse or 1.0)
        return share * (variance * pull - common)

    def whitening(self, weight: Floats, variance: Floats) -> LinearOperator:
        """W, for which |W √weight residual|² is the least value of the sum in `delays`."""
        total, count = np.bincount(self.shot, weight), len(weight)
        shrink = (1 - 1 / np.sqrt(1 + variance * total)) / total
        member = sparse.csr_array((np.sqrt(weight * shrink[self.shot]), (self.shot, range(count))))
        back = member.T.tocsr()

        def by_shot(values: Floats) -> Floats:
            return values - back @ (member @ values)

        common = by_shot(np.sqrt(weight) * (variance > 0)[self.shot])
        size = common @ common
        gain = (1 / np.sqrt(1 - size / _inverse(variance).sum()) - 1) / size if size else 0.0

        def restore(values: Floats) -> Floats:
            return values + gain * (common @ values) * common

        return LinearOperator(
            (count, count),
            lambda values: restore(by_shot(values)),
            lambda values: by_shot(restore(values)),
            dtype=float,
        )


def _inverse(variance: Floats) -> Floats:
    return np.divide(1, variance, out=np.zeros_like(variance), where=variance > 0)
