"""What was measured in the field."""

from seiscore.observations.picks import Picks
from seiscore.observations.seismograms import Seismograms

__all__ = ["Picks", "Seismograms"]
