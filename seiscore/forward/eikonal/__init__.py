"""First arrivals on 2-D and 3-D grids: times, gradients, rays and their derivatives."""

from seiscore.earth.grid import Grid
from seiscore.forward.eikonal.field import TimeField
from seiscore.forward.eikonal.memory import check_memory
from seiscore.forward.eikonal.paths import Paths
from seiscore.forward.eikonal.solve import eikonal, time_field

__all__ = ["Grid", "Paths", "TimeField", "check_memory", "eikonal", "time_field"]
