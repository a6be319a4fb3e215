"""What the tests of a tomogram found: checkerboards, and spreads over further inversions."""

from dataclasses import dataclass

import numpy as np

from seiscore._arrays import Floats
from seiscore.methods.tomography.solution import Solution

_RECOVERED = 0.7


@dataclass(frozen=True, eq=False, repr=False)
class Checkerboard:
    """A pattern of ln v added to a tomogram, and what inverting its times gave back, at the nodes.

    The squares are `width` km wide and half as tall.
    """

    tomogram: Solution
    width: float
    true: Floats
    recovered: Floats

    def correlation(self, deepest: float = np.inf) -> float:
        """Between the two patterns, on nodes with rays down to `deepest` km."""
        return self._correlation(self.tomogram.depth <= deepest)

    def _correlation(self, rows: np.ndarray) -> float:
        nodes = self.tomogram.covered & rows
        true, found = self.true[nodes], self.recovered[nodes]
        return float(true @ found / (np.linalg.norm(true) * np.linalg.norm(found) or np.inf))

    @property
    def depth_recovered(self) -> float:
        """The depth (km) to which every row of squares comes back with a correlation of 0.7."""
        band, count = self.tomogram.depth // (self.width / 2), 0
        while count in band and self._correlation(band == count) >= _RECOVERED:
            count += 1
        return min(count * self.width / 2, self.tomogram.depth_reached)

    def sentence(self) -> str:
        length = self.tomogram.picks.units.format_length
        depth = self.depth_recovered
        found = f"come back down to {length(depth, 2)}" if depth else "do not come back"
        return (
            f"Squares of {length(self.width, 2)} by {length(self.width / 2, 2)} {found}; over all "
            f"nodes with rays the correlation is {self.correlation():.2f}."
        )

    def __repr__(self) -> str:
        return f"<Checkerboard: {self.sentence()}>"


@dataclass(frozen=True, eq=False, repr=False)
class Spread:
    """Sections of ln v, the tomogram's first, that fit about as well as it does.

    They come from other starts or, with `bootstrap`, other weights on the picks. `tried` counts
    the other inversions, kept or not.
    """

    tomogram: Solution
    bootstrap: bool
    members: tuple[Floats, ...]
    tried: int = 0

    @property
    def over(self) -> str:
        return "samples of the picks" if self.bootstrap else "starts"

    @property
    def deviation(self) -> Floats:
        """The standard deviation of ln v at each node: 0.05 is about 5%. NaN with one member."""
        if len(self.members) < 2:
            return np.full(self.members[0].shape, np.nan)
        return np.std(self.members, axis=0, ddof=1)

    def sentence(self) -> str:
        others = len(self.members) - 1
        failed = "did not move from the tomogram" if self.bootstrap else "fitted worse"
        if not others:
            return f"All {self.tried} other {self.over} {failed}, so there is no spread."
        usual, most = 100 * np.percentile(self.deviation[self.tomogram.covered], [50, 95])
        worse = self.tried - others
        return (
            f"Over {others} other {self.over}, velocity varies by {usual:.1f}% at a typical node "
            f"with rays, and by over {most:.1f}% at one in twenty."
            + (f" {worse} more {failed} and were left out." if worse else "")
            + " This is only a part of the error."
        )

    def __repr__(self) -> str:
        return f"<Spread: {self.sentence()}>"
