"""Seismic body-wave inversion, with what the data leave undecided shown beside every answer.

Lengths are in km, times in s and velocities in km/s; depth is positive down.
"""

from seiscore.earth import Model
from seiscore.errors import SeiscoreError
from seiscore.forward import Arrivals, travel_times
from seiscore.io import read_model, read_picks, write_model, write_picks
from seiscore.methods.bounds import Bounds, depth_bounds
from seiscore.observations import Picks

__all__ = [
    "Arrivals",
    "Bounds",
    "Model",
    "Picks",
    "SeiscoreError",
    "depth_bounds",
    "read_model",
    "read_picks",
    "travel_times",
    "write_model",
    "write_picks",
]
