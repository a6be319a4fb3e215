"""A synthetic record section, and the generalized rays that make it (Mellman, 1979)."""

from seiscore.methods.seismograms.result import SyntheticSection, section_steps, synthetic_section
from seiscore.methods.seismograms.settings import SeismogramSettings

__all__ = ["SeismogramSettings", "SyntheticSection", "section_steps", "synthetic_section"]
