"""Rays in a 1-D model, flat or spherical.

A phase name becomes routes through the layers (`phases`, `transmitted`); each route is sampled
over its ray parameters and solved for the distances (`fan`) with closed forms (`kernels`).
"""

from seiscore.forward.rays.arrivals import Arrivals
from seiscore.forward.rays.curves import Branch, branches
from seiscore.forward.rays.times import travel_times

__all__ = ["Arrivals", "Branch", "branches", "travel_times"]
