"""From the scatter of the refits to ranges that hold the truth 90% of the time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from seiscore._arrays import Floats

# The misfit of a usual earthquake, and the least that is believed.
_USUAL_MISFIT, _LEAST_MISFIT = 0.07, 0.02
# The weights of refits on the same side of the answer as an end of the range, and on the other.
_SAME_SIDE, _OTHER_SIDE = 1.2, 0.7


class Allowance(NamedTuple):
    """A range reaches √((`factor` × the refits' RMS deviation)² + `shared`²) from the answer.

    `shared` stands for what no refit varies: dipping structure, and a rupture that is no set of
    points. It holds at the usual misfit, and grows as the residuals do.
    """

    factor: float
    shared: float

    def reach(self, deviations: ArrayLike, misfit: float) -> float:
        shared = self.shared * np.sqrt(max(misfit, _LEAST_MISFIT) / _USUAL_MISFIT)
        return float(np.hypot(self.factor * np.sqrt(np.mean(np.square(deviations))), shared))

    def ends(self, deviations: ArrayLike, misfit: float) -> Floats:
        """Below and above the answer. The side on which the refits lie is the longer."""
        signed = np.asarray(deviations)
        below, above = (np.where(way * signed > 0, _SAME_SIDE, _OTHER_SIDE) for way in (-1, 1))
        return np.array([-self.reach(below * signed, misfit), self.reach(above * signed, misfit)])


# Fitted to the first 54 synthetic earthquakes of benchmarks/validation, and scored there on others.
# In degrees, km, and the natural logarithms of moment and of duration.
ROTATION = Allowance(1.3, 11.5)
DEPTH = Allowance(1.3, 3.5)
MOMENT = Allowance(1.5, 0.22)
DURATION = Allowance(1.5, 0.15)

# What 90% of a catalogue's tensors are taken to be within: degrees, and a factor in moment.
CATALOGUE_ROTATION, CATALOGUE_FACTOR = 15.0, 1.25
