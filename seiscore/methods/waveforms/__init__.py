"""Layer thicknesses from the shapes of seismograms (Mellman, 1979, chapters 3 and 4)."""

from seiscore.methods.waveforms.inversion import invert_waveforms, waveform_iterates
from seiscore.methods.waveforms.misfit import waveform_misfit
from seiscore.methods.waveforms.result import WaveformFit
from seiscore.methods.waveforms.settings import WaveformSettings
from seiscore.methods.waveforms.starts import extremal_starts
from seiscore.methods.waveforms.wavelets import empirical_wavelet

__all__ = [
    "WaveformFit",
    "WaveformSettings",
    "empirical_wavelet",
    "extremal_starts",
    "invert_waveforms",
    "waveform_iterates",
    "waveform_misfit",
]
