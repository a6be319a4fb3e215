"""Automatic first breaks with errors, corrections by hand, and the check of reciprocal times."""

from seiscore.methods.picking.first_breaks import iterate_first_breaks, pick_first_breaks
from seiscore.methods.picking.reciprocity import reciprocal_times
from seiscore.methods.picking.result import FirstBreaks
from seiscore.methods.picking.settings import PickSettings

__all__ = [
    "FirstBreaks",
    "PickSettings",
    "iterate_first_breaks",
    "pick_first_breaks",
    "reciprocal_times",
]
