"""Automatic first breaks with errors, corrections by hand, and the check of reciprocal times."""

from seiscore.methods.picking.first_breaks import FirstBreaks, pick_first_breaks
from seiscore.methods.picking.reciprocity import reciprocal_times

__all__ = ["FirstBreaks", "pick_first_breaks", "reciprocal_times"]
