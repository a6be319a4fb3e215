"""From the scatter of the refits to ranges that hold the truth 90% of the time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from seiscore._arrays import Floats

# The misfit of a usual earthquake, and the least that is believed.
_USUAL_MISFIT, _LEAST_MISFIT = 0.07, 0.02
# The weights of refits on the same side of the answer as an end of the range, and on the other.
_SAME_SIDE, _OTHER_SIDE = 1.2, 0.7
# s. Between these durations a source changes from a point to a long rupture.
_SHORT_AND_LONG = (15.0, 70.0)


class Allowance(NamedTuple):
    """A range reaches √((`factor` × the refits' RMS deviation)² + `shared`²) from the answer.

    `shared` stands for what no refit varies: dipping structure, and a rupture that is no set of
    points. It holds at the usual misfit, and grows as the residuals do. The whole is multiplied by
    `long` for a long rupture, part of which may go unseen, and by `upper` above the answer.
    """

    factor: float
    shared: float
    long: float
    upper: float = 1.0

    def reach(self, deviations: ArrayLike, misfit: float, duration: float) -> float:
        shared = self.shared * np.sqrt(max(misfit, _LEAST_MISFIT) / _USUAL_MISFIT)
        scatter = self.factor * np.sqrt(np.mean(np.square(deviations)))
        return float(
            np.hypot(scatter, shared) * np.interp(duration, _SHORT_AND_LONG, (1, self.long))
        )

    def ends(self, deviations: ArrayLike, misfit: float, duration: float) -> Floats:
        """Below and above the answer. The side on which the refits lie is the longer."""
        signed = np.asarray(deviations)
        sides = (signed * np.where(way * signed > 0, _SAME_SIDE, _OTHER_SIDE) for way in (-1, 1))
        return np.array([self.reach(each, misfit, duration) for each in sides]) * (-1, self.upper)


# Fitted to 154 synthetic earthquakes of benchmarks/validation, and scored there on others.
# In degrees, km, and the natural logarithms of moment and of duration.
ROTATION = Allowance(1.3, 11.5, long=1.5)
# Sediment and water that the model lacks make a source seem shallower than it is.
DEPTH = Allowance(1.3, 3.5, long=1.35, upper=1.35)
MOMENT = Allowance(1.5, 0.22, long=1.5)
DURATION = Allowance(1.5, 0.15, long=1.5)

# What 90% of a catalogue's tensors are taken to be within: degrees, and a factor in moment.
CATALOGUE_ROTATION, CATALOGUE_FACTOR = 15.0, 1.25
