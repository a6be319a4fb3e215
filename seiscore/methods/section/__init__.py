"""A layered section under a refraction line, with a band on each depth."""

from seiscore.methods.section.bands import Band
from seiscore.methods.section.crust.result import Crust
from seiscore.methods.section.invert import iterate_section, layered_section, revise_section
from seiscore.methods.section.quick import predict_times
from seiscore.methods.section.result import Section
from seiscore.methods.section.settings import SectionSettings

__all__ = [
    "Band",
    "Crust",
    "Section",
    "SectionSettings",
    "iterate_section",
    "layered_section",
    "predict_times",
    "revise_section",
]
