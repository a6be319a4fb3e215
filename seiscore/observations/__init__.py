"""What was measured in the field."""

from seiscore.observations.picks import Picks

__all__ = ["Picks"]
