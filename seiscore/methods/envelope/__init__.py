"""The x(p) method of Jurkevics, Wiggins and Canales (1980): extremal models and their envelope."""

from seiscore.methods.envelope.curve import RangeCurve
from seiscore.methods.envelope.result import ExtremalInversion, extremal_inversion
from seiscore.methods.envelope.settings import ExtremalSettings

__all__ = ["ExtremalInversion", "ExtremalSettings", "RangeCurve", "extremal_inversion"]
