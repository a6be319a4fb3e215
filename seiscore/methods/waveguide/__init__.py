"""Travel-time curves with breaks, after Burmin (1992): waveguides, jumps and fragments."""

from seiscore.methods.waveguide.breaks import Break
from seiscore.methods.waveguide.invert import invert_waveguides
from seiscore.methods.waveguide.profile import Profile
from seiscore.methods.waveguide.result import Waveguides
from seiscore.methods.waveguide.settings import WaveguideSettings

__all__ = ["Break", "Profile", "WaveguideSettings", "Waveguides", "invert_waveguides"]
