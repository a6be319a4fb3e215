"""Seismograms of a point source over fluid layers: generalized rays, and reflectivity."""

from seiscore.forward.synthetics.layers import Layers
from seiscore.forward.synthetics.pulse import Pulse
from seiscore.forward.synthetics.ray import GeneralizedRay
from seiscore.forward.synthetics.section import synthetic_seismograms

__all__ = ["GeneralizedRay", "Layers", "Pulse", "synthetic_seismograms"]
