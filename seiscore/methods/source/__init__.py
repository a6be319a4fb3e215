"""The earthquake source from teleseismic body waves (Mellman, 1979, chapters 5 and 6)."""

from seiscore.methods.source.body_waves import BodyWaves
from seiscore.methods.source.deconvolution import deconvolve_station, joint_deconvolution
from seiscore.methods.source.find import find_source, find_source_iterates
from seiscore.methods.source.finite import fit_rupture
from seiscore.methods.source.invert import invert_source, source_iterates
from seiscore.methods.source.prepare import prepare_waves
from seiscore.methods.source.result import SourceResult
from seiscore.methods.source.settings import FindSourceSettings, Selection, SourceSettings
from seiscore.methods.source.slip import SlipModel, invert_slip

__all__ = [
    "BodyWaves",
    "FindSourceSettings",
    "Selection",
    "SlipModel",
    "SourceResult",
    "SourceSettings",
    "deconvolve_station",
    "find_source",
    "find_source_iterates",
    "fit_rupture",
    "invert_slip",
    "invert_source",
    "joint_deconvolution",
    "prepare_waves",
    "source_iterates",
]
