"""Slip on a fault plane, in several time windows behind a rupture front."""

from seiscore.methods.source.slip.invert import invert_slip
from seiscore.methods.source.slip.model import SlipModel

__all__ = ["SlipModel", "invert_slip"]
