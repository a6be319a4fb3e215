"""Located earthquakes: a map, sections, the velocities, and how the picks are fitted."""

from seiscore.methods.earthquakes import Locations
from seiscore.plots.earthquakes.fits import residuals, velocities, wadati
from seiscore.plots.earthquakes.places import epicentres, section
from seiscore.plots.earthquakes.slices import QUANTITIES, Slice
from seiscore.plots.figure import Figure

__all__ = ["QUANTITIES", "Slice", "epicentres", "residuals", "section", "velocities", "wadati"]


def main(result: Locations) -> list[Figure]:
    cut = None if result.volume is None else Slice.through(result)
    sections = [section.figure(result, axis, cut=cut) for axis in (0, 1)]
    return [epicentres.figure(result, cut=cut), *sections, residuals.figure(result)]
