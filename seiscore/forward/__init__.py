"""Forward problems: from a model to what would be observed."""

from seiscore.forward.rays import Arrivals, Branch, branches, travel_times

__all__ = ["Arrivals", "Branch", "branches", "travel_times"]
