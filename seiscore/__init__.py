"""Seismic body-wave inversion, with what the data leave undecided shown beside every answer.

Lengths are in km, times in s and velocities in km/s; depth is positive down.
"""

from seiscore.earth import Model
from seiscore.errors import SeiscoreError
from seiscore.forward import Arrivals, travel_times
from seiscore.forward.eikonal import eikonal
from seiscore.io import read_model, read_picks, write_model, write_picks
from seiscore.io.workspace import read_workspace, write_workspace
from seiscore.methods.bounds import Bounds, depth_bounds
from seiscore.observations import Picks
from seiscore.workspace import Workspace

__all__ = [
    "Arrivals",
    "Bounds",
    "Model",
    "Picks",
    "SeiscoreError",
    "Workspace",
    "depth_bounds",
    "eikonal",
    "read_model",
    "read_picks",
    "read_workspace",
    "travel_times",
    "write_model",
    "write_picks",
    "write_workspace",
]
